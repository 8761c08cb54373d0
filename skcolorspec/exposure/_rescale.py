"""A linear stretch of the luminance."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_number, check_numbers
from .._core.arrays import FLOAT_LIMIT, white_level
from .._core.blocked.block import Block
from .._core.blocked.image import BlockedImage
from .._core.colorimetry import Weights
from .._core.correction import Fit
from .._core.docs import documented
from .._core.running import correct
from .._core.solver import warn
from .._core.steps import Corrections, chainable
from .._core.stream import Array, add_counts, without_byte_form
from ._signed import hands_on_signed_gray, warn_of_negative_input
from ._tone import LEVELS, Projection, Tone, ToneCorrection, ValueRange

_NAMED_WHITES = {f"uint{bits}": 2**bits - 1 for bits in (8, 10, 12, 14, 16)}
_NAMED_WHITES |= dict.fromkeys(("float", "float16", "float32", "float64"), 1)


def _unit_range(name: str, given: Any, dtype: np.dtype) -> ValueRange | None:
    """Put one of scikit-image's ways to state a range on the [0, 1] scale; None is the image's."""
    white = white_level(dtype)
    if isinstance(given, type | np.dtype):
        given = np.dtype(given).name
    if isinstance(given, str):
        if check_choice(name, given, ("image", "dtype", *_NAMED_WHITES)) == "image":
            return None
        # Only an integer image can fill part of its dtype, as 12-bit data in uint16 do.
        top = _NAMED_WHITES.get(given, 1)
        return ValueRange(0.0, top / white if 1 < top < white else 1.0)
    low, high = check_numbers(name, given, 2)
    if white > 1 and (max(low, high) > 1):
        return ValueRange(low / white, high / white)
    if max(abs(low), abs(high)) > FLOAT_LIMIT:
        raise ValueError(
            f"`{name}` is ({low:g}, {high:g}), but a float image is on the [0, 1] scale. "
            f"If the range is on 0–255, divide it by 255."
        )
    return ValueRange(low, high)


def _warn_of_difference(out_range: Any, dtype: np.dtype) -> None:
    """Warn where scikit-image differs: it takes the result's dtype and scale from `out_range`."""
    target = _unit_range("out_range", out_range, dtype)
    name = np.dtype(out_range).name if isinstance(out_range, type | np.dtype) else out_range
    if target is None or (isinstance(name, str) and name == "dtype"):
        return
    if isinstance(name, str):
        theirs = "uint16" if name in ("uint10", "uint12", "uint14") else np.dtype(name).name
    else:
        theirs = dtype.name if dtype.kind == "f" else "float64"
    if theirs != dtype.name:
        remedy = {"uint8": "ubyte", "uint16": "uint"}.get(theirs, theirs)
        warn(
            f"`out_range` is {out_range!r}, for which scikit-image returns {theirs}. This keeps "
            f"the image's {dtype.name} and its scale. For {theirs}, convert it first with "
            f"`skimage.util.img_as_{remedy.replace('16', '32')}`; floats are on the [0, 1] scale."
        )
    elif min(target) < 0 or max(target) > 1:
        warn(
            f"`out_range` is {out_range!r}, but results stay within [0, 1], unlike scikit-image's. "
            f"Leave it out, and scale the result."
        )


_WHOLE = ValueRange(0.0, 1.0)


def _with_black_and_white(span: ValueRange) -> ValueRange:
    return ValueRange.around([span, _WHOLE])


def _clipped_span(fraction: float, span: ValueRange, counts: Array) -> ValueRange:
    totals = np.cumsum(counts, dtype=np.int64)
    low = totals.searchsorted(fraction * totals[-1], "right")
    high = totals.searchsorted((1 - fraction) * totals[-1], "left")
    # If that would leave nothing between the two, a few marks on a plain ground are the picture.
    ends = np.divide((low, high) if low < high else np.flatnonzero(counts)[[0, -1]], LEVELS - 1)
    return ValueRange(*(span.low + (span.high - span.low) * ends).tolist())


class Ranges(NamedTuple):
    source: ValueRange
    target: ValueRange


def _ranges(source: ValueRange | None, target: ValueRange | None, own: ValueRange) -> Ranges:
    return Ranges(source or own, target or ValueRange(*np.clip(own, 0, 1).tolist()))


