"""Boxes of any number of axes, as tuples of slices with explicit ends, and masks."""

import numpy as np

from .stream import Array

Box = tuple[slice, ...]


def whole(shape: tuple[int, ...]) -> Box:
    return tuple([slice(0, length) for length in shape])


def sides(box: Box) -> tuple[int, ...]:
    return tuple([max(s.stop - s.start, 0) for s in box])


def corner(box: Box) -> tuple[int, ...]:
    return tuple(s.start for s in box)


def is_empty(box: Box) -> bool:
    return 0 in sides(box)


def overlap(a: Box, b: Box) -> Box:
    return tuple(
        slice(max(s.start, t.start), min(s.stop, t.stop)) for s, t in zip(a, b, strict=True)
    )


def union(a: Box, b: Box) -> Box:
    return tuple(
        slice(min(s.start, t.start), max(s.stop, t.stop)) for s, t in zip(a, b, strict=True)
    )


def around(box: Box, shape: tuple[int, ...]) -> list[Box]:
    """Return the boxes that make up the rest of an array."""
    strips = (
        (*box[:axis], run, *whole(shape)[axis + 1 :])
        for axis, (s, length) in enumerate(zip(box, shape, strict=True))
        for run in (slice(0, s.start), slice(s.stop, length))
    )
    return [strip for strip in strips if not is_empty(strip)]


def both(a: Array | None, b: Array | None) -> Array | None:
    """Intersect two masks, of which None stands for everywhere."""
    if a is None:
        return b
    return a if b is None else a & b


def bounds(mask: Array) -> Box | None:
    """Return the smallest box that holds all that is True, if anything is."""
    if not mask.any():
        return None
    others = (tuple(set(range(mask.ndim)) - {axis}) for axis in range(mask.ndim))
    used = (np.flatnonzero(mask.any(axis=axes)) for axes in others)
    return tuple(slice(int(places[0]), int(places[-1]) + 1) for places in used)
