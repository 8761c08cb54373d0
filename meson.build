project(
  'skcolorspec', 'c',
  version: '0.1.0',
  meson_version: '>=1.5',
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)

folders = [
  '.', '_accelerated', '_batch',
  '_core', '_core/blocked', '_core/border', '_core/selection', '_core/thumbnail', '_pipeline', '_pipeline/diagnosis',
  '_stacks',
  'cli', 'color', 'color/_illuminant', 'compat', 'compat/color', 'compat/exposure',
  'differentiable', 'exposure', 'io', 'io/_codecs', 'io/_metadata', 'metrics',
  'reference', 'restoration',
  'restoration/_colorizing', 'restoration/_denoising',
  'restoration/_faded', 'restoration/_grain', 'restoration/_haze', 'restoration/_low_light', 'restoration/_jpeg',
  'restoration/_solvers', 'restoration/_water', 'studio', 'video', 'video/_colorizing',
]
left_out = ['_kernels']
foreach folder : folders
  left_out += folder == '.' ? '__pycache__' : folder / '__pycache__'
endforeach
install_subdir('skcolorspec', install_dir: py.get_install_dir(), exclude_directories: left_out)
subdir('skcolorspec/_kernels')
