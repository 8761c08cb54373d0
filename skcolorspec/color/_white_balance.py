"""Estimate the colour of the illuminant, and remove it."""

import math
from typing import Literal

from numpy.typing import ArrayLike

from .._core.arguments import check_choice, check_number, check_numbers, check_switch
from .._core.blocked.opening import open_image
from .._core.docs import documented
from .._core.running import correct, for_estimating
from .._core.steps import Corrections, Step, chainable
from .._core.stream import Array
from ._illuminant.balance import GivenBalance, GrayBalance, UnclippedBalance, WhiteBalance
from ._illuminant.cast import NAMED
from ._illuminant.local_balance import LocalWhiteBalance

Method = Literal[
    "auto",
    "gray_world",
    "max_rgb",
    "shades_of_gray",
    "gray_edge",
    "weighted_gray_edge",
    "pca",
    "grayness_index",
    "bayesian",
    "natural_statistics",
]

_METHODS = ("auto", *NAMED)


@documented
def estimate_illuminant(
    image: ArrayLike,
    *,
    method: Method = "auto",
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    linear: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Estimate the colour of the illuminant in a scene.

    Parameters
    ----------
    $photo
    method : str, optional
        "gray_world" (the mean), "max_rgb", "shades_of_gray" (the 6-norm), "gray_edge" [1]_
        (the mean gradient at σ = 1), "weighted_gray_edge" [2]_, "pca" [3]_, "grayness_index" [4]_,
        "bayesian" [5]_, "natural_statistics" [6]_ or "auto". The steps of "bayesian" and
        "natural_statistics" were never checked against a source. "auto" is learned, and holds back
        when unsure: see :doc:`/choosing`.
    mask : (M, N) array of bool, optional
        True on the pixels to use. Those that alpha hides are left out. So are black pixels, and
        those with a channel at 98% or more, unless nothing else remains. The others may be NaN.
    ignore_border : bool, optional
        Whether to leave out a frame, bars or no-data around the picture. By default only
        ``method="auto"`` does.
    linear : bool, optional
        Whether `image` is already linear in light. By default it is decoded as sRGB.
    $common

    Returns
    -------
    (3,) array of float
        The illuminant in linear RGB, of unit length. A black image gives neutral.

    Notes
    -----
    An image with a side of 1024 pixels or more is sampled on a grid of 512 to 1023 pixels along
    that side. On an image with no edges, the methods that need them fall back to the mean.

    References
    ----------
    .. [1] J. van de Weijer, T. Gevers and A. Gijsenij, "Edge-Based Color Constancy", 2007.
       :DOI:`10.1109/TIP.2007.901808`
    .. [2] A. Gijsenij, T. Gevers and J. van de Weijer, "Improving Color Constancy by Photometric
       Edge Weighting", 2012.
    .. [3] D. Cheng, D. K. Prasad and M. S. Brown, "Illuminant Estimation for Color Constancy: Why
       Spatial-Domain Methods Work and the Role of the Color Distribution", 2014.
       :DOI:`10.1364/JOSAA.31.001049`
    .. [4] Y. Qian, J.-K. Kämäräinen, J. Nikkanen and J. Matas, "On Finding Gray Pixels", 2019.
    .. [5] P. V. Gehler, C. Rother, A. Blake, T. Minka and T. Sharp, "Bayesian Color Constancy
       Revisited", 2008.
    .. [6] A. Gijsenij and T. Gevers, "Color Constancy Using Natural Image Statistics and Scene
       Semantics", 2011. :DOI:`10.1109/TPAMI.2010.93`

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.color import estimate_illuminant
    >>> scene = data.camera()[..., None] / 255 * [0.8, 0.4, 0.1]
    >>> estimate_illuminant(scene, linear=True).round(2)
    array([0.89, 0.44, 0.11])
    """
    correction = WhiteBalance(check_choice("method", method, _METHODS), linear)
    opened = open_image(image, mask, channel_axis, workers, lazy=False, only_estimates=True)
    opened = for_estimating(opened, Step([correction], ignore_border).ignores_border)
    return correction.find(correction.sample(opened), opened.selection).overall()


def _light(name: str, color: ArrayLike, most: float) -> tuple[float, ...]:
    values = tuple(check_numbers(name, color, 3, 0, most))
    if not any(values):
        raise ValueError(f"`{name}` is black. Pass a colour with a positive channel.")
    return values


def _configure(
    method: str,
    illuminant: ArrayLike | None,
    gray: ArrayLike | None,
    strength: float,
    linear: bool,
    local: bool,
    clip: bool,
) -> Corrections:
    local = check_switch("local", local, False) or method == "multiple_lights"
    check_choice("method", method, (*_METHODS, "multiple_lights"))
    if illuminant is not None and gray is not None:
        raise ValueError("`illuminant` and `gray` both say what the light is. Leave one out.")
    if local and (illuminant is not None or gray is not None):
        name = "illuminant" if gray is None else "gray"
        raise ValueError(f"`{name}` is one light, but `local` asks for a map. Leave one out.")
    strength = check_number("strength", strength, 0, 1)
    linear = check_switch("linear", linear, False)
    clip = check_switch("clip", clip, True)
    if local and not clip:
        raise ValueError(
            "`clip=False` is for one light, but `local` asks for a map. Leave one out."
        )
    balance: WhiteBalance
    if illuminant is not None:
        balance = GivenBalance(
            method, linear, _light("illuminant", illuminant, math.inf), strength=strength
        )
    elif gray is not None:
        balance = GrayBalance("auto", linear, _light("gray", gray, 1), strength=strength)
    elif local:
        balance = LocalWhiteBalance(method, linear, strength=strength)
    else:
        balance = WhiteBalance(method, linear, strength=strength)
    return [balance if clip else UnclippedBalance(balance)]


@chainable(_configure)
@documented
def white_balance(
    image: ArrayLike,
    *,
    method: Method | Literal["multiple_lights"] = "auto",
    illuminant: ArrayLike | None = None,
    gray: ArrayLike | None = None,
    strength: float = 1,
    local: bool = False,
    clip: bool = True,
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    linear: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Remove the colour of the illuminant, so that grey things come out grey.

    Parameters
    ----------
    $photo
    method : str, optional
        How to find the illuminant: see `estimate_illuminant`. "multiple_lights" is that of
        `estimate_illuminant_map`, and implies `local`. Its steps, and those of "bayesian" and
        "natural_statistics", were never checked against a source.
    illuminant : 3 floats, optional
        The illuminant in linear RGB, at any scale, in place of an estimate. The balance then works
        pixel by pixel, so `image` may have any shape, such as a stack of frames.
    gray : 3 floats, optional
        The colour that a grey thing has in `image`, on the [0, 1] scale, in place of a `method`. It
        comes out neutral. Under a strong cast, this gives much better colours than `illuminant`,
        since it also undoes what the camera has done to the other colours.
    strength : float, optional
        The fraction of the cast to remove, from 0, which gives the image back, to 1.
    local : bool, optional
        Whether to let the illuminant vary over the picture, as in a room with a window and a lamp.
    clip : bool, optional
        If False, the result is the plain product of linear light and the gains, for measuring. It
        may exceed 1, so `image` must be floats.
    mask : (M, N) array of bool, optional
        True on the pixels to estimate from, such as a grey card. Those that alpha hides are left
        out. All pixels are changed. An even patch gives plain gains that make it grey.
    ignore_border : bool, optional
        Whether to look for a frame, bars or no-data around the picture, exclude them from the
        estimate, and leave them unchanged. By default only ``method="auto"`` with no `illuminant`
        does.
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

    After a camera's wrong preset, gains are not enough, since the camera has clipped a channel. If
    "auto" or `gray` finds so strong a cast, it first applies a polynomial map of the colours.

    Examples
    --------
    >>> from skcolorspec.color import white_balance
    >>> white_balance([[[0.4, 0.2, 0.1]]], illuminant=[4, 2, 1], linear=True).round(3)
    array([[[0.235, 0.235, 0.235]]])
    """
    corrections = _configure(method, illuminant, gray, strength, linear, local, clip)
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
