"""The RGB cube, and its cross-sections of constant luminance in the U, V plane."""

import itertools
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_number
from .._core.colorimetry import BT601, Weights, resolve_weights
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import check_picture
from .._core.stream import Array, stream

_ANY_RANGE = 1e30  # sums of larger values could overflow in float32


@per_pixel("rgb")
@documented
def fit_gamut(
    rgb: ArrayLike,
    *,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Bring colours into the RGB cube, with their luminance and hue.

    Use it in place of ``clip(0, 1)`` after sharpening, deconvolution or a cubic resize.

    Parameters
    ----------
    rgb : (..., 3 or 4) array
        RGB or RGBA colours. Floats may have any range, in which 0 is black and 1 is white.
    $weights
    $common

    Returns
    -------
    array
        The result, with the shape, dtype and alpha of `rgb`. A colour in the cube is unchanged. Any
        other gives up chroma until it fits. A luminance beyond 0 or 1 becomes black or white.

    Examples
    --------
    >>> from skcolorspec.color import fit_gamut
    >>> fit_gamut([[1.2, 0.6, 0.0], [0.2, 0.4, 0.6]]).round(3)
    array([[1.   , 0.645, 0.291],
           [0.2  , 0.4  , 0.6  ]])
    """
    picture = check_picture("rgb", rgb, channel_axis, workers, limit=_ANY_RANGE)
    return picture.render(_kernels.projection.INTO_CUBE, [picture.rgb], resolve_weights(weights))


@per_pixel("rgb")
@documented
def in_gamut(
    rgb: ArrayLike,
    *,
    atol: float | None = None,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Tell which colours lie in the RGB cube.

    Parameters
    ----------
    rgb : (..., 3 or 4) array
        RGB or RGBA colours. Alpha is ignored.
    atol : float, optional
        How far outside [0, 1] a channel may be. The default forgives only the rounding of a
        conversion: 1e-14 for float64 and 1e-6 for narrower floats.
    $common

    Returns
    -------
    (...) array of bool
        True where R, G and B are all in range.

    Examples
    --------
    >>> from skcolorspec.color import in_gamut
    >>> in_gamut([[0.0, 0.5, 1.0], [0.2, 1.1, 0.3]])
    array([ True, False])
    """
    picture = check_picture("rgb", rgb, channel_axis, workers)
    if atol is None:
        atol = 1e-14 if picture.float64 else 1e-6
    atol = check_number("atol", atol, 0)
    limits = (-atol, 1 + atol)
    return picture.measure(_kernels.projection.IN_CUBE, [picture.rgb], limits, dtype=bool)


@documented
def chrominance_polygon(luminance: float) -> Array:
    """Find the U, V values that are in gamut at one BT.601 luminance.

    Parameters
    ----------
    luminance : float
        A number in [0, 1]. A `uint8` or `uint16` number is scaled by its dtype.

    Returns
    -------
    (n, 2) array of float
        The distinct vertices of a convex polygon, anticlockwise, with U and V as in
        `skimage.color.rgb2yuv`. There are 3 to 5, or the single point (0, 0) at black and white.

    Notes
    -----
    The vertices are where the plane of this luminance cuts the cube's edges ([1]_, Appendix A).
    They are ordered by their angle about grey, which always lies inside.

    References
    ----------
    .. [1] $pierre2017

    Examples
    --------
    >>> from skcolorspec.color import chrominance_polygon
    >>> chrominance_polygon(0.1).round(3)
    array([[-0.049, -0.088],
           [ 0.382, -0.088],
           [-0.049,  0.206]])
    """
    if isinstance(luminance, np.uint8 | np.uint16):
        luminance = int(luminance) / np.iinfo(luminance).max
    level = check_number("luminance", luminance, -1, 2)
    if not 0 < level < 1:
        return np.zeros((1, 2))
    weights = np.array(BT601)
    tolerance = 1e-12 * min(level, 1 - level)
    vertices: list[Array] = []
    for corner in map(np.array, itertools.product((0.0, 1.0), repeat=3)):
        missing = level - corner @ weights if corner.sum() < 3 else level - 1
        if abs(missing) <= tolerance:  # three edges meet the plane here: count them once
            vertices.append(corner)
            continue
        for channel in np.flatnonzero(corner == 0):
            if tolerance < missing < weights[channel] - tolerance:
                vertices.append(corner + np.eye(3)[channel] * missing / weights[channel])
    yuv = np.empty((max(len(vertices), 1), 3))
    rgb = np.array(vertices or [np.full(3, level)])
    stream(_kernels.projection.SPLIT, [rgb], [yuv], BT601, threads=1)
    return yuv[np.argsort(np.arctan2(yuv[:, 2], yuv[:, 1])), 1:]


@per_pixel("yuv")
@documented
def project_chrominance(
    yuv: ArrayLike,
    *,
    method: Literal["orthogonal", "oblique"] = "orthogonal",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Move U and V into the polygon of colours that exist at their luminance.

    Parameters
    ----------
    yuv : (..., 3 or 4) array
        Y, U and V as in `skimage.color.rgb2yuv`, and optionally alpha.
    method : {"orthogonal", "oblique"}, optional
        "orthogonal" finds the nearest point of the polygon ([1]_, Algorithm 1). "oblique" moves
        straight towards grey, and so keeps hue.
    $common

    Returns
    -------
    (..., 3 or 4) array of float
        Y, clipped to [0, 1], and U and V in gamut.

    References
    ----------
    .. [1] $pierre2017

    Examples
    --------
    >>> from skcolorspec.color import project_chrominance
    >>> project_chrominance([0.1, -0.2, 0.1]).round(3)
    array([ 0.1  , -0.049,  0.1  ])
    """
    check_choice("method", method, ("orthogonal", "oblique"))
    picture = check_picture("yuv", yuv, channel_axis, workers)
    kernels = _kernels.projection
    kernel = kernels.ORTHOGONAL_CHROMA if method == "orthogonal" else kernels.OBLIQUE_CHROMA
    return picture.render(kernel, [picture.rgb], BT601, as_float=True)
