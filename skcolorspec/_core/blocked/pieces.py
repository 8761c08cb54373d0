"""Small arrays that are gathered from an image piece by piece, each block giving what it holds."""

import bisect
import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..stream import Array

#: Rows or columns of an image, in ascending order. A range is picked without a copy.
Positions = range | Array


class Piece(NamedTuple):
    corner: tuple[int, ...]  # in the small array
    arrays: Sequence[Any]  # each is (rows, columns, ...) or None


def gather_lists(lists: Iterable[list[Any]]) -> list[Any]:
    return list(itertools.chain.from_iterable(lists))


def detached(value: Any) -> Any:
    """Copy the views in a block's result, since each would keep the whole block in memory."""
    if isinstance(value, np.ndarray):
        return value if value.base is None else value.copy()
    if isinstance(value, Piece):
        return Piece(value.corner, detached(value.arrays))
    return type(value)(map(detached, value)) if type(value) in (list, tuple) else value


def pick(
    arrays: Sequence[Array | None], origin: tuple[int, ...], grid: Sequence[Positions]
) -> list[Piece]:
    """Take those of the rows and columns in `grid` that arrays which start at `origin` hold."""
    corner, picked = [], list(arrays)
    for axis, (positions, start) in enumerate(zip(grid, origin, strict=True)):
        assert picked[0] is not None
        first, last = (bisect.bisect_left(positions, start + n) for n in (0, picked[0].shape[axis]))
        if first == last:
            return []
        held = positions[first:last]
        index = (
            slice(held[0] - start, held[-1] - start + 1, held.step)
            if isinstance(held, range)
            else held - start
        )
        picked = [None if a is None else a[(*(slice(None),) * axis, index)] for a in picked]
        corner.append(int(first))
    return [Piece(tuple(corner), picked)]


def assemble(pieces: Sequence[Piece]) -> Sequence[Any]:
    """Lay pieces side by side. Where they overlap, they are added."""
    if len(pieces) == 1:
        return pieces[0].arrays
    corners = np.array([piece.corner for piece in pieces])
    corners -= corners.min(axis=0)
    ends = corners + [piece.arrays[0].shape[:2] for piece in pieces]
    shape = tuple(np.max(ends, axis=0))
    wholes = [a if a is None else np.zeros(shape + a.shape[2:], a.dtype) for a in pieces[0].arrays]
    for (_, arrays), (top, left), (bottom, right) in zip(pieces, corners, ends, strict=True):
        for whole, array in zip(wholes, arrays, strict=True):
            if whole is not None:
                whole[top:bottom, left:right] += array
    return wholes