@dataclass(frozen=True)
class LinearStretch(ToneCorrection):
    in_range: Any
    out_range: Any
    clipped: float  # a fraction of the pixels, at each end
    gamma: float

    def warn_of_input(self, image: BlockedImage) -> None:
        _warn_of_difference(self.out_range, image.input_dtype)
        is_named = isinstance(self.in_range, str | type | np.dtype)
        if is_named and _unit_range("in_range", self.in_range, image.input_dtype):
            warn_of_negative_input(image)  # scikit-image's floats start at −1

    def summarize(self, image: BlockedImage) -> Any:
        source = _unit_range("in_range", self.in_range, image.input_dtype)
        target = _unit_range("out_range", self.out_range, image.input_dtype)
        if source and target:
            return Ranges(source, target)
        return image.call(_ranges, source, target, self._own_range(image))

    def _own_range(self, image: BlockedImage) -> Any:
        if not self.clipped:
            return self.tone.value_range(image)
        if image.input_dtype.kind == "u":  # so it is in range, also as floats between two steps
            return image.call(_clipped_span, self.clipped, _WHOLE, self.tone.count_levels(image))
        span = image.call(_with_black_and_white, self.tone.value_range(image))
        counts = image.reduce(self.tone.count_between, add_counts, span)
        return image.call(_clipped_span, self.clipped, span, counts)

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"in_range": fit.parameters.source, "out_range": fit.parameters.target}

    def apply(self, block: Block, parameters: Ranges) -> Array:
        (low, high), (start, end) = source, target = parameters
        if high - low < 1e-30:  # as in scikit-image, a constant is only clipped
            start, slope, rule = min(max(low, start), end), 0.0, self.tone.stretching(1)
        else:
            slope = (end - start) / (high - low)
            bent = self.gamma != 1 and slope > 0
            rule = self.tone.curving(source, target) if bent else self.tone.stretching(abs(slope))
        keeps_range = isinstance(self.out_range, str) and self.out_range == "image"
        bounds = (0, 1) if keeps_range else tuple(min(max(end, 0), 1) for end in sorted(target))
        curve = low, high, start, slope, self.gamma, *bounds
        kernel = _kernels.tone.RESCALE
        if bounds != (0, 1):
            kernel = without_byte_form(kernel)
        return self.tone.apply(block.picture, kernel, rule, curve)


def _configure(
    in_range: Any,
    out_range: Any,
    clip: float,
    gamma: float,
    strength: float,
    projection: str,
    weights: Weights,
) -> Corrections:
    tone, any_scale = Tone.check(projection, weights), np.dtype(np.uint16)
    source = _unit_range("in_range", in_range, any_scale)
    if source and source.low > source.high:
        raise ValueError(
            f"`in_range` is {in_range!r}; put the lower end first. To invert, reverse `out_range`."
        )
    _unit_range("out_range", out_range, any_scale)
    clipped = check_number("clip", clip, 0, 49) / 100
    gamma = check_number("gamma", gamma, 0, 1e6, above=True)
    if clipped and source:
        raise ValueError(f"`clip` finds the range, but `in_range` is {in_range!r}. Leave one out.")
    strength = check_number("strength", strength, 0, 1)
    return [LinearStretch(tone, in_range, out_range, clipped, gamma, opacity=strength)]


@chainable(_configure)
@hands_on_signed_gray
@documented
def rescale_intensity(
    image: ArrayLike,
    in_range: Any = "image",
    out_range: Any = "dtype",
    *,
    clip: float = 0,
    gamma: float = 1,
    strength: float = 1,
    mask: ArrayLike | None = None,
    ignore_border: bool = False,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Stretch or shrink the range of the luminance, keeping hue.

    $pools

    Parameters
    ----------
    $tones
    in_range, out_range : str or 2 floats, optional
        Luminance is clipped to `in_range`, which is then mapped linearly onto `out_range`.
        "image" is the image's own range of luminance, with any negative values. "dtype" is black
        to white, and "uint12" is that many bits of a wider integer. Two numbers are on the [0, 1]
        scale; for an integer image, a pair that goes above 1 is in its levels, as in
        scikit-image. Unlike there, `out_range` never changes the dtype, and a warning says when
        it would have. No channel goes beyond it.
    clip : float, optional
        The percentage of the pixels that "image" leaves out at each end, from 0 to 49.
    gamma : float, optional
        A power applied between the two ranges. Below 1 brightens, as in `adjust_gamma`.
    strength : float, optional
        How far to go from the image to the result, from 0 to 1.
    $mask
    $border_if_asked
    projection : {"auto", "multiplicative", "oblique", "perceptual", "vivid"}, optional
        How chroma follows the luminance; hue is always kept. "auto" stretches it as much as the
        luminance, as scikit-image does. "multiplicative" keeps their ratio; "oblique" leaves it.
        "perceptual" keeps saturation, and the hue of Oklab in place of HSI's.
        "vivid" is "auto", but lets a strong colour stop short where that would turn it white.
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> import numpy as np
    >>> from skcolorspec.exposure import rescale_intensity
    >>> rescale_intensity(np.array([[51, 102], [102, 204]], np.uint8))
    array([[  0,  85],
           [ 85, 255]], dtype=uint8)
    """
    corrections = _configure(in_range, out_range, clip, gamma, strength, projection, weights)
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
