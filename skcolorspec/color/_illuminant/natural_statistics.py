"""Colour constancy using natural image statistics (Gijsenij and Gevers 2011).

No simple estimator is best for every scene. The edges of a photo follow a Weibull distribution,
whose scale β tells its contrast and whose shape γ its grain. A mixture of Gaussians over those
says which estimator is likely to be best. ``python -m benchmarks.training.selection`` fits it.
"""

import numpy as np

from ..._core.filters import gaussian
from ..._core.networks import load_arrays
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import averaged
from .published import gray_edge, gray_world, inside, max_rgb, minkowski_mean, shades_of_gray

_OPPONENTS = np.float32([[1, -1, 0], [1, 1, -2], [1, 1, 1]] / np.sqrt([[2], [6], [3]]))
# These are ours: the statistics are taken at the size of the photos that the mixture was fitted to.
_SIDE, _SHAPE_ITERATIONS = 96, 12


def _second_order_gray_edge(rgb: Array, usable: Array, threads: int) -> Array:
    smooth = np.pad(gaussian(rgb, 1.0, threads), [(0, 0), (1, 1), (1, 1)], "edge")
    dyy, dxx = np.diff(smooth, 2, axis=1)[..., 1:-1], np.diff(smooth, 2, axis=2)[:, 1:-1]
    dy = smooth[:, 2:] - smooth[:, :-2]
    dxy = (dy[..., 2:] - dy[..., :-2]) / 4
    return minkowski_mean(np.sqrt(dxx**2 + 4 * dxy**2 + dyy**2)[:, inside(usable, 3, threads)], 1)


ESTIMATORS = gray_world, max_rgb, shades_of_gray, gray_edge, _second_order_gray_edge


def fit_weibull(magnitudes: Array) -> tuple[Array, Array]:
    """Return β and γ of each row, by maximum likelihood under exp(−(x / β)^γ / γ)."""
    from scipy import special  # slow to import

    logs = np.log(magnitudes + 1e-4)
    low, high = np.full((2, len(logs), 1), [[[0.2]], [[4.0]]])
    for _ in range(_SHAPE_ITERATIONS):  # bisect for the zero of the likelihood's slope
        shape = np.sqrt(low * high)
        powers = np.exp(shape * logs)
        moment = powers.mean(axis=1, keepdims=True)
        weighted = (powers * logs).mean(axis=1, keepdims=True) / moment
        rising = shape + special.digamma(1 / shape) + np.log(shape * moment) > shape * weighted
        low, high = np.where(rising, shape, low), np.where(rising, high, shape)
    return (moment ** (1 / shape))[:, 0], shape[:, 0]


def weibull_features(rgb: Array, usable: Array) -> Array:
    """Return log β and log γ of the derivatives of the three opponent channels."""
    rgb, usable = averaged(rgb, usable, _SIDE)
    opponents = np.einsum("oc,cij->oij", _OPPONENTS, rgb / (rgb[:, usable].mean() + 1e-12))
    smooth = np.pad(gaussian(opponents, 1.0, 1), [(0, 0), (1, 1), (1, 1)], "edge")
    dy, dx = smooth[:, 2:, 1:-1] - smooth[:, :-2, 1:-1], smooth[:, 1:-1, 2:] - smooth[:, 1:-1, :-2]
    magnitudes = np.abs(np.concatenate([dy[:, usable], dx[:, usable]], axis=1)) / 2
    return np.log(np.concatenate(fit_weibull(magnitudes.astype(np.float64))))


def log_densities(features: Array, weights: Array, means: Array, covariances: Array) -> Array:
    """Return the logarithm of each weighted Gaussian, (..., components), up to a constant."""
    offsets = features[..., None, :] - means
    squares = np.einsum("...ka,kab,...kb->...k", offsets, np.linalg.inv(covariances), offsets)
    return np.log(weights) - (squares + np.linalg.slogdet(covariances)[1]) / 2


def natural_statistics(rgb: Array, usable: Array, threads: int) -> Array:
    """Average the estimates, each weighted by the probability that it is the best."""
    mixture = load_arrays(__package__, "selection.npz")  # each array has a row for each Gaussian
    components = mixture["weights"], mixture["means"], mixture["covariances"]
    scores = log_densities(weibull_features(rgb, usable), *components)
    posterior = np.bincount(mixture["estimators"], np.exp(scores - scores.max()), len(ESTIMATORS))
    estimates = np.array([estimator(rgb, usable, threads) for estimator in ESTIMATORS], np.float64)
    lengths = np.linalg.norm(estimates, axis=1)
    return (posterior * (lengths > 1e-7) / (lengths + 1e-30)) @ estimates / posterior.sum()
