"""Coupled total variation: the papers' models for a convex solver."""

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
