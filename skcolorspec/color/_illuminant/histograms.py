"""What the learned prior sees of a photo: histograms of log chromaticity.

Another illuminant moves every pixel of them alike. They are centred on a rough estimate, so what
they show does not depend on the illuminant, and a cast of any strength stays within them.
"""

from typing import NamedTuple

import numpy as np

from ... import _kernels
from ..._core.filters import (
    box,
    convolve,
    flat,
    flat_mask,
    flat_plane,
    gaussian,
    listed,
    maximum,
    quantiles,
)
from ..._core.stream import Array

#: Two directions of log R, G and B that a change of brightness does not move: green, and warm.
AXES = np.array([[-1, 2, -1], [1, 0, -1]]) / np.sqrt([[6], [2]])
#: The bins along each, and their width. One of 0.06 is about 2°.
BINS, STEP = np.array([48, 64]), np.array([0.045, 0.06])
#: The number of histograms.
KINDS = 9

_SATURATED = 0.85  # in all channels. A camera leaves such highlights white under any illuminant.
_DARK = 2e-3  # of the brightest values; below it there is mostly noise and rounding
_COLOR_NOISE = 2e-3  # a local contrast of log chromaticity
_BRIGHTEST = 1.25  # relative to the picture, so that one lamp does not decide
_SHADOW_RATE = 20  # dark surfaces are those below about a twentieth
_MAXIMA_WINDOW = 0.06  # of the longer side


class ChromaHistograms(NamedTuple):
    histograms: Array  # (KINDS, *BINS)
    first: Array  # the place of the first bin, in whole steps from neutral

    @property
    def log_chromas(self) -> Array:
        """Where the bins lie on `AXES`: (2, *BINS)."""
        return (np.indices(BINS.tolist()) + self.first[:, None, None]) * STEP[:, None, None]


def unsaturated(rgb: Array, valid: Array) -> Array:
    left = valid & (rgb.min(axis=0) < _SATURATED)
    return left if left.any() else valid


def _on_axes(axes: Array, colors: Array, offset: float) -> Array:
    """Return where colours lie on two axes of their logarithms, with `offset` added to each."""
    return _kernels.estimates.log_chromas(flat(colors), offset, axes)


def _length(x: Array, y: Array) -> Array:
    """Return the length of vectors. `numpy.hypot` guards against overflow, and is far slower."""
    return np.sqrt(x * x + y * y)


def chroma_deviation(rgb: Array, valid: Array) -> float:
    """Return the standard deviation of log chromaticity, with more weight on what is bright."""
    colors = listed(rgb, valid)
    log_chromas = _on_axes(AXES, colors, _DARK * colors.max() + 1e-30)
    weights = colors.sum(axis=0, dtype=np.float64) + 1e-30
    weights /= weights.sum()
    centred = log_chromas - (log_chromas * weights).sum(axis=1, keepdims=True)
    return float(np.sqrt((centred * centred * weights).sum()))


def _laplacian(planes: Array, threads: int) -> Array:
    """Apply the 5 × 5 Laplacian of a Gaussian of σ = 0.5, up to a factor."""
    smooth = gaussian(planes, 0.5, threads)
    return convolve(smooth, (0.5, 0.25), threads) - smooth


def color_contrast(rgb: Array, threads: int) -> tuple[Array, Array]:
    """Return the local contrast of log chromaticity, and of log brightness.

    The first is zero where a surface is grey, whatever the illuminant (Qian et al. 2019).
    """
    logs = np.log(np.stack([rgb[0], rgb[2], rgb.sum(axis=0) / 3]) + 1e-4)
    red, blue, whole = _laplacian(logs, threads)
    return _length(red - whole, blue - whole), np.abs(whole)


def _histograms(colors: Array, offset: float, weights: Array) -> Array:
    """Share each of a stack of `weights` among the four bins around its colour."""
    places = _on_axes(AXES / STEP[:, None], colors, offset)
    places += (BINS // 2).astype(np.float32)[:, None]
    return _kernels.network.splat(places, flat(weights), *BINS)


def _weights(level: Array, valid: Array, texture: Array, shading: Array, color: Array) -> Array:
    """Weigh the pixels for all, bright, the brightest, dark, textured, flat and grey surfaces."""
    grayness = shading / (color + _COLOR_NOISE)
    planes = flat_plane(level), flat_mask(valid), flat_plane(texture), flat_plane(grayness)
    return _kernels.estimates.surface_weights(*planes, _BRIGHTEST, _SHADOW_RATE, 5 * _DARK)


def chroma_histograms(rgb: Array, valid: Array) -> ChromaHistograms:
    """Take the histograms from `averaged` planes of linear light.

    Each histogram gives weight to what tells of the illuminant in its own way: all surfaces, bright
    ones, the brightest, dark ones, textured, flat and grey ones, local maxima, and edges.
    """
    colors = listed(rgb, valid).astype(np.float64)
    rough = np.cbrt((colors * colors * colors).mean(axis=1))
    centre = np.rint(AXES @ np.log(rough + _DARK * rough.max() + 1e-30) / STEP)
    rgb = rgb * np.exp(-(centre * STEP) @ AXES).astype(np.float32)[:, None, None]
    rgb /= np.float32(quantiles(listed(rgb.mean(axis=0), valid), 0.98) + 1e-30)

    color, shading = color_contrast(rgb + _DARK, 1)
    local = (box(plane, 1, 1) for plane in (np.minimum(shading * 20, 1), shading, color))
    weights = _weights(rgb.mean(axis=0), valid, *local)

    radius = max(round(_MAXIMA_WINDOW * max(valid.shape)), 1)
    maxima = np.stack([maximum(plane * valid, radius, 1) for plane in rgb])[:, ::2, ::2]
    edges = _length(*(np.diff(rgb, axis=k, append=rgb.take([-1], k)) for k in (1, 2)))
    counts = np.concatenate(
        [
            _histograms(rgb, _DARK, weights),
            _histograms(maxima, _DARK, (valid[::2, ::2] * maxima.mean(axis=0))[None]),
            _histograms(edges, _DARK / 4, (valid * edges.mean(axis=0))[None]),
        ]
    )
    fractions = counts / (counts.sum(axis=(1, 2), keepdims=True) + 1e-30)
    return ChromaHistograms(np.log1p(1000 * fractions).astype(np.float32), centre - BINS // 2)
