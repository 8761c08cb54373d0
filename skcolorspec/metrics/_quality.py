"""Measures of the quality of an enhanced image."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage

from .. import _kernels
from .._core.arguments import check_choice
from .._core.colorimetry import BT601
from .._core.docs import documented
from .._core.picture import check_picture, check_same_shape
from .._core.stream import to_planes
from ..color._lab import lab_matrices
from ..color._luminance import luminance_of

_WINDOW_RADIUS = 5


@documented
def uciqe(
    image: ArrayLike,
    *,
    variant: Literal["original", "centered"] = "original",
    channel_axis: int = -1,
    workers: int | None = None,
) -> float:
    r"""Score an underwater image by its chroma, contrast and saturation, with no reference.

    The score rewards garish colour, so a higher one is not always a better picture.

    Parameters
    ----------
    $photo
    variant : {"original", "centered"}, optional
        Public versions disagree. "original" follows the code of the authors' laboratory: a* and
        b* are offset, as :math:`(a + 128) / 255`, and
        :math:`\sigma_c = \sqrt{\mathrm{mean}\,|1 - (\bar C / C)^2|}`. "centered" takes
        :math:`a / 100` and :math:`b / 100`, and the standard deviation of chroma.
    $common

    Returns
    -------
    float
        :math:`0.4680\,\sigma_c + 0.2745\,\mathrm{contrast} + 0.2576\,\mathrm{saturation}` [1]_.
        With :math:`L = L^*/100`, contrast is the range of :math:`L` from 1% to 99%, and
        saturation the mean of :math:`C / \sqrt{C^2 + L^2}`.

    References
    ----------
    .. [1] M. Yang and A. Sowmya, "An Underwater Color Image Quality Evaluation Metric", 2015.
       :DOI:`10.1109/TIP.2015.2491020`

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.metrics import uciqe
    >>> uciqe(data.coffee()) > uciqe(data.coffee() // 3 + 80)
    True
    """
    check_choice("variant", variant, ("original", "centered"))
    picture = check_picture("image", image, channel_axis, workers, spatial=True)
    kernel, threads = _kernels.lab.FROM_RGB, picture.threads
    lightness, a, b = to_planes(kernel, [picture.rgb], 3, lab_matrices(), threads=threads)
    lightness /= 100
    if variant == "original":
        chroma = np.hypot(a + 128, b + 128).astype(np.float64) / 255
        spread = np.sqrt(np.mean(np.abs(1 - (chroma.mean() / chroma) ** 2)))
    else:
        chroma = np.hypot(a, b).astype(np.float64) / 100
        spread = chroma.std()
    contrast = np.ptp(np.quantile(lightness, [0.01, 0.99]))
    saturation = np.mean(chroma / np.maximum(np.hypot(chroma, lightness), 1e-4))
    return float(0.4680 * spread + 0.2745 * contrast + 0.2576 * saturation)


@documented
def pcqi(
    reference: ArrayLike, image: ArrayLike, *, channel_axis: int = -1, workers: int | None = None
) -> float:
    r"""Score the change of local contrast from a reference: above 1, it has improved.

    Parameters
    ----------
    reference, image : (M, N) or (M, N, 3 or 4) array
        Grey or colour images of one size. Their BT.601 luminances are compared.
    $common

    Returns
    -------
    float
        The patch-based contrast quality index [1]_.

    Notes
    -----
    On the 0–255 scale, over every whole 11 × 11 Gaussian window of σ = 1.5, this is the mean of

    .. math:: \frac{4}{\pi} \arctan\frac{\sigma_{12} + 3}{\sigma_1^2 + 3} \cdot
              \frac{\sigma_{12} + 3}{\sigma_1 \sigma_2 + 3} \cdot e^{-|\mu_1 - \mu_2| / 256}.

    Along a side shorter than 11 pixels the window is cut to fit.

    References
    ----------
    .. [1] S. Wang, K. Ma, H. Yeganeh, Z. Wang and W. Lin, "A Patch-Structure Representation
       Method for Quality Assessment of Contrast Changed Images", 2015.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.metrics import pcqi
    >>> round(pcqi(data.camera(), data.camera()), 6)
    1.0
    """
    first = check_picture(
        "reference", reference, channel_axis, workers, spatial=True, allow_gray=True
    )
    second = check_picture("image", image, channel_axis, workers, spatial=True, allow_gray=True)
    check_same_shape("image", second, "reference", first)
    x, y = (255 * luminance_of(picture, BT601, np.float64) for picture in (first, second))
    radii = [min(_WINDOW_RADIUS, (side - 1) // 2) for side in x.shape]
    whole = tuple(slice(r, side - r) for r, side in zip(radii, x.shape, strict=True))
    mean_x, mean_y, xx, yy, xy = (
        ndimage.gaussian_filter(plane, 1.5, radius=radii)[whole]
        for plane in (x, y, x * x, y * y, x * y)
    )
    variance_x, variance_y = np.maximum(xx - mean_x**2, 0), np.maximum(yy - mean_y**2, 0)
    covariance = xy - mean_x * mean_y + 3
    contrast = 4 / np.pi * np.arctan(covariance / (variance_x + 3))
    structure = covariance / (np.sqrt(variance_x * variance_y) + 3)
    return float(np.mean(contrast * structure * np.exp(-np.abs(mean_x - mean_y) / 256)))
