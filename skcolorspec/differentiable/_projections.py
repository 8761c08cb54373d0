"""The projections onto the colours of one luminance. `skcolorspec.reference` explains them.

A branch that ``where`` discards still takes part in the gradient, as 0 times its own. So each
divisor is kept away from 0, also where the quotient is not used.
"""

from collections.abc import Sequence

from .._core.colorimetry import SRGB_OFFSET
from ._planes import TINY, Namespace, Planes, Tensor, at_least, clip, largest, luma, smallest

# Those of `vivid_target` in gamut.pxd, which gives the reasons.
_LEAST_REACH = 0.45
_STRONG_CHROMA = 0.25


def _share_that_fits(xp: Namespace, wanted: Tensor, room: Tensor) -> Tensor:
    return xp.where(wanted > room, room / at_least(xp, wanted, TINY), 1.0)


def fit_chroma(xp: Namespace, target: Tensor, chroma: Planes) -> Planes:
    """Return target + t·chroma, for the largest t ≤ 1 that stays in the cube."""
    below_white = _share_that_fits(xp, largest(xp, chroma), 1 - target)
    above_black = _share_that_fits(xp, -smallest(xp, chroma), target)
    t = xp.minimum(below_white, above_black)
    return [clip(xp, target + t * plane) for plane in chroma]


def into_cube(xp: Namespace, rgb: Planes, weights: Sequence[float]) -> Planes:
    """Give up chroma until a colour fits. One that is in the cube keeps every bit."""
    own = luma(rgb, weights)
    fitted = fit_chroma(xp, clip(xp, own), [plane - own for plane in rgb])
    is_inside = (smallest(xp, rgb) >= 0) & (largest(xp, rgb) <= 1)
    return [xp.where(is_inside, old, new) for old, new in zip(rgb, fitted, strict=True)]


def oblique(xp: Namespace, rgb: Planes, target: Tensor, weights: Sequence[float]) -> Planes:
    own = luma(rgb, weights)
    return fit_chroma(xp, target, [plane - own for plane in rgb])


def multiplicative(
    xp: Namespace, rgb: Planes, target: Tensor, weights: Sequence[float], darkest: float
) -> Planes:
    """Scale the colour, as if its luminance were at least `darkest`.

    Black becomes grey whatever the gain is. It takes the gain 1, which is then its gradient.
    """
    own = luma(rgb, weights)
    is_black = (largest(xp, rgb) == 0) & (smallest(xp, rgb) == 0)
    gain = xp.where(is_black, 1.0, target / clip(xp, own, darkest))
    return fit_chroma(xp, target, [gain * (plane - own) for plane in rgb])


def orthogonal(xp: Namespace, rgb: Planes, target: Tensor, weights: Sequence[float]) -> Planes:
    """Return clip(rgb − μ·weights), for the one μ that gives the luminance `target`.

    That luminance falls as μ grows. So its value where a channel reaches a face tells whether the
    channel is clipped in the solution. The other channels then give μ by a linear equation.
    """
    channels = list(zip(rgb, weights, strict=True))

    def shifted(mu: Tensor) -> Planes:
        return [clip(xp, plane - mu * weight) for plane, weight in channels]

    surplus, slope = -target, xp.zeros_like(target)
    faces = []
    for plane, weight in channels:
        is_full = luma(shifted((plane - 1) / weight), weights) < target
        is_empty = luma(shifted(plane / weight), weights) > target
        is_free, face = ~(is_full | is_empty), xp.astype(is_full, plane.dtype)
        surplus = surplus + weight * xp.where(is_free, plane, face)
        slope = slope + weight**2 * xp.astype(is_free, plane.dtype)
        faces.append((is_free, face))
    solution = shifted(surplus / at_least(xp, slope, TINY))
    return [xp.where(free, new, face) for new, (free, face) in zip(solution, faces, strict=True)]


def vivid(xp: Namespace, rgb: Planes, target: Tensor, weights: Sequence[float]) -> Planes:
    """Scale chroma as a change of exposure does, and stop a strong colour short of white."""
    own = luma(rgb, weights)
    level = clip(xp, own) + SRGB_OFFSET
    above, spread = largest(xp, rgb) - own, largest(xp, rgb) - smallest(xp, rgb)
    gain_at_knee = 1 / xp.maximum((level + above) / (1 + SRGB_OFFSET), spread)
    room = gain_at_knee * above  # from the knee to white
    paleness = clip(xp, 1 - gain_at_knee * spread / _STRONG_CHROMA)
    reach = _LEAST_REACH + (1 - _LEAST_REACH) * paleness**2
    excess = at_least(xp, target - (1 - room), 0.0)
    compressed = excess / (1 + (1 / reach - 1) * excess / at_least(xp, room, TINY))
    target = target - excess + compressed
    gain = (target + SRGB_OFFSET) / level
    return fit_chroma(xp, target, [gain * (plane - own) for plane in rgb])
