"""The published estimates of airlight and transmission, in I = J·t + A·(1 − t).

Each returns the transmission as a slope and offset against luminance, ready to be enlarged.
"""

import numpy as np

from ... import _kernels
from ..._core.scene.miniature import Miniature
from ..._core.solver import Stopping
from ..._core.stream import Array
from .._solvers.multigrid import relax_towards

_PATCH = 7 / 600  # the 15 × 15 patch of He et al., on their images of about 600 pixels
_LEAST_AIRLIGHT = 0.02  # a dead channel must not be divided by


def brightest_haze(small: Miniature, channels: slice = slice(3), share: float = 0.001) -> Array:
    """Average the pixels where the dark channel is brightest."""
    dark = small.values(small.minimum(small.rgb[channels].min(axis=0), _PATCH))
    brightest = small.values(small.rgb)[:, dark >= np.quantile(dark, 1 - share)]
    return brightest.mean(axis=1, dtype=np.float64)


def brightest_patches(small: Miniature) -> Array:
    """Take the largest value of each minimum-filtered channel, as Meng et al. do."""
    return np.array(
        [small.values(small.minimum(plane, _PATCH)).max() for plane in small.rgb], np.float64
    )


def _as_planes(airlight: Array) -> Array:
    return np.maximum(airlight, _LEAST_AIRLIGHT).astype(np.float32)[:, None, None]


def dark_channel(small: Miniature, airlight: Array, channels: slice = slice(3)) -> Array:
    dark = small.minimum((small.rgb / _as_planes(airlight))[channels].min(axis=0), _PATCH)
    return small.fit(1 - dark, small.radius(0.06), 1e-3)


def _compass_filters() -> list[Array]:
    """Return Kirsch's eight operators and a Laplacian, each of unit length."""
    ring = ([0, 0, 0, 1, 2, 2, 2, 1], [0, 1, 2, 2, 2, 1, 0, 0])
    kernels = np.zeros((9, 3, 3))
    for turn in range(8):
        kernels[turn][ring] = np.roll([5, 5, 5, -3, -3, -3, -3, -3], turn)
    kernels[8] = -1
    kernels[8, 1, 1] = 8
    return [kernel / np.linalg.norm(kernel) for kernel in kernels]


def _contextual_regularization(rough: Array, rgb: Array, threads: int) -> Array:
    """Minimise ‖t − rough‖² + Σ ‖W ∘ (D ∗ t)‖₁ by variable splitting, with Meng et al.'s λ = 2."""
    from scipy import fft  # slow to import, and "auto" does without

    # The transform wraps around, so a mirrored margin keeps opposite borders apart.
    margins = [(16, fft.next_fast_len(side + 32, real=True) - side - 16) for side in rough.shape]
    planes = np.pad(np.concatenate([rough[None], rgb]), [(0, 0), *margins], "symmetric")
    shape = planes.shape[1:]
    target, *channels = fft.rfft2(planes, workers=threads)
    operators = fft.rfft2(np.array(_compass_filters(), np.float32), shape, workers=threads)

    def derivatives(spectrum: Array) -> Array:
        return fft.irfft2(operators * spectrum, shape, workers=threads)

    weights = np.exp(-sum(derivatives(channel) ** 2 for channel in channels) / (2 * 0.5**2))
    stiffness, spectrum = (np.abs(operators) ** 2).sum(axis=0), target
    for beta in (8 ** (step / 2) for step in range(6)):
        slopes = derivatives(spectrum)
        slopes -= np.clip(slopes, -weights / beta, weights / beta)
        pull = (operators.conj() * fft.rfft2(slopes, workers=threads)).sum(axis=0)
        spectrum = (2 / beta * target + pull) / (2 / beta + stiffness)
    return fft.irfft2(spectrum, shape)[16 : 16 + rough.shape[0], 16 : 16 + rough.shape[1]]


def boundary_constraint(small: Miniature, airlight: Array) -> Array:
    light = _as_planes(airlight)
    # The radiance is taken to lie between 20 and 300 on the 0–255 scale.
    below = (light - small.rgb) / np.maximum(light - 20 / 255, _LEAST_AIRLIGHT)
    above = (small.rgb - light) / (300 / 255 - light)
    bound = np.minimum(np.maximum(below, above).max(axis=0), 1)
    closed = small.minimum(small.maximum(bound, _PATCH), _PATCH)
    transmission = _contextual_regularization(closed, small.rgb, small.threads)
    return small.fit(np.clip(transmission, 1e-4, 1) ** 0.85, 1, 1e-4)


def _sphere(count: int) -> Array:
    """Spread directions evenly, along a Fibonacci spiral."""
    height = 1 - (2 * np.arange(count) + 1) / count
    around = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(count))
    return np.stack([around.real, around.imag, height], axis=1)


def _color_operator(rgb: Array, smoothness: float) -> Array:
    """Return four-neighbour weights `smoothness` / ‖ΔRGB‖²."""
    operator = np.zeros((9, *rgb.shape[1:]), np.float32)
    down, across = (smoothness / ((np.diff(rgb, axis=a) ** 2).sum(axis=0) + 1e-5) for a in (1, 2))
    operator[1, 1:] = operator[7, :-1] = down
    operator[3, :, 1:] = operator[5, :, :-1] = across
    border = (_kernels.relax.BORDER,) * 2
    return np.pad(operator, [(0, 0), border, border])


def haze_lines(small: Miniature, airlight: Array) -> Array:
    light, shape = _as_planes(airlight), small.luminance.shape
    from scipy import spatial

    offsets = (small.rgb - light).reshape(3, -1).T
    radius = np.linalg.norm(offsets, axis=1) + 1e-6
    _, line = spatial.KDTree(_sphere(1000)).query(offsets / radius[:, None], workers=small.threads)
    # The farthest pixel of each line is taken to be free of haze.
    farthest = np.zeros(1000, np.float32)
    np.maximum.at(farthest, line, radius)
    bound = 1 - (small.rgb / light).min(axis=0)
    rough = np.maximum((radius / farthest[line]).reshape(shape), bound)

    # Trust a line if it has many pixels, spread over a range of distances.
    counts = np.bincount(line)
    means = (np.bincount(line, radius) / np.maximum(counts, 1))[line]
    spread = np.sqrt(np.bincount(line, (radius - means) ** 2) / np.maximum(counts, 1))
    trust = np.minimum(counts / 50, 1) * np.clip(
        3 * (spread / (spread.max() + 1e-9) - 0.1), 3e-3, 1
    )
    transmission = relax_towards(
        _color_operator(small.rgb, 0.1),
        trust[line].reshape(shape),
        np.stack([rough, np.zeros_like(rough)]),
        Stopping(50, 1e-3, quiet=True),
        small.threads,
    )[0]
    return small.fit(transmission, 1, 1e-4)
