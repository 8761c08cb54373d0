"""The conversions of `skimage.color`."""

import functools
import warnings
from typing import Any

import numpy as np

from .. import _kernels
from .._core.arrays import white_level
from .._core.stream import Array
from .._kernels.dispatch import Unsuited
from . import spaces
from .originals import original
from .passes import (
    FLOAT64,
    IMAGE_TYPES,
    require,
    require_array,
    require_numbers,
    run,
    run_and_tally,
    threads_for,
    value_range,
    with_channels_at,
    with_channels_last,
)
from .spaces import Recipe, chain_of

#: The names that `convert_colorspace` takes, and each space's part in the names of functions.
_SPACES = {name: name for name in ("rgb", "hsv", "xyz", "yuv", "yiq", "ypbpr", "ycbcr", "ydbdr")}
_SPACES["rgb cie"] = "rgbcie"
_MATRIX_TYPES = frozenset(np.dtype(code) for code in ("f8", "f4", "i8", "i4"))


def _colors(image: Any, channel_axis: Any, channels: int = 3) -> Array:
    """Require an image with so many channels, and return it with the channels last."""
    require_array(image, IMAGE_TYPES)
    source = with_channels_last(image, channel_axis)
    if source.shape[-1] != channels:
        raise Unsuited
    return source


def _convert(recipe: Recipe, image: Any, channel_axis: Any, *options: Any) -> Array:
    source = _colors(image, channel_axis)
    stages, bounds, dtype = chain_of(recipe, _kernels.level, source.dtype, *options)
    result = np.empty(source.shape, dtype)
    run(stages, [source], result, dtype is FLOAT64, bounds)
    return with_channels_at(result, channel_axis)


def _convert_and_tally(
    recipe: Recipe, image: Any, channel_axis: Any, *options: Any
) -> tuple[Array, int]:
    """Convert, and count the pixels that the chain has marked."""
    source = _colors(image, channel_axis)
    stages, bounds, dtype = chain_of(recipe, _kernels.level, source.dtype, *options)
    result = np.empty(source.shape, dtype)
    marked = run_and_tally(stages, [source], [result], dtype is FLOAT64, bounds)
    return with_channels_at(result, channel_axis), marked


def _names(*values: Any) -> tuple[str, ...]:
    for value in values:
        if not isinstance(value, str):
            raise Unsuited
    return values


def rgb2gray(rgb: Array, *, channel_axis: int = -1) -> Array:
    source = _colors(rgb, channel_axis)
    if source.itemsize == 8 and source.flags.c_contiguous and threads_for(source.size) == 1:
        return source @ spaces.GRAY_WEIGHTS  # one thread of ours does not beat this
    stages, bounds, dtype = chain_of(spaces.rgb_to_gray, _kernels.level, source.dtype)
    result = np.empty(source.shape[:-1], dtype)
    run(stages, [source], result[..., None], dtype is FLOAT64, bounds)
    return result if result.ndim else result[()]


def _stacked(planes: list[Array], channel_axis: Any) -> Array:
    """Make an image from planes of one shape and dtype, each as a source of one channel."""
    *shape, _ = planes[0].shape
    if type(channel_axis) is not int or not -len(shape) - 1 <= channel_axis <= len(shape):
        raise Unsuited
    shape.insert(channel_axis % (len(shape) + 1), len(planes))
    result = np.empty(shape, planes[0].dtype)
    unscaled = len(planes) == 4  # that is quicker, but the packing of 8-bit RGB is quicker still
    run((), planes, with_channels_last(result, channel_axis), result.itemsize == 8, None, unscaled)
    return result


def gray2rgb(image: Array, *, channel_axis: int = -1) -> Array:
    require_array(image, IMAGE_TYPES)
    return _stacked([image[..., None]] * 3, channel_axis)


def gray2rgba(image: Array, alpha: Any = None, *, channel_axis: int = -1) -> Array:
    require_array(image, IMAGE_TYPES)
    if type(alpha) is np.ndarray:
        # scikit-image warns of an alpha that it cannot store exactly, and counts NaN as such.
        require_array(alpha, frozenset([image.dtype]))
        require(alpha.shape == image.shape)
        value_range(alpha)
    else:
        white = white_level(image.dtype)
        level = white if alpha is None else alpha
        require_numbers(level, within=(0, white))
        require(image.dtype.type(level).item() == level)
        alpha = np.ndarray(image.shape, image.dtype, image.dtype.type(level), 0, [0] * image.ndim)
    return _stacked([image[..., None]] * 3 + [alpha[..., None]], channel_axis)


def rgba2rgb(rgba: Array, background: Any = (1, 1, 1), *, channel_axis: int = -1) -> Array:
    source = _colors(rgba, channel_axis, 4)
    color = background.tolist() if type(background) is np.ndarray else background
    require(isinstance(color, tuple | list) and len(color) == 3)
    require_numbers(*color, within=(0, 1))
    stages, bounds, dtype = chain_of(spaces.rgba_to_rgb, _kernels.level, source.dtype, *color)
    shape = list(rgba.shape)
    shape[channel_axis] = 3
    result = np.empty(shape, dtype)
    run(stages, [source], with_channels_last(result, channel_axis), dtype is FLOAT64, bounds)
    return result


def rgb2hsv(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_hsv, rgb, channel_axis)


def hsv2rgb(hsv: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.hsv_to_rgb, hsv, channel_axis)


def rgb2xyz(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_xyz, rgb, channel_axis)


def xyz2rgb(xyz: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.xyz_to_rgb, xyz, channel_axis)


