"""The colour cast of an image in a few large cells, which a video can average over time."""

import math

import numpy as np

from ..filters import gaussian
from ..stream import Array, enlarge, shrink

_CELLS = 24  # along the longer side


def _cell(planes: Array) -> int:
    return math.ceil(max(planes.shape[1:]) / _CELLS)


def cast_of(planes: Array) -> Array:
    return shrink(planes, _cell(planes), 1)


def towards_cast(planes: Array, cast: Array, blur: float = 0) -> Array:
    """Return what to add to planes to give them that cast. `blur` is a fraction of their side."""
    own = cast_of(planes)
    if cast.shape != own.shape:  # it is of a photo of another shape, so only its mean counts
        cast = own + (cast.mean(axis=(1, 2)) - own.mean(axis=(1, 2)))[:, None, None]
    if not (change := cast - own).any():
        return np.zeros((1, 1, 1), planes.dtype)
    change = gaussian(change, blur * _CELLS, 1) if blur else change
    return enlarge(change, _cell(planes), planes.shape[1:], 1)
