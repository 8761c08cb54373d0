"""Compiled kernels, and the choice among their builds for each instruction set.

``_kernels.tv`` is the module built from ``tv.pyx`` for the chosen `level`.
"""

import importlib
import importlib.util
import os
import sys
from pathlib import Path
from types import ModuleType

LEVEL_VARIABLE = "SKCOLORSPEC_CPU_LEVEL"
_X86_LEVELS = ("baseline", "x86-64-v3", "x86-64-v4")


def _is_built(module: str) -> bool:
    return importlib.util.find_spec(f"{__name__}.{module}") is not None


def _module_name(kernel: str, level: str) -> str:
    return f"{kernel}_{level.replace('-', '_')}"


def _load_cpu() -> ModuleType:
    if not _is_built("cpu"):
        # In the root of a checkout the source folder shadows the installed package. It holds no
        # compiled modules, so borrow the installed ones.
        folders = (Path(entry, "skcolorspec", "_kernels") for entry in sys.path)
        __path__.extend(str(folder) for folder in folders if folder.is_dir())
    if not _is_built("cpu"):
        raise ImportError(
            "skcolorspec's kernels are not built. Run `pip install .` in the source folder."
        )
    return importlib.import_module(f"{__name__}.cpu")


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


def __getattr__(kernel: str) -> ModuleType:
    name = f"{__name__}.{_module_name(kernel, level)}"
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise AttributeError(f"no kernel module is named {kernel!r}") from None
