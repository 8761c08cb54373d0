"""CIELAB, and its fit into the sRGB gamut. cielab.pxd is the kernel with the same steps.

A colour is written as f(X/Xn), f(Y/Yn) and f(Z/Zn), where f is CIELAB's cube root. Colours of one
L* and one hue then lie on a straight line.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

from .._core.colorimetry import SRGB_OFFSET
from ._planes import TINY, Matrix, Namespace, Planes, Tensor, at_least, clip, transform
from ._projections import into_cube

_BISECTIONS = 9  # they leave a chroma of at most 0.4, over which the gamut's face is flat
_MOST_CHROMA = 200.0  # no sRGB colour has more
_RETREAT = 2000  # units of chroma that a colour near yellow gives up for each unit of excess red


class ReferenceWhite(NamedTuple):
    """The matrices from X/Xn, Y/Yn and Z/Zn to linear RGB, and back."""

    to_rgb: Matrix
    from_rgb: Matrix


def decode_srgb(xp: Namespace, value: Tensor) -> Tensor:
    curve = ((at_least(xp, value, 0.04045) + SRGB_OFFSET) / (1 + SRGB_OFFSET)) ** 2.4
    return xp.where(value > 0.04045, curve, value / 12.92)


def encode_srgb(xp: Namespace, light: Tensor) -> Tensor:
    curve = (1 + SRGB_OFFSET) * at_least(xp, light, 0.0031308) ** (1 / 2.4) - SRGB_OFFSET
    return xp.where(light > 0.0031308, curve, 12.92 * light)


def compress(xp: Namespace, t: Tensor) -> Tensor:
    return xp.where(t > 0.008856, at_least(xp, t, 0.008856) ** (1 / 3), 7.787 * t + 16 / 116)


def _expand(xp: Namespace, f: Tensor) -> Tensor:
    return xp.where(f > 0.2068966, f * f * f, (f - 16 / 116) / 7.787)


def _chroma(xp: Namespace, dx: Tensor, dz: Tensor) -> Tensor:
    return xp.sqrt((500 * dx) ** 2 + (200 * dz) ** 2 + TINY)


def _last_inside(xp: Namespace, margins: Callable[[Tensor], Planes], end: Tensor) -> Tensor:
    """Return the t in [0, end] at which one of the `margins` turns negative, or else `end`.

    Bisection only compares, so it has no gradient. It finds a short interval, and the root of the
    secant over that interval has the gradient of the solution.
    """

    def fits(t: Tensor) -> Tensor:
        return functools.reduce(xp.minimum, margins(t)) >= 0

    inside, step = xp.zeros_like(end), 1.0
    for _ in range(_BISECTIONS):
        step /= 2
        inside = xp.where(fits((inside + step) * end), inside + step, inside)
    share = xp.ones_like(end)
    for before, after in zip(margins(inside * end), margins((inside + step) * end), strict=True):
        root = clip(xp, before / at_least(xp, before - after, TINY))
        share = xp.where((after < 0) & (root < share), root, share)
    return xp.where(fits(end), end, (inside + step * share) * end)


def _anchor(xp: Namespace, fy: Tensor, white: ReferenceWhite) -> tuple[Tensor, Tensor]:
    """Return the offsets of f(X/Xn) and f(Z/Zn) from `fy`, for a neutral that is in gamut.

    They are 0, unless the reference white is so far from sRGB's that a bright neutral does not fit.
    """
    excess = max(max(sum(row) for row in white.to_rgb) - 1, TINY)
    y = at_least(xp, _expand(xp, fy), 1e-6)
    move = fy * clip(xp, 1 - 0.9 * (1 - y) / y / excess)
    gray_x, _, gray_z = (sum(row) ** (1 / 3) - 1 for row in white.from_rgb)
    return move * gray_x, move * gray_z


def fitted_light(
    xp: Namespace, fy: Tensor, dx: Tensor, dz: Tensor, white: ReferenceWhite
) -> Planes:
    """Return the linear RGB of (fy + dx, fy, fy + dz), with less chroma if it does not fit.

    Near yellow, a line of one hue leaves the cube through R = 1 and comes back. To stop at the
    first face would tear gradients apart. So a colour retreats from the other faces in proportion
    to its excess of red, and what is left of that excess goes to green.
    """
    start_x, start_z = _anchor(xp, fy, white)
    shorten = _MOST_CHROMA / at_least(xp, _chroma(xp, dx, dz), _MOST_CHROMA)
    dx, dz, y = shorten * dx - start_x, shorten * dz - start_z, _expand(xp, fy)
    fx, fz = fy + start_x, fy + start_z

    def light(t: Tensor) -> Planes:
        return transform(white.to_rgb, [_expand(xp, fx + t * dx), y, _expand(xp, fz + t * dz)])

    def margins_but_for_red(t: Tensor) -> Planes:
        red, green, blue = light(t)
        return red, green, blue, 1 - green, 1 - blue

    outer = _last_inside(xp, margins_but_for_red, xp.ones_like(fy))
    inner = _last_inside(xp, lambda t: [1 - light(t)[0]], outer)
    retreat = _RETREAT * at_least(xp, light(outer)[0] - 1, 0.0) / _chroma(xp, dx, dz)
    red, green, blue = light(xp.maximum(outer - retreat, inner))
    surplus, weights = at_least(xp, red - 1, 0.0), white.from_rgb[1]
    return into_cube(xp, [red - surplus, green + surplus * weights[0] / weights[1], blue], weights)
