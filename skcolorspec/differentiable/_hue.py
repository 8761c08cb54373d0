"""Change hue or saturation, keeping luminance."""

import math

from .._core.arguments import check_number, check_turns
from .._core.colorimetry import Weights, resolve_weights
from .._core.docs import documented
from ._arguments import SplitImage
from ._planes import TINY, Namespace, Planes, Tensor, at_least, clip, largest, luma, smallest
from ._projections import fit_chroma


def _hexagon_hue(xp: Namespace, rgb: Planes, spread: Tensor) -> Tensor:
    """Return the hue of HSV in sixths of a turn, from −1 to 5."""
    red, green, blue = rgb
    top, divisor = largest(xp, rgb), at_least(xp, spread, TINY)
    not_red = xp.where(green == top, 2 + (blue - red) / divisor, 4 + (red - green) / divisor)
    return xp.where(red == top, (green - blue) / divisor, not_red)


def _pure_color(xp: Namespace, hue: Tensor) -> Planes:
    """Return the fully saturated colour of a hue from 0 to 6."""
    ramps = xp.abs(hue - 3) - 1, 2 - xp.abs(hue - 2), 2 - xp.abs(hue - 4)
    return [clip(xp, ramp) for ramp in ramps]


@documented
def adjust_hue(
    image: Tensor, shift: Tensor, *, weights: Weights = "bt601", channel_axis: int = -1
) -> Tensor:
    """Turn each pixel's hue and keep its luminance, as `skcolorspec.color.adjust_hue` does.

    Parameters
    ----------
    image : $tensor
    shift : float or array
        Turns to add to the hue: 1/3 takes red to green. An array is broadcast to the pixels.
    $weights
    $channel_axis

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec import differentiable
    >>> differentiable.adjust_hue([0.8, 0.4, 0.4], 1 / 3).round(3)
    array([0.285, 0.685, 0.285])
    """
    check_turns("shift", shift)
    split = SplitImage("image", image, channel_axis)
    xp, rgb, shares = split.xp, split.planes, resolve_weights(weights)
    spread = largest(xp, rgb) - smallest(xp, rgb)
    hue = _hexagon_hue(xp, rgb, spread) + 6 * split.check_plane("shift", shift)
    pure = _pure_color(xp, hue % 6)
    gray = luma(pure, shares)
    chroma = [spread * (plane - gray) for plane in pure]
    return split.joined(fit_chroma(xp, clip(xp, luma(rgb, shares)), chroma))


@documented
def adjust_saturation(
    image: Tensor, gain: Tensor, *, weights: Weights = "bt601", channel_axis: int = -1
) -> Tensor:
    """Scale each pixel's chroma as far as the gamut allows, keeping luminance and hue.

    Parameters
    ----------
    image : $tensor
    gain : float or array
        0 gives grey, 1 changes nothing, and more gives stronger colour. An array is broadcast to
        the pixels, and a negative value in it counts as 0.
    $weights
    $channel_axis

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec import differentiable
    >>> differentiable.adjust_saturation([0.6, 0.5, 0.4], 2).round(2)
    array([0.68, 0.48, 0.28])
    """
    if isinstance(gain, int | float):
        check_number("gain", gain, 0)
    split = SplitImage("image", image, channel_axis)
    xp, own = split.xp, luma(split.planes, resolve_weights(weights))
    gain = at_least(xp, split.check_plane("gain", gain, limit=math.inf), 0.0)
    chroma = [gain * (plane - own) for plane in split.planes]
    return split.joined(fit_chroma(xp, clip(xp, own), chroma))
