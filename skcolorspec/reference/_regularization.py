"""The RGB model for colorization: Pierre 2015, section 3."""

from __future__ import annotations

import functools

import numpy as np
from numpy.typing import ArrayLike

from ._luminance_hue import PROJECTIONS
from ._primal_dual import limit, primal_dual
from ._spaces import Array, W, as_floats, check_name

# The oblique projection makes this no true minimisation, so its result depends a little on τ.
_TAU = 0.04


def regularize_color(
    image: ArrayLike,
    luminance: ArrayLike | None = None,
    *,
    hint_mask: ArrayLike | None = None,
    weight: float = 0.1,
    coupling: float = 25.0,
    projection: str = "oblique",
    max_num_iter: int = 10_000,
    eps: float = 3e-4,
) -> Array:
    """Smooth or fill in colours under a given luminance: Pierre 2015, model (9).

    Parameters
    ----------
    image : (M, N, 3) array
        The colours, c.
    luminance : float or (M, N) array, optional
        Y_g; by default, that of `image`.
    hint_mask : (M, N) array of bool, optional
        M: True where `image` gives a colour. By default it does so everywhere.
    weight, coupling : float, optional
        1 / λ, and γ.
    projection : {"oblique", "orthogonal"}, optional
        Algorithm 3, or Algorithm 2.
    max_num_iter, eps : optional
        When to stop. With an `eps` of 0, all the iterations are run.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec import reference
    >>> reference.regularize_color(data.chelsea()[:24, :32]).shape
    (24, 32, 3)
    """
    check_name("projection", projection, "oblique", "orthogonal")
    c = as_floats(image)
    Y_g = np.broadcast_to(c @ W if luminance is None else as_floats(luminance), c.shape[:2])
    M = np.ones_like(Y_g) if hint_mask is None else np.asarray(hint_mask, bool)
    P_G = functools.partial(PROJECTIONS[projection], Y_g=Y_g.clip(0, 1))
    iterates = primal_dual(c * M[..., None], Y_g, M[..., None] / weight, coupling, P_G, _TAU)
    return limit(iterates, _TAU, eps, max_num_iter)[0].clip(0, 1)
