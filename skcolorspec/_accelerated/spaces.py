"""The chain of stages for each conversion between colour spaces.

A *recipe* takes the image's dtype, and any options, and returns the chain.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arrays import float_type
from .._core.colorimetry import XYZ_FROM_SRGB, decode_srgb, resolve_weights
from .._core.stream import Array, Stage, stage
from .originals import original
from .passes import FLOAT64, Bounds, require

# The values that the kernels take. Resizing and rounding leave colours a little out of range.
RGB: Bounds = (-0.25, 1.25)
LAB: Bounds = (-1000, 1000)  # also for LCh, Luv and YCbCr
_POSITIVE: Bounds = (0, 1.25)  # HSV and Luv have poles among negative values
_LINEAR: Bounds = (-4, 4)  # XYZ, the spaces that are a matrix, and amounts of stain

GRAY_WEIGHTS = np.array(resolve_weights("bt709"))
#: Less light than this counts as this much, whose optical density is 1.
_DARKEST = 1e-6
_BYTE_LEVELS = np.arange(256) * (1 / 255)


class Chain(NamedTuple):
    stages: tuple[Stage, ...]
    bounds: Bounds  # of the input
    dtype: np.dtype  # of the result, and of the arithmetic


Recipe = Callable[..., Chain]


@functools.lru_cache(maxsize=256)
def chain_of(recipe: Recipe, level: str, dtype: np.dtype, *options: Any) -> Chain:
    """Follow a recipe, once for each instruction set. That takes longer than a small image."""
    return recipe(dtype, *options)


def _stage(name: str, parameters: ArrayLike = ()) -> Stage:
    return stage(getattr(_kernels.conversions, name), parameters)


def affine(matrix: Array, origin: ArrayLike = 0, offset: ArrayLike = 0) -> Stage:
    """Make the stage x → matrix · (x − origin) + offset."""
    parameters = np.empty((5, 3))
    parameters[:3], parameters[3], parameters[4] = matrix, origin, offset
    return _stage("AFFINE", parameters)


def rgb_to_gray(dtype: np.dtype) -> Chain:
    return Chain((_stage("WEIGHTED_SUM", GRAY_WEIGHTS),), RGB, float_type(dtype))


def rgba_to_rgb(dtype: np.dtype, *background: float) -> Chain:
    return Chain((_stage("COMPOSITE", background),), RGB, float_type(dtype))


def rgb_to_hsv(dtype: np.dtype) -> Chain:
    return Chain((_stage("RGB_TO_HSV"),), _POSITIVE, float_type(dtype))


def hsv_to_rgb(dtype: np.dtype) -> Chain:
    return Chain((_stage("HSV_TO_RGB"),), _POSITIVE, float_type(dtype))


def _matrix_and_black(space: str) -> tuple[Array, Array]:
    """Read a linear space off scikit-image's conversion of black and of the three primaries."""
    black, *primaries = original("color", f"rgb2{space}")(np.eye(4, 3, -1))
    return (np.array(primaries) - black).T, black


def rgb_to_linear_space(dtype: np.dtype, space: str) -> Chain:
    matrix, black = _matrix_and_black(space)
    return Chain((affine(matrix, offset=black),), RGB, float_type(dtype))


def linear_space_to_rgb(dtype: np.dtype, space: str) -> Chain:
    matrix, black = _matrix_and_black(space)
    # scikit-image takes black off in the image's own dtype, in which integers wrap around.
    require(dtype.kind == "f" or not black.any())
    bounds = LAB if black.any() else _LINEAR
    return Chain((affine(np.linalg.inv(matrix), origin=black),), bounds, float_type(dtype))


def _decoding(dtype: np.dtype) -> Stage:
    if dtype == np.uint8:
        return _stage("BYTE_CURVE", decode_srgb(_BYTE_LEVELS))
    return _stage("DECODE")


def rgb_to_xyz(dtype: np.dtype) -> Chain:
    return Chain((_decoding(dtype), affine(XYZ_FROM_SRGB)), RGB, float_type(dtype))


def xyz_to_rgb(dtype: np.dtype) -> Chain:
    stages = affine(np.linalg.inv(XYZ_FROM_SRGB)), _stage("ENCODE")
    return Chain(stages, _LINEAR, float_type(dtype))


def joined(first: Chain, second: Chain) -> Chain:
    return first._replace(stages=first.stages + second.stages)


def _white(illuminant: str, observer: str) -> Array:
    return original("color", "xyz_tristimulus_values")(illuminant=illuminant, observer=observer)


def xyz_to_lab(dtype: np.dtype, illuminant: str, observer: str) -> Chain:
    stages = _stage("RELATIVE_TO_WHITE", _white(illuminant, observer)), _stage("RELATIVE_TO_LAB")
    return Chain(stages, _LINEAR, float_type(dtype))


