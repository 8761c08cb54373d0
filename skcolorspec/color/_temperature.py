"""Make a photo warmer or cooler by hand."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_number
from .._core.colorimetry import BT601
from .._core.correction import PointOperation
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import Picture, check_colors
from .._core.steps import chainable
from .._core.stream import Array

#: Gains in linear light. The first take a black body from 6500 K to about 4000 K. The second look
#: about as strong.
_WARMER, _MORE_MAGENTA = np.array([1.45, 1, 0.555]), np.array([1, 0.75, 1])
_MOST = 4  # beyond this a channel is all but gone


def _relit(gains: Array, picture: Picture) -> Array:
    return picture.render(_kernels.cast.RELIGHT, [picture.rgb], (*BT601, *gains / gains.max()))


class _Relighting(PointOperation):
    may_tint = True


def _configure(warmth: float, tint: float) -> list[PointOperation]:
    warmth = check_number("warmth", warmth, -_MOST, _MOST)
    tint = check_number("tint", tint, -_MOST, _MOST)
    if warmth == tint == 0:
        return [PointOperation(Picture.as_it_is, strength=0)]
    return [_Relighting(functools.partial(_relit, _WARMER**warmth * _MORE_MAGENTA**tint))]


@chainable(_configure)
@per_pixel("image")
@documented
def adjust_temperature(
    image: ArrayLike,
    warmth: float = 0,
    *,
    tint: float = 0,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Change the colour of the light, keeping each pixel's luminance.

    Black and white have no room for colour, and stay as they are.

    Parameters
    ----------
    $colors
    warmth : float, optional
        Above 0 is more orange, and below 0 more blue. 1 is a strong change, as from daylight to a
        lamp of 4000 K. It may go from -4 to 4.
    tint : float, optional
        Above 0 is more magenta, and below 0 more green, on a like scale.
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec.color import adjust_temperature
    >>> adjust_temperature([0.5, 0.5, 0.5], 0.5).round(2)
    array([0.54, 0.49, 0.43])
    """
    (operation,) = _configure(warmth, tint)
    return operation.function(check_colors(image, channel_axis, workers))
