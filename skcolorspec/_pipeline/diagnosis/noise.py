"""The features that tell noise. It lies between neighbours, so they come from small, whole tiles.

Noise is what remains in the quietest tiles. Unlike texture it is equally strong everywhere, and is
about as strong in colour as in luminance.
"""

import numpy as np

from ..._core.blocked.block import Block
from ..._core.blocked.pieces import Piece
from ..._core.filters import quantiles
from ..._core.stream import Array, shrink
from ..._core.thumbnail.sampling import pick_valid
from ..._core.thumbnail.thumbnail import Thumbnail

TILE, _TILES = 16, 10  # pixels along a tile, and tiles along a side of the picture
_SCALES = 3  # of 1, 2 and 4 pixels
_QUIET, _TYPICAL, _BUSY = 0.15, 0.5, 0.93  # quantiles of the tiles
_DARKER = 0.35  # the fraction of the tiles that count as shadows, where noise is strongest
_CLIPPED = 0.02  # a tile so near to black or white has lost its noise
_LEAST = 0.1  # in levels of a byte


def _positions(run: slice) -> Array:
    length = run.stop - run.start
    starts = np.linspace(run.start, run.stop - TILE, min(length // TILE, _TILES)).astype(int)
    return np.add.outer(starts, np.arange(TILE)).ravel() if starts.size else np.r_[run]


def pick_tiles(block: Block) -> list[Piece]:
    """Take tiles that are spread evenly over the valid box."""
    return pick_valid(block, [_positions(run) for run in block.selection.valid_box])


def _curvatures(planes: Array, side: int) -> Array:
    """Return the mean second difference in each tile. A smooth gradient adds nothing to it."""
    tiles = planes.reshape(len(planes), -1, side, planes.shape[2])
    down = np.abs(tiles[:, :, :-2] + tiles[:, :, 2:] - 2 * tiles[:, :, 1:-1]).mean(axis=2)
    return 255 * down.reshape(len(planes), -1, side).mean(axis=2)


def noise_features(tiles: Thumbnail) -> tuple[Array, int]:
    """Return the features, and the number of tiles that can show noise."""
    y = tiles.luminance
    planes = np.stack([y, tiles.rgb[0] - y, tiles.rgb[2] - y])
    brightness, valid = shrink(np.stack([y, tiles.valid_cells]), TILE, 1).reshape(2, -1)
    usable = (np.abs(brightness - 0.5) < 0.5 - _CLIPPED) & (valid > 0.999)
    features = []
    used = usable if usable.any() else ~usable
    darker = brightness[used] <= quantiles(brightness[used], _DARKER)
    for k in range(_SCALES):
        planes = shrink(planes, 2, 1) if k else planes
        grain, red, blue = _curvatures(planes, TILE >> k) * usable
        found = np.stack([grain, red + blue])[:, used]
        quiet, typical, busy = np.log(quantiles(found, [_QUIET, _TYPICAL, _BUSY]) + _LEAST)
        shadows = np.log(quantiles(found[:, darker], 2 * _QUIET) + _LEAST)
        features += [*quiet, *typical, *busy, *shadows]
    return np.array(features), int(usable.sum())
