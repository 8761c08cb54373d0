"""Square cells laid over a part of an image, and maps with one value for each cell."""

import math
from typing import NamedTuple

import numpy as np

from ..blocked.block import Block
from ..boxes import Box, corner, sides, whole
from ..filters import fill
from ..stream import Array, Port, Ports, enlarged, interleaved, stream


class Grid(NamedTuple):
    box: Box
    cell: int  # pixels along its side

    @classmethod
    def of_pixels(cls, shape: tuple[int, ...]) -> "Grid":
        return cls(whole(shape), 1)

    @classmethod
    def within(cls, box: Box, side: int) -> "Grid":
        """Cover a box with at most `side` cells each way."""
        return cls(box, math.ceil(max(sides(box)) / side))

    @classmethod
    def beyond(cls, box: Box, side: int) -> "Grid":
        """Cover a box with at least `side` cells along its longer side, if it has the pixels."""
        return cls(box, max(max(sides(box)) // side, 1))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple([len(range(run.start, run.stop, self.cell)) for run in self.box])

    @property
    def centres(self) -> list[range]:
        starts = (min(s.start + self.cell // 2, s.stop - 1) for s in self.box)
        return [range(start, s.stop, self.cell) for start, s in zip(starts, self.box, strict=True)]

    def source(self, planes: Array, block: Block) -> Port:
        """Enlarge planes on this grid to the pixels of a block."""
        return enlarged(planes, self.cell, np.subtract(block.origin, corner(self.box)).tolist())

    def resampled(self, planes: Array, other: "Grid", threads: int) -> Array | Port:
        """Make a source of planes on another grid. Beyond this one, they fade to their mean."""
        if other == self:
            return interleaved(planes)
        ratio = self.cell / other.cell
        origin = np.subtract(corner(other.box), corner(self.box)) / other.cell
        source = enlarged(planes, (ratio, ratio), origin.tolist())
        if other.box == self.box:
            return source
        result = np.empty((len(planes), *other.shape), np.float32)
        stream(None, [source], [interleaved(result)], threads=threads)
        covered = np.zeros(other.shape, bool)
        ends = -origin + np.array(sides(self.box)) / other.cell
        covered[
            tuple(slice(max(int(-a), 0), math.ceil(b)) for a, b in zip(origin, ends, strict=True))
        ] = True
        return interleaved(fill(result, covered, threads))


class Maps(NamedTuple):
    """Planes on a grid, which a kernel takes after a block's R, G and B."""

    planes: Array
    grid: Grid

    def sources(self, block: Block) -> Ports:
        return [block.picture.rgb, self.grid.source(self.planes, block)]

    def nearest(self, grid: Grid, shape: tuple[int, ...]) -> Array:
        """Return the values at the centres of the first `shape` cells of another grid."""
        rows, cols = (
            np.clip((at - own + (np.arange(n) + 0.5) * grid.cell) // self.grid.cell, 0, last - 1)
            for at, own, n, last in zip(
                corner(grid.box), corner(self.grid.box), shape, self.planes.shape[1:], strict=True
            )
        )
        return self.planes[:, rows.astype(int)][..., cols.astype(int)]
