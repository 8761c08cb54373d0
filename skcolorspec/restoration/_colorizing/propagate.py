"""What the "auto" methods of colorization share: how chroma spreads over a grey photo."""

import math

import numpy as np

from ... import _kernels
from ..._core.filters import gaussian, guided_coefficients
from ..._core.picture import Picture
from ..._core.stream import Array, Ports, enlarged, to_planes
from . import tuning as tuned

_FIT_RADIUS = 2


def working_factor(shape: tuple[int, ...], most_pixels: int) -> int:
    """Return how far to shrink a photo. Chroma is smooth, so it is solved small."""
    return math.ceil(math.sqrt(math.prod(shape) / most_pixels))


def small_luminance(picture: Picture, weights: tuple[float, ...], factor: int) -> Array:
    kernel, threads = _kernels.projection.LUMINANCE, picture.threads
    return to_planes(kernel, [picture.rgb], 1, weights, threads=threads, factor=factor)[0]


def headroom(luminance: Array) -> Array:
    """Say how much chroma a surface shows at a luminance, compared with other luminances.

    Chroma fades into shadows and highlights. Spreading it relative to this curve makes colour
    follow the shading, which is worth about 0.5 dB on sparse hints and 0.9 dB on strokes.
    """
    return luminance * (1 + tuned.MIN_HEADROOM - luminance) + tuned.MIN_HEADROOM


def edge_operator(luminance: Array, threads: int, halved: bool = False) -> Array:
    """Return weights that stop at edges."""
    blur = tuned.HALVED_GRAIN_BLUR if halved else tuned.GRAIN_BLUR
    guide = gaussian(np.sqrt(luminance + tuned.SHADOW_OFFSET), blur, threads)
    return _kernels.affinity.edge_weights(guide, tuned.EDGE_STEP, threads)


def fit_to_luminance(luminance: Array, chroma: Array, threads: int, halved: bool = False) -> Array:
    """Return a slope and an offset for U and for V, which snap chroma to luminance's edges."""
    radius, eps = (1, tuned.HALVED_FIT_EPS) if halved else (_FIT_RADIUS, tuned.FIT_EPS)
    return guided_coefficients(luminance, chroma, radius, eps, threads)


def render_fit(gray: Picture, fit: Array, factor: int, weights: tuple[float, ...]) -> Array:
    """Colour the full-size photo from a `fit_to_luminance` that is `factor` times smaller."""
    sources: Ports = [gray.rgb, enlarged(fit, factor)]
    return gray.render(_kernels.projection.LINEAR_CHROMA, sources, weights, as_color=True)
