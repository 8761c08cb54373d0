"""Estimate the colour of the light, and remove it."""

import functools
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_numbers
from .._core.arrays import check_mask
from .._core.docs import documented
from .._core.picture import Picture, check_channel_axis, check_picture
from .._core.scene import Shape, TwoPass, sample
from .._core.stream import Array, shrink, to_planes
from .._core.weights import resolve_weights
from ._estimators import ESTIMATORS, gray_world

Method = Literal[
    "auto",
    "gray_world",
    "max_rgb",
    "shades_of_gray",
    "gray_edge",
    "weighted_gray_edge",
    "pca",
    "grayness_index",
]

_SAMPLE_SIDE = 512
_AUTO_SIDE = 128  # "auto" averages its sample down to this, which quietens noise and JPEG blocks
_SATURATED = 0.98
_MOST_GAIN = 32


def _estimate(method: str, linear: bool, mask: Array | None, part: Picture, _: Shape) -> Array:
    """Estimate the light from a `sample` of an image, and of its mask."""
    threads = part.threads
    rgb = to_planes(None, [part.rgb], 3, threads=threads).clip(0, 1)
    selected = np.ones(part.shape, bool) if mask is None else mask
    brightest = rgb.max(axis=0)
    usable = selected & (brightest < _SATURATED) & (brightest > 0)
    if not usable.any():  # all is clipped or black
        usable = selected & (brightest > 0)
    if not usable.any():
        return np.full(3, 3**-0.5)
    if not linear:
        rgb = to_planes(_kernels.cast.LINEARIZE, [rgb.transpose(1, 2, 0)], 3, threads=threads)
    factor = max(part.shape) // _AUTO_SIDE
    if method == "auto" and factor > 1:
        small = shrink(np.concatenate([rgb * usable, usable[None]]), factor, threads)
        usable = small[3] >= 0.5 * small[3].max()
        rgb = small[:3] / np.maximum(small[3], 1e-6)
    light = ESTIMATORS[method](rgb, usable, threads).astype(np.float64)
    if not light.max() > 1e-7:  # an image with no edges
        light = gray_world(rgb, usable, threads) + 1e-30
    return light / np.linalg.norm(light)


def _sampled_mask(mask: ArrayLike | None, shape: Shape) -> Array | None:
    if mask is None:
        return None
    checked = check_mask("mask", mask, shape)
    if not checked.any():
        raise ValueError("`mask` is False everywhere. Set it to True on the pixels to use.")
    sampled = sample(checked, _SAMPLE_SIDE)
    if not sampled.any():
        raise ValueError(
            "`mask` selects too few pixels of so large an image. Select a wider area, or pass "
            "a crop to `estimate_illuminant`."
        )
    return sampled


def _balance(linear: bool, picture: Picture, light: Array, _: tuple[int, int]) -> Array:
    weights = resolve_weights("bt709")  # true luminance, since the light is linear
    light = np.maximum(light / light.max(), 1 / _MOST_GAIN)
    gains = light @ weights / light
    return picture.render(_kernels.cast.BALANCE, [picture.rgb], (*weights, *gains, linear))


def _given(light: Array, part: Picture, shape: Shape) -> Array:
    return light


@documented
def estimate_illuminant(
    image: ArrayLike,
    *,
    method: Method = "auto",
    mask: ArrayLike | None = None,
    linear: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Estimate the colour of the light in a scene.

    Parameters
    ----------
    $photo
    method : str, optional
        "gray_world" (the mean), "max_rgb", "shades_of_gray" (the 6-norm), "gray_edge" [1]_
        (the mean gradient at σ = 1), "weighted_gray_edge" [2]_, "pca" [3]_, "grayness_index" [4]_
        or "auto", which is at present a consensus of four estimates.
    mask : (M, N) array of bool, optional
        True on the pixels to use. Black pixels, and those with a channel at 98% or more, are
        left out as well unless nothing else remains.
    linear : bool, optional
        Whether `image` is already linear in light. By default it is decoded as sRGB.
    $common

    Returns
    -------
    (3,) array of float
        The light in linear RGB, of unit length. A black image gives neutral.

    Notes
    -----
    An image with a side of 1024 pixels or more is sampled on a grid of 512 to 1023 pixels along
    that side. On an image with no edges, the methods that need them fall back to the mean.

    References
    ----------
    .. [1] J. van de Weijer, T. Gevers and A. Gijsenij, "Edge-Based Color Constancy", 2007.
       :DOI:`10.1109/TIP.2007.901808`
    .. [2] A. Gijsenij, T. Gevers and J. van de Weijer, "Improving Color Constancy by Photometric
       Edge Weighting", 2012. :DOI:`10.1109/TPAMI.2011.197`
    .. [3] D. Cheng, D. K. Prasad and M. S. Brown, "Illuminant Estimation for Color Constancy: Why
       Spatial-Domain Methods Work and the Role of the Color Distribution", 2014.
       :DOI:`10.1364/JOSAA.31.001049`
    .. [4] Y. Qian, J.-K. Kämäräinen, J. Nikkanen and J. Matas, "On Finding Gray Pixels", 2019.
       :DOI:`10.1109/CVPR.2019.00825`

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.color import estimate_illuminant
    >>> scene = data.camera()[..., None] / 255 * [0.8, 0.4, 0.1]
    >>> estimate_illuminant(scene, linear=True).round(2)
    array([0.89, 0.44, 0.11])
    """
    check_choice("method", method, ESTIMATORS)
    picture = check_picture("image", image, channel_axis, workers, spatial=True)
    part = picture.with_pixels(sample(picture.pixels, _SAMPLE_SIDE))
    return _estimate(method, linear, _sampled_mask(mask, picture.shape), part, picture.shape)


@documented
def white_balance(
    image: ArrayLike,
    *,
    method: Method = "auto",
    illuminant: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    linear: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Remove the colour of the light, so that grey things come out grey.

    Parameters
    ----------
    $photo
    method : str, optional
        How to find the light: see `estimate_illuminant`.
    illuminant : 3 floats, optional
        The light in linear RGB, at any scale, in place of an estimate. Pass one light for all
        frames of a series.
    mask : (M, N) array of bool, optional
        True on the pixels to estimate from, such as a grey card. It must be in memory.
    linear : bool, optional
        Whether `image` is linear in light. By default it is sRGB. The result is the same kind.
    $common

    Returns
    -------
    $same

    Notes
    -----
    Linear light is scaled channel by channel, so that a grey surface keeps its luminance. No
    channel gains more than 32 times another. The gains fade out in highlights, which stay white,
    and a colour that leaves the gamut gives up chroma.

    Examples
    --------
    >>> from skcolorspec.color import white_balance
    >>> white_balance([[[0.4, 0.2, 0.1]]], illuminant=[4, 2, 1], linear=True).round(3)
    array([[[0.235, 0.235, 0.235]]])
    """
    check_choice("method", method, ESTIMATORS)
    if illuminant is not None:
        light = np.array(check_numbers("illuminant", illuminant, 3, 0))
        if not light.any():
            raise ValueError("`illuminant` is black. Pass a colour with a positive channel.")
        measure = functools.partial(_given, light)
    else:
        shape = np.shape(image)
        axis = check_channel_axis("image", shape, channel_axis)
        shape = shape[:axis] + shape[axis + 1 :]
        measure = functools.partial(_estimate, method, linear, _sampled_mask(mask, shape))
    select = functools.partial(sample, side=_SAMPLE_SIDE)
    return TwoPass(select, measure, functools.partial(_balance, linear))(
        image, channel_axis, workers
    )
