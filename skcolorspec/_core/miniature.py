"""A small copy of a photo to work on, and the way back to full size.

Haze and water change slowly across a scene. Working on a copy of fixed size makes the cost of
the estimates independent of the photo's size, and their look too.
"""

import functools
import math

import numpy as np

from .. import _kernels
from . import filters
from .picture import Picture
from .stream import Array, enlarged, to_planes
from .weights import BT601


def luma(rgb: Array) -> Array:
    return BT601[0] * rgb[0] + BT601[1] * rgb[1] + BT601[2] * rgb[2]


def ramp(x: Array | float, zero: float, one: float) -> Array:
    """Rise from 0 at `zero` to 1 at `one`, and stay level beyond them."""
    return np.clip((x - zero) / (one - zero), 0, 1).astype(np.float32)


class Miniature:
    """Planes of R, G, B no longer than `side`, with filters sized as shares of that length."""

    def __init__(self, picture: Picture, side: int) -> None:
        self.picture, self.threads = picture, picture.threads
        self.factor = math.ceil(max(picture.shape) / side)
        self.rgb = to_planes(None, [picture.rgb], 3, threads=self.threads, factor=self.factor)
        np.clip(self.rgb, 0, 1, out=self.rgb)
        self.luminance = luma(self.rgb)

    def radius(self, share: float) -> int:
        return max(round(share * max(self.luminance.shape)), 1)

    def minimum(self, plane: Array, share: float) -> Array:
        return filters.minimum(plane, self.radius(share), self.threads)

    def maximum(self, plane: Array, share: float) -> Array:
        return filters.maximum(plane, self.radius(share), self.threads)

    def blur(self, planes: Array, share: float) -> Array:
        return filters.gaussian(planes, share * max(self.luminance.shape), self.threads)

    def fit(self, plane: Array, radius: int, eps: float) -> Array:
        """Return the slope and offset of `plane` against the luminance."""
        return filters.guided_coefficients(self.luminance, plane, radius, eps, self.threads)

    def follow_edges(self, plane: Array, share: float, eps: float) -> Array:
        return filters.guided(self.luminance, plane, self.radius(share), eps, self.threads)

    @functools.cached_property
    def grain(self) -> Array:
        """The local strength of detail that is coarser than noise."""
        y = self.luminance
        return self.blur(np.abs(self.blur(y, 0.002) - self.blur(y, 0.007)), 0.01)

    def render(self, restored: Array, gain: Array | float) -> Array:
        """Give the full-size photo the look of `restored`, with its fine detail times `gain`.

        The look is carried as a local function of luminance, which follows edges but not noise.
        Fine detail is what such a function misses. In sky and open water that is only noise, so
        there it gets no gain.
        """
        gains = 1 + self.blur(ramp(self.grain, 0.0015, 0.005), 0.01) * (gain - 1)
        fits = [
            self.fit(new, 1, 1e-4) - gains * self.fit(old, 1, 1e-4)
            for new, old in zip(restored, self.rgb, strict=True)
        ]
        maps = enlarged(np.concatenate([gains[None], *fits]), self.factor)
        return self.picture.render(_kernels.haze.LOCAL_AFFINE, [self.picture.rgb, maps], BT601)
