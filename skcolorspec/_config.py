"""The version, and how the package was built and will run."""

import importlib.metadata

from . import _kernels
from ._core.threads import resolve_workers

__version__ = importlib.metadata.version("skcolorspec")


def show_config() -> None:
    """Print the version, the instruction set in use, OpenMP support and the thread count.

    Set the environment variable ``SKCOLORSPEC_CPU_LEVEL`` before import to force a level.

    Examples
    --------
    >>> import skcolorspec
    >>> skcolorspec.show_config()
    skcolorspec ...
    level: ...
    OpenMP: ...
    threads: ...
    """
    openmp = "yes" if _kernels.cpu.OPENMP else "no (built without it; kernels run serially)"
    print(f"skcolorspec {__version__}")
    print(f"level: {_kernels.level} (available: {', '.join(_kernels.available_levels)})")
    print(f"OpenMP: {openmp}")
    print(f"threads: {resolve_workers(None)}")
