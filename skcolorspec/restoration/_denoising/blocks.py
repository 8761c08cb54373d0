"""The finest detail of small blocks, from which the noise at one scale is read."""

from typing import NamedTuple

import numpy as np

from ..._core.filters import quantiles
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import ramp
from . import tuning as tuned

_QUIET, _TYPICAL = 0.1, 0.5  # quantiles of the blocks' energy
_NORMAL_QUANTILES = np.array([-1.2816, 0])  # those two of a normal variable
_SLIGHTLY_CLIPPED, _MIN_USED = 0.05, 0.3  # a fraction of a block's pixels, and one of the blocks


def _details(planes: Array) -> Array:
    """Return the Haar differences of a stack of planes with even sides, or a side of one pixel."""
    bands = [planes]
    for axis in (1, 2):
        if planes.shape[axis] > 1:
            even, odd = ((slice(None),) * axis + (slice(k, None, 2),) for k in (0, 1))
            bands = [join(b[even], b[odd]) for b in bands for join in (np.add, np.subtract)]
    return np.stack(bands[1:] or [0 * planes], axis=1) / np.float32(np.sqrt(len(bands)))


def _block_means(plane: Array, counts: tuple[int, int]) -> Array:
    lines = plane.reshape(counts[0], -1, plane.shape[1]).mean(axis=1)
    width = lines.shape[1] // counts[1]
    return np.einsum("ij->i", lines.reshape(-1, width)) / width


class BlockVariances(NamedTuple):
    chroma: Array  # the variance of the detail of U and V that luminance does not explain
    luminance: Array  # that of Y
    brightness: Array
    clipped: Array  # the fraction of its pixels
    degrees_of_freedom: int  # of `chroma`

    @classmethod
    def of(cls, planes: Array, side: int) -> "BlockVariances":
        """Measure the variances in blocks of that side.

        `planes` are Y, U, V, the clipped fraction, and perhaps the excluded fraction.
        """
        rows, cols = (min(side, max(length // 2 * 2, 1)) for length in planes.shape[1:])
        counts = planes.shape[1] // rows, planes.shape[2] // cols
        planes = planes[:, : counts[0] * rows, : counts[1] * cols]
        y, u, v = _details(planes[:3])
        terms = y.size // (counts[0] * counts[1])
        luminance, uu, vv, yu, yv = (
            _block_means(np.einsum("kij,kij->ij", a, b), counts) * (terms // len(y))
            for a, b in ((y, y), (u, u), (v, v), (y, u), (y, v))
        )
        explained = (yu**2 + yv**2) / (luminance + 1e-20) if terms > 1 else 0
        chroma = np.maximum(uu + vv - explained, 0)
        brightness, clipped, *hidden = (_block_means(p, counts) for p in (planes[0], *planes[3:]))
        degrees_of_freedom = 2 * max(terms - 1, 1)
        blocks = cls(
            chroma / degrees_of_freedom, luminance / terms, brightness, clipped, degrees_of_freedom
        )
        return blocks.only(hidden[0] <= 1.5 * hidden[0].min()) if hidden else blocks

    def only(self, chosen: Array) -> "BlockVariances":
        chroma, luminance, brightness, clipped = (values[chosen] for values in self[:4])
        return BlockVariances(chroma, luminance, brightness, clipped, self.degrees_of_freedom)

    def unclipped(self) -> "BlockVariances":
        """Drop the clipped blocks. Blown skies and deep shadows have lost their noise."""
        return self.only(self.clipped <= max(_SLIGHTLY_CLIPPED, quantiles(self.clipped, _MIN_USED)))

    def noisy_at_all(self) -> "BlockVariances":
        """Drop the clipped blocks, except in shadows, where the noise itself often clips."""
        shadows = (self.brightness < 0.5) & (self.chroma > 0)
        return self.only((self.clipped <= _SLIGHTLY_CLIPPED) | shadows)

    def quiet_noise(self, texture_discount: float = 0) -> float:
        """Read the noise from the quietest chroma, which holds least of the photo's own."""
        # Where a variance of pure noise has these quantiles, by Wilson and Hilferty's cube.
        spread = 2 / (9 * self.degrees_of_freedom)
        expected = (1 - spread + _NORMAL_QUANTILES * np.sqrt(spread)) ** 3
        quiet, typical = quantiles(self.chroma, [_QUIET, _TYPICAL]) / expected
        noise = np.sqrt(
            max(quiet - texture_discount * max(typical - tuned.BUSY_RATIO * quiet, 0), 0)
        )
        texture = tuned.TEXTURE_CHROMA**2 * quantiles(self.luminance, _QUIET)
        return float(noise**3 / np.hypot(noise**2, texture + 1e-30))

    def flat_noise(self) -> float:
        """Read it from where the luminance is flattest, as far as that is no busier than noise.

        A camera smooths some blocks wholly and leaves blotches in others, so the quietest miss it.
        """
        flat = self.only(self.luminance <= quantiles(self.luminance, tuned.FLAT_FRACTION))
        noise = np.sqrt(quantiles(flat.chroma, tuned.FLAT_QUANTILE))
        ratio = noise / (np.sqrt(quantiles(flat.luminance, 0.5)) + 1e-15)
        return float(noise * ramp(ratio, tuned.NOISY_NONE, tuned.NOISY_FULL))
