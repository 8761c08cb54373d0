"""Projections onto the colours of one luminance, in RGB: Pierre 2015, section 2."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ._spaces import Array, W, as_floats, check_name


def max_step(u: Array, d: Array) -> Array:
    """Return the largest t ≤ 1 for which u + t·d stays in the cube. u lies in it."""
    face = np.where(d > 0, 1, 0)  # the face that each channel moves towards
    moves = np.abs(d) > 1e-12
    t = np.where(moves, (face - u) / np.where(moves, d, 1), 1)
    return t.min(axis=-1, keepdims=True).clip(0, 1)


def oblique(u: Array, Y_g: Array) -> Array:
    """Project obliquely, by Algorithm 1."""
    Y, Y_g = (u @ W)[..., None], Y_g[..., None]  # line 2
    u_hat = u - Y + Y_g  # line 3: along the grey axis
    t_min = max_step(Y_g, u_hat - Y_g)  # lines 4 to 16
    return (1 - t_min) * Y_g + t_min * u_hat  # line 17: towards grey


def multiplicative(u: Array, Y_g: Array) -> Array:
    """Scale the colour, as Nikolova and Steidl do, and then go on as in Algorithm 1."""
    return oblique(u * (Y_g / np.maximum(u @ W, 1e-12))[..., None], Y_g)


def orthogonal(u: Array, Y_g: Array) -> Array:
    """Return P_G of Algorithm 2: clip(u − μ·W), for the one μ that gives the luminance Y_g."""
    high = (np.abs(u).max(axis=-1) + 1) / W.min()
    low = -high
    for _ in range(56):  # the luminance falls as μ grows, so bisect
        mu = (low + high) / 2
        too_bright = np.clip(u - mu[..., None] * W, 0, 1) @ W > Y_g
        low, high = np.where(too_bright, mu, low), np.where(too_bright, high, mu)
    return np.clip(u - mu[..., None] * W, 0, 1)


def vivid(u: Array, Y_g: Array) -> Array:
    """Scale chroma as a change of exposure does, and stop a strong colour short of white.

    This projection is not in the paper.
    """
    Y = u @ W
    above, chroma = np.maximum(u.max(axis=-1) - Y, 1e-12), np.ptp(u, axis=-1)
    knee = (Y + 0.055 * (1 - above)) / (Y + 0.055 + above)  # the largest channel reaches 1
    knee = np.maximum(knee, 1 - above / np.maximum(chroma, above))  # unless black limits chroma
    paleness = np.clip(1 - (1 - knee) * chroma / above / 0.25, 0, 1)
    reach = 0.45 + 0.55 * paleness**2  # of the way from the knee to white
    excess = np.maximum(Y_g - knee, 0)
    Y_g = np.minimum(Y_g, knee) + excess / (1 + (1 / reach - 1) * excess / (1 - knee))
    gain = (Y_g + 0.055) / (Y + 0.055)
    return oblique(Y[..., None] + gain[..., None] * (u - Y[..., None]), Y_g)


PROJECTIONS = {
    "oblique": oblique,
    "multiplicative": multiplicative,
    "orthogonal": orthogonal,
    "vivid": vivid,
}


def specify_luminance(image: ArrayLike, luminance: ArrayLike, *, method: str = "oblique") -> Array:
    """Give each pixel a new luminance, inside the RGB cube: Pierre 2015, Algorithm 1.

    Parameters
    ----------
    image : (..., 3) array
        The colours.
    luminance : float or (...) array
        The target, Y_g.
    method : {"oblique", "multiplicative", "orthogonal", "vivid"}, optional
        "orthogonal" finds the nearest colour, and the others keep hue. "vivid" gives up luminance
        where a strong colour would turn white.

    Examples
    --------
    >>> from skcolorspec import reference
    >>> reference.specify_luminance([0.8, 0.4, 0.0], 0.2).round(3)
    array([0.338, 0.169, 0.   ])
    """
    check_name("method", method, *PROJECTIONS)
    return PROJECTIONS[method](as_floats(image), as_floats(luminance).clip(0, 1)).clip(0, 1)