def rgb_to_lab(dtype: np.dtype, illuminant: str, observer: str) -> Chain:
    to_relative = affine(XYZ_FROM_SRGB / _white(illuminant, observer)[:, None])
    stages = _decoding(dtype), to_relative, _stage("RELATIVE_TO_LAB")
    return Chain(stages, RGB, float_type(dtype))


def lab_to_xyz(dtype: np.dtype, illuminant: str, observer: str) -> Chain:
    stages = (_stage("LAB_TO_XYZ", _white(illuminant, observer)),)
    return Chain(stages, LAB, float_type(dtype))


def lab_to_rgb(dtype: np.dtype, illuminant: str, observer: str) -> Chain:
    return joined(lab_to_xyz(dtype, illuminant, observer), xyz_to_rgb(dtype))


def _luv_parameters(dtype: np.dtype, illuminant: str, observer: str) -> tuple[float, ...]:
    x, y, z = _white(illuminant, observer)
    total = x + 15 * y + 3 * z
    return y, 4 * x / total, 9 * y / total, float(np.finfo(float_type(dtype)).eps)


def xyz_to_luv(dtype: np.dtype, illuminant: str, observer: str) -> Chain:
    stages = (_stage("XYZ_TO_LUV", _luv_parameters(dtype, illuminant, observer)),)
    return Chain(stages, (0, _LINEAR[1]), float_type(dtype))


def luv_to_xyz(dtype: np.dtype, illuminant: str, observer: str) -> Chain:
    stages = (_stage("LUV_TO_XYZ", _luv_parameters(dtype, illuminant, observer)),)
    return Chain(stages, LAB, float_type(dtype))


def rgb_to_luv(dtype: np.dtype) -> Chain:
    return joined(rgb_to_xyz(dtype), xyz_to_luv(dtype, "D65", "2"))._replace(bounds=_POSITIVE)


def luv_to_rgb(dtype: np.dtype) -> Chain:
    return joined(luv_to_xyz(dtype, "D65", "2"), xyz_to_rgb(dtype))


def lab_to_lch(dtype: np.dtype) -> Chain:
    return Chain((_stage("LAB_TO_LCH"),), LAB, float_type(dtype))


def lch_to_lab(dtype: np.dtype) -> Chain:
    return Chain((_stage("LCH_TO_LAB"),), LAB, float_type(dtype))


def _stain_matrix(content: bytes, largest: float) -> Array:
    """Unpack a matrix that scikit-image multiplies from the right, for use from the left."""
    matrix = np.frombuffer(content).reshape(3, 3)
    require(np.abs(matrix).max() <= largest)
    return matrix.T


def rgb_to_stains(dtype: np.dtype, matrix: bytes) -> Chain:
    """Return the chain to amounts of stain, which are always float64, as in scikit-image."""
    if dtype == np.uint8:
        density = _stage("BYTE_CURVE", np.log(_BYTE_LEVELS.clip(_DARKEST)) / np.log(_DARKEST))
    else:
        density = _stage("TO_DENSITY", [_DARKEST])
    stages = density, affine(_stain_matrix(matrix, LAB[1])), _stage("CLIP", (0, np.inf))
    return Chain(stages, RGB, FLOAT64)


def stains_to_rgb(dtype: np.dtype, matrix: bytes) -> Chain:
    """Return the chain from amounts of stain to RGB, for amounts within bounds.

    With larger amounts or matrices, scikit-image could warn of an overflow.
    """
    stages = affine(_stain_matrix(matrix, _LINEAR[1])), _stage("FROM_DENSITY", [_DARKEST])
    return Chain(stages, _LINEAR, FLOAT64)


def from_rgb(dtype: np.dtype, space: str) -> Chain:
    """Return the chain from RGB to one of the spaces of `convert_colorspace`."""
    recipe = {"hsv": rgb_to_hsv, "xyz": rgb_to_xyz}.get(space)
    return recipe(dtype) if recipe else rgb_to_linear_space(dtype, space)


def to_rgb(dtype: np.dtype, space: str) -> Chain:
    """Return the chain to RGB from one of the spaces of `convert_colorspace`."""
    recipe = {"hsv": hsv_to_rgb, "xyz": xyz_to_rgb}.get(space)
    return recipe(dtype) if recipe else linear_space_to_rgb(dtype, space)


def between(dtype: np.dtype, source: str, target: str) -> Chain:
    if source == "rgb":
        return from_rgb(dtype, target)
    if target == "rgb":
        return to_rgb(dtype, source)
    return joined(to_rgb(dtype, source), from_rgb(float_type(dtype), target))
