"""Maps of colour with 11 terms for each channel (Afifi, Price, Cohen and Brown 2019).

Unlike a gain, such a map can rebuild a clipped channel from the other two. A PointNet predicts it,
and whether the photo needs it: the same layers run on each sampled pixel, and are then pooled.
"""

import numpy as np

from .. import _kernels
from .._core.networks import Network, dense
from .._core.stream import Array, interleaved, to_planes

IDENTITY = np.eye(3, 11)


def terms(rgb: Array) -> Array:
    r, g, b = rgb
    return np.stack([r, g, b, r * r, g * g, b * b, r * g, r * b, g * b, r * g * b, np.ones_like(r)])


def weakened(polynomial: Array, strength: float) -> Array:
    return IDENTITY + strength * (polynomial - IDENTITY)


def kernel_parameters(polynomial: Array, white: float = 1, keeps_white: bool = False) -> Array:
    return np.append(polynomial, (white, keeps_white))


def mapped(polynomial: Array, rgb: Array, keeps_white: bool = False) -> Array:
    parameters = kernel_parameters(polynomial, 1, keeps_white)
    return to_planes(_kernels.cast.POLYNOMIAL, [interleaved(rgb)], 3, parameters, threads=1)


COUNT = 14  # features of a pixel
_BLACK = 0.03  # added before each logarithm, since darker values are mostly noise


def pixel_features(colors: Array, neighbours: Array) -> Array:
    """Describe sRGB colours of shape (..., 3, pixels) by (..., `COUNT`, pixels) numbers near ±1.

    A change of the illuminant hardly moves the logarithms about their mean, or their differences
    to a nearby pixel. On a grey surface, only the brightness differs.
    """
    logs = np.log(colors + np.float32(_BLACK))
    edges = np.log(neighbours + np.float32(_BLACK)) - logs
    brightness, shading = (x.mean(axis=-2, keepdims=True) for x in (logs, edges))
    chroma = logs - brightness
    color_edges = np.abs(edges - shading).sum(axis=-2, keepdims=True)
    parts = [
        3 * colors - 1.5,
        4 * chroma,
        6 * (chroma - chroma.mean(axis=-1, keepdims=True)),
        2 * (brightness - brightness.mean(axis=-1, keepdims=True)),
        3 * (brightness - brightness.max(axis=-1, keepdims=True)).clip(-1, 0) + 1.5,
        3 * np.sqrt(np.abs(shading)) - 1,
        4 * np.sqrt(color_edges) - 1,
        np.log((np.abs(shading) + 0.01) / (color_edges + 0.01)),
    ]
    return np.concatenate(parts, axis=-2, dtype=np.float32)


#: The pixels are to be averaged down to about this side, as they were in training.
SIDE = 64
_GROUPS, _PIXELS = 4, 256  # it was trained on so many pixels, so it runs on several such samples


def _pooled(hidden: Array, groups: int) -> Array:
    grouped = hidden.reshape(len(hidden), groups, -1)
    return np.concatenate([grouped.mean(axis=-1), grouped.max(axis=-1)])


def forward(network: Network, colors: Array, neighbours: Array) -> Array:
    """Return the mean polynomial for groups of colours, shaped (groups, 3, pixels)."""
    groups, _, pixels = colors.shape
    hidden = np.concatenate(pixel_features(colors, neighbours), axis=1)
    hidden = dense(network["points2"], dense(network["points1"], hidden))
    summary = _pooled(hidden, groups)
    hidden = dense(network["points3"], hidden, rectify=False)
    hidden += dense(network["context"], summary, rectify=False).repeat(pixels, axis=1)
    hidden = dense(network["points4"], np.maximum(hidden, 0, out=hidden))
    summary = np.concatenate([summary, _pooled(hidden, groups)])
    summary = dense(network["head2"], dense(network["head1"], summary))
    outputs = dense(network["output"], summary, rectify=False).astype(np.float64)
    # The first output serves only the training.
    # The polynomial acts on colours that have been multiplied by gains. Fold those into it.
    gains, polynomials = np.exp(outputs[1:4] / 2), outputs[4:].reshape(3, -1, groups) / 4
    folded = (IDENTITY[..., None] + polynomials) * terms(gains)
    return folded.mean(axis=-1)


def predict(network: Network, rgb: Array, valid: Array) -> Array:
    """Run the network on small planes of sRGB. Pure black, often no-data, is left out."""
    lit = valid & rgb.any(axis=0)
    rows, cols = np.nonzero(lit if lit.any() else valid)
    # Multiples of the golden ratio spread each group evenly, in no pattern that a photo can share.
    order = np.arange(_GROUPS * _PIXELS).reshape(_GROUPS, -1) * (np.sqrt(5) - 1) / 2 % 1
    rows, cols = (index[(order * len(index)).astype(int)] for index in (rows, cols))
    below, beside = np.minimum(rows + 1, len(valid) - 1), np.minimum(cols + 1, valid.shape[1] - 1)
    colors = rgb[:, rows, cols]
    neighbours = np.where(lit[below, beside], rgb[:, below, beside], colors)
    return forward(network, colors.swapaxes(0, 1), neighbours.swapaxes(0, 1))
