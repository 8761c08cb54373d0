"""Errors of luminance, of hue and of the direction of a colour."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_number
from .._core.arrays import as_array, float_type
from .._core.colorimetry import Weights, resolve_weights
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import check_picture, check_same_shape
from .._core.stream import Array, Kernel


def _compare(
    kernel: Kernel,
    parameters: tuple[float, ...],
    reference: ArrayLike,
    image: ArrayLike,
    channel_axis: int,
    workers: int | None,
) -> Array:
    first = check_picture("reference", reference, channel_axis, workers)
    second = check_picture("image", image, channel_axis, workers)
    check_same_shape("image", second, "reference", first)
    dtype = np.result_type(float_type(first.dtype), float_type(second.dtype))
    return second.measure(kernel, [first.rgb, second.rgb], parameters, dtype=dtype)


@per_pixel("reference", "image")
@documented
def luminance_error(
    reference: ArrayLike,
    image: ArrayLike,
    *,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Measure how far each pixel's luminance is from a reference's.

    Parameters
    ----------
    reference, image : (..., 3 or 4) array
        Colours, each scaled by its own dtype. In memory, `reference` may also be the wanted
        luminance itself: an array with no channel axis.
    $weights
    $common

    Returns
    -------
    (...) array of float
        The absolute difference, on the [0, 1] scale.

    Examples
    --------
    >>> from skcolorspec.metrics import luminance_error
    >>> float(luminance_error([0.5, 0.5, 0.5], [0.5, 0.5, 0.0]).round(3))
    0.057
    """
    if np.ndim(reference) == np.ndim(image) - 1 and -np.ndim(image) <= channel_axis < np.ndim(
        image
    ):
        plane = np.expand_dims(as_array("reference", reference), channel_axis)
        shape = list(plane.shape)
        shape[channel_axis] = 3
        reference = np.broadcast_to(plane, shape)
    kernel = _kernels.projection.LUMINANCE_DIFFERENCE
    return _compare(kernel, resolve_weights(weights), reference, image, channel_axis, workers)


@per_pixel("reference", "image")
@documented
def hue_error(
    reference: ArrayLike,
    image: ArrayLike,
    *,
    min_chroma: float = 1e-3,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Measure the angle between each pixel's hue and a reference's.

    Parameters
    ----------
    reference, image : (..., 3 or 4) array
        Colours, each scaled by its own dtype.
    min_chroma : float, optional
        A colour whose channels differ by no more than this has no hue, and gives an error of 0.
        Raise it for 8-bit images, where rounding alone turns a faint colour by many degrees.
    $common

    Returns
    -------
    (...) array of float
        Degrees from 0 to 180, between the hues of `skcolorspec.color.rgb2hsi`.

    Examples
    --------
    >>> from skcolorspec.metrics import hue_error
    >>> hue_error([[1.0, 0, 0], [1.0, 0, 0]], [[0.5, 0, 0.5], [0.3, 0.3, 0.3]]).round(3)
    array([60.,  0.])
    """
    parameters = (check_number("min_chroma", min_chroma, 0, 1),)
    kernel = _kernels.hue.HUE_DIFFERENCE
    return _compare(kernel, parameters, reference, image, channel_axis, workers)


@per_pixel("a", "b")
@documented
def angular_error(
    a: ArrayLike, b: ArrayLike, *, channel_axis: int = -1, workers: int | None = None
) -> Array:
    """Measure the angle between colours as vectors, the usual error of an illuminant.

    Parameters
    ----------
    a, b : (..., 3 or 4) array
        Colours at any scale. In memory, either may be one colour to compare with all the others.
    $common

    Returns
    -------
    (...) array of float
        Degrees from 0 to 180; 0 where either colour is black.

    Examples
    --------
    >>> from skcolorspec.metrics import angular_error
    >>> float(angular_error([1.0, 0.0, 0.0], [2.0, 2.0, 0.0]).round(6))
    45.0
    """
    first, second = (
        check_picture(name, value, channel_axis if np.ndim(value) > 1 else -1, workers, limit=1e30)
        for name, value in (("a", a), ("b", b))
    )
    if first.shape and second.shape:
        check_same_shape("b", second, "a", first)
    u, v = first.rgb.astype(np.float64), second.rgb.astype(np.float64)
    # Unlike the arccosine of the product, this stays accurate for small angles.
    angle = np.arctan2(np.linalg.norm(np.cross(u, v), axis=-1), np.sum(u * v, axis=-1) + 0.0)
    return np.degrees(angle).astype(
        np.result_type(float_type(first.dtype), float_type(second.dtype))
    )
