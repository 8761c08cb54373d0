"""Histogram matching."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_switch
from .._core.arrays import is_dask
from .._core.blocked.block import Block
from .._core.blocked.image import BlockedImage
from .._core.blocked.opening import open_image
from .._core.colorimetry import Weights
from .._core.docs import documented
from .._core.running import run_on
from .._core.selection.select import select_pixels
from .._core.steps import Step
from .._core.stream import Array
from .._core.typed import keeps_dask
from ._ordering import Ordering
from ._signed import hands_on_signed_gray, warn_of_negatives
from ._tone import LEVELS, LevelTable, Projection, Tone, ToneCorrection

# Floats in several blocks are thinned to about this many values. Each merge then misplaces at most
# this fraction of the pixels, and none of those in a flat area.
_MAX_VALUES = 2**18


class Distribution(NamedTuple):
    """The distinct luminances in ascending order, and how many pixels have each or a lower one."""

    values: Array
    totals: Array

    @property
    def cdf(self) -> Array:
        return self.totals / self.totals[-1]

    @classmethod
    def of_floats(cls, tone: Tone, block: Block) -> "Distribution":
        part = block.valid_part
        plane = _luminance(tone, part)
        ordered = plane.flatten() if part.valid is None else plane[part.valid]
        ordered.sort()
        last = np.flatnonzero(np.append(ordered[1:] != ordered[:-1], ordered.size > 0))
        return cls(ordered[last], last + 1)

    @classmethod
    def of_levels(cls, counts: Array) -> "Distribution":
        used = np.flatnonzero(counts)
        return cls(used / (LEVELS - 1), np.cumsum(counts[used], dtype=np.int64))

    @classmethod
    def merge(cls, parts: list["Distribution"]) -> "Distribution":
        values, which = np.unique(
            np.concatenate([part.values for part in parts]), return_inverse=True
        )
        counts = np.concatenate([np.diff(part.totals, prepend=0) for part in parts])
        totals = np.cumsum(np.bincount(which, counts)).astype(np.int64)
        if len(values) <= _MAX_VALUES:
            return cls(values, totals)
        kept = np.diff(totals * _MAX_VALUES // totals[-1], prepend=-1) > 0
        kept[:-1] |= kept[1:] & (
            np.diff(totals) > 2 * totals[-1] / _MAX_VALUES
        )  # before a flat area
        return cls(values[kept], totals[kept])


def _luminance(tone: Tone, block: Block) -> Array:
    return block.cached("luminance", lambda: tone.unclipped(block.picture))


def _distribution(tone: Tone, image: BlockedImage) -> Any:
    if image.dtype.kind == "u":
        return image.call(Distribution.of_levels, tone.count_levels(image))
    return image.reduce(functools.partial(Distribution.of_floats, tone), Distribution.merge)


def _whites(own: Distribution, model: Distribution) -> tuple[float, float]:
    return float(own.values[-1]), float(model.values[-1])


def _level_table(own: Distribution, model: Distribution) -> LevelTable:
    cdf = np.zeros(LEVELS)
    cdf[np.round(own.values * (LEVELS - 1)).astype(np.intp)] = own.cdf
    values = np.interp(np.maximum.accumulate(cdf), model.cdf, model.values)
    return LevelTable(values, *_whites(own, model))


@dataclass(frozen=True)
class MatchLevels(ToneCorrection):
    model: Any  # a `Distribution`, or a reference to its task

    def summarize(self, image: BlockedImage) -> Any:
        return image.call(_level_table, _distribution(self.tone, image), self.model)

    def apply(self, block: Block, parameters: LevelTable) -> Array:
        return parameters.apply(self.tone, block.picture)


class _StepFunction(NamedTuple):
    """A new luminance from each key up to the next. `starts` indexes the keys for the kernel."""

    keys: Array
    starts: Array
    values: Array
    whites: tuple[float, float]

    @classmethod
    def of(cls, own: Distribution, model: Distribution) -> "_StepFunction":
        buckets = 1 << (len(own.values) // 2).bit_length()  # a power of two has exact edges
        places = (own.values.clip(0, 1) * buckets).astype(np.intp)
        counts = np.bincount(places, minlength=buckets + 1)
        starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.intp)
        values = np.interp(own.cdf, model.cdf, model.values)
        return cls(own.values, starts, values, _whites(own, model))


@dataclass(frozen=True)
class MatchFloats(ToneCorrection):
    """Every distinct float is matched by itself."""

    model: Any

    def summarize(self, image: BlockedImage) -> Any:
        return image.call(_StepFunction.of, _distribution(self.tone, image), self.model)

    def apply(self, block: Block, parameters: _StepFunction) -> Array:
        picture, plane = block.picture, _luminance(self.tone, block).flatten()
        *table, whites = parameters
        _kernels.tone.look_up(plane, *table, picture.threads)
        return self.tone.replace(picture, plane.reshape(picture.shape), self.tone.exposing(*whites))


@dataclass(frozen=True)
class MatchExactly(Ordering):
    model: Distribution

    def luminance_at(self, quantiles: Array, dtype: np.dtype) -> Array:
        return self.model.values[self.model.cdf.searchsorted(quantiles)]


@keeps_dask
@hands_on_signed_gray
@documented
def match_histograms(
    image: ArrayLike,
    reference: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    reference_mask: ArrayLike | None = None,
    ignore_border: bool = False,
    exact: bool = False,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Give the luminance the histogram of another image's, keeping hue.

    The new luminance is what `skimage.exposure.match_histograms` makes of the two luminances.
    Only the tones of `reference` carry over, not its colours.
    $pools

    Parameters
    ----------
    $tones
    reference : array
        A colour or grey image of any size and dtype, with the same `channel_axis`.
    mask, reference_mask : array of bool, optional
        The pixels of each image that its histogram counts, less those that alpha hides. All
        pixels are changed.
    ignore_border : bool, optional
        Whether to look for a frame, bars or no-data around each picture, and exclude them from the
        estimate. That of `image` is left unchanged.
    exact : bool, optional
        Reproduce the histogram exactly, by putting pixels of equal luminance in a strict order
        [1]_. This sorts the image.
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
    >>> from skcolorspec.exposure import match_histograms
    >>> matched = match_histograms(data.rocket(), data.chelsea())
    >>> [float(luminance(photo).mean().round(2)) for photo in (matched, data.chelsea())]
    [0.47, 0.47]
    """
    tone, border = (
        Tone.check(projection, weights),
        check_switch("ignore_border", ignore_border, False),
    )
    warn_of_negatives("reference", reference, channel_axis)
    lazy = not exact and any(map(is_dask, (image, mask, reference, reference_mask)))
    opened = functools.partial(
        open_image, channel_axis=channel_axis, workers=workers, spatial=border, allow_gray=True
    )
    own, names = opened(image, mask, lazy=lazy), ("reference", "reference_mask")
    opened = functools.partial(opened, lazy=None if lazy else False, only_estimates=True)
    other = opened(reference, reference_mask, names=names, beside=own)
    other = other.selected(select_pixels(other, [border], False, names[1])[border], other.dtype)
    if 0 in other.shape and 0 not in own.shape:
        raise ValueError("`reference` has no pixels. Pass an image with the tones to match.")
    model: Any = None if 0 in own.shape else _distribution(tone, other)
    kind: Any = MatchLevels if own.dtype.kind == "u" else MatchFloats
    correction = MatchExactly(tone, model) if exact else kind(tone, model)
    return run_on([Step([correction], border)], own).after.to_array()
