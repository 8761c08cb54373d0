"""scikit-image's functions as they are without `accelerate`."""

import importlib
from typing import Any

from .._kernels.dispatch import Dispatcher

_PACKAGES = ("color", "exposure", "restoration")


def original(package: str, name: str) -> Any:
    """Return what a subpackage of scikit-image has by this name, or had before we replaced it."""
    found = getattr(importlib.import_module(f"skimage.{package}"), name)
    return found.original if isinstance(found, Dispatcher) else found


def __getattr__(name: str) -> Any:
    """Let `pickle` find a replaced function here. Stored pickles depend on this module's name."""
    if not name.startswith("_"):
        for package in _PACKAGES:
            if name in importlib.import_module(f"skimage.{package}").__all__:
                return original(package, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
