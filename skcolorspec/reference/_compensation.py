"""Colour channel compensation (3C): Ancuti 2020, section III."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter
from skimage.color import lab2rgb, rgb2lab

from ._spaces import Array, as_floats

_LIGHT_SOURCE = 0.85  # a mean of R, G and B above this is left alone
_MASK_SIGMA = 5 / 768  # the paper's kernel of 20 pixels, as a fraction of the longer side


def compensated(lab: Array, m: Array, kappa_a: float, kappa_b: float, width: float) -> Array:
    """Take a part of its local mean from each opponent channel, as in (2)."""
    lightness, a, b = np.moveaxis(lab, -1, 0)
    a = a - kappa_a * m * gaussian_filter(a, width)
    b = b - kappa_b * m * gaussian_filter(b, width)
    return np.dstack([lightness, a, b])


def compensate_channels(
    image: ArrayLike, *, strength: float | Sequence[float] = (0.7, 0.7), sigma: float | None = None
) -> Array:
    """Rebuild a lost colour channel: Ancuti 2020, equation (2).

    The result is clipped, as in the paper and in the fast version with ``gamut="clip"``.

    Parameters
    ----------
    image : (M, N, 3) array
        The photo.
    strength : float or 2 floats, optional
        The fractions for a* and b*, which the paper calls κ and λ.
    sigma : float, optional
        The width of the Gaussian, as a fraction of the longer side; by default 0.15.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec import reference
    >>> no_blue = data.chelsea()[::4, ::4] / 255 * [1, 1, 0]
    >>> bool(reference.compensate_channels(no_blue)[..., 2].mean() > 0.2)
    True
    """
    rgb, kappa = as_floats(image), np.broadcast_to(strength, 2)
    side = max(rgb.shape[:2])
    m = gaussian_filter(1.0 * (rgb.mean(axis=-1) <= _LIGHT_SOURCE), _MASK_SIGMA * side)
    lab = compensated(
        rgb2lab(rgb), m, kappa[0], kappa[1], (0.15 if sigma is None else sigma) * side
    )
    with warnings.catch_warnings(action="ignore"):  # of the clipping that the paper asks for
        return lab2rgb(lab)
