"""Fixed tone curves: gamma and linear rescaling."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_number, check_numbers
from .._core.arrays import FLOAT_LIMIT, white_level
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.stream import Array
from .._core.weights import Weights
from ._statistics import luminance_range
from ._tone import Projection, Tone

_NAMED_WHITES = {f"uint{bits}": 2**bits - 1 for bits in (8, 10, 12, 14, 16)}
_NAMED_WHITES |= dict.fromkeys(("float", "float16", "float32", "float64"), 1)


@per_pixel("image", allow_gray=True)
@documented
def adjust_gamma(
    image: ArrayLike,
    gamma: float = 1,
    gain: float = 1,
    *,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Replace the luminance Y by ``gain * Y**gamma``, keeping hue.

    Parameters
    ----------
    $tones
    gamma : float, optional
        Below 1 brightens, above 1 darkens.
    gain : float, optional
        A factor applied afterwards. Luminance that it takes past 1 becomes white.
    $projection
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec.color import luminance
    >>> from skcolorspec.exposure import adjust_gamma
    >>> float(luminance(adjust_gamma([0.25, 0.25, 0.25], 0.5)).round(6))
    0.5
    """
    curve = check_number("gamma", gamma, 0, 1e6), check_number("gain", gain, 0, 1e6)
    tone = Tone.check("image", image, projection, weights, channel_axis, workers)
    return tone.apply(_kernels.tone.GAMMA, curve)


def _needs_whole_image(options: dict[str, Any]) -> bool:
    ranges = options["in_range"], options["out_range"]
    return any(isinstance(given, str) and given == "image" for given in ranges)


def _unit_range(name: str, given: Any, tone: Tone) -> tuple[float, ...]:
    """Turn one of scikit-image's ways to state a range into two numbers on the [0, 1] scale."""
    white = white_level(tone.picture.dtype)
    if isinstance(given, type | np.dtype):
        given = np.dtype(given).name
    if isinstance(given, str):
        check_choice(name, given, ("image", "dtype", *_NAMED_WHITES))
        if given == "image":
            return luminance_range(tone, tone.selection("mask", None))
        # Only an integer image can fill part of its dtype, as 12-bit data in uint16 do.
        top = _NAMED_WHITES.get(given, 1)
        return 0.0, (top / white if 1 < top < white else 1.0)
    low, high = check_numbers(name, given, 2)
    if white > 1 and (max(low, high) > 1):
        return low / white, high / white
    if max(abs(low), abs(high)) > FLOAT_LIMIT:
        raise ValueError(
            f"`{name}` is ({low:g}, {high:g}), but a float image is on the [0, 1] scale. "
            f"If the range is on 0–255, divide it by 255."
        )
    return low, high


@per_pixel("image", allow_gray=True, unless=_needs_whole_image)
@documented
def rescale_intensity(
    image: ArrayLike,
    in_range: Any = "image",
    out_range: Any = "dtype",
    *,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Stretch or shrink the range of the luminance, keeping hue.

    Parameters
    ----------
    $tones
    in_range, out_range : str or 2 floats, optional
        Luminance is clipped to `in_range`, which is then mapped linearly onto `out_range`.
        "image" is the image's own range of luminance, "dtype" is black to white, and a name
        such as "uint12" is that many bits of a wider integer. Two numbers are on the [0, 1]
        scale; for an integer image, a pair that goes above 1 is in its levels, as in
        scikit-image. Unlike there, `out_range` never changes the dtype. A Dask array needs
        ranges other than "image".
    $projection
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> import numpy as np
    >>> from skcolorspec.exposure import rescale_intensity
    >>> rescale_intensity(np.array([[51, 102], [102, 153]], np.uint8), out_range=(0, 200))
    array([[  0, 100],
           [100, 200]], dtype=uint8)
    """
    tone = Tone.check("image", image, projection, weights, channel_axis, workers)
    if 0 in tone.picture.shape:
        return tone.replace(tone.luminance())
    low, high = _unit_range("in_range", in_range, tone)
    start, end = _unit_range("out_range", out_range, tone)
    if low > high:
        raise ValueError(
            f"`in_range` is {in_range!r}; put the lower end first. To invert, reverse `out_range`."
        )
    if high - low < 1e-30:  # as in scikit-image, a constant is only clipped
        start, slope = min(max(low, start), end), 0.0
    else:
        slope = (end - start) / (high - low)
    return tone.apply(_kernels.tone.RESCALE, (low, high, start, slope))
