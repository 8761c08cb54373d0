"""The learned part of the "auto" white balance: how likely a photo is under each illuminant.

A small U-Net runs over the histograms of `chroma_histograms`. ``python -m
benchmarks.training.illuminant`` makes its weights.
"""

import numpy as np

from ... import _kernels
from ..._core.stream import Array, enlarge
from .._color_map import load_layers

_AT_ONCE = 16  # planes that `enlarge` can take


def _halved(planes: Array) -> Array:
    pairs = planes[:, ::2] + planes[:, 1::2]
    return (pairs[..., ::2] + pairs[..., 1::2]) / 4


def _doubled(planes: Array) -> Array:
    groups = np.split(planes, range(_AT_ONCE, len(planes), _AT_ONCE))
    shape = 2 * planes.shape[1], 2 * planes.shape[2]
    return np.concatenate([enlarge(group, 2, shape, 1) for group in groups])


def log_likelihood(histograms: Array) -> Array:
    """Score the illuminant of each bin, up to a constant."""
    stored = load_layers(__package__, "network.npz")
    layers, layer = iter(stored), _kernels.network.layer
    kept = [np.maximum(layer(histograms, *next(layers)), 0)]
    while len(kept) < len(stored) // 2:
        kept.append(np.maximum(layer(_halved(kept[-1]), *next(layers)), 0))
    planes = np.maximum(layer(kept[-1], *next(layers)) + kept.pop(), 0)
    for finer in reversed(kept):
        planes = np.maximum(_doubled(layer(planes, *next(layers))) + finer, 0)
    return layer(planes, *next(layers))[0]
