"""Measure luminance, set it, and keep it when a colour does not fit."""

from typing import Literal

from .._core.arguments import check_choice
from .._core.colorimetry import Weights, resolve_weights
from .._core.docs import documented
from . import _projections
from ._arguments import SplitImage
from ._planes import TINY, Tensor, clip, luma

#: The gradient of the multiplicative projection stays below this many times its gain.
_GRADIENT_PER_GAIN = 16


@documented
def luminance(image: Tensor, *, weights: Weights = "bt601", channel_axis: int = -1) -> Tensor:
    """Compute the luminance, as `skcolorspec.color.luminance` does.

    Parameters
    ----------
    image : $tensor
    $weights
    $channel_axis

    Returns
    -------
    (...) array
        The luminance in [0, 1]. It has no axis of channels.

    Examples
    --------
    >>> from skcolorspec import differentiable
    >>> differentiable.luminance([[1.0, 0.0, 0.0], [0.5, 0.5, 0.5]])
    array([0.299, 0.5  ])
    """
    split = SplitImage("image", image, channel_axis)
    return split.narrowed(clip(split.xp, luma(split.planes, resolve_weights(weights))))


@documented
def specify_luminance(
    image: Tensor,
    luminance: Tensor,
    *,
    method: Literal["oblique", "multiplicative", "orthogonal", "vivid"] = "oblique",
    weights: Weights = "bt601",
    channel_axis: int = -1,
) -> Tensor:
    """Give each pixel the luminance you ask for, as `skcolorspec.color.specify_luminance` does.

    Parameters
    ----------
    image : $tensor
    luminance : float or array
        The target in [0, 1]. For a batch of shape (N, 3, H, W), it may have the shape (N, H, W)
        or (N, 1, H, W), or one that broadcasts to either.
    method : {"oblique", "multiplicative", "orthogonal", "vivid"}, optional
        "oblique" keeps hue and chroma, and "multiplicative" hue and saturation, where they fit.
        "orthogonal" finds the nearest colour. "vivid" keeps hue, and gives up luminance where a
        strong colour would turn white.
    $weights
    $channel_axis

    Returns
    -------
    $same

    Notes
    -----
    The multiplicative method divides by the pixel's luminance, so its gradient is large near
    black. In float16, a luminance below 1/4096 counts as 1/4096, so that the gradient still fits.

    Examples
    --------
    >>> from skcolorspec import differentiable
    >>> differentiable.specify_luminance([0.8, 0.4, 0.0], 0.2).round(3)
    array([0.338, 0.169, 0.   ])
    """
    check_choice("method", method, ("oblique", "multiplicative", "orthogonal", "vivid"))
    split = SplitImage("image", image, channel_axis)
    xp, rgb, shares = split.xp, split.planes, resolve_weights(weights)
    target = clip(xp, split.check_plane("luminance", luminance))
    if method == "oblique":
        return split.joined(_projections.oblique(xp, rgb, target, shares))
    if method == "orthogonal":
        return split.joined(_projections.orthogonal(xp, rgb, target, shares))
    if method == "vivid":
        return split.joined(_projections.vivid(xp, rgb, target, shares))
    darkest = max(TINY, _GRADIENT_PER_GAIN / float(xp.finfo(split.dtype).max))
    return split.joined(_projections.multiplicative(xp, rgb, target, shares, darkest))


@documented
def fit_gamut(rgb: Tensor, *, weights: Weights = "bt601", channel_axis: int = -1) -> Tensor:
    """Bring colours into the RGB cube with their luminance and hue, in place of clipping them.

    Parameters
    ----------
    rgb : $tensor
    $weights
    $channel_axis

    Returns
    -------
    array
        The result, with the shape, dtype and alpha of `rgb`. A colour in the cube is unchanged. Any
        other gives up chroma until it fits. A luminance beyond 0 or 1 becomes black or white.

    Examples
    --------
    >>> from skcolorspec import differentiable
    >>> differentiable.fit_gamut([1.2, 0.6, 0.0]).round(3)
    array([1.   , 0.645, 0.291])
    """
    split = SplitImage("rgb", rgb, channel_axis)
    return split.joined(_projections.into_cube(split.xp, split.planes, resolve_weights(weights)))
