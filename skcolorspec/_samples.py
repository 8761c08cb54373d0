"""Photos that come with scikit-image, spoilt in simple ways, for the demo and the studio."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from skimage import data

from ._core.colorimetry import BT601
from ._core.stream import Array


class SamplePhoto(NamedTuple):
    title: str
    tool: str  # that mends it
    make: Callable[[], Array]


def _bytes(levels: Array) -> Array:
    return levels.round().clip(0, 255).astype(np.uint8)


def _hazy() -> Array:
    clear, _, disparity = data.stereo_motorcycle()
    nearest = ndimage.distance_transform_edt(~np.isfinite(disparity), return_indices=True)[1]
    distance = 60 / (disparity[tuple(nearest)] + 31)  # the cameras' offset is 31 pixels
    return _bytes(215 + (clear - 215.0) * np.exp(-0.8 * distance)[..., None])


def _noisy() -> Array:
    noise = np.random.default_rng(0).normal(0, 70, (300, 451, 3))
    noise = ndimage.gaussian_filter(noise, (1, 1, 0))
    return _bytes(data.chelsea() + noise - (noise @ BT601)[..., None])


SAMPLES = {
    "astronaut.png": SamplePhoto(
        "A grey portrait", "colorize", lambda: _bytes(data.astronaut() @ BT601)
    ),
    "coffee.png": SamplePhoto(
        "A grey still life", "colorize", lambda: _bytes(data.coffee() @ BT601)
    ),
    "hazy.png": SamplePhoto("Simulated haze", "dehaze", _hazy),
    "dive.png": SamplePhoto(
        "Simulated water",
        "underwater",
        lambda: _bytes(data.stereo_motorcycle()[0] * (0.2, 0.5, 0.35) + (15, 85, 70)),
    ),
    "noisy.png": SamplePhoto("Simulated noise", "denoise", _noisy),
    "warm.png": SamplePhoto(
        "A warm cast", "white-balance", lambda: _bytes(data.astronaut() * (1, 0.86, 0.66))
    ),
}
