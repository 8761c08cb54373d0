"""Coupled total variation, and the method of Chambolle and Pock that both papers minimise it by."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from ._spaces import Array


def grad(x: Array) -> Array:
    """Return forward differences, 0 at the far border. A new last axis has the two directions."""
    across = np.diff(x, axis=1, append=x[:, -1:])
    down = np.diff(x, axis=0, append=x[-1:])
    return np.stack([across, down], axis=-1)


def div(z: Array) -> Array:
    """Return minus the adjoint of `grad`, for a z that is 0 where that is."""
    return np.diff(z[..., 0], axis=1, prepend=0) + np.diff(z[..., 1], axis=0, prepend=0)


def coupled_grad(x: Array, Y: Array, gamma: float) -> Array:
    """Return the gradient whose norm is the root in Pierre 2015, (10), and Pierre 2017, (2)."""
    return grad(np.dstack([x, np.sqrt(gamma) * Y]))


def norm(z: Array) -> Array:
    return np.sqrt(np.sum(z**2, axis=(-2, -1), keepdims=True))


def P_B(z: Array) -> Array:
    """Project each pixel's dual variable onto the unit ball: Pierre 2017, (4)."""
    return z / np.maximum(1, norm(z))


def primal_dual(
    y: Array, Y: Array, lam: float | Array, gamma: float, P: Callable[[Array], Array], tau: float
) -> Iterator[tuple[Array, Array]]:
    """Yield x and z of Pierre 2017, Algorithm 2, for the data y and a projection P.

    With λ·M for `lam`, these are Algorithms 2 and 3 of Pierre 2015, whose names are u, p and c.
    """
    sigma = 1 / (8 * tau)  # it converges if σ·τ·‖∇‖² ≤ 1, and ‖∇‖² < 8
    x = x_bar = P(y)  # line 1
    z = np.zeros_like(coupled_grad(x, Y, gamma))
    while True:
        yield x, z
        z = P_B(z + sigma * coupled_grad(x_bar, Y, gamma))  # line 4
        div_z = div(z[:, :, :-1])  # the last channel belongs to Y, which is fixed
        x_new = P((x + tau * (div_z + lam * y)) / (1 + tau * lam))  # line 5
        x, x_bar = x_new, 2 * x_new - x  # line 6


def limit(
    iterates: Iterator[tuple[Array, Array]], tau: float, eps: float, max_num_iter: int
) -> tuple[Array, Array]:
    """Return the first x and z at which a pixel moves by less than ε·τ, as a root mean square."""
    x, z = next(iterates)
    for _ in range(max_num_iter):
        before, (x, z) = x, next(iterates)
        if np.sqrt(np.mean(np.sum((x - before) ** 2, axis=-1))) < eps * tau:
            return x, z
    if eps:
        warnings.warn(f"It has not converged in {max_num_iter} iterations.", RuntimeWarning, 3)
    return x, z
