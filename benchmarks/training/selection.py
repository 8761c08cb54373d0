"""Fit the mixture of Gaussians by which "natural_statistics" chooses among simple estimators."""

import argparse
from pathlib import Path

import numpy as np
from scipy import special

from skcolorspec.color._illuminant import natural_statistics as method
from skcolorspec.color._illuminant.histograms import AXES
from skcolorspec.metrics import angular_error

from .. import simulate
from ..measure import everyday

_ILLUMINANTS, _SPREAD = 4, (0.2, 0.4)  # for each photo; and their spread on `AXES`
_COMPONENTS, _ROUNDS, _RIDGE = 2, 50, 0.01


def _examples(photos: list[np.ndarray], rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return the features of each relit photo, and the estimator that does best on it."""
    features, labels = [], []
    for photo in photos * _ILLUMINANTS:
        illuminant = np.exp(rng.normal(0, _SPREAD) @ AXES)
        rgb = simulate.LINEAR[photo.transpose(2, 0, 1)] * np.float32(illuminant)[:, None, None]
        usable = photo.max(axis=-1) < 250
        if usable.any():
            estimates = np.array([estimator(rgb, usable, 1) for estimator in method.ESTIMATORS])
            truth = np.broadcast_to(illuminant / illuminant.max(), estimates.shape)
            features.append(method.weibull_features(rgb, usable))
            labels.append(angular_error(estimates + 1e-9, truth).argmin())
    return np.array(features), np.array(labels)


def _mixture(points: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """Fit weights, means and covariances by expectation maximisation."""
    memberships = rng.dirichlet(np.ones(_COMPONENTS), len(points))
    for _ in range(_ROUNDS):
        counts = memberships.sum(axis=0) + 1e-6
        means = memberships.T @ points / counts[:, None]
        offsets = points[:, None] - means
        scatter = np.einsum("nk,nka,nkb->kab", memberships, offsets, offsets)
        mixture = [counts, means, scatter / counts[:, None, None] + _RIDGE * np.eye(len(means.T))]
        memberships = special.softmax(method.log_densities(points, *mixture), axis=1)
    return mixture


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.training.selection", description=__doc__
    )
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    parser.add_argument(
        "-o", type=Path, default=Path("skcolorspec/color/_illuminant/selection.npz")
    )
    options, rng = parser.parse_args(), np.random.default_rng(0)
    features, labels = _examples(everyday(options.data, "training"), rng)
    mixtures = [_mixture(features[labels == label], rng) for label in np.unique(labels)]
    weights, means, covariances = map(np.concatenate, zip(*mixtures, strict=True))
    estimators = np.unique(labels).repeat(_COMPONENTS)
    np.savez(
        options.o, estimators=estimators, weights=weights, means=means, covariances=covariances
    )


if __name__ == "__main__":
    main()
