"""Find date stamps, captions and gauges that have been laid over a picture.

Such a mark is a dense patch of sharp strokes near the picture's edge, in a colour at the end of
the range. Either its strokes are far sharper than anything in the picture's middle, or they are of
one pure ink that the middle does not have.
"""

from typing import Any

import numpy as np

from ... import _kernels
from ..blocked.block import Selection
from ..blocked.image import BlockedImage
from ..filters import box, fill, flat, flat_mask, listed, maximum, minimum, quantiles
from ..stream import Array
from ..thumbnail.grid import Grid, Maps
from ..thumbnail.sampling import sample_thumbnail
from ..thumbnail.thumbnail import Thumbnail

_SIDE = 256  # of the sample to look in, where legible text is still a few samples high

_MARGIN = 0.24  # of each side: marks lie in this outer band, and the rest is the middle
_BRIGHT_INK, _DARK_INK = 0.85, 0.04  # of the highest channel; JPEG dulls thin strokes this far
_PURE_INK, _SAME_INK = 0.96, 0.05
_MIN_JUMP = 0.25
_JUMP_OVER_MIDDLE = 2.0
_SHARPEST = 0.995  # the quantile that stands for the middle's sharpest edges
_FOREIGN = 0.1  # the middle has less of an ink than this fraction of what the band has
_PATCH, _MIN_STROKES = 5, 9  # a radius in samples, and how many within it make a mark
# Fractions of the longer side, around the strokes that a sample shows: their blended rim and
# ringing, the thin ones that it misses, and a panel or a solid part.
_HALO, _LETTER, _PANEL = 0.006, 0.025, 0.045
_STRANGE = 0.1  # of the picture's range: how far beyond it the colour of a thin stroke is
_THICK = 2  # a radius in samples, which no stroke reaches
_SHADED = 0.6  # a panel leaves less than this of the light around it
_MAX_COVER = 0.2
_MIN_SIDE = 32


def _grown(mask: Array, radius: int, threads: int) -> Array:
    return maximum(mask, radius, threads) > 0


def _dense(strokes: Array, threads: int) -> Array:
    """Drop the specks that stand alone."""
    if np.count_nonzero(strokes) < _MIN_STROKES:
        return np.zeros_like(strokes)
    patches = box(strokes, _PATCH, threads) * (2 * _PATCH + 1) ** 2 > _MIN_STROKES - 0.5
    return strokes & _grown(patches, 3 * _PATCH, threads)


def _is_inked(colors: Array, ink: Array) -> Array:
    return np.abs(colors - ink).max(axis=0) <= _SAME_INK


def _of_one_ink(rgb: Array, strokes: Array, middle: Array) -> Array:
    """Keep the strokes that have the commonest of the pure inks, if the middle has little of it."""
    colors = listed(rgb, strokes)
    pure = colors[:, colors.max(axis=0) >= _PURE_INK]
    chosen = np.zeros_like(strokes)
    if pure.shape[1] < _MIN_STROKES:
        return chosen
    tried = pure[:, :: max(pure.shape[1] // 32, 1), None]
    alike = _is_inked(pure[:, None], tried).sum(axis=1)
    ink = tried[:, alike.argmax()]
    if np.count_nonzero(_is_inked(listed(rgb, middle), ink)) <= _FOREIGN * alike.max():
        chosen[strokes] = _is_inked(colors, ink)
    return chosen


def _strokes(rgb: Array, valid: Array, threads: int) -> Array:
    middle = np.zeros_like(valid)
    middle[tuple(slice(round(_MARGIN * n), round((1 - _MARGIN) * n)) for n in valid.shape)] = True
    jumps = _kernels.border.local_range(np.ascontiguousarray(rgb))
    ink = _kernels.border.inked_edges(
        flat(rgb), flat(jumps), flat_mask(valid & ~middle), _DARK_INK, _BRIGHT_INK, _MIN_JUMP
    ).reshape(valid.shape)
    middle &= valid
    if np.count_nonzero(ink) < _MIN_STROKES or not middle[::2].any():
        return np.zeros_like(ink)
    usual = quantiles(listed(jumps[:, ::2], middle[::2]), _SHARPEST)[:, None, None]
    sharp = ink & (jumps > np.maximum(_JUMP_OVER_MIDDLE * usual, _MIN_JUMP)).any(axis=0)
    return _dense(sharp | _of_one_ink(rgb, ink, middle), threads)


def _cover(rgb: Array, valid: Array, strokes: Array, threads: int) -> Array | None:
    """Return all of the marks that have these strokes, with their solid parts and dark panels."""
    side = max(strokes.shape)
    near = _grown(strokes, round(_PANEL * side), threads)
    rest = valid & ~near
    if not rest.any():
        return None
    low, high = quantiles(rgb.reshape(3, -1)[:, np.flatnonzero(rest)[::7]], [0.002, 0.998])[
        ..., None, None
    ]
    slack, light = _STRANGE * (high - low), rgb.max(axis=0)
    strange = ((rgb < low - slack) | (rgb > high + slack)).any(axis=0)
    strange &= ~_grown(minimum(strange, _THICK, threads), _THICK + 1, threads)  # it is an object
    solid = _is_inked(rgb, quantiles(listed(rgb, strokes), 0.5)[:, None, None])
    halo = max(round(_HALO * side), 1)
    shaded = box(light < _SHADED * fill(light[None], rest, threads)[0], halo, threads) > 0.3
    marks = strokes | (strange & _grown(strokes, round(_LETTER * side), threads))
    marks = _grown(marks | (near & (solid | shaded)), halo, threads)
    return marks if marks[valid].mean() <= _MAX_COVER else None


def sample_grid(selection: Selection) -> Grid:
    return Grid.within(selection.valid_box, _SIDE)


def find_captions(sample: Thumbnail) -> Maps | None:
    """Return the cells that marks cover, if there are any, given the pixels on `sample_grid`."""
    rgb, threads = sample.rgb, sample.threads
    if min(rgb.shape[1:]) < _MIN_SIDE:
        return None
    valid = sample.valid_cells
    strokes = _strokes(rgb, valid, threads)
    marks = _cover(rgb, valid, strokes, threads) if strokes.any() else None
    return None if marks is None else Maps(marks[None], sample.grid)


def _without(thumbnail: Thumbnail, sample: Thumbnail) -> Thumbnail:
    found = find_captions(sample)
    if found is None:
        return thumbnail
    return thumbnail.without(found.nearest(thumbnail.grid, thumbnail.rgb.shape[1:])[0])


def without_captions(image: BlockedImage, thumbnail: Any) -> Any:
    """Exclude the date stamps, captions and gauges of an image from a thumbnail of it."""
    return image.call(_without, thumbnail, sample_thumbnail(image, sample_grid))
