"""Colour balance and fusion for underwater images (Ancuti et al. 2018)."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.filters import convolve, gaussian
from ..._core.picture import Picture
from ..._core.scene.block import Block
from ..._core.scene.correction import GlobalCorrection
from ..._core.scene.miniature import luma
from ..._core.scene.scene import Scene
from ..._core.selection.boxes import sides
from ..._core.stream import Array, enlarge, interleaved, shrink, to_planes
from ...color._lab import lab_matrices

_BINOMIAL = (6 / 16, 4 / 16, 1 / 16)
# The paper gives no values for these. The blur is a share of the longer side.
_GAMMA, _UNSHARP, _MOST_GAIN = 1.5, 0.03, 8


class Gains(NamedTuple):
    borrowed: Array  # by red and by blue, from green
    gray_world: Array


def _borrowed(picture: Picture, gains: Array) -> Array:
    return to_planes(_kernels.cast.BORROW_GREEN, [picture.rgb], 3, gains, threads=picture.threads)


def _values(planes: Array, counted: Array | None) -> Array:
    return planes.reshape(len(planes), -1) if counted is None else planes[:, counted]


def _totals(block: Block, gains: Array | None = None) -> Array:
    """Return the sums of R, G and B, after any borrowing, and the number of pixels."""
    picture = block.core.picture
    rgb = (
        to_planes(None, [picture.rgb], 3, threads=picture.threads)
        if gains is None
        else _borrowed(picture, gains)
    )
    values = _values(rgb, block.core.counted)
    return np.append(values.sum(axis=1, dtype=np.float64), values.shape[1])


def _borrowing(totals: Array) -> Array:
    """Make up red, and blue if turbid water has taken that too."""
    red, green, blue = totals[:3] / totals[3]
    return np.maximum([green - red, green - blue], 0)


def _gains(borrowed: Array, totals: Array) -> Gains:
    means = totals[:3] / totals[3]
    return Gains(borrowed, means.mean() / np.maximum(means, means.max() / _MOST_GAIN + 1e-9))


def _sharpened(rgb: Array, side: int, counted: Array | None, threads: int) -> Array:
    """Normalised unsharp masking: the mean of the image and its detail stretched to [0, 1]."""
    detail = rgb - gaussian(rgb, _UNSHARP * side, threads)
    some = np.s_[..., :: max(side // 512, 1), :: max(side // 512, 1)]
    sample = np.abs(_values(detail[some], None if counted is None else counted[some]))
    reach = max(float(np.quantile(sample, 0.995)) if sample.size else 0, 0.05)
    return (rgb + np.clip(0.5 + detail / (2 * reach), 0, 1)) / 2


def _weight(rgb: Array, counted: Array | None, threads: int) -> Array:
    """Add up Laplacian contrast, saliency and saturation, and the paper's δ = 0.1."""
    y = luma(rgb)
    contrast = np.abs(y - convolve(y, (1 / 3, 1 / 3), threads)) * 9
    lab = to_planes(_kernels.lab.FROM_RGB, [interleaved(rgb)], 3, lab_matrices(), threads=threads)
    lab = convolve(lab, _BINOMIAL, threads) - _values(lab, counted).mean(axis=1)[:, None, None]
    saliency = np.sqrt((lab * lab).sum(axis=0)) / 100
    return contrast + saliency + np.sqrt(((rgb - y) ** 2).mean(axis=0)) + 0.1


def _weighted_bands(planes: Array, weight: Array, threads: int) -> Array:
    """Multiply each level of a Laplacian pyramid by that level of the weight's, and collapse."""
    shape = planes.shape[1:]
    if max(shape) <= 16:
        return planes * weight
    small, small_weight = (
        shrink(convolve(p, (0.5, 0.25), threads), 2, threads) for p in (planes, weight)
    )
    band = weight * (planes - enlarge(small, 2, shape, threads))
    return band + enlarge(_weighted_bands(small, small_weight, threads), 2, shape, threads)


def _fused(rgb: Array, side: int, counted: Array | None, threads: int) -> Array:
    """`rgb` is overwritten."""
    sharpened = _sharpened(rgb, side, counted, threads)
    darkened = np.power(rgb, _GAMMA, out=rgb)
    share = _weight(darkened, counted, threads)
    share /= share + _weight(sharpened, counted, threads)
    # The two shares sum to 1, so one pyramid, of the difference, does the work of two.
    darkened -= sharpened
    sharpened += _weighted_bands(darkened, share[None], threads)
    return np.clip(sharpened, 0, 1, out=sharpened)


@dataclass(frozen=True)
class Fusion(GlobalCorrection[Gains, Gains]):
    strength: float = 1

    reach = None  # the top of its pyramid spans the picture
    fills_range = True

    @property
    def is_idle(self) -> bool:
        return self.strength == 0

    def survey(self, scene: Scene) -> Any:
        borrowed = scene.call(_borrowing, scene.survey(_totals, sum))
        return scene.call(_gains, borrowed, scene.survey(_totals, sum, borrowed))

    def measure(self, view: Gains) -> Gains:
        return view

    def render(self, block: Block, look: Gains) -> Array:
        picture, counted = block.picture, block.counted_anywhere
        side = max(sides(block.locate(block.selection.core)))

        def draw(known: Array | None) -> Array:
            rgb = _borrowed(block.filled(known), look.borrowed)
            rgb *= look.gray_world.astype(np.float32)[:, None, None]
            rgb = _fused(np.clip(rgb, 0, 1, out=rgb), side, counted, picture.threads)
            if self.strength < 1:
                photo = to_planes(None, [picture.rgb], 3, threads=picture.threads).clip(0, 1)
                rgb += (1 - self.strength) * (photo / np.float32(block.selection.widening) - rgb)
            return picture.render(None, [interleaved(rgb)])

        return block.draw_apart(draw)
