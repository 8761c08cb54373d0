"""Dehazing."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_choice, check_number, check_numbers
from ..._core.arrays import as_array, float_type, white_level
from ..._core.docs import documented
from ..._core.miniature import Miniature
from ..._core.picture import Picture, check_picture
from ..._core.stream import Array, Port, enlarged, stream
from ..._core.weights import BT601
from ...color._compensate import compensation
from . import transmission as _transmission
from .veil import Weather, remove_veil

Method = Literal[
    "auto", "dark_channel", "underwater_dark_channel", "boundary_constraint", "haze_lines"
]

_GREEN_AND_BLUE = slice(1, 3)
_LEAST_TRANSMISSION = 0.1
_AUTO_SIDE, _PUBLISHED_SIDE = 480, 800

#: For each published method: its airlight, its transmission, and its default strength.
_PUBLISHED: dict[str, tuple[Any, Any, float]] = {
    "dark_channel": (_transmission.brightest_haze, _transmission.dark_channel, 0.95),
    "underwater_dark_channel": (
        lambda small: _transmission.brightest_haze(small, _GREEN_AND_BLUE),
        lambda small, light: _transmission.dark_channel(small, light, _GREEN_AND_BLUE),
        0.95,
    ),
    "boundary_constraint": (_transmission.brightest_patches, _transmission.boundary_constraint, 1),
    "haze_lines": (_transmission.brightest_haze, _transmission.haze_lines, 1),
}


def _check_airlight(airlight: ArrayLike) -> Array:
    given = as_array("airlight", airlight)
    scaled = given / white_level(given.dtype) if given.dtype.char in "BH" else given
    light = np.array(check_numbers("airlight", scaled, 3, 0))
    if light.max() > 1:
        raise ValueError(
            f"`airlight` is {light.tolist()}, but it is on the [0, 1] scale. Divide it by 255."
        )
    return light


def _compensated(picture: Picture, strength: tuple[float, float]) -> Picture:
    """Apply 3C, and keep the caller's dtype and axis for what is rendered next."""
    pixels = compensation(strength).apply(picture.with_pixels(picture.pixels))
    return Picture(pixels, picture.dtype, picture.channel_axis, picture.threads)


def _auto(
    picture: Picture, light: Array | None, strength: float | None, compensate: bool | None
) -> tuple[Array, Port, Array]:
    small = Miniature(picture, _AUTO_SIDE)
    weather = Weather.of(small)
    share = 0.7 * (weather.night if compensate is None else compensate)
    if compensate is None and strength is not None:
        share *= strength
    if share > 0:
        small = Miniature(_compensated(picture, (share, share)), _AUTO_SIDE)
    if light is None:
        light = _transmission.brightest_haze(small, share=0.01)
    result, transmission = remove_veil(small, light, weather, strength)
    return result, enlarged(transmission, small.factor), light


@documented
def dehaze(
    image: ArrayLike,
    *,
    method: Method = "auto",
    airlight: ArrayLike | None = None,
    strength: float | None = None,
    compensate: bool | None = None,
    return_transmission: bool = False,
    return_airlight: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Any:
    """Remove haze, fog or smoke from a photo, by day or by night.

    Parameters
    ----------
    $photo
    method : str, optional
        "auto" judges how hazy the photo is, lets the haze's colour vary from lamp to lamp, and
        leaves a clear photo nearly alone. The others are "dark_channel" [1]_,
        "underwater_dark_channel" [2]_, "boundary_constraint" [3]_ and "haze_lines" [4]_.
    airlight : 3 floats, optional
        The colour of the haze, in [0, 1], after any compensation. By default it is estimated.
        For a series of frames, pass the same `airlight`, `strength` and `compensate` to each.
    strength : float, optional
        The share of the haze to remove, ω, from 0 to 1. By default "auto" chooses it, the dark
        channels use 0.95 and the others 1.
    compensate : bool, optional
        Whether to apply `skcolorspec.color.compensate_channels` first [5]_. By default only
        "auto" does, on photos of night haze.
    return_transmission, return_airlight : bool, optional
        Also return these.
    $common

    Returns
    -------
    dehazed : array
        The result, with the shape, dtype and alpha of `image`.
    transmission : (M, N) array of float
        If asked for: the share of the scene's light that reached the camera.
    airlight : (3,) array of float
        If asked for: the airlight that was used.

    Notes
    -----
    All methods invert :math:`I = J t + A (1 - t)` on the stored values. They estimate on a copy of
    at most 800 pixels a side, and carry the estimate to full size along the luminance's edges.

    References
    ----------
    .. [1] K. He, J. Sun and X. Tang, "Single Image Haze Removal Using Dark Channel Prior", 2011.
       :DOI:`10.1109/TPAMI.2010.168`
    .. [2] P. Drews, E. do Nascimento, F. Moraes, S. Botelho and M. Campos, "Transmission
       Estimation in Underwater Single Images", 2013. :DOI:`10.1109/ICCVW.2013.113`
    .. [3] G. Meng, Y. Wang, J. Duan, S. Xiang and C. Pan, "Efficient Image Dehazing with Boundary
       Constraint and Contextual Regularization", 2013. :DOI:`10.1109/ICCV.2013.82`
    .. [4] D. Berman, T. Treibitz and S. Avidan, "Non-local Image Dehazing", 2016.
       :DOI:`10.1109/CVPR.2016.185`
    .. [5] $ancuti2020

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.restoration import dehaze
    >>> hazy = 0.4 * data.astronaut() / 255 + 0.6 * 0.8
    >>> round(float(dehaze(hazy).std() / hazy.std()), 1)  # the gain in contrast
    1.7
    """
    check_choice("method", method, ("auto", *_PUBLISHED))
    light = None if airlight is None else _check_airlight(airlight)
    if strength is not None:
        strength = check_number("strength", strength, 0, 1)
    if compensate not in (None, False, True):
        raise ValueError(f"`compensate` is {compensate!r}; choose one of None, False, True.")
    picture = check_picture("image", image, channel_axis, workers, spatial=True)
    transmission = np.empty(
        (*picture.shape, 1) if return_transmission else 0, float_type(picture.dtype)
    )

    if method == "auto":
        result, coarse, light = _auto(picture, light, strength, compensate)
        if return_transmission:
            stream(None, [coarse], [transmission], threads=picture.threads)
    else:
        find_airlight, find_transmission, default = _PUBLISHED[method]
        if compensate:
            picture = _compensated(picture, (1 if method.startswith("underwater") else 0.7, 0.7))
        small = Miniature(picture, _PUBLISHED_SIDE)
        light = find_airlight(small) if light is None else light
        omega = default if strength is None else strength
        fit = omega * find_transmission(small, light)
        fit[1] += 1 - omega
        result = picture.render(
            _kernels.haze.RECOVER,
            [picture.rgb, enlarged(fit, small.factor)],
            (*BT601, *light, _LEAST_TRANSMISSION),
            also=[transmission] if return_transmission else [],
        )
    extras = [transmission[..., 0]] if return_transmission else []
    extras += [light] if return_airlight else []
    return (result, *extras) if extras else result
