"""Histogram equalisation of a Dask array: a pass to count, and one to apply.

Floats need a pass before those, for their range.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._core.arrays import check_mask
from .._core.lazy import aligned_plane, channels_last
from .._core.picture import looks_gray
from .._core.scene import after, at_once, each_block
from .._core.stream import Array
from .._core.weights import Weights
from ._statistics import (
    apply_cdf,
    bin_counts,
    choose_bins,
    equalize_levels,
    level_counts,
    luminance_range,
)
from ._tone import Tone

Check = Callable[[Array], Tone]

_EMPTY_MASK = "`mask` is False everywhere. Select at least one pixel."


def _selection(tone: Tone, mask: Array | None) -> Array:
    """Unlike `Tone.selection`, allow a block with nothing selected."""
    if mask is None:
        return tone.selection("mask", None)
    return check_mask("mask", mask.reshape(tone.picture.shape), tone.picture.shape)[..., None]


def _range(check: Check, block: Array, mask: Array | None = None) -> tuple[float, float]:
    tone = check(block)
    return luminance_range(tone, _selection(tone, mask))


def _join_ranges(nbins: int, ranges: Array) -> tuple[float, float, int]:
    lows, highs = zip(*ranges.flat, strict=True)
    if min(lows) > max(highs):
        raise ValueError(_EMPTY_MASK)
    return choose_bins(min(lows), max(highs), nbins)


def _count(check: Check, block: Array, bins: Array, mask: Array | None = None) -> Array:
    tone = check(block)
    return bin_counts(tone, _selection(tone, mask), *bins.item())


def _apply(check: Check, block: Array, bins: Array, counts: Array) -> Array:
    low, width, _ = bins.item()
    return apply_cdf(check(block), low, width, counts.item())


def _count_levels(check: Check, block: Array, mask: Array | None = None) -> Array:
    tone = check(block)
    return level_counts(tone, _selection(tone, mask))


def _apply_levels(check: Check, nbins: int, block: Array, counts: Array) -> Array:
    if not counts.item().any():
        raise ValueError(_EMPTY_MASK)
    return equalize_levels(check(block), counts.item(), nbins)


def equalize_lazily(
    image: Any,
    nbins: int,
    mask: Any,
    projection: str,
    weights: Weights,
    channel_axis: int | None,
    workers: int | None,
) -> Any:
    import dask.array as da

    if image.size == 0:
        return image
    gray = looks_gray(image.shape, channel_axis, spatial=False)
    if not gray:
        image = channels_last("image", image, channel_axis)
    check = partial(
        Tone.check,
        "image",
        projection=projection,
        weights=weights,
        channel_axis=None if gray else -1,
        workers=workers or 1,  # Dask already runs one block on each core
    )
    check(np.zeros((0,) if gray else (0, image.shape[-1]), image.dtype))  # refuse options now
    masks = []
    if mask is not None:
        mask = aligned_plane("mask", mask, image[..., None] if gray else image)
        masks = [mask[..., 0] if gray else mask]

    if image.dtype.kind == "u":
        facts = [at_once(np.sum, each_block(partial(_count_levels, check), image, *masks))]
        apply = partial(_apply_levels, check, nbins)
    else:
        bins = at_once(
            partial(_join_ranges, nbins), each_block(partial(_range, check), image, *masks)
        )
        counts = each_block(partial(_count, check), after(image, bins), bins, *masks)
        facts, apply = [bins, at_once(np.sum, counts)], partial(_apply, check)
    result = da.map_blocks(
        apply,
        after(image, facts[-1]),
        *facts,
        chunks=image.chunks,
        meta=np.empty((0,) * image.ndim, image.dtype),
        token="equalize_hist",
    )
    return result if gray else da.moveaxis(result, -1, channel_axis)
