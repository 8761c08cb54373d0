"""Dehazing."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arguments import check_choice, check_number, check_numbers, shown
from ..._core.arrays import as_array, white_level
from ..._core.docs import documented
from ..._core.running import open_for, run_on
from ..._core.steps import Step, chainable
from ..._core.stream import Array
from ..._core.typed import may_return_haze
from ...color._compensate import Compensation
from .model import COMPENSATION, Haze, HazeOptions, transmission_of
from .published import BY_DAY, BY_NIGHT, PublishedDehazing
from .veil import VeilRemoval

Method = Literal[
    "auto",
    "dark_channel",
    "underwater_dark_channel",
    "boundary_constraint",
    "haze_lines",
    "color_lines",
    "glow",
    "night_fusion",
    "max_reflectance",
]


def _check_airlight(airlight: ArrayLike) -> Array:
    given = as_array("airlight", airlight)
    scaled = given / white_level(given.dtype) if given.dtype.char in "BH" else given
    color = np.array(
        check_numbers("airlight", scaled.repeat(3) if scaled.ndim == 0 else scaled, 3, 0)
    )
    if color.max() > 1:
        raise ValueError(
            f"`airlight` is {color.tolist()}, but it is on the [0, 1] scale. Divide it by 255."
        )
    return color


def _configure(
    method: str,
    airlight: ArrayLike | None,
    strength: float | None,
    compensate: bool | None,
    opacity: float,
) -> list[Any]:
    check_choice("method", method, ("auto", *BY_DAY, *BY_NIGHT))
    given = None if airlight is None else _check_airlight(airlight)
    if strength is not None:
        strength = check_number("strength", strength, 0, 1)
    if getattr(compensate, "ndim", 0) or compensate not in (None, False, True):
        raise ValueError(f"`compensate` is {shown(compensate)}; choose one of None, False, True.")
    options, opacity = (
        HazeOptions(given, strength, compensate),
        check_number("opacity", opacity, 0, 1),
    )
    if method == "auto":
        return [VeilRemoval(options, opacity=opacity)]
    red_green = 1 if method.startswith("underwater") else COMPENSATION
    first = [Compensation((red_green, COMPENSATION), opacity=opacity)] if compensate else []
    return [*first, PublishedDehazing(method, options, opacity=opacity)]


@may_return_haze
@chainable(_configure)
@documented
def dehaze(
    image: ArrayLike,
    *,
    method: Method = "auto",
    airlight: ArrayLike | None = None,
    strength: float | None = None,
    compensate: bool | None = None,
    opacity: float = 1,
    return_transmission: bool = False,
    return_airlight: bool = False,
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Any:
    """Remove haze, fog or smoke from a photo, by day or by night.

    Parameters
    ----------
    image : (M, N) or (M, N, 3 or 4) array
        A grey, RGB or RGBA image: `uint8`, `uint16`, or float in [0, 1].
    method : str, optional
        "auto" lifts the haze from whatever part of the photo has it, leaves the sky as it is, and
        lets the haze's colour vary from lamp to lamp. It takes your word that there is haze;
        `skcolorspec.enhance` checks that first. The others are
        "dark_channel" [1]_, "underwater_dark_channel" [2]_, "boundary_constraint" [3]_,
        "haze_lines" [4]_ and "color_lines" [6]_; and for night, "glow" [7]_, "night_fusion" [8]_
        and "max_reflectance" [9]_. The steps of "night_fusion" were never checked against a source,
        and those of "color_lines", "glow" and "max_reflectance" only in part, or against a third
        party's account. :doc:`/published` has the details.
    airlight : float or 3 floats, optional
        The grey or colour of the haze, in [0, 1], after any compensation. By default it is
        estimated. For a series, pass the same `airlight`, `strength` and `compensate` to each.
        It takes the place of the local airlight of the three methods for night.
    strength : float, optional
        The fraction of the haze to remove, ω, from 0 to 1. By default the dark channels use 0.95,
        "auto" at night 0.8, and the others 1.
    compensate : bool, optional
        Whether to apply `skcolorspec.color.compensate_channels` first [5]_. By default only
        "auto" does, on photos of night haze.
    opacity : float, optional
        How far to go from the photo to the result, from 0 to 1. Unlike `strength`, it weakens every
        part of the correction alike.
    return_transmission, return_airlight : bool, optional
        Also return these.
    $mask
    $border
    $common

    Returns
    -------
    dehazed : array
        The result, with the shape, dtype and alpha of `image`.
    transmission : (M, N) array of float
        If asked for: the fraction of the scene's light that reached the camera; 1 on a border.
    airlight : (3,) array of float
        If asked for: the airlight that was used, or the mean of a local one.

    Notes
    -----
    The methods invert :math:`I = J t + A (1 - t)` on the stored values. They estimate on a copy of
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
    .. [6] R. Fattal, "Dehazing Using Color-Lines", 2014. :DOI:`10.1145/2651362`
    .. [7] Y. Li, R. T. Tan and M. S. Brown, "Nighttime Haze Removal with Glow and Multiple Light
       Colors", 2015. :DOI:`10.1109/ICCV.2015.34`
    .. [8] C. Ancuti, C. O. Ancuti, C. De Vleeschouwer and A. C. Bovik, "Night-time Dehazing by
       Fusion", 2016.
    .. [9] J. Zhang, Y. Cao, S. Fang, Y. Kang and C. W. Chen, "Fast Haze Removal for Nighttime Image
       Using Maximum Reflectance Prior", 2017. :DOI:`10.1109/CVPR.2017.742`

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.restoration import dehaze
    >>> hazy = 0.4 * data.astronaut() / 255 + 0.6 * 0.8
    >>> round(float(dehaze(hazy).std() / hazy.std()), 1)  # the gain in contrast
    2.0
    """
    corrections = _configure(method, airlight, strength, compensate, opacity)
    steps = [Step(corrections, ignore_border)]
    stage = run_on(steps, open_for(steps, image, mask, channel_axis, workers))
    results = [stage.after.to_array()]
    if not (return_transmission or return_airlight):
        return results[0]
    before = stage.before
    haze = before.call(corrections[-1].haze, stage.prepared)
    if return_transmission:
        results.append(before.plane(transmission_of, haze, outside=1))
    if return_airlight:
        results.append(before.vector(before.call(Haze.stored_airlight, haze, before.selection), 3))
    return tuple(results)
