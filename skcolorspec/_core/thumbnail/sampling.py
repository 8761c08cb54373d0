"""Take a thumbnail of a blocked image: by picking pixels, or by averaging over cells."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ... import _kernels
from ..blocked.block import Block, Selection
from ..blocked.image import BlockedImage
from ..blocked.pieces import Piece, Positions, assemble, pick
from ..boxes import corner, sides
from ..filters import fill
from ..stream import Array, interleaved, to_planes
from .grid import Grid
from .thumbnail import Thumbnail


def pick_valid(block: Block, positions: Sequence[Positions]) -> list[Piece]:
    """Take the colours at some rows and columns, and which of them are valid."""
    runs = zip(positions, block.selection.valid_box, strict=True)
    if all(box.start <= run[0] and run[-1] < box.stop for run, box in runs):
        block = block.valid_part
    return pick([block.picture.rgb, block.valid_anywhere], block.origin, positions)


def from_picked(pieces: Sequence[Piece], grid: Grid | None, threads: int) -> Thumbnail:
    """Join the pieces of `pick_valid`. Without a `grid`, each pixel is a cell."""
    rgb, valid = assemble(pieces)
    planes = to_planes(None, [rgb], 3, threads=threads)
    planes = planes if valid is None else fill(planes, valid, threads)
    return Thumbnail(planes, valid, grid or Grid.of_pixels(rgb.shape[:2]), threads)


def _pick_centres(choose: Callable[[Selection], Grid], block: Block) -> list[Piece]:
    return pick_valid(block, choose(block.selection).centres)


def sample_thumbnail(image: BlockedImage, choose: Callable[[Selection], Grid]) -> Any:
    """Pick the pixel at the centre of each cell of a grid. This reads little, and keeps noise."""
    pieces = image.reduce(functools.partial(_pick_centres, choose))
    return image.call(from_picked, pieces, image.call(choose, image.selection), image.threads)


def _whole_cells(start: int, length: int, cell: int) -> Iterator[slice]:
    """Split a run that begins within a cell, so that its second part begins with one."""
    lead = min(-start % cell, length)
    return (part for part in (slice(0, lead), slice(lead, length)) if part.start < part.stop)


def pool(block: Block, grid: Grid, known: Array | None) -> list[Piece]:
    """Average the `known` colours of a block that lies on `grid`, over each cell that it touches.

    A piece holds those means times the fraction that is known, that fraction, and the cells' areas.
    """
    picture, cell, pieces = block.picture, grid.cell, []
    starts = np.subtract(block.origin, corner(grid.box))
    for part in itertools.product(*map(_whole_cells, starts, picture.shape, (cell, cell))):
        options: dict[str, Any] = {"threads": picture.threads, "factor": cell}
        if known is None:
            means, fraction = to_planes(None, [picture.rgb[part]], 3, **options), None
        else:
            sources = [picture.rgb[part], known[part][..., None]]
            planes = to_planes(_kernels.projection.MASKED, sources, 4, **options)
            means, fraction = planes[:3], planes[3]
        lengths = [np.minimum(n - np.arange(0, n, cell), cell) for n in sides(part)]
        first = tuple(int(at + s.start) // cell for at, s in zip(starts, part, strict=True))
        pieces.append(Piece(first, [interleaved(means), fraction, *lengths]))
    return pieces


def _joined(pieces: Sequence[Piece]) -> tuple[Array, Array | None]:
    if len(pieces) == 1:
        return pieces[0].arrays[0], pieces[0].arrays[1]
    sums = []
    for first, (means, fraction, heights, widths) in pieces:
        area = np.outer(heights, widths).astype(np.float64)
        sums.append(
            Piece(
                first,
                [means * area[..., None], None if fraction is None else fraction * area, area],
            )
        )
    means, fraction, area = assemble(sums)
    return means / area[..., None], None if fraction is None else fraction / area


def pooled_fractions(pieces: Sequence[Piece]) -> Array:
    """Join the pieces of `pool` into the fraction of each cell that is known."""
    means, fraction = _joined(pieces)
    return np.ones(means.shape[:2]) if fraction is None else fraction


def from_pooled(pieces: Sequence[Piece], grid: Grid, threads: int) -> Thumbnail:
    """Join the pieces of `pool`."""
    means, fraction = _joined(pieces)
    planes, valid = np.moveaxis(means, -1, 0), None
    if fraction is None:
        planes = np.ascontiguousarray(planes, np.float32)
    else:
        planes = fill(planes / np.maximum(fraction, 1e-12), fraction > 0, threads)
        valid = None if fraction.all() else fraction > 0
    return Thumbnail(np.clip(planes, 0, 1, out=planes), valid, grid, threads)


def _pool_valid(side: int, block: Block) -> list[Piece]:
    part = block.valid_part
    return pool(part, Grid.within(block.selection.valid_box, side), part.valid)


def _from_valid(side: int, threads: int, selection: Selection, pieces: list[Piece]) -> Thumbnail:
    return from_pooled(pieces, Grid.within(selection.valid_box, side), threads)


def mean_thumbnail(image: BlockedImage, side: int) -> Any:
    """Average the valid pixels over cells, of which there are at most `side` each way."""
    pieces = image.reduce(functools.partial(_pool_valid, side))
    return image.call(_from_valid, side, image.threads, image.selection, pieces)
