project(
  'skcolorspec', 'c', 'cython',
  version: '0.1.0',
  meson_version: '>=1.5',
  default_options: ['buildtype=release', 'c_std=c11'],
)

py = import('python').find_installation(pure: false)

install_subdir(
  'skcolorspec',
  install_dir: py.get_install_dir(),
  exclude_directories: [
    '_kernels', '__pycache__', '_core/__pycache__', 'cli/__pycache__', 'color/__pycache__',
    'exposure/__pycache__', 'io/__pycache__', 'metrics/__pycache__', 'restoration/__pycache__',
  ],
)
subdir('skcolorspec/_kernels')
