"""Very smooth planes as facts: a few large cells, in which other frames can have a say unseen."""

import math

from ..filters import gaussian
from ..stream import Array, enlarge, shrink

_CELLS = 24  # along the longer side


def _cell(planes: Array) -> int:
    return math.ceil(max(planes.shape[1:]) / _CELLS)


def cast_of(planes: Array) -> Array:
    return shrink(planes, _cell(planes), 1)


def towards_cast(planes: Array, cast: Array, blur: float = 0) -> Array:
    """Return what to add to planes to give them that cast, blurred by a share of their length."""
    change = cast - cast_of(planes)
    change = gaussian(change, blur * _CELLS, 1) if blur else change
    return enlarge(change, _cell(planes), planes.shape[1:], 1)
