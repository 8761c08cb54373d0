"""A small copy of a picture to work on.

Haze and water change slowly across a scene. Working on a copy of fixed size makes the cost of
the estimates independent of the photo's size, and their look too.
"""

import functools
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ... import _kernels
from .. import filters
from ..boxes import Box, both, sides
from ..colorimetry import BT601
from ..stream import Array, Mode, interleaved, shrink, to_planes
from .grid import Grid

# Fractions of the longer side: about half a `coarse` cell, one, and two.
_NOISE_BLUR, _DETAIL_BLUR, _GRAIN_BLUR = 0.002, 0.007, 0.01
_MIN_HALVED, _MIN_BLURRED = 200, 48  # cells along the longer side
_MIN_SIGMA = 3  # cells; a blur twice as wide is done at half the size
_PEAK = 0.995  # a quantile, which leaves out glints and hot pixels
_MIN_PEAK = 1e-3  # a quarter of an 8-bit level: black is not worth scaling up


def luma(rgb: Array) -> Array:
    if rgb.dtype == np.float32 and rgb.ndim == 3:
        return _kernels.estimates.weighted_sum(filters.flat(rgb), *BT601).reshape(rgb.shape[1:])
    return BT601[0] * rgb[0] + BT601[1] * rgb[1] + BT601[2] * rgb[2]


def ramp(x: Array | float, zero: float, one: float) -> Array:
    """Rise from 0 at `zero` to 1 at `one`, and stay level beyond them."""
    values = np.asarray(x)
    if values.ndim == 0:
        return cast(Array, np.float32(min(max((x - zero) / (one - zero), 0), 1)))
    rising = _kernels.estimates.ramp(filters.flat_plane(values), zero, one - zero)
    return rising.reshape(values.shape)


def above(x: Array | float, level: float, softness: float = 1 / 3) -> Array:
    """Say how surely a value exceeds a level. It is unsure within a fraction of that level."""
    return ramp(x, (1 - softness) * level, (1 + softness) * level)


def averaging_factor(shape: tuple[int, ...], side: int) -> int:
    return max(round(max(shape) / side), 1)


def averaged(rgb: Array, valid: Array, side: int = 85) -> tuple[Array, Array]:
    """Average the valid pixels over cells, and say which cells have many of them.

    The result is about `side` long. The default quietens noise and the blocks of a JPEG.
    """
    factor = averaging_factor(valid.shape, side)
    if factor == 1:
        return rgb, valid
    sources = [interleaved(rgb), interleaved(valid)]
    small = to_planes(_kernels.projection.MASKED, sources, 4, threads=1, factor=factor)
    return small[:3] / np.maximum(small[3], 1e-6), small[3] >= 0.5 * small[3].max()


@dataclass(frozen=True)
class Thumbnail:
    """Planes of R, G and B on a grid, with filters sized as fractions of its longer side.

    Excluded cells are filled in from those that do, so filters need not know of them.
    Statistics of the whole picture take its `values`.
    """

    rgb: Array
    valid: Array | None
    grid: Grid
    threads: int

    @property
    def valid_cells(self) -> Array:
        """`valid` as a plane, also if all cells count."""
        return np.ones(self.rgb.shape[1:], bool) if self.valid is None else self.valid

    def with_colors(self, rgb: Array) -> "Thumbnail":
        return replace(self, rgb=rgb)

    @property
    def coarse(self) -> "Thumbnail":
        """A copy at half the size, if this is not tiny, which is enough for all that is smooth."""
        return self._halved or self

    @functools.cached_property
    def _halved(self) -> "Thumbnail | None":
        """What is cached never holds this thumbnail itself, or both would outlast their use."""
        if max(self.grid.shape) < _MIN_HALVED:
            return None
        valid = None if self.valid is None else shrink(self.valid[None], 2, 1)[0] > 0
        return Thumbnail(
            shrink(self.rgb, 2, self.threads),
            valid,
            self.grid._replace(cell=2 * self.grid.cell),
            self.threads,
        )

    def pooled(self, planes: Array, mode: Mode) -> Array:
        """Take a stack of planes to the `coarse` grid, keeping their extremes."""
        return planes if self.coarse is self else shrink(planes, 2, 1, mode)

    def scaled(self, white: float) -> "Thumbnail":
        return self if white == 1 else self.with_colors(self.rgb * np.float32(1 / white))

    def peak(self) -> float:
        """Return the highest value of any channel, a few stray cells aside."""
        highest = self.coarse.values(self.coarse.rgb.max(axis=0))
        return max(float(filters.quantiles(highest, _PEAK)), _MIN_PEAK)

    def without(self, cells: Array | None) -> "Thumbnail":
        valid = None if cells is None else both(self.valid, ~cells)
        if valid is None or not valid.any():
            return self
        return replace(self, rgb=filters.fill(self.rgb, valid, self.threads), valid=valid)

    def without_rim(self, box: Box, fraction: float) -> "Thumbnail":
        """Exclude the cells near the edge of a box, and keep their colours."""
        rim, cell = fraction * max(sides(box)), self.grid.cell
        rows, cols = (
            np.abs(own.start + (np.arange(n) + 0.5) * cell - (s.start + s.stop) / 2)
            < (s.stop - s.start) / 2 - rim
            for own, s, n in zip(self.grid.box, box, self.rgb.shape[1:], strict=True)
        )
        valid = both(self.valid, np.outer(rows, cols))
        return replace(self, valid=valid) if valid is not None and valid.any() else self

    def values(self, planes: Array, stride: int = 1) -> Array:
        """List the cells of a plane or a stack that count, in every `stride`-th row and column."""
        some = np.s_[..., ::stride, ::stride]
        if self.valid is None:
            return planes[some].reshape(*planes.shape[:-2], -1)
        valid = self.valid[some]
        return filters.listed(planes[some], valid) if valid.any() else self.values(planes)

    @functools.cached_property
    def luminance(self) -> Array:
        return luma(self.rgb)

    def radius(self, fraction: float) -> int:
        return max(round(fraction * max(self.luminance.shape)), 1)

    def minimum(self, plane: Array, fraction: float) -> Array:
        return filters.minimum(plane, self.radius(fraction), self.threads)

    def maximum(self, plane: Array, fraction: float) -> Array:
        return filters.maximum(plane, self.radius(fraction), self.threads)

    def blur(self, planes: Array, fraction: float) -> Array:
        return filters.gaussian(
            planes, fraction * max(self.grid.shape), self.threads, _MIN_BLURRED, _MIN_SIGMA
        )

    def fit(self, planes: Array, radius: int, eps: float) -> Array:
        """Return the slope and offset of each plane against the luminance."""
        return filters.guided_coefficients(self.luminance, planes, radius, eps, self.threads)

    def guided_filter(self, plane: Array, fraction: float, eps: float) -> Array:
        return filters.guided(self.luminance, plane, self.radius(fraction), eps, self.threads)

    @functools.cached_property
    def local_contrast(self) -> Array:
        """The local strength of detail that is coarser than noise."""
        y = self.luminance
        return self.blur(
            np.abs(self.blur(y, _NOISE_BLUR) - self.blur(y, _DETAIL_BLUR)), _GRAIN_BLUR
        )
