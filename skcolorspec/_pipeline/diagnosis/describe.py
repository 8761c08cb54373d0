"""From an image to all its features."""

from typing import Any

import numpy as np

from ..._core.arguments import check_switch
from ..._core.blocked.block import Selection
from ..._core.blocked.image import BlockedImage
from ..._core.blocked.opening import open_image
from ..._core.blocked.pieces import Piece
from ..._core.boxes import sides
from ..._core.selection import captions
from ..._core.steps import for_estimating
from ..._core.thumbnail.sampling import from_picked, sample_thumbnail
from ..._core.thumbnail.thumbnail import Thumbnail
from .noise import TILE, noise_features, pick_tiles
from .scene import Features, scene_features

_MIN_SIDE = 2 * TILE
_MIN_SAMPLES = 256
_MIN_RANGE = 2.5 / 255


def _features(sample: Thumbnail, tiles: list[Piece], selection: Selection) -> Features | None:
    sample = sample.with_colors(sample.rgb.clip(0, 1))
    values = sample.values(sample.luminance)
    if min(sides(selection.valid_box)) < _MIN_SIDE or len(values) < _MIN_SAMPLES:
        return None
    if np.ptp(values) < _MIN_RANGE:
        return None
    if (marks := captions.find_captions(sample)) is not None:
        sample = sample.without(marks.planes[0])
    tiled = from_picked(tiles, None, 1)
    return scene_features(sample) | noise_features(tiled.with_colors(tiled.rgb.clip(0, 1)))


def describe(image: BlockedImage) -> Any:
    """Return the `Features`, or None for an image that is too small or too plain to judge."""
    sample = sample_thumbnail(image, captions.sample_grid)
    return image.call(_features, sample, image.reduce(pick_tiles), image.selection)


def open_for_diagnosis(
    image: Any, mask: Any, ignore_border: bool | None, channel_axis: int | None, workers: int | None
) -> BlockedImage:
    opened = open_image(image, mask, channel_axis, workers, allow_gray=True)
    return for_estimating(opened, check_switch("ignore_border", ignore_border, True))
