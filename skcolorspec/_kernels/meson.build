kernels = [
  'affinity',
  'border',
  'cast',
  'clahe',
  'coarsen',
  'filters',
  'haze',
  'hue',
  'lab',
  'patchmatch',
  'projection',
  'relax',
  'stream',
  'tone',
  'tv',
  'wavelet',
]

cc = meson.get_compiler('c')
msvc = cc.get_argument_syntax() == 'msvc'
package = 'skcolorspec/_kernels'

openmp = dependency('openmp', language: 'c', required: get_option('openmp'))
if not openmp.found()
  warning('OpenMP was not found: skcolorspec will run on one thread.')
endif

if host_machine.cpu_family() == 'x86_64'
  levels = get_option('levels')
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
# `stream` goes without, because it is what finds the NaNs.
finite_args = cc.get_supported_arguments('-ffinite-math-only', '-fno-signed-zeros')
if cc.get_id() == 'gcc'
  c_args += ['-finline-limit=4000', '--param=large-function-growth=1000']
elif cc.get_id() == 'clang'
  c_args += ['-mllvm', '-inlinehint-threshold=4000']
endif

cython = [
  meson.get_compiler('cython').cmd_array(), '-3', '--fast-fail',
  '-I', meson.project_source_root(),
  '-X', 'boundscheck=@0@'.format(get_option('boundscheck') ? 'True' : 'False'),
  '-X', 'wraparound=False,cdivision=True,initializedcheck=False,auto_pickle=False',
]

# Cython's memoryview support is compiled once rather than into every module.
py.extension_module(
  '_cyutility',
  custom_target(output: '_cyutility.c', command: [cython, '--generate-shared=@OUTPUT@']),
  install: true, subdir: package,
)

sources = {}
foreach name : kernels + ['cpu']
  sources += {name: custom_target(
    input: (name in ['cpu', 'stream'] ? 'engine' : 'methods') / name + '.pyx',
    output: name + '.c', depfile: name + '.c.dep',
    command: [cython, '--shared=skcolorspec._kernels._cyutility', '-M', '@INPUT@', '-o', '@OUTPUT@'],
  )}
endforeach

py.extension_module('cpu', sources['cpu'], dependencies: openmp, install: true, subdir: package)

foreach level : levels
  if cc.has_multi_arguments(level_args[level])
    foreach name : kernels
      module = name + '_' + level.underscorify()
      py.extension_module(
        module, sources[name],
        c_args: [
          c_args, level_args[level], name == 'stream' ? [] : finite_args,
          '-DPyInit_@0@=PyInit_@1@'.format(name, module),
        ],
        dependencies: [openmp, cc.find_library('m', required: false)],
        install: true, subdir: package,
      )
    endforeach
  endif
endforeach

py.install_sources('__init__.py', subdir: package)
