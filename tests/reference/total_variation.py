"""Coupled total variation: the papers' iterations, and the models for a convex solver."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from .projections import chroma_in_gamut, minimize


def gradient_matrices(shape):
    def forward(n):
        return sparse.diags(np.arange(n) < n - 1, dtype=float) @ (
            sparse.eye(n, k=1) - sparse.eye(n)
        )

    rows, cols = shape
    return sparse.kron(sparse.eye(rows), forward(cols)), sparse.kron(
        forward(rows), sparse.eye(cols)
    )


def _edges(luminance, coupling):
    dx, dy = gradient_matrices(luminance.shape)
    return np.sqrt(coupling) * np.hypot(dx @ luminance.ravel(), dy @ luminance.ravel())[:, None]


def _energy(x, data, luminance, mask, weight, coupling):
    dx, dy = gradient_matrices(luminance.shape)
    tv = cp.sum(cp.norm(cp.hstack([dx @ x, dy @ x, _edges(luminance, coupling)]), axis=1))
    given = np.flatnonzero(mask)
    return tv + cp.sum_squares(x[given] - data.reshape(x.shape)[given]) / (2 * weight)


def rgb_optimum(data, luminance, mask, weight, coupling, weights):
    """Model (9) of Pierre 2015."""
    x = cp.Variable((luminance.size, 3))
    constraints = [x >= 0, x <= 1, x @ weights == luminance.ravel()]
    minimize(_energy(x, data, luminance, mask, weight, coupling), constraints)
    return x.value.reshape(data.shape)


def chroma_optimum(yuv, weight, coupling):
    """Model (1) of Pierre 2017."""
    luminance = yuv[..., 0]
    x = cp.Variable((luminance.size, 2))
    energy = _energy(x, yuv[..., 1:], luminance, np.ones(luminance.size), weight, coupling)
    minimize(energy, chroma_in_gamut(x, luminance))
    return np.dstack([luminance, x.value.reshape(*luminance.shape, 2)])


def primal_dual(data, luminance, weight, coupling, project, tau, iterations):
    """Algorithms 2 and 3 of Pierre 2015, with all data given, by whole-image sweeps."""
    dx, dy = gradient_matrices(luminance.shape)
    edges, sigma = _edges(luminance, coupling), 1 / (8 * tau)
    c, y = data.reshape(-1, 3), luminance.ravel()
    x = ahead = project(c, y)
    p = np.zeros((y.size, 7))
    for _ in range(iterations):
        p += sigma * np.hstack([dx @ ahead, dy @ ahead, edges])
        p /= np.maximum(1, np.linalg.norm(p, axis=1, keepdims=True))
        divergence = -(dx.T @ p[:, :3] + dy.T @ p[:, 3:6])
        new = project((x + tau * (divergence + c / weight)) / (1 + tau / weight), y)
        x, ahead = new, 2 * new - x
    return x.reshape(data.shape)
