"""Dehazing using colour lines (Fattal 2014).

In a small patch of one surface, I = l·R + (1 − t)·A: a line that misses black by (1 − t)·A.
"""

import numpy as np

from ... import _kernels
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail
from .._solvers.multigrid import four_neighbors, relax_with_links
from .model import MIN_AIRLIGHT, PATCH, as_planes, at_full_size

_SIDE, _SHIFTS, _TRIALS = 7, [(0, 0), (0, 3), (3, 0), (3, 3)], 30
_NEAR, _MIN_SUPPORT, _MIN_ANGLE = 0.02, 0.4, np.radians(15)
_MAX_BIMODAL, _MAX_MISS, _MIN_SHADING = 0.07, 0.05, 0.02
_NOISE = 1 / 30
_LINK_STRIDE, _LINK_TRIES, _LINK_WINDOW, _ALIKE = 4, 5, 0.15, 0.1
# These are ours: a floor under ‖ΔI‖², and a pull to the dark channel where there is no line.
_SAME, _PRIOR_WEIGHT, _SLACK = 1e-3, 1e-2, 0.02
_AT_ONCE = 2000  # patches, which then stay in the cache


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("c...,c...->...", a, b)


def _patches(shape: tuple[int, ...]) -> Array:
    """Return the flat indices of the pixels of each patch, on four grids."""
    within = (np.arange(_SIDE)[:, None] * shape[1] + np.arange(_SIDE)).ravel()
    corners = [
        np.add.outer(
            np.arange(top, shape[0] - _SIDE + 1, _SIDE) * shape[1],
            np.arange(left, shape[1] - _SIDE + 1, _SIDE),
        )
        for top, left in _SHIFTS
    ]
    return np.concatenate(corners, axis=None)[:, None] + within


def _line(colors: Array, first: Array, second: Array) -> tuple[Array, Array, Array, Array]:
    """Join two pixels of each patch. Return V, D, all positions along D, and which are near it."""
    start, end = (colors[:, np.arange(len(first)), k] for k in (first, second))
    direction = (end - start) / (np.sqrt(_dot(end - start, end - start)) + 1e-9)
    direction *= np.where(direction.sum(axis=0) < 0, np.float32(-1), 1)
    offsets = colors - start[..., None]
    along = _dot(offsets, direction[..., None])
    return start, direction, along, _dot(offsets, offsets) - along**2 < _NEAR**2


def _estimates(
    colors: Array, airlight: Array, rng: "np.random.Generator", threads: int
) -> tuple[Array, Array]:
    """Return each patch's t, and for each of its pixels 1 / σₜ², or 0 if it gives none."""
    pairs = rng.integers(0, _SIDE**2, (_TRIALS, 2, colors.shape[1]))
    best = _kernels.published.support(colors, pairs, _NEAR, threads).argmax(axis=0)
    start, direction, along, near = _line(colors, *pairs[best, :, np.arange(len(best))].T)

    # The nearest points of the line and the airlight's ray.
    length, unit = np.linalg.norm(airlight), (airlight / np.linalg.norm(airlight))[:, None]
    cosine = _dot(direction, unit)
    squared_sine = np.maximum(1 - cosine**2, 1e-6)
    veil = (_dot(start, unit) - cosine * _dot(start, direction)) / squared_sine
    miss = start + (veil * cosine - _dot(start, direction)) * direction - veil * unit
    t = 1 - veil / length

    low, high = along.min(1, where=near, initial=0), along.max(1, where=near, initial=0)
    window = np.cos(2 * np.pi * (along - low[:, None]) / (high - low + 1e-9)[:, None])
    accepted = (near.mean(axis=1) > _MIN_SUPPORT) & (direction.min(axis=0) >= 0)
    accepted &= (cosine < np.cos(_MIN_ANGLE)) & (window.mean(1, where=near) <= _MAX_BIMODAL)
    accepted &= (_dot(miss, miss) <= _MAX_MISS) & (t > 0) & (t <= 1)
    accepted &= along.std(1, where=near) >= _MIN_SHADING * t
    return t, near * (accepted * squared_sine / _NOISE**2)[:, None]


def _links(rgb: Array, rng: "np.random.Generator") -> tuple[Array, Array, Array]:
    """Tie some pixels to one of like colour, far enough away to leave an enclosed region."""
    shape, colors = np.array(rgb.shape[1:])[:, None], rgb.reshape(3, -1)
    own = np.indices(rgb.shape[1:])[:, ::_LINK_STRIDE, ::_LINK_STRIDE].reshape(2, -1)
    steps = rng.uniform(-0.5, 0.5, (_LINK_TRIES, *own.shape)) * _LINK_WINDOW * shape
    tried = np.clip(own + steps.round().astype(int), 0, shape - 1)
    starts, ends = own[0] * shape[1] + own[1], tried[:, 0] * shape[1] + tried[:, 1]
    distances = ((colors[:, ends] - colors[:, None, starts]) ** 2).sum(axis=0)
    first = (distances < _ALIKE**2).argmax(axis=0), np.arange(len(starts))
    return starts, ends[first], (distances[first] < _ALIKE**2) / (distances[first] + _SAME)


def transmission(thumbnail: Thumbnail, airlight: Array) -> Array:
    shape, rng = thumbnail.grid.shape, np.random.default_rng(0)
    pixels, size = _patches(shape), thumbnail.luminance.size
    airlight, colors = np.maximum(airlight, MIN_AIRLIGHT), thumbnail.rgb.reshape(3, -1)
    groups = np.array_split(pixels, len(pixels) // _AT_ONCE + 1)
    found = [
        _estimates(colors.take(group, axis=1), airlight, rng, thumbnail.threads) for group in groups
    ]
    t, weights = map(np.concatenate, zip(*found, strict=True))
    # This bound is ours. Below it the scene would be negative, and the line was no surface's.
    least = 1 - (thumbnail.rgb / as_planes(airlight)).min(axis=0)
    weights *= (t > least.ravel()[pixels].mean(axis=1) - _SLACK)[:, None]
    votes, summed = (
        np.bincount(pixels.ravel(), w.ravel(), size).reshape(shape)
        for w in (weights, weights * t[:, None])
    )
    confidence = votes + _PRIOR_WEIGHT
    data_term = summed + _PRIOR_WEIGHT * thumbnail.maximum(least, PATCH)
    operator, links = four_neighbors(thumbnail.rgb, 1, _SAME), _links(thumbnail.rgb, rng)
    smooth = relax_with_links(
        operator, confidence, data_term / confidence, links, thumbnail.threads
    )
    return at_full_size(thumbnail, np.maximum(smooth, least))
