"""Bayesian colour constancy (Gehler, Rother, Blake, Minka and Sharp 2008).

A pixel is an illuminant times a reflectance. Each candidate illuminant is scored by how usual the
reflectances that it implies are. ``python -m benchmarks.training.reflectances`` learns how usual
each is.
"""

import functools
from importlib import resources

import numpy as np

from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import averaged
from .histograms import AXES

BINS = 32
# These are ours. The picture is averaged to about this side; it has the weight of so many
# independent pixels; and the brightest reflectance may be any of the last.
_SIDE, _INDEPENDENT, _BRIGHTEST = 40, 12, (1, 0.8, 0.6)
_DAMPING = 0.5  # λ: a bin counts as tanh(λ·n)
#: The prior is uniform over these illuminants on `AXES`, which take in those of raw files.
_GREENS, _WARMTHS = np.linspace(-0.3, 0.7, 21), np.linspace(-1, 1.4, 35)


@functools.cache
def _log_fractions() -> Array:
    with (resources.files(__package__) / "reflectances.npy").open("rb") as file:
        return np.load(file).astype(np.float32).ravel()


def sample(rgb: Array, usable: Array) -> Array:
    rgb, usable = averaged(rgb, usable, _SIDE)
    return rgb[:, usable]


def damped_bins(reflectances: Array) -> tuple[Array, Array]:
    """Return the bins of rows of colours, (3, rows, n), in order, and what each pixel counts."""
    red, green, blue = np.minimum(reflectances * BINS, BINS - 1).astype(np.int32)
    bins = np.sort((red * BINS + green) * BINS + blue)
    starts = np.flatnonzero(np.diff(bins, prepend=-1))
    weights = np.zeros(bins.shape, np.float32)
    weights.flat[starts] = np.tanh(_DAMPING * np.diff(starts, append=bins.size))
    return bins, weights / weights.sum(axis=-1, keepdims=True)


def bayesian(rgb: Array, usable: Array, threads: int) -> Array:
    """Return the posterior mean of the illuminant's chromaticity."""
    colors = sample(rgb, usable)
    tints = np.exp(np.stack(np.meshgrid(_GREENS, _WARMTHS), -1).reshape(-1, 2) @ AXES)
    # No reflectance is above 1, which sets the dimmest illuminant of each tint.
    dimmest = tints * ((colors.max(axis=1) + 1e-12) / tints).max(axis=1, keepdims=True)
    illuminants = np.concatenate([dimmest / top for top in _BRIGHTEST]).astype(np.float32)
    bins, weights = damped_bins(colors[:, None] / illuminants.T[..., None])
    scores = (weights * _log_fractions()[bins]).sum(axis=1) - np.log(illuminants).sum(axis=1)
    posterior = np.exp(_INDEPENDENT * (scores - scores.max()))
    return np.average(
        illuminants / illuminants.sum(axis=1, keepdims=True), axis=0, weights=posterior
    )
