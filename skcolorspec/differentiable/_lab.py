"""Between sRGB and CIELAB."""

import itertools

import numpy as np

from .._core.docs import documented
from ..color._lab import ILLUMINANTS, OBSERVERS, check_white, lab_matrices
from ._arguments import SplitImage
from ._cielab import ReferenceWhite, compress, decode_srgb, encode_srgb, fitted_light
from ._planes import Tensor, clip, transform

#: They are computed now, so that a compiler finds only Python numbers.
_WHITES = {
    names: ReferenceWhite(*np.reshape(lab_matrices(*names), (2, 3, 3)).tolist())
    for names in itertools.product(ILLUMINANTS, OBSERVERS)
}


@documented
def rgb2lab(
    rgb: Tensor, illuminant: str = "D65", observer: str = "2", *, channel_axis: int = -1
) -> Tensor:
    """Convert sRGB to CIELAB, as `skimage.color.rgb2lab` does.

    Parameters
    ----------
    rgb : $tensor
    $white
    $channel_axis

    Returns
    -------
    array
        L* from 0 to 100, a* and b*, with the shape, dtype and alpha of `rgb`.

    Examples
    --------
    >>> from skcolorspec import differentiable
    >>> differentiable.rgb2lab([1.0, 0.0, 0.0]).round(1)
    array([53.2, 80.1, 67.2])
    """
    white = _WHITES[check_white(illuminant, observer)]
    split = SplitImage("rgb", rgb, channel_axis)
    light = [decode_srgb(split.xp, plane) for plane in split.planes]
    fx, fy, fz = (compress(split.xp, plane) for plane in transform(white.from_rgb, light))
    return split.joined([116 * fy - 16, 500 * (fx - fy), 200 * (fy - fz)])


@documented
def lab2rgb(
    lab: Tensor, illuminant: str = "D65", observer: str = "2", *, channel_axis: int = -1
) -> Tensor:
    """Convert CIELAB to sRGB, giving up chroma as `skcolorspec.color.lab2rgb` does.

    Parameters
    ----------
    lab : (..., 3 or 4) array of float
        L* from 0 to 100, a* and b*, and optionally alpha.
    $white
    $channel_axis

    Returns
    -------
    array
        RGB in [0, 1], with the shape, dtype and alpha of `lab`.

    Notes
    -----
    Every pixel goes through a search for the face of the gamut, since no step may depend on a
    value. That makes this function much slower than `yuv2rgb`. The gradient is that of the point
    on the face, and not that of the search.

    Examples
    --------
    >>> from skcolorspec import differentiable
    >>> differentiable.rgb2lab(differentiable.lab2rgb([50.0, 100.0, -100.0])).round(1)
    array([ 50. ,  78.1, -78.1])
    """
    white = _WHITES[check_white(illuminant, observer)]
    split = SplitImage("lab", lab, channel_axis)
    xp, (lightness, a, b) = split.xp, split.planes
    fy = (clip(xp, lightness, 0.0, 100.0) + 16) / 116
    light = fitted_light(xp, fy, a / 500, -b / 200, white)
    return split.joined([encode_srgb(xp, plane) for plane in light])
