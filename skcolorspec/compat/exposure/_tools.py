"""Our exposure tools, with scikit-image's signatures, dtypes and ranges."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import skimage.exposure
from numpy.typing import ArrayLike
from skimage.util import img_as_float

from ... import exposure
from ..._core.arrays import float_type, white_level
from ..._core.stream import Array
from .._fallback import in_place_of, is_on_unit_scale

# scikit-image never turns a strong colour white, and an exact luminance would.
_VIVID: dict[str, Any] = {"projection": "vivid"}


def _is_rgb(image: Any) -> bool:
    """Tell an (M, N, 3) image that has some colour, and lies about between black and white."""
    if type(image) not in (np.ndarray, np.memmap) or image.shape[2:] != (3,) or not image.size:
        return False
    if image.dtype.char not in "BHefd" or not image.dtype.isnative:
        return False
    if image.dtype.kind == "f" and not is_on_unit_scale(image.min(), image.max()):
        return False
    return any((part[..., 1:] != part[..., :1]).any() for part in (image[::32, ::32], image))


_tool = in_place_of("exposure", _is_rgb, "Of an RGB image, this edits the luminance alone.")


def _as_floats(image: Array) -> Array:
    return img_as_float(image).astype(float_type(image.dtype), copy=False)


def _with_gain(curve: Any, image: Array, gain: float, **options: Any) -> Array:
    """Apply a curve, and then its gain.

    scikit-image lets a gain take floats past 1. That clips nothing, and so keeps hue.
    """
    if image.dtype.kind == "f" and gain > 1:
        return (curve(image, **options, **_VIVID) * gain).astype(image.dtype, copy=False)
    return curve(image, gain=gain, **options, **_VIVID)


@_tool
def adjust_gamma(image: Array, gamma: float = 1, gain: float = 1) -> Array:
    return _with_gain(exposure.adjust_gamma, image, gain, gamma=gamma)


@_tool
def adjust_log(image: Array, gain: float = 1, inv: bool = False) -> Array:
    return _with_gain(exposure.adjust_log, image, gain, inv=inv)


@_tool
def adjust_sigmoid(image: Array, cutoff: float = 0.5, gain: float = 10, inv: bool = False) -> Array:
    result = exposure.adjust_sigmoid(image, cutoff, gain, **_VIVID)
    # scikit-image's inverse is a negative, whose hues are the opposite ones.
    return white_level(image.dtype) - result if inv else result


@_tool
def equalize_hist(image: Array, nbins: int = 256, mask: ArrayLike | None = None) -> Array:
    if mask is not None and np.shape(mask) == image.shape:
        mask = np.any(mask, axis=-1)
    # As there, an integer image has a bin for each level.
    nbins = nbins if image.dtype.kind == "f" else white_level(image.dtype) + 1
    return exposure.equalize_hist(_as_floats(image), nbins, mask, **_VIVID)


@_tool
def equalize_adapthist(
    image: Array,
    kernel_size: int | Sequence[int] | Array | None = None,
    clip_limit: float = 0.01,
    nbins: int = 256,
) -> Array:
    sizes: Any = kernel_size
    return exposure.equalize_adapthist(_as_floats(image), sizes, clip_limit, nbins, **_VIVID)


def _source_range(in_range: Any, ends: Array) -> tuple[float, float]:
    """Return it in the image's levels. As in scikit-image, "image" spans all the channels."""
    if isinstance(in_range, str | type) and in_range != "image":
        raise ValueError("Data within a named range are not clipped, so they keep their hue.")
    low, high = map(float, ends if isinstance(in_range, str) else in_range)
    if not 0 <= low < high:
        raise ValueError("scikit-image has rules of its own for an empty or a signed range.")
    return low, high


@_tool
def rescale_intensity(image: Array, in_range: Any = "image", out_range: Any = "dtype") -> Array:
    # What overshoots black is black. For scikit-image, it would make the result's range signed.
    ends, white = np.array([image.min(), image.max()]).clip(0), white_level(image.dtype)
    low, high = _source_range(in_range, ends)
    if ends.dtype == np.float16 and out_range not in ("dtype", "image"):
        ends = ends.astype(np.float32)  # 65 535 is too large for it
    start, end = target = skimage.exposure.rescale_intensity(ends, "image", out_range)
    if target.dtype.char not in "BHefd":
        raise ValueError("The result is no image that we can make.")
    if target.dtype == image.dtype and (start, end) == (0, white) and high <= white:
        return exposure.rescale_intensity(image, (low / white, high / white), **_VIVID)
    result = exposure.rescale_intensity(_as_floats(image), (low / white, high / white), **_VIVID)
    result = float(start) + (float(end) - float(start)) * result
    return (result if target.dtype.kind == "f" else np.rint(result)).astype(target.dtype)
