"""Change hue or saturation, keeping luminance."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_number, check_turns
from .._core.arrays import check_plane
from .._core.colorimetry import Weights, resolve_weights
from .._core.correction import PointOperation
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import Picture, check_colors
from .._core.steps import Corrections, chainable
from .._core.stream import Array


def _set_hue(picture: Picture, name: str, turns: ArrayLike, weights: Weights) -> Array:
    check_turns(name, turns)
    plane = check_plane(name, turns, picture.shape, picture.channel_axis, picture.threads)
    parameters = (*resolve_weights(weights), name == "shift")
    return picture.render(_kernels.hue.SET_HUE, [picture.rgb, plane], parameters)


def _scale_chroma(picture: Picture, gain: Any, weights: Weights) -> Array:
    plane = check_plane(
        "gain", gain, picture.shape, picture.channel_axis, picture.threads, limit=1e30
    )
    if np.size(gain) and np.min(gain) < 0:
        raise ValueError(f"`gain` is as low as {np.min(gain):g}; pass values of at least 0.")
    return picture.render(_kernels.hue.SCALE_CHROMA, [picture.rgb, plane], resolve_weights(weights))


def _configure_hue(shift: float, weights: Weights) -> Corrections:
    shift = check_number("shift", shift, -8, 8)
    resolve_weights(weights)  # to refuse bad ones now
    return [PointOperation(functools.partial(_set_hue, name="shift", turns=shift, weights=weights))]


def _configure_saturation(gain: float, weights: Weights) -> Corrections:
    gain = check_number("gain", gain, 0, 1e30)
    resolve_weights(weights)  # to refuse bad ones now
    return [PointOperation(functools.partial(_scale_chroma, gain=gain, weights=weights))]


@per_pixel("image", planes=["hue"])
@documented
def specify_hue(
    image: ArrayLike,
    hue: ArrayLike,
    *,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Give each pixel a hue, keeping its luminance and, where it fits, its chroma.

    Grey has no chroma, and stays grey.

    Parameters
    ----------
    $colors
    hue : float or (...) array
        The hue in turns, as `skimage.color.rgb2hsv` gives it: 0 is red, 1/3 green, 2/3 blue.
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec.color import specify_hue
    >>> specify_hue([0.8, 0.4, 0.4], 2 / 3).round(3)
    array([0.474, 0.474, 0.874])
    """
    return _set_hue(check_colors(image, channel_axis, workers), "hue", hue, weights)


@chainable(_configure_hue)
@per_pixel("image", planes=["shift"])
@documented
def adjust_hue(
    image: ArrayLike,
    shift: ArrayLike,
    *,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Turn each pixel's hue, keeping its luminance and, where it fits, its chroma.

    Parameters
    ----------
    $colors
    shift : float or (...) array
        Turns to add to the hue of `skimage.color.rgb2hsv`: 1/3 takes red to green.
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec.color import adjust_hue
    >>> adjust_hue([0.8, 0.4, 0.4], 1 / 3).round(3)
    array([0.285, 0.685, 0.285])
    """
    return _set_hue(check_colors(image, channel_axis, workers), "shift", shift, weights)


@chainable(_configure_saturation)
@per_pixel("image", planes=["gain"])
@documented
def adjust_saturation(
    image: ArrayLike,
    gain: ArrayLike,
    *,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Scale each pixel's chroma as far as the gamut allows, keeping luminance and hue.

    Parameters
    ----------
    $colors
    gain : float or (...) array
        0 gives grey, 1 changes nothing, and more gives stronger colour.
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec.color import adjust_saturation
    >>> adjust_saturation([0.6, 0.5, 0.4], 2).round(2)
    array([0.68, 0.48, 0.28])
    """
    return _scale_chroma(check_colors(image, channel_axis, workers), gain, weights)