def xyz2lab(
    xyz: Array, illuminant: str = "D65", observer: str = "2", *, channel_axis: int = -1
) -> Array:
    return _convert(spaces.xyz_to_lab, xyz, channel_axis, *_names(illuminant, observer))


def rgb2lab(
    rgb: Array, illuminant: str = "D65", observer: str = "2", *, channel_axis: int = -1
) -> Array:
    return _convert(spaces.rgb_to_lab, rgb, channel_axis, *_names(illuminant, observer))


def _warn_of_clipped_z(route: str, count: int) -> None:
    """Give scikit-image's warning, whose words people filter by, at the line of the call."""
    warnings.warn(
        f"Conversion from {route} color space resulted in {count} negative Z values that have "
        f"been clipped to zero",
        stacklevel=3,
    )


def lab2xyz(
    lab: Array, illuminant: str = "D65", observer: str = "2", *, channel_axis: int = -1
) -> Array:
    white = _names(illuminant, observer)
    xyz, clipped = _convert_and_tally(spaces.lab_to_xyz, lab, channel_axis, *white)
    if clipped:
        require(lab.ndim > 1)  # scikit-image widens a single clipped colour to float64
        _warn_of_clipped_z("CIE-LAB to XYZ", clipped)
    return xyz


def lab2rgb(
    lab: Array, illuminant: str = "D65", observer: str = "2", *, channel_axis: int = -1
) -> Array:
    white = _names(illuminant, observer)
    rgb, clipped = _convert_and_tally(spaces.lab_to_rgb, lab, channel_axis, *white)
    if clipped:
        require(lab.ndim > 1)  # scikit-image widens a single clipped colour to float64
        _warn_of_clipped_z("CIE-LAB, via XYZ to sRGB", clipped)
    return rgb


def xyz2luv(
    xyz: Array, illuminant: str = "D65", observer: str = "2", *, channel_axis: int = -1
) -> Array:
    return _convert(spaces.xyz_to_luv, xyz, channel_axis, *_names(illuminant, observer))


def rgb2luv(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_luv, rgb, channel_axis)


def luv2xyz(
    luv: Array, illuminant: str = "D65", observer: str = "2", *, channel_axis: int = -1
) -> Array:
    white = _names(illuminant, observer)
    xyz, near_poles = _convert_and_tally(spaces.luv_to_xyz, luv, channel_axis, *white)
    require(not near_poles)
    return xyz


def luv2rgb(luv: Array, *, channel_axis: int = -1) -> Array:
    rgb, near_poles = _convert_and_tally(spaces.luv_to_rgb, luv, channel_axis)
    require(not near_poles)
    return rgb


def lab2lch(lab: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.lab_to_lch, lab, channel_axis)


def lch2lab(lch: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.lch_to_lab, lch, channel_axis)


def _packed(matrix: Any) -> bytes:
    """Require a 3 × 3 matrix, and return it in a form that a cache can compare."""
    require_array(matrix, _MATRIX_TYPES)
    require(matrix.shape == (3, 3))
    return matrix.astype(np.float64, copy=False).tobytes()


@functools.cache
def _built_in(matrix: str) -> bytes:
    return _packed(original("color", matrix))


def separate_stains(rgb: Array, conv_matrix: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_stains, rgb, channel_axis, _packed(conv_matrix))


def combine_stains(stains: Array, conv_matrix: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.stains_to_rgb, stains, channel_axis, _packed(conv_matrix))


def rgb2hed(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_stains, rgb, channel_axis, _built_in("hed_from_rgb"))


def hed2rgb(hed: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.stains_to_rgb, hed, channel_axis, _built_in("rgb_from_hed"))


def rgb2rgbcie(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_linear_space, rgb, channel_axis, "rgbcie")


def rgbcie2rgb(rgbcie: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.linear_space_to_rgb, rgbcie, channel_axis, "rgbcie")


def rgb2yuv(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_linear_space, rgb, channel_axis, "yuv")


def yuv2rgb(yuv: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.linear_space_to_rgb, yuv, channel_axis, "yuv")


def rgb2yiq(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_linear_space, rgb, channel_axis, "yiq")


def yiq2rgb(yiq: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.linear_space_to_rgb, yiq, channel_axis, "yiq")


def rgb2ypbpr(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_linear_space, rgb, channel_axis, "ypbpr")


def ypbpr2rgb(ypbpr: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.linear_space_to_rgb, ypbpr, channel_axis, "ypbpr")


def rgb2ycbcr(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_linear_space, rgb, channel_axis, "ycbcr")


def ycbcr2rgb(ycbcr: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.linear_space_to_rgb, ycbcr, channel_axis, "ycbcr")


def rgb2ydbdr(rgb: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.rgb_to_linear_space, rgb, channel_axis, "ydbdr")


def ydbdr2rgb(ydbdr: Array, *, channel_axis: int = -1) -> Array:
    return _convert(spaces.linear_space_to_rgb, ydbdr, channel_axis, "ydbdr")


def convert_colorspace(
    arr: Array, fromspace: str, tospace: str, *, channel_axis: int = -1
) -> Array:
    source, target = (_SPACES.get(name.lower()) for name in _names(fromspace, tospace))
    if source is None or target is None:
        raise Unsuited
    if source == target == "rgb":
        return arr
    if target == "hsv" and source != "rgb":
        # A grey gets its hue from the rounding errors of the first half, so that must be theirs.
        rgb = original("color", f"{source}2rgb")(arr, channel_axis=channel_axis)
        try:
            return rgb2hsv(rgb, channel_axis=channel_axis)
        except Unsuited:
            return original("color", "rgb2hsv")(rgb, channel_axis=channel_axis)
    return _convert(spaces.between, arr, channel_axis, source, target)
