"""Guess colours far from a few hints, by Gaussian-process regression.

Diffusion reaches only what touches a stroke. Regression also reaches separate regions that have
the same grey and texture, such as the sky between branches.
"""

import numpy as np

from ..._core.filters import gaussian
from ..._core.solver import Stopping
from ..._core.stream import Array, enlarge, shrink
from ..._core.thumbnail.thumbnail import ramp
from .._solvers.multigrid import relax_towards
from . import tuning as tuned
from .propagate import edge_operator, headroom

_SIDE = 128  # of the grid on which the regression is evaluated
_CLUSTERS = 32  # hints in one cell of a grid with this side are one place
_MOST_GRAYS, _MOST_OBSERVATIONS = 12, 400  # in a place, and in all; the time grows with them
_PINNED = 10  # the stiffness at a hint, far above the weights of its neighbours
_STOPPING = Stopping(12, 2e-3, quiet=True)


def _features(luminance: Array, factor: int, threads: int) -> Array:
    """Return planes of grey, the grey around it, texture, row and column."""
    side = max(luminance.shape)
    detail = np.abs(luminance - gaussian(luminance, tuned.TEXTURE_SCALE * side, threads))
    gray, detail = shrink(np.stack([luminance, detail]), factor, threads)
    around, texture = gaussian(np.stack([gray, detail]), tuned.CONTEXT_BLUR * side / factor, 1)
    places = np.indices(gray.shape, np.float32) * np.float32(factor / side)
    return np.stack([gray, around, np.log(texture + tuned.TEXTURE_OFFSET), *places])


def _covariance(first: Array, second: Array) -> Array:
    """Sum exponential kernels between two lists of features."""
    total = np.zeros((len(first), len(second)), np.float32)
    for variance, *rates in tuned.KERNELS:
        a, b = (features * np.array(rates, np.float32) for features in (first, second))
        squares = (a * a).sum(axis=1)[:, None] + (b * b).sum(axis=1) - 2 * np.inner(a, b)
        total += np.float32(variance) * np.exp(-np.sqrt(np.maximum(squares, 0)))
    return total


def _predict(features: Array, observed: Array, ratios: Array) -> Array:
    """Return planes of the posterior mean, given lists of features and ratios at the hints."""
    noise = (tuned.HINT_NOISE / headroom(observed[:, 0])) ** 2
    prior = np.array(tuned.TYPICAL_RATIOS, np.float32)
    weights = np.linalg.solve(_covariance(observed, observed) + np.diag(noise), ratios - prior)
    found = _covariance(features.reshape(len(features), -1).T, observed) @ weights + prior
    # Nothing lies beyond the hints, so hints of one colour give that colour everywhere.
    found = found.clip(ratios.min(axis=0), ratios.max(axis=0))
    return found.T.reshape(2, *features.shape[1:]).astype(np.float32)


def _isolation(luminance: Array, mask: Array, threads: int) -> Array:
    """Return 0 in a smooth region that holds a hint, and 1 where edges lie before every hint.

    It is the chance that a random walk, which edges hinder, gives up before it meets a hint.
    """
    stiffness = np.where(mask, _PINNED, tuned.WALK_DECAY / max(mask.shape) ** 2).astype(np.float32)
    operator, lost = edge_operator(luminance, threads), np.stack([~mask, ~mask])
    return ramp(relax_towards(operator, stiffness, lost, _STOPPING, threads)[0], *tuned.ISOLATED)


def towards_regression(
    chroma: Array, luminance: Array, mask: Array, ratios: Array, threads: int
) -> Array:
    """Move diffused chroma towards the regression, where edges cut it off from every hint.

    `ratios` lists the chroma over the headroom at each pixel of `mask`.
    """
    side, (rows, columns) = max(mask.shape), np.nonzero(mask)
    cells = rows * _CLUSTERS // side * _CLUSTERS + columns * _CLUSTERS // side
    places = len(np.unique(cells))
    weight = tuned.REGRESSION_WEIGHT * ramp(places, tuned.MANY_HINTS, tuned.FEW_HINTS)
    if places < 2 or not weight:
        return chroma
    # The light and dark pixels under one dab show how its colour goes with the grey.
    grays = min(max(_MOST_OBSERVATIONS // places, 1), _MOST_GRAYS)
    kinds = cells * grays + (np.sqrt(luminance[mask].clip(0, 0.999)) * grays).astype(int)
    _, cluster, counts = np.unique(kinds, return_inverse=True, return_counts=True)
    factor = max(round(side / _SIDE), 1)
    features = _features(luminance, factor, threads)
    listed = [luminance[mask], *features[1:, rows // factor, columns // factor], *ratios]
    means = np.stack([np.bincount(cluster, row) / counts for row in listed], axis=1, dtype="f4")
    guess = enlarge(_predict(features, means[:, :-2], means[:, -2:]), factor, mask.shape, threads)
    change = _isolation(luminance, mask, threads) * (guess * headroom(luminance) - chroma)
    return chroma + np.float32(weight) * change
