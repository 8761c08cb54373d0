"""Put our functions into scikit-image, and take them out again."""

import sys
import threading
from collections.abc import Iterator
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from .._core.arguments import shown
from . import originals
from .catalogue import CATALOGUE
from .stand_ins import StandIn, replacement, stand_in


class Patch(NamedTuple):
    """What `accelerate` has done about one function."""

    stand_in: StandIn
    home: str  # the original's ``__module__``
    replaced: dict[str, Any]  # what each module held, by the module's name


_patches: dict[str, Patch] = {}
_lock = threading.Lock()


def _namespaces() -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the name and the globals of each imported module but ours, and wake no lazy one."""
    for name, module in list(sys.modules.items()):
        if issubclass(type(module), ModuleType) and name.partition(".")[0] != "skcolorspec":
            yield name, object.__getattribute__(module, "__dict__")


def _is_original(value: Any, function: Any) -> bool:
    """Tell the function itself. In 0.27, the public one can be a copy with another docstring."""
    if value is function:
        return True
    is_wrapped = type(value) is FunctionType and value is getattr(function, "__wrapped__", None)
    return is_wrapped and value.__code__ is function.__code__


def _install() -> None:
    for name, entry in CATALOGUE.items():
        try:
            found = replacement(entry.package, name)
        except AttributeError:  # a later release has dropped it
            continue
        if isinstance(found, StandIn) and name not in _patches:
            _patches[name] = Patch(found, found.original.__module__, {})
            stand_in(entry.package, name)  # made now, while it can copy the true ``__module__``
            # A program may still hold the original, and `pickle` looks for that in its module.
            found.original.__module__ = originals.__name__
    for module, namespace in _namespaces():
        for name in _patches.keys() & namespace.keys():
            patch = _patches[name]
            if _is_original(namespace[name], patch.stand_in.original):
                patch.replaced[module], namespace[name] = namespace[name], patch.stand_in


def _remove() -> None:
    for module, namespace in _namespaces():
        for name in _patches.keys() & namespace.keys():
            patch = _patches[name]
            if namespace[name] is patch.stand_in:
                namespace[name] = patch.replaced.get(module, patch.stand_in.original)
    for patch in _patches.values():
        patch.stand_in.original.__module__ = patch.home
    _patches.clear()


def accelerate(enable: bool = True) -> None:
    """Make scikit-image's own colour functions run on our kernels, with the same results.

    This speeds up ``skimage.color``, most of ``skimage.exposure`` and ``denoise_tv_chambolle``,
    for all code in this process: yours, other libraries', and scikit-image's own ``slic``. It
    changes no result, and so keeps no hue. For that, use `skcolorspec.compat`.

    Parameters
    ----------
    enable : bool, optional
        False puts scikit-image's own functions back. A second call with the same value is harmless.

    Notes
    -----
    A module that has already imported a function gains too, unless it gave the function another
    name. On a release of scikit-image that we have not tested, a function is replaced only if it
    has the signature that we expect and gives our result on a small sample.
    :doc:`/scikit_image` lists the functions, and says how closely the results agree.

    Examples
    --------
    >>> import skcolorspec, skimage as ski
    >>> skcolorspec.accelerate()
    >>> ski.color.rgb2lab
    <function rgb2lab, accelerated by skcolorspec>
    >>> skcolorspec.accelerate(False)
    """
    if np.ndim(enable) or enable not in (True, False):
        raise TypeError(f"`enable` is {shown(enable)}; pass True or False.")
    with _lock:
        if enable:
            _install()
        else:
            _remove()
