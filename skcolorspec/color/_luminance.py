"""Measure luminance and set it."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice
from .._core.arrays import check_plane
from .._core.colorimetry import BT601, PROJECTIONS, SRGB_OFFSET, Weights, resolve_weights
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import Picture, check_colors, check_picture
from .._core.stream import Array, without_byte_form


def luminance_of(picture: Picture, weights: tuple[float, ...], dtype: Any = None) -> Array:
    return picture.measure(_kernels.projection.LUMINANCE, [picture.rgb], weights, dtype=dtype)


def working_luminance(picture: Picture, weights: tuple[float, ...]) -> Array:
    """Return the luminance as a source of one channel, no more precise than the work needs."""
    return luminance_of(picture, weights, np.float64 if picture.float64 else np.float32)[..., None]


def with_luminance(
    picture: Picture, target: Array, weights: tuple[float, ...], projection: str
) -> Array:
    """Render `picture` with the luminance `target`, a source of one channel."""
    if projection == "perceptual":
        return picture.render(_kernels.tone.PERCEPTUAL, [picture.rgb, target], weights)
    if projection == "vivid":
        as_exposure = 1, SRGB_OFFSET, SRGB_OFFSET
        parameters = *weights, *as_exposure, True
        return picture.render(_kernels.tone.FOLLOW, [picture.rgb, target], parameters)
    kernel = _kernels.projection.SPECIFY
    kernel = without_byte_form(kernel) if projection == "orthogonal" else kernel
    return picture.render(kernel, [picture.rgb, target], (*weights, PROJECTIONS[projection]))


@per_pixel("image")
@documented
def luminance(
    image: ArrayLike,
    *,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Compute the luminance: a weighted sum of the R, G and B values as they are stored.

    Parameters
    ----------
    $colors
    $weights
    $common

    Returns
    -------
    (...) array of float
        The luminance in [0, 1]: float32 for float16 and float32 input, otherwise float64.

    Examples
    --------
    >>> from skcolorspec.color import luminance
    >>> luminance([[1.0, 0.0, 0.0], [0.5, 0.5, 0.5]])
    array([0.299, 0.5  ])
    """
    picture = check_picture("image", image, channel_axis, workers)
    return luminance_of(picture, resolve_weights(weights))


@per_pixel("image", planes=["luminance"])
@documented
def specify_luminance(
    image: ArrayLike,
    luminance: ArrayLike,
    *,
    method: Literal["oblique", "multiplicative", "orthogonal", "perceptual", "vivid"] = "oblique",
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    r"""Give each pixel the luminance you ask for, inside the RGB cube.

    Parameters
    ----------
    $colors
    luminance : float or (...) array
        The target: a number in [0, 1], or one value per pixel scaled by its own dtype.
    method : {"oblique", "multiplicative", "orthogonal", "perceptual", "vivid"}, optional
        "oblique" keeps hue, and chroma where it fits [1]_. "multiplicative" keeps hue, and
        saturation where it fits [2]_, which suits large changes of brightness.
        "orthogonal" finds the nearest colour in RGB, and does not keep hue. "perceptual" keeps the
        hue of Oklab [3]_, where the first two keep HSI's, so a lightened blue does not look violet.
        "vivid" keeps hue, and is the one method that gives up luminance: a strong colour stops
        short of its target, where the others would turn it white.
    $weights
    $common

    Returns
    -------
    $same

    Notes
    -----
    With :math:`d = u - Y(u)` the chroma of a colour :math:`u`, the first two methods return
    :math:`Y_g + t\,d` for the largest :math:`t` that stays in the cube, up to 1 (oblique) or
    :math:`Y_g / Y(u)` (multiplicative).

    "vivid" lets :math:`t` go up to :math:`(Y_g + 0.055) / (Y(u) + 0.055)`, as a change of exposure
    does. It is exact up to the luminance :math:`k` at which the largest channel reaches 1. Beyond
    that, it aims at :math:`k + e / (1 + (1/f - 1)\,e / (1 - k))`, with :math:`e = Y_g - k`. So a
    target of 1 goes the fraction :math:`f` of the way from :math:`k` to white. That is 0.45 for a
    strong colour, and rises to 1 for grey.

    References
    ----------
    .. [1] $pierre2015
    .. [2] $nikolova2014
    .. [3] B. Ottosson, "A perceptual color space for image processing", 2020.
       https://bottosson.github.io/posts/oklab/

    Examples
    --------
    >>> import numpy as np
    >>> from skcolorspec.color import specify_luminance
    >>> specify_luminance(np.array([200, 100, 0], np.uint8), 0.2)
    array([86, 43,  0], dtype=uint8)
    """
    check_choice("method", method, (*PROJECTIONS, "perceptual", "vivid"))
    picture = check_colors(image, channel_axis, workers)
    target = check_plane(
        "luminance", luminance, picture.shape, picture.channel_axis, picture.threads
    )
    return with_luminance(picture, target, resolve_weights(weights), method)


@documented
def on_luminance(
    image_filter: Callable[..., ArrayLike], image: ArrayLike, *args: Any, **kwargs: Any
) -> Array:
    """Apply a grey filter to the luminance of a colour image, keeping hue.

    This is a handler for `skimage.color.adapt_rgb.adapt_rgb`.

    Parameters
    ----------
    image_filter : callable
        Takes the BT.601 luminance as floats in [0, 1] and returns an image of the same shape.
        That is scaled by its own dtype and clipped to [0, 1].
    image : (..., 3 or 4) array
        An RGB or RGBA image with the channels last.
    *args, **kwargs
        Passed on to `image_filter`.

    Returns
    -------
    array
        The result, with the shape, dtype and alpha of `image`.

    Notes
    -----
    The oblique projection is used, so that a filter which brightens a dark pixel does not
    amplify its colour noise. For other projections or weights, call `luminance` and
    `specify_luminance`.

    Examples
    --------
    >>> from skimage import data, filters
    >>> from skimage.color.adapt_rgb import adapt_rgb
    >>> from skcolorspec.color import on_luminance
    >>> sharpen = adapt_rgb(on_luminance)(filters.unsharp_mask)
    >>> sharpen(data.chelsea(), radius=3).shape
    (300, 451, 3)
    """
    picture = check_colors(image, -1, None)
    filtered = np.asanyarray(image_filter(luminance_of(picture, BT601), *args, **kwargs))
    if filtered.ndim and filtered.shape != picture.shape:
        raise ValueError(
            f"`image_filter(luminance)` has shape {filtered.shape}, but the image's pixels have "
            f"shape {picture.shape}. Use a filter that keeps the shape."
        )
    if filtered.dtype == bool:
        filtered = filtered.astype(np.float32)
    target = check_plane(
        "image_filter(luminance)", filtered, picture.shape, picture.channel_axis, picture.threads
    )
    return with_luminance(picture, target, BT601, "oblique")
