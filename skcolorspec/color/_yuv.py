"""From the linear luminance-chrominance spaces to RGB."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from skimage.color import rgb2ycbcr, rgb2yiq, rgb2yuv

from .. import _kernels
from .._core.arrays import white_level
from .._core.colorimetry import BT601
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import Picture, check_picture
from .._core.stream import Array


def _inverse_of(forward: Callable[[Array], Array], picture: Picture, scale: float = 1) -> Array:
    """Undo one of scikit-image's affine conversions. Samples times `scale` are in its units."""
    origin = forward(np.zeros(3))
    matrix = np.linalg.inv((forward(np.eye(3)) - origin).T)
    parameters = (*BT601, *(matrix * scale).ravel(), *(origin / scale))
    kernel = _kernels.projection.AFFINE_TO_RGB
    return picture.render(kernel, [picture.rgb], parameters, as_float=True)


@per_pixel("yuv")
@documented
def yuv2rgb(yuv: ArrayLike, *, channel_axis: int = -1, workers: int | None = None) -> Array:
    """Convert YUV to RGB, giving up chroma instead of clipping.

    In gamut this equals `skimage.color.yuv2rgb`. Outside it, luminance and hue are kept.

    Parameters
    ----------
    yuv : (..., 3 or 4) array
        Y, U and V as in `skimage.color.rgb2yuv`, and optionally alpha.
    $common

    Returns
    -------
    (..., 3 or 4) array of float
        RGB or RGBA in [0, 1].

    Examples
    --------
    >>> from skcolorspec.color import yuv2rgb
    >>> yuv2rgb([0.2, 0.0, 0.5]).round(3)
    array([0.593, 0.   , 0.2  ])
    """
    return _inverse_of(rgb2yuv, check_picture("yuv", yuv, channel_axis, workers))


@per_pixel("yiq")
@documented
def yiq2rgb(yiq: ArrayLike, *, channel_axis: int = -1, workers: int | None = None) -> Array:
    """Convert YIQ to RGB, giving up chroma instead of clipping.

    In gamut this equals `skimage.color.yiq2rgb`. Outside it, luminance and hue are kept.

    Parameters
    ----------
    yiq : (..., 3 or 4) array
        Y, I and Q as in `skimage.color.rgb2yiq`, and optionally alpha.
    $common

    Returns
    -------
    (..., 3 or 4) array of float
        RGB or RGBA in [0, 1].

    Examples
    --------
    >>> from skcolorspec.color import yiq2rgb
    >>> yiq2rgb([0.9, 0.3, 0.0]).round(3)
    array([1.   , 0.872, 0.784])
    """
    return _inverse_of(rgb2yiq, check_picture("yiq", yiq, channel_axis, workers))


@per_pixel("ycbcr")
@documented
def ycbcr2rgb(ycbcr: ArrayLike, *, channel_axis: int = -1, workers: int | None = None) -> Array:
    """Convert YCbCr to RGB, giving up chroma instead of clipping.

    In gamut this equals `skimage.color.ycbcr2rgb`. Outside it, luminance and hue are kept.

    Parameters
    ----------
    ycbcr : (..., 3 or 4) array
        Y from 16 to 235, and Cb and Cr from 16 to 240, as in `skimage.color.rgb2ycbcr`, and
        optionally alpha. `uint8` holds these numbers as they are, and `uint16` 256 times them.
    $common

    Returns
    -------
    (..., 3 or 4) array of float
        RGB or RGBA in [0, 1].

    Examples
    --------
    >>> from skcolorspec.color import ycbcr2rgb
    >>> ycbcr2rgb([235.0, 128.0, 240.0]).round(3)
    array([1., 1., 1.])
    """
    picture = check_picture("ycbcr", ycbcr, channel_axis, workers, limit=2048)
    scale = white_level(picture.dtype) / (256 if picture.dtype.char == "H" else 1)
    return _inverse_of(rgb2ycbcr, picture, scale)
