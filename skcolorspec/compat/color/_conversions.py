"""Our conversions to RGB, with scikit-image's signatures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import color
from ..._core.stream import Array
from .._fallback import in_place_of, is_on_unit_scale


def _are_floats(values: Any) -> bool:
    """Tell whether values are a plain array of floats.

    scikit-image scales integers by their dtype, and keeps a subclass such as a masked array.
    """
    is_plain = type(values) in (np.ndarray, np.memmap, list, tuple)
    return is_plain and np.asarray(values).dtype.kind == "f"


_conversion = in_place_of(
    "color", _are_floats, "A colour out of gamut keeps its luminance and hue."
)


def _three_channels(values: ArrayLike, channel_axis: int) -> Array:
    array = np.asarray(values)
    if np.moveaxis(array, channel_axis, 0).shape[0] != 3:
        raise ValueError("scikit-image takes no alpha.")
    return array


def _from_luma(
    convert: Callable[..., Array], values: ArrayLike, axis: int, black: float = 0, white: float = 1
) -> Array:
    """Convert to RGB by our own function, if the luminance lies between black and white.

    scikit-image converts data of any scale, such as HDR, without loss. Leave those to it.
    """
    array = _three_channels(values, axis)
    luma, span = np.moveaxis(array, axis, 0)[0], white - black
    if not is_on_unit_scale((luma.min() - black) / span, (luma.max() - black) / span):
        raise ValueError("These luminances are on another scale.")
    return convert(array, channel_axis=axis)


@_conversion
def lab2rgb(
    lab: ArrayLike, illuminant: str = "D65", observer: str = "2", *, channel_axis: int = -1
) -> Array:
    lab = _three_channels(lab, channel_axis)
    return color.lab2rgb(lab, illuminant, observer, channel_axis=channel_axis)


@_conversion
def yuv2rgb(yuv: ArrayLike, *, channel_axis: int = -1) -> Array:
    return _from_luma(color.yuv2rgb, yuv, channel_axis)


@_conversion
def yiq2rgb(yiq: ArrayLike, *, channel_axis: int = -1) -> Array:
    return _from_luma(color.yiq2rgb, yiq, channel_axis)


@_conversion
def ycbcr2rgb(ycbcr: ArrayLike, *, channel_axis: int = -1) -> Array:
    return _from_luma(color.ycbcr2rgb, ycbcr, channel_axis, 16, 235)
