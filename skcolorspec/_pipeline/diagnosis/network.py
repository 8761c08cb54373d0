"""The networks that judge a photo. ``benchmarks.training.judge`` has the same in PyTorch.

A convolutional network sees what the scene shows, and quantiles tell its tones and colours exactly.
Noise lies between neighbouring pixels, so a second, tiny network judges it from `noise_features`.
"""

import numpy as np

from ..._core.networks import Network, convolve, dense, load_network
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import luma

SIDE = 64  # of the square that any photo is squeezed into
#: Of the faults of colour, a photo has at most one. Darkness and noise can come beside it.
OF_COLOR = ("water", "haze", "fading", "flat tones", "cast")
FAULTS = (*OF_COLOR, "darkness", "noise")
#: The outputs and the stride of each 3 × 3 convolution. Every second one is pooled for the verdict.
CONVOLUTIONS = (24, 2), (48, 2), (48, 1), (96, 2), (96, 1), (160, 2)
BLACK = 0.02  # added before a logarithm

_QUANTILES = np.array([0, 0.004, 0.03, 0.15, 0.5, 0.85, 0.97, 0.996, 1])


def squeezed(rgb: Array) -> Array:
    """Average planes of any shape over `SIDE` × `SIDE` cells."""
    for _ in range(2):
        length = rgb.shape[1]
        edges = np.linspace(0, length, SIDE + 1)
        whole = edges.astype(int).clip(max=length - 1)
        before = np.cumsum(rgb, axis=1, dtype=float)[:, whole] - rgb[:, whole]
        totals = before + rgb[:, whole] * (edges - whole)[:, None]
        rgb = (np.diff(totals, axis=1) * (SIDE / length)).swapaxes(1, 2)
    return rgb.clip(0, 1).astype(np.float32)


def statistics(rgb: Array) -> Array:
    """Return quantiles of tones and colours, and the chroma that the luminance does not explain.

    A toned print has none of that.
    """
    rgb = rgb.reshape(3, -1)
    y, lowest, logs = luma(rgb), rgb.min(axis=0), np.log(rgb + BLACK)
    planes = np.vstack([rgb, y, lowest, rgb.max(axis=0) - lowest, (logs[::2] - logs[1]) / 2])
    quantiles = np.sort(planes)[:, (_QUANTILES * (len(y) - 1)).astype(int)]
    steps = np.diff((rgb[::2] - y)[:, np.argsort(y, kind="stable")])
    unexplained = np.log(np.abs(steps).mean() / (y.std() + BLACK) + 0.01) / 2
    return np.append(3 * quantiles, unexplained).astype(np.float32)


def _verdict(network: Network, features: Array) -> Array:
    hidden = dense(network["hidden1"], features.astype(np.float32)[:, None])
    hidden = dense(network["hidden2"], hidden)
    return dense(network["output"], hidden, rectify=False)[:, 0]


def scene_scores(rgb: Array) -> Array:
    """Return a logit for each fault of colour against none, and one for darkness."""
    network = load_network(__package__, "scene.npz")
    logs = np.log(rgb + np.float32(BLACK))
    planes = np.concatenate([4 * rgb - 2, logs - logs.mean()])
    points = planes[:, ::3, ::3].reshape(len(planes), -1)
    points = dense(network["points2"], dense(network["points1"], points))
    pooled = [statistics(rgb), points.mean(axis=1), points.max(axis=1)]
    for number, (_, stride) in enumerate(CONVOLUTIONS, 1):
        planes = convolve(network[f"convolution{number}"], planes, stride)
        if number % 2 == 0:
            pooled.append(planes.mean(axis=(1, 2)))
    return _verdict(network, np.concatenate(pooled))


def noise_score(features: Array) -> Array:
    return _verdict(load_network(__package__, "noise.npz"), features)
