"""From CIELAB to RGB."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice
from .._core.arrays import as_array
from .._core.colorimetry import XYZ_FROM_SRGB
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import check_picture
from .._core.stream import Array

ILLUMINANTS = ("A", "B", "C", "D50", "D55", "D65", "D75", "E")
OBSERVERS = ("2", "10", "R")
_D65 = np.array([0.95047, 1, 1.08883])  # rounded as in scikit-image


def check_white(illuminant: str, observer: str) -> tuple[str, str]:
    """Check the names of a reference white, and return them in capitals."""
    return (
        check_choice("illuminant", str(illuminant).upper(), ILLUMINANTS),
        check_choice("observer", str(observer).upper(), OBSERVERS),
    )


@functools.cache
def lab_matrices(illuminant: str = "D65", observer: str = "2") -> tuple[float, ...]:
    """Return the parameters of cielab.pxd."""
    white = _D65
    if (illuminant, observer) != ("D65", "2"):
        from skimage.color import xyz_tristimulus_values  # it imports SciPy, which is slow

        white = xyz_tristimulus_values(illuminant=illuminant, observer=observer)
    from_rgb = XYZ_FROM_SRGB / white[:, None]
    return (*np.linalg.inv(from_rgb).ravel(), *from_rgb.ravel())


@per_pixel("lab")
@documented
def lab2rgb(
    lab: ArrayLike,
    illuminant: str = "D65",
    observer: str = "2",
    *,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Convert CIELAB to sRGB, giving up chroma instead of clipping.

    In gamut this equals `skimage.color.lab2rgb`. Outside it, L* and the hue angle are kept.

    Parameters
    ----------
    lab : (..., 3 or 4) array of float or signed integers
        L* from 0 to 100, a* and b*, and optionally alpha.
    $white
    $common

    Returns
    -------
    (..., 3 or 4) array of float
        RGB or RGBA in [0, 1].

    Notes
    -----
    Hue gives way in two places. Just beside pure yellow (L* from 92 to 98) the gamut overhangs,
    so an exact hue would make gradients jump: it turns by up to about 2.5° there instead. And
    like scikit-image this function applies no chromatic adaptation, so under illuminants other
    than D65 the brightest neutrals are themselves out of gamut; such colours move towards the
    grey of RGB.

    Examples
    --------
    >>> from skimage.color import rgb2lab
    >>> from skcolorspec.color import lab2rgb
    >>> rgb2lab(lab2rgb([50.0, 100.0, -100.0])).round(1)
    array([ 50. ,  78.1, -78.1])
    """
    illuminant, observer = check_white(illuminant, observer)
    lab = as_array("lab", lab)
    if lab.dtype.kind == "i":  # Lab has units, so whole numbers are clear
        lab = lab.astype(np.float64)
    picture = check_picture("lab", lab, channel_axis, workers, limit=1e6)
    if picture.dtype.kind != "f":
        raise TypeError(
            f"`lab` has dtype {picture.dtype}, which cannot hold negative a* and b*. "
            f"Pass floats, as `skimage.color.rgb2lab` returns them."
        )
    parameters = lab_matrices(illuminant, observer)
    return picture.render(_kernels.lab.TO_RGB, [picture.rgb], parameters, as_float=True)
