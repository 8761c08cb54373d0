"""Histogram equalisation."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_count
from .._core.arrays import white_level
from .._core.blocked.block import Block
from .._core.blocked.image import BlockedImage
from .._core.colorimetry import Weights
from .._core.correction import Fit
from .._core.docs import documented
from .._core.picture import Picture
from .._core.running import correct
from .._core.steps import Corrections, chainable
from .._core.stream import Array, add_counts
from ._ordering import Ordering
from ._signed import hands_on_signed_gray
from ._tone import LEVELS, LevelTable, Projection, Tone, ToneCorrection, ValueRange


def _bins(span: ValueRange, nbins: int) -> tuple[float, float, int]:
    """Return the first edge, width and number of the bins that scikit-image would use."""
    low, high = span if span.high - span.low >= 1e-30 else (span.low - 0.5, span.high + 0.5)
    return low, (high - low) / nbins, nbins


def _first_levels(edges: Array) -> Array:
    """Return the lowest level whose luminance reaches each edge."""
    nearest = np.rint(edges * (LEVELS - 1))
    first = nearest + (nearest / (LEVELS - 1) < edges)
    return np.maximum(first, 0).astype(np.intp)


def _level_table(nbins: int | None, counts: Array) -> LevelTable:
    """Make the table for integers from the count of each level. None gives each level a bin."""
    is_used = (counts > 0).tobytes()  # which can be searched from its end
    span = ValueRange(is_used.find(True) / (LEVELS - 1), is_used.rfind(True) / (LEVELS - 1))
    if nbins is None:
        return LevelTable(np.cumsum(counts) / counts.sum(), span.high, 1)

    low, width, _ = _bins(span, nbins)
    starts = _first_levels(np.arange(nbins) * width + low)
    has_levels = starts < LEVELS
    has_levels[:-1] &= starts[:-1] < starts[1:]
    binned = np.zeros(nbins)
    binned[has_levels] = np.add.reduceat(counts, starts[has_levels], dtype=counts.dtype)

    totals = binned.cumsum()
    centres = (low + width / 2) * (LEVELS - 1), width * (LEVELS - 1)
    table = _kernels.tone.interpolated(totals / totals[-1], *centres, LEVELS)
    return LevelTable(table, span.high, 1)


class BinnedCdf(NamedTuple):
    """For floats: the fraction of the pixels up to the end of each of equal bins in a range."""

    span: ValueRange
    cdf: Array

    @classmethod
    def of(cls, span: ValueRange, counts: Array) -> "BinnedCdf":
        return cls(span, np.cumsum(counts) / counts.sum())

    def apply(self, tone: Tone, picture: Picture) -> Array:
        low, width, bins = _bins(self.span, len(self.cdf))
        knots, table = (low + width / 2, width, bins), np.append(self.cdf, self.cdf[-1])
        rule = tone.exposing(self.span.high, 1)
        return tone.apply(picture, _kernels.tone.TABLE, rule, knots, table=table)


@dataclass(frozen=True)
class Equalization(ToneCorrection):
    nbins: int

    def _count(self, block: Block, span: ValueRange) -> Array:
        return self.tone.count(block, _kernels.tone.BIN_NUMBER, _bins(span, self.nbins))

    def summarize(self, image: BlockedImage) -> Any:
        if image.dtype.kind == "u":
            nbins = None if image.is_gray else self.nbins
            return image.call(_level_table, nbins, self.tone.count_levels(image))
        span = self.tone.value_range(image)  # floats cannot be counted until this is known
        return image.call(BinnedCdf.of, span, image.reduce(self._count, add_counts, span))

    def describe(self, fit: Fit) -> dict[str, Any]:
        grays = np.linspace(0, 1, 256)[:, None]
        curve = fit.parameters.apply(self.tone, Picture(grays, grays.dtype, -1, 1))
        return {"curve": curve}

    def apply(self, block: Block, parameters: LevelTable | BinnedCdf) -> Array:
        return parameters.apply(self.tone, block.picture)


class EqualizeExactly(Ordering):
    def luminance_at(self, quantiles: Array, dtype: np.dtype) -> Array:
        # Rounding gives the first and last level half a fraction each, unless they are widened.
        white = white_level(dtype)
        return (quantiles * (white + 1) - 0.5) / white if white > 1 else quantiles


def _configure(nbins: int, exact: bool, projection: str, weights: Weights) -> Corrections:
    nbins, tone = check_count("nbins", nbins), Tone.check(projection, weights)
    return [EqualizeExactly(tone) if exact else Equalization(tone, nbins)]


@chainable(_configure)
@hands_on_signed_gray
@documented
def equalize_hist(
    image: ArrayLike,
    nbins: int = 256,
    mask: ArrayLike | None = None,
    *,
    ignore_border: bool = False,
    exact: bool = False,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Equalise the histogram of the luminance, keeping hue.

    The new luminance is what `skimage.exposure.equalize_hist` makes of the old one.
    $pools

    Parameters
    ----------
    $tones
    nbins : int, optional
        The number of bins. A grey integer image has one for each level instead.
    $mask
    $border_if_asked
    exact : bool, optional
        Make the histogram exactly flat, by putting pixels of equal luminance in a strict order
        [1]_. This sorts the image in memory, and ignores `nbins`. The ordering was never checked
        against its paper.
    $projection
    $weights
    $common

    Returns
    -------
    $same

    References
    ----------
    .. [1] $nikolova2014

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.color import luminance
    >>> from skcolorspec.exposure import equalize_hist
    >>> float(luminance(equalize_hist(data.rocket(), exact=True)).mean().round(2))
    0.5
    """
    corrections = _configure(nbins, exact, projection, weights)
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
