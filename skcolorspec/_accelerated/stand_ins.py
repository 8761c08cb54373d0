"""Join each of our functions to its original, if this release of scikit-image agrees with it."""

import functools
import inspect
import warnings
from collections.abc import Callable
from types import MethodType
from typing import Any

import numpy as np

from .._kernels.dispatch import Dispatcher
from .catalogue import CATALOGUE, Accelerated, Call
from .originals import original

#: The releases whose own tests have been run on our functions, by ``.ci/variants accelerate``.
TESTED_RELEASES = ("0.26.0", "0.27.0rc1")

Finder = Callable[[str, str], Any]


class StandIn(Dispatcher):
    """A function of scikit-image that runs on our kernels, with the original's name and help."""

    def __init__(self, entry: Accelerated, theirs: Any, finder: Finder) -> None:
        parameters = inspect.signature(entry.function).parameters.values()
        super().__init__(entry.function, theirs, sum(p.default is p.empty for p in parameters))
        functools.update_wrapper(self, theirs)
        self._found_by = finder, (entry.package, entry.function.__name__)

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        """Bind as a function does. `help` and `inspect` take it for a function by this method."""
        return self if instance is None else MethodType(self, instance)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle by name. So the finders keep their names and modules, for stored pickles."""
        return self._found_by

    def __repr__(self) -> str:
        return f"<function {self.original.__name__}, accelerated by skcolorspec>"


def _has_our_signature(entry: Accelerated, theirs: Any) -> bool:
    def bare(function: Any) -> list[inspect.Parameter]:
        return [
            p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()
        ]

    return bare(theirs) == bare(entry.function)


def _gives_our_result(entry: Accelerated, theirs: Any, call: Call) -> bool:
    """Tell whether both give one result. Ours gives no warning or error on any of the samples."""
    try:
        with warnings.catch_warnings(action="error"):
            ours, wanted = entry.function(*call), theirs(*call)
    except Exception:
        return False
    if type(ours) is not type(wanted) or (ours.dtype, ours.shape) != (wanted.dtype, wanted.shape):
        return False
    if ours.dtype.kind != "f":
        return np.array_equal(ours, wanted)
    tolerance = 1e-4 if call[0].dtype == np.float32 else 1e-9
    return bool(np.abs(ours - wanted).max() <= tolerance * max(np.abs(wanted).max(), 1))


@functools.cache
def _agrees(name: str, theirs: Any, release: str) -> bool:
    """Tell whether ours may stand in for theirs. The samples are tried once, for both finders."""
    entry = CATALOGUE[name]
    return release in TESTED_RELEASES or (
        _has_our_signature(entry, theirs)
        and all(_gives_our_result(entry, theirs, call) for call in entry.calls)
    )


@functools.cache
def _joined(name: str, theirs: Any, release: str, finder: Finder) -> Any:
    return StandIn(CATALOGUE[name], theirs, finder) if _agrees(name, theirs, release) else theirs


def _find(package: str, name: str, finder: Finder) -> Any:
    import skimage

    theirs = original(package, name)
    return _joined(name, theirs, skimage.__version__, finder) if name in CATALOGUE else theirs


def stand_in(package: str, name: str) -> Any:
    """Return the fastest thing that does what ``skimage.<package>.<name>`` does."""
    return _find(package, name, stand_in)


def replacement(package: str, name: str) -> Any:
    """Return the same for `accelerate`. It is another object, so that undoing leaves `compat`."""
    return _find(package, name, replacement)
