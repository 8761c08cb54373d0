"""Between RGB and YUV."""

import numpy as np
import skimage.color

from .._core.colorimetry import BT601
from .._core.docs import documented
from ._arguments import SplitImage
from ._planes import Tensor, transform
from ._projections import into_cube

_YUV_FROM_RGB = skimage.color.rgb2yuv(np.eye(3)).T.tolist()
_RGB_FROM_YUV = skimage.color.yuv2rgb(np.eye(3)).T.tolist()


@documented
def rgb2yuv(rgb: Tensor, *, channel_axis: int = -1) -> Tensor:
    """Convert RGB to YUV, as `skimage.color.rgb2yuv` does.

    Parameters
    ----------
    rgb : $tensor
    $channel_axis

    Returns
    -------
    array
        Y, U and V, with the shape, dtype and alpha of `rgb`.

    Examples
    --------
    >>> from skcolorspec import differentiable
    >>> differentiable.rgb2yuv([1.0, 0.0, 0.0]).round(3)
    array([ 0.299, -0.147,  0.615])
    """
    split = SplitImage("rgb", rgb, channel_axis)
    return split.joined(transform(_YUV_FROM_RGB, split.planes))


@documented
def yuv2rgb(yuv: Tensor, *, channel_axis: int = -1) -> Tensor:
    """Convert YUV to RGB, giving up chroma instead of clipping.

    Parameters
    ----------
    yuv : (..., 3 or 4) array of float
        Y, U and V as in `rgb2yuv`, and optionally alpha.
    $channel_axis

    Returns
    -------
    array
        RGB in [0, 1], with the shape, dtype and alpha of `yuv`.

    Examples
    --------
    >>> from skcolorspec import differentiable
    >>> differentiable.yuv2rgb([0.2, 0.0, 0.5]).round(3)
    array([0.593, 0.   , 0.2  ])
    """
    split = SplitImage("yuv", yuv, channel_axis)
    return split.joined(into_cube(split.xp, transform(_RGB_FROM_YUV, split.planes), BT601))
