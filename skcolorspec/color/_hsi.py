"""Hue, saturation and intensity."""

from numpy.typing import ArrayLike

from .. import _kernels
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import check_picture
from .._core.stream import Array


@per_pixel("rgb")
@documented
def rgb2hsi(rgb: ArrayLike, *, channel_axis: int = -1, workers: int | None = None) -> Array:
    r"""Convert RGB to hue, saturation and intensity.

    Parameters
    ----------
    rgb : (..., 3 or 4) array
        RGB or RGBA colours. One outside the cube first gives up chroma to fit.
    $common

    Returns
    -------
    (..., 3 or 4) array of float
        Hue in turns, in [0, 1) and 0 for grey; saturation and intensity in [0, 1]; alpha.

    Notes
    -----
    As in [1]_, :math:`I = (R + G + B) / 3`, :math:`S = 1 - \min(R, G, B) / I`, and :math:`H` is
    the angle from red about the grey axis. It equals the hue of HSV at every multiple of 30°,
    and differs by at most 1.12° between them.

    References
    ----------
    .. [1] $pierre2015

    Examples
    --------
    >>> from skcolorspec.color import rgb2hsi
    >>> rgb2hsi([0.0, 0.6, 0.6]).round(6)
    array([0.5, 1. , 0.4])
    """
    picture = check_picture("rgb", rgb, channel_axis, workers)
    return picture.render(_kernels.hue.RGB_TO_HSI, [picture.rgb], as_float=True)


@per_pixel("hsi")
@documented
def hsi2rgb(hsi: ArrayLike, *, channel_axis: int = -1, workers: int | None = None) -> Array:
    """Convert hue, saturation and intensity to RGB: the inverse of `rgb2hsi`.

    A colour that does not fit in the cube keeps hue and intensity, and gives up saturation.

    Parameters
    ----------
    hsi : (..., 3 or 4) array
        Hue in turns, saturation and intensity in [0, 1], and optionally alpha.
    $common

    Returns
    -------
    (..., 3 or 4) array of float
        RGB or RGBA in [0, 1].

    Examples
    --------
    >>> from skcolorspec.color import hsi2rgb
    >>> hsi2rgb([0.5, 1.0, 0.4]).round(6)
    array([0. , 0.6, 0.6])
    """
    picture = check_picture("hsi", hsi, channel_axis, workers)
    return picture.render(_kernels.hue.HSI_TO_RGB, [picture.rgb], as_float=True)
