"""Colour balance and fusion for underwater images (Ancuti et al. 2018)."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.blocked.block import Block
from ..._core.blocked.image import BlockedImage
from ..._core.boxes import sides
from ..._core.correction import BitDepth, Correction, Fit
from ..._core.filters import gaussian
from ..._core.picture import Picture
from ..._core.stream import Array, interleaved, to_planes
from .._solvers.pyramid import fusion_weights, weighted_bands

_DELTA = 0.1
# The paper gives no values for these. The blur is a fraction of the longer side.
_GAMMA, _UNSHARP, _MAX_GAIN = 1.5, 0.25, 8
_CLIPPED, _MIN_SPAN = 0.04, 0.1


class FusionGains(NamedTuple):
    compensation: Array  # by red and by blue, from green
    gray_world: Array


def _compensated(picture: Picture, gains: Array) -> Array:
    return to_planes(
        _kernels.cast.COMPENSATE_FROM_GREEN, [picture.rgb], 3, gains, threads=picture.threads
    )


def _values(planes: Array, valid: Array | None) -> Array:
    return planes.reshape(len(planes), -1) if valid is None else planes[:, valid]


def _totals(block: Block, gains: Array | None = None) -> Array:
    """Return the sums of R, G and B, after any compensation, and the number of pixels."""
    picture = block.valid_part.picture
    rgb = (
        to_planes(None, [picture.rgb], 3, threads=picture.threads)
        if gains is None
        else _compensated(picture, gains)
    )
    values = _values(rgb, block.valid_part.valid)
    return np.append(values.sum(axis=1, dtype=np.float64), values.shape[1])


def _compensation(totals: Array) -> Array:
    """Make up red, and blue if turbid water has taken that too."""
    red, green, blue = totals[:3] / totals[3]
    return np.maximum([green - red, green - blue], 0)


def _gains(compensation: Array, totals: Array) -> FusionGains:
    means = totals[:3] / totals[3]
    return FusionGains(
        compensation, means.mean() / np.maximum(means, means.max() / _MAX_GAIN + 1e-9)
    )


def _sharpened(rgb: Array, side: int, valid: Array | None, threads: int) -> Array:
    """Sharpen by normalised unsharp masking: the mean of the image and its stretched detail."""
    detail = rgb - gaussian(rgb, _UNSHARP * side, threads)
    some = np.s_[..., :: max(side // 512, 1), :: max(side // 512, 1)]
    sample = _values(detail[some], None if valid is None else valid[some])
    low, high = np.quantile(sample, [_CLIPPED, 1 - _CLIPPED]) if sample.size else (0, 0)
    span = max(float(high - low), _MIN_SPAN)
    stretched = np.clip(0.5 + (detail - float(low + high) / 2) / span, 0, 1, out=detail)
    return (rgb + stretched) / 2


def _weight(rgb: Array, valid: Array | None, threads: int) -> Array:
    return fusion_weights(rgb, valid, threads).sum(axis=0, initial=_DELTA)


def _fused(rgb: Array, side: int, valid: Array | None, threads: int) -> Array:
    """Fuse a darkened and a sharpened copy. `rgb` is overwritten."""
    sharpened = _sharpened(rgb, side, valid, threads)
    darkened = np.power(rgb, _GAMMA, out=rgb)
    fraction = _weight(darkened, valid, threads)
    fraction /= fraction + _weight(sharpened, valid, threads)
    # The two fractions sum to 1, so one pyramid, of the difference, does the work of two.
    darkened -= sharpened
    sharpened += weighted_bands(darkened, fraction[None], threads)
    return np.clip(sharpened, 0, 1, out=sharpened)


@dataclass(frozen=True)
class Fusion(Correction):
    halo = None  # the top of its pyramid spans the picture
    bit_depth = BitDepth.FILLED
    fits_on_mosaic = True

    def summarize(self, image: BlockedImage) -> Any:
        compensation = image.call(_compensation, image.reduce(_totals, sum))
        return image.call(_gains, compensation, image.reduce(_totals, sum, compensation))

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"compensation": fit.parameters.compensation, "gains": fit.parameters.gray_world}

    def apply(self, block: Block, parameters: FusionGains) -> Array:
        picture, valid = block.picture, block.valid_anywhere
        side = max(sides(block.locate(block.selection.valid_box)))

        def draw(part: Block) -> Array:
            rgb = _compensated(part.filled(part.known), parameters.compensation)
            rgb *= parameters.gray_world.astype(np.float32)[:, None, None]
            rgb = _fused(np.clip(rgb, 0, 1, out=rgb), side, valid, picture.threads)
            if self.strength < 1:
                photo = to_planes(None, [picture.rgb], 3, threads=picture.threads).clip(0, 1)
                rgb += (1 - self.strength) * (photo / np.float32(block.selection.widening) - rgb)
            return picture.render(None, [interleaved(rgb)])

        return block.apply_separately(draw)
