"""Lookup tables, one colour at a time."""

import numpy as np


def lattice(size):
    return np.moveaxis(np.indices((size,) * 3), 0, -1) / (size - 1)


def plain_tetrahedral(rgb, lut):
    """Walk from the cell's lowest corner along the axes, in the order of their fractions."""
    position = rgb * (len(lut) - 1)
    corner = np.minimum(position.astype(int), len(lut) - 2)
    fractions, result = position - corner, lut[*corner].copy()
    for axis in np.argsort(-fractions):
        before = lut[*corner]
        corner[axis] += 1
        result += fractions[axis] * (lut[*corner] - before)
    return result
