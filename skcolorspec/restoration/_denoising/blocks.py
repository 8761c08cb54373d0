"""The finest detail of small blocks, from which the noise at one scale is read."""

import math
from typing import NamedTuple

import numpy as np

from ... import _kernels
from ..._core.filters import quantiles
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import ramp
from . import tuning as tuned

_QUIET, _TYPICAL = 0.1, 0.5  # quantiles of the blocks' energy
_QUIET_OF_NORMAL = -1.2816  # the first of those, for a normal variable
_SLIGHTLY_CLIPPED, _MIN_USED = 0.05, 0.3  # a fraction of a block's pixels, and one of the blocks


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
        terms = max(rows * cols - max(rows // 2, 1) * max(cols // 2, 1), 1)  # details in a block
        # A single row or column has no detail across it, and counts twice once it is doubled.
        copies = 1
        for axis in (1, 2):
            if planes.shape[axis] == 1:
                planes, copies = planes.repeat(2, axis), 2 * copies
        planes = np.ascontiguousarray(planes, np.float32)
        found = _kernels.estimates.block_statistics(planes, max(rows, 2), max(cols, 2))
        found = found.reshape(len(found), -1)
        luminance, uu, vv, yu, yv = found[:5] / copies
        brightness, _, _, clipped, *hidden = found[5:]
        explained = (yu**2 + yv**2) / (luminance + 1e-20) if terms > 1 else 0
        chroma = np.maximum(uu + vv - explained, 0)
        degrees_of_freedom = 2 * max(terms - 1, 1)
        blocks = cls(
            chroma / degrees_of_freedom, luminance / terms, brightness, clipped, degrees_of_freedom
        )
        return blocks.only(hidden[0] <= 1.5 * hidden[0].min()) if hidden else blocks

    def only(self, chosen: Array) -> "BlockVariances":
        chroma, luminance, brightness, clipped = [values[chosen] for values in self[:4]]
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
        quiet, typical = quantiles(self.chroma, [_QUIET, _TYPICAL]).tolist()
        quiet /= (1 - spread + _QUIET_OF_NORMAL * math.sqrt(spread)) ** 3
        typical /= (1 - spread) ** 3
        variance = max(quiet - texture_discount * max(typical - tuned.BUSY_RATIO * quiet, 0), 0)
        texture = tuned.TEXTURE_CHROMA**2 * float(quantiles(self.luminance, _QUIET))
        return variance**1.5 / math.hypot(variance, texture + 1e-30)

    def flat_noise(self) -> float:
        """Read it from where the luminance is flattest, as far as that is no busier than noise.

        A camera smooths some blocks wholly and leaves blotches in others, so the quietest miss it.
        """
        flat = self.only(self.luminance <= quantiles(self.luminance, tuned.FLAT_FRACTION))
        noise = np.sqrt(quantiles(flat.chroma, tuned.FLAT_QUANTILE))
        ratio = noise / (np.sqrt(quantiles(flat.luminance, 0.5)) + 1e-15)
        return float(noise * ramp(ratio, tuned.NOISY_NONE, tuned.NOISY_FULL))
