"""Chrominance denoising, and its debiasing by CLEAR: Pierre 2017, sections 3 and 4."""

from __future__ import annotations

import functools
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike
from skimage.color import rgb2yuv

from ._chrominance import P_R, polygons
from ._luminance_hue import max_step
from ._primal_dual import coupled_grad, div, limit, norm, primal_dual
from ._spaces import Array, L, T, as_floats, check_name

_TAU = 0.015


def Pi(z_hat: Array, z: Array) -> Array:
    """Return the derivative of P_B at ẑ, in the direction z, as in (13)."""
    length = np.maximum(norm(z_hat), 1)
    along = np.sum(z_hat * z, axis=(-2, -1), keepdims=True) / length**2
    return np.where(norm(z_hat) < 1, z, (z - along * z_hat) / length)


def jacobian_product(
    delta: Array, x_hat: Array, z_hat: Array, Y: Array, lam: float, gamma: float, tau: float
) -> Iterator[tuple[Array, Array]]:
    """Yield x̃ and z̃ of Algorithm 3. x̃ tends to J·δ."""
    sigma = 1 / (8 * tau)
    # P_B acted on this point. The norm of ẑ itself is never above 1.
    z_hat = z_hat + sigma * coupled_grad(x_hat, Y, gamma)
    x = x_bar = delta  # line 1
    z = np.zeros_like(z_hat)
    while True:
        yield x, z
        z = Pi(z_hat, z + sigma * coupled_grad(x_bar, Y, 0))  # line 4; δ does not move Y
        x_new = (x + tau * (div(z[:, :, :-1]) + lam * delta)) / (1 + tau * lam)  # line 5
        x, x_bar = x_new, 2 * x_new - x  # line 6


def refit(x_hat: Array, delta: Array, J_delta: Array, Y: Array) -> Array:
    """Step along J·δ, and let each pixel stop where it would leave the gamut, as in (15)."""
    length = np.sum(J_delta**2)
    rho = np.sum(J_delta * delta) / length if length > 0 else 1  # (9)
    t = max_step(T(Y, x_hat), rho * J_delta @ L)  # (14), by (16) to (19)
    return x_hat + t * rho * J_delta


def denoise_tv_chroma(
    image: ArrayLike,
    weight: float = 0.1,
    *,
    coupling: float = 0.1,
    debias: bool | str = False,
    max_num_iter: int = 20_000,
    eps: float = 3e-4,
) -> Array:
    """Denoise U and V inside the gamut: Pierre 2017, models (1) and (15).

    Parameters
    ----------
    image : (M, N, 3) array
        The noisy photo.
    weight, coupling : float, optional
        1 / λ of (3), and γ.
    debias : bool or "clear", optional
        Whether to refit by (15). True means "clear" here; the fast version then has another ρ.
    max_num_iter, eps : optional
        When to stop. With an `eps` of 0, all the iterations are run.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec import reference
    >>> reference.denoise_tv_chroma(data.chelsea()[:24, :32], debias="clear").shape
    (24, 32, 3)
    """
    check_name("debias", debias, False, True, "clear")
    yuv = rgb2yuv(as_floats(image))
    Y, y, lam = yuv[..., 0].clip(0, 1), yuv[..., 1:], 1 / weight
    P = functools.partial(P_R, Y=Y, Q_i=polygons(Y))
    x_hat, z_hat = limit(primal_dual(y, Y, lam, coupling, P, _TAU), _TAU, eps, max_num_iter)
    if debias:
        delta = y - x_hat
        iterates = jacobian_product(delta, x_hat, z_hat, Y, lam, coupling, _TAU)
        x_hat = refit(x_hat, delta, limit(iterates, _TAU, eps, max_num_iter)[0], Y)
    return T(Y, x_hat).clip(0, 1)
