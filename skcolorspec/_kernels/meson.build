kernels = [
  'affinity',
  'border',
  'cast',
  'clahe',
  'coarsen',
  'dct',
  'estimates',
  'filters',
  'guided',
  'haze',
  'hdr',
  'hue',
  'huffman',
  'lab',
  'light',
  'linear_fit',
  'lut',
  'network',
  'patchmatch',
  'planar',
  'projection',
  'published',
  'quantiles',
  'relax',
  'stream',
  'tone',
  'tv',
  'water',
  'wavelet',
]
# These give scikit-image's results, often to the last bit.
accelerated = ['chambolle', 'conversions', 'differences', 'levels']
kernels += accelerated

headers = files(
  'engine/block.pxd', 'engine/bytes.pxd', 'engine/machine.pxd', 'engine/ports.pxd',
  'engine/samples.pxd', 'engine/vecmath.pxd', 'methods/cielab.pxd', 'methods/gamut.pxd',
  'methods/oklab.pxd', 'methods/stencil.pxd', 'methods/windows.pxd', 'methods/yuv.pxd',
)

cc = meson.get_compiler('c')
msvc = cc.get_argument_syntax() == 'msvc'
libm = cc.find_library('m', required: false)
package = 'skcolorspec/_kernels'

libomp = get_option('libomp')
if libomp == ''
  openmp = dependency('openmp', language: 'c', required: get_option('openmp'))
else
  openmp = declare_dependency(
    compile_args: ['-Xpreprocessor', '-fopenmp', '-I' + libomp / 'include'],
    dependencies: cc.find_library('omp', dirs: libomp / 'lib'),
  )
endif
if not openmp.found()
  warning('OpenMP was not found: skcolorspec will run on one thread.')
endif

if host_machine.cpu_family() == 'x86_64'
  levels = get_option('levels')
  if 'host' in levels
    # The best that this machine runs. If the compiler cannot tell, all are built.
    levels = ['baseline', 'x86-64-v3', 'x86-64-v4']
    if not msvc and not meson.is_cross_build() and cc.has_argument('-march=native')
      best = 'baseline'
      foreach level, macro : {'x86-64-v3': '__AVX2__', 'x86-64-v4': '__AVX512VL__'}
        if cc.get_define(macro, args: '-march=native') != '' and cc.has_argument('-march=' + level)
          best = level
        endif
      endforeach
      levels = [best]
    endif
  endif
else
  levels = ['native']
endif
level_args = {
  'native': [],
  'baseline': [],
  'x86-64-v3': msvc ? ['/arch:AVX2'] : ['-march=x86-64-v3'],
  'x86-64-v4': msvc ? ['/arch:AVX512'] : ['-march=x86-64-v4', '-mtune=skylake-avx512', '-mprefer-vector-width=512'],
}

# No fast-math, and no fused multiply-add of the compiler's choosing: a pixel must give the same
# bits in a vector lane and in a loop's scalar tail. Loops vectorise only if their helpers inline.
c_args = cc.get_supported_arguments(
  '-fno-math-errno', '-fno-trapping-math', '-ffp-contract=off', '-Wno-unused-function',
)
# Every input is checked to be finite, and saying so lets compilers use min and max instructions.
# `stream` goes without, because it is what finds the NaNs. So do the accelerated kernels, for which
# the sign of a zero counts.
finite_args = cc.get_supported_arguments('-ffinite-math-only', '-fno-signed-zeros')
if cc.get_id() == 'msvc'
  # It vectorises at /O2 what has been inlined. /fp:fast would undo the rounding in vecmath.pxd.
  c_args += ['/O2', '/Ob3', '/Oi', '/fp:precise', '/fp:except-']
elif cc.get_id() == 'clang-cl'
  c_args += ['/clang:-O3', '/clang:-fno-math-errno', '/clang:-fno-trapping-math', '/clang:-ffp-contract=off']
  finite_args += ['/clang:-ffinite-math-only', '/clang:-fno-signed-zeros']
elif cc.get_id() == 'gcc'
  c_args += ['-finline-limit=4000', '--param=large-function-growth=1000']
elif cc.get_id() == 'clang'
  c_args += ['-mllvm', '-inlinehint-threshold=4000']
endif

pyx = files('engine/cpu.pyx', 'accelerated/dispatch.pyx')
c_files = ['_cyutility.c', 'cpu.c', 'dispatch.c']
foreach name : kernels
  folder = name == 'stream' ? 'engine' : 'methods'
  pyx += files((name in accelerated ? 'accelerated' : folder) / name + '.pyx')
  c_files += name + '.c'
endforeach
# In a cross build, `py` is the other machine's.
tool_python = meson.is_cross_build() ? find_program('python3', native: true) : py
translated = custom_target(
  input: pyx, output: c_files, depend_files: headers,
  command: [
    tool_python, files('../../tools/translate_kernels.py'), '@OUTDIR@',
    get_option('boundscheck').to_string(), '@INPUT@',
  ],
)

# These three have no loops, and would take as long to optimise as many kernels.
foreach k : [0, 1, 2]
  py.extension_module(
    c_files[k].split('.')[0], translated[k], dependencies: k == 1 ? openmp : [],
    override_options: ['optimization=1'], install: true, subdir: package,
  )
endforeach

foreach level : levels
  if cc.has_multi_arguments(level_args[level])
    k = 3
    foreach name : kernels
      module = name + '_' + level.underscorify()
      py.extension_module(
        module, translated[k],
        c_args: [
          c_args, level_args[level], name == 'stream' or name in accelerated ? [] : finite_args,
          '-DPyInit_@0@=PyInit_@1@'.format(name, module),
        ],
        dependencies: [openmp, libm], install: true, subdir: package,
      )
      k += 1
    endforeach
  endif
endforeach

custom_target(
  input: pyx, output: 'sources.sha256', depend_files: headers,
  command: [tool_python, files('fingerprint.py'), '@OUTPUT@'],
  install: true, install_dir: py.get_install_dir() / package, install_tag: 'python-runtime',
)

py.install_sources('__init__.py', 'dispatch.pyi', 'fingerprint.py', subdir: package)
