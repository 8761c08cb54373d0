"""The sample in which noise is measured: whole tiles, since noise lies between neighbours."""

import itertools
from typing import Any

import numpy as np

from .._core.blocked.block import Block, Selection
from .._core.blocked.image import BlockedImage
from .._core.blocked.pieces import Piece, gather_lists
from .._core.boxes import sides
from .._core.thumbnail.grid import Grid
from .._core.thumbnail.sampling import from_picked, pick_valid, pool, pooled_fractions

#: The brightnesses at which noise is measured, as fractions of the picture's white.
LEVELS = np.array([0.05, 0.14, 0.27, 0.48, 0.8])
TILE = 128  # a multiple of JPEG's blocks, so that the tiles keep their place on its grid
_TILES_PER_SIDE = 6  # tiles each way


def _spread_over(run: slice) -> list[range]:
    count = (run.stop - run.start) // TILE
    if count <= _TILES_PER_SIDE:
        return [range(run.start, run.stop)]
    starts = (
        run.start
        + ((np.arange(_TILES_PER_SIDE) + 0.5) * count / _TILES_PER_SIDE).astype(int) * TILE
    )
    return [range(start, start + TILE) for start in starts]


def _cover(block: Block) -> list[Piece]:
    part = block.valid_part
    return (
        [] if part.valid is None else pool(part, Grid(block.selection.valid_box, TILE), part.valid)
    )


def _choose(selection: Selection, cover: list[Piece]) -> list[list[tuple[range, range]]]:
    """Lay out the rows and columns of tiles: evenly, or among those that count the most."""
    rows, cols = map(_spread_over, selection.valid_box)
    if not cover or len(rows) == len(cols) == 1:
        return [[(tile_rows, tile_cols) for tile_cols in cols] for tile_rows in rows]
    fractions = pooled_fractions(cover)
    sizes = np.minimum(sides(selection.valid_box), TILE)
    best = np.argwhere(fractions >= 0.5 * fractions.max())
    chosen = best[np.arange(_TILES_PER_SIDE**2) * len(best) // _TILES_PER_SIDE**2]
    starts = np.minimum(chosen * TILE, sides(selection.valid_box) - sizes) + [
        s.start for s in selection.valid_box
    ]
    tiles = [(range(top, top + sizes[0]), range(left, left + sizes[1])) for top, left in starts]
    return [tiles[k : k + _TILES_PER_SIDE] for k in range(0, len(tiles), _TILES_PER_SIDE)]


def _gather(block: Block, layout: list[list[tuple[range, range]]]) -> list[Piece]:
    pieces = []
    for i, j in itertools.product(range(len(layout)), range(len(layout[0]))):
        rows, cols = layout[i][j]
        for (top, left), arrays in pick_valid(block, (rows, cols)):
            pieces.append(Piece((top + i * len(rows), left + j * len(cols)), arrays))
    return pieces


def sample_tiles(image: BlockedImage) -> Any:
    """Return a `Thumbnail` of tiles side by side."""
    layout = image.call(
        _choose, image.selection, image.reduce(_cover) if image.may_have_holes else []
    )
    pieces = image.reduce(_gather, gather_lists, layout)
    return image.call(from_picked, pieces, None, image.threads)
