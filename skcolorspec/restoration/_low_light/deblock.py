"""Smooth JPEG's blocks in the shadows, before the lift makes them show.

Its errors are equally large everywhere, so they are easier to remove before the gain than after.
"""

from typing import Any, NamedTuple

import numpy as np

from ..._core.blocked.block import Block, Selection
from ..._core.blocked.image import BlockedImage
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail, ramp
from .._grain.denoise import LuminanceDenoising, smoothed_luminance
from .._grain.spectrum import Grain
from .._noise_tiles import TILE, sample_tiles
from . import tuning as tuned
from .lift import Exposure, Lift, ShadowLift, render_lift

_GRID = 8
_SHADOW = 0.25  # the luminance up to which the lift is strong
_STEP = 2 / 255  # a larger step between two pixels counts as this, so that edges do not dominate
_MIN_STEPS = 500  # on each line of the grid; fewer could stand out by chance
#: The share of the smoothing at each of the levels of `Grain.profile`.
_IN_SHADOWS = np.array([1, 1, 0.6, 0, 0])


def _grid_contrast(y: Array) -> float:
    """Return how many times larger the steps down the shadows are on one line of 8 than on most."""
    lines = (len(y) - 1) // _GRID
    y = y[: _GRID * lines + 1]
    within_tiles = np.arange(1, lines + 1) % (TILE // _GRID) != 0
    is_dark = (y[1:] < _SHADOW).reshape(lines, _GRID, y.shape[1])[within_tiles]
    steps = np.abs(np.diff(y, axis=0)).reshape(lines, _GRID, y.shape[1])[within_tiles]
    counts = is_dark.sum(axis=(0, 2))
    if counts.min() < _MIN_STEPS:
        return 1.0
    means = (np.minimum(steps, _STEP) * is_dark).sum(axis=(0, 2)) / counts + 1e-6
    return float(means.max() / np.median(means))


def blockiness(tiles: Thumbnail) -> float:
    """Say how surely the shadows show JPEG's grid, from 0 to 1."""
    contrast = min(_grid_contrast(tiles.luminance), _grid_contrast(tiles.luminance.T))
    return float(ramp(contrast, tuned.GRID_NONE, tuned.GRID_FULL))


class _Summary(NamedTuple):
    thumbnail: Thumbnail
    blockiness: float


class DeblockingLift(ShadowLift):
    """Smooths the blocks and lifts in one pass, since rounding between them would leave bands."""

    halo = LuminanceDenoising.halo

    def summarize(self, image: BlockedImage) -> Any:
        found = image.call(blockiness, sample_tiles(image))
        return image.call(_Summary, super().summarize(image), found)

    def estimate(self, summary: _Summary, selection: Selection) -> Exposure:
        exposure = super().estimate(summary.thumbnail, selection)
        return exposure._replace(blockiness=summary.blockiness)

    def prepare(self, summary: _Summary, selection: Selection, parameters: Exposure) -> Lift:
        return super().prepare(summary.thumbnail, selection, parameters)

    def apply(self, block: Block, lift: Lift) -> Array:
        if lift.blockiness == 0:
            return super().apply(block, lift)
        noise = Grain.white_noise(self.strength * lift.blockiness * tuned.JPEG_NOISE)

        def lifted(part: Block) -> Array:
            smoothed = smoothed_luminance(part, noise._replace(profile=_IN_SHADOWS), refines=False)
            return render_lift(part, lift, smoothed)

        return block.apply_separately(lifted, self.halo)
