"""Compiled kernels, and the choice among their builds for each instruction set.

``_kernels.tv`` is the module built from ``tv.pyx`` for the chosen `level`.
"""

import functools
import importlib
import importlib.util
import os
import sys
from pathlib import Path
from types import ModuleType

from .. import _forks

LEVEL_VARIABLE = "SKCOLORSPEC_CPU_LEVEL"
_X86_LEVELS = ("baseline", "x86-64-v3", "x86-64-v4")

# An idle OpenMP thread spins for many milliseconds by default. On a busy machine that takes the
# time of the thread that it waits for. These are for GCC's runtime and for LLVM's: about 0.1 ms,
# which still bridges the gap between one kernel and the next.
_SHORT_WAITS = {"GOMP_SPINCOUNT": "2000", "KMP_BLOCKTIME": "0"}
# On macOS each wheel has its own copy of LLVM's runtime, which by default aborts beside another.
# It is the later copy that reads this, so it stays set.
_SHARING = "KMP_DUPLICATE_LIB_OK"


def _is_built(module: str) -> bool:
    return importlib.util.find_spec(f"{__name__}.{module}") is not None


def _module_name(kernel: str, level: str) -> str:
    return f"{kernel}_{level.replace('-', '_')}"


def _start_openmp() -> ModuleType:
    """Load the first compiled module, and with it OpenMP, which reads its settings only then."""
    added = {name: value for name, value in _SHORT_WAITS.items() if name not in os.environ}
    added = {} if "OMP_WAIT_POLICY" in os.environ else added
    if sys.platform == "darwin":
        os.environ.setdefault(_SHARING, "True")
    os.environ.update(added)
    try:
        module = importlib.import_module(f"{__name__}.cpu")
        module.openmp_threads()
        return module
    finally:
        for name in added:
            del os.environ[name]


def _borrow_installed() -> None:
    """Use the compiled modules of the installed package, if this is a source folder.

    In the root of a checkout, the source folder shadows the installed package.

    It holds no compiled modules. The installed ones serve, if they were built from these sources.
    """
    from .fingerprint import FILE_NAME, fingerprint

    own = fingerprint(Path(__file__).parent)
    for entry in sys.path:
        stored = Path(entry, "skcolorspec", "_kernels", FILE_NAME)
        if stored.is_file() and stored.read_text() == own:
            __path__.append(str(stored.parent))


def _load_cpu() -> ModuleType:
    if not _is_built("cpu"):
        _borrow_installed()
    if not _is_built("cpu"):
        raise ImportError(
            f"The kernels of the sources in {Path(__file__).parents[2]} are not built, or were "
            f"built from other sources. Run `pip install .` there, or start Python elsewhere."
        )
    return _start_openmp()


_forks.note_inherited_threads()
cpu = _load_cpu()

#: The levels that were built and that this CPU and operating system can run, slowest first.
available_levels = tuple(
    name
    for name in ("native", *_X86_LEVELS[: cpu.x86_level() + 1])
    if _is_built(_module_name("stream", name))
)
if not available_levels:
    raise ImportError(
        "This build of skcolorspec has no kernels for this CPU. Rebuild it with the default levels."
    )

level = os.environ.get(LEVEL_VARIABLE) or available_levels[-1]
if level not in available_levels:
    raise ImportError(
        f"{LEVEL_VARIABLE} is {level!r}, which this machine or build cannot run. "
        f"Unset it or choose from {', '.join(available_levels)}."
    )


@functools.cache
def _load(kernel: str, level: str) -> ModuleType:
    name = f"{__name__}.{_module_name(kernel, level)}"
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise AttributeError(f"no kernel module is named {kernel!r}") from None


def load(kernel: str) -> ModuleType:
    """Return a kernel's module. The call saves a microsecond over the attribute."""
    return _load(kernel, level)


__getattr__ = load
