"""The parameters of corrections, and how those of several images are averaged.

They are numbers, arrays, or tuples of them. A colour cast that varies is held in a few large cells.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .filters import gaussian
from .stream import Array, enlarge, shrink

_MANY_VALUES = 2000  # from here on, stacking them costs more than a loop


def _tuple_like(model: tuple[Any, ...], values: Iterable[Any]) -> tuple[Any, ...]:
    """Return the values as a plain or a named tuple, whichever `model` is."""
    return tuple(values) if type(model) is tuple else type(model)(*values)


def average(parameters: Sequence[Any], weights: Sequence[float]) -> Any:
    """Take the weighted mean of records of one `layout`."""
    first = parameters[0]
    if isinstance(first, tuple):
        means = (average(values, weights) for values in zip(*parameters, strict=True))
        return _tuple_like(first, means)
    dtype, fractions = np.result_type(first, np.float32), np.divide(weights, sum(weights))
    if np.size(first) < _MANY_VALUES:
        return np.average(parameters, axis=0, weights=fractions).astype(dtype)
    total = np.zeros_like(first, dtype)
    for values, fraction in zip(parameters, fractions.tolist(), strict=True):
        total += fraction * values
    return total


def layout(parameters: Any) -> Any:
    """Return what must be equal for parameters to be averaged."""
    if isinstance(parameters, tuple):
        return type(parameters), *map(layout, parameters)
    return np.shape(parameters)


_CELLS = 24  # along the longer side


def _cell(planes: Array) -> int:
    return math.ceil(max(planes.shape[1:]) / _CELLS)


class CastGrid(NamedTuple):
    cells: Array

    @property
    def mean(self) -> Array:
        return self.cells.mean(axis=(1, 2), keepdims=True)


def without_places(parameters: Any) -> Any:
    """Reduce each cast to its mean, since its cells hold the layout of one photo."""
    if isinstance(parameters, CastGrid):
        return CastGrid(parameters.mean)
    if isinstance(parameters, tuple):
        return _tuple_like(parameters, map(without_places, parameters))
    return parameters


def cast_of(planes: Array) -> CastGrid:
    return CastGrid(shrink(planes, _cell(planes), 1))


def towards_cast(planes: Array, cast: CastGrid, blur: float = 0) -> Array:
    """Return what to add to planes to give them that cast. `blur` is a fraction of their side."""
    own = cast_of(planes)
    if cast.cells.shape != own.cells.shape:  # it is of other photos, so only its mean counts
        return cast.mean - own.mean
    change = cast.cells - own.cells
    if not change.any():
        return np.zeros_like(own.mean)
    change = gaussian(change, blur * _CELLS, 1) if blur else change
    return enlarge(change, _cell(planes), planes.shape[1:], 1)
