"""Night haze with glow and several colours of light (Li, Tan and Brown 2015).

I = R·t + L·(1 − t) + G, where the glow G is smooth and the airlight L is local.
"""

import math

import numpy as np

from ..._core.stream import Array, Mode, enlarge, shrink
from ..._core.thumbnail.thumbnail import Thumbnail
from .dark_channel import REFINING, rough_transmission
from .model import AffineMap, LocalHaze

_PENALTIES, _CELLS = (20, 40, 80), 15
# Ours: λ on a picture of 500 pixels, and the fraction of the longer side that smooths L.
_SMOOTHNESS, _TYPICAL_SIDE, _LIGHT_WINDOW = 5000, 500, 0.06
_BISECTIONS = 12


def _within_bounds(scene: Array, rgb: Array) -> Array:
    """Shift each channel to be as far below 0 as above the photo; then make the world grey."""
    shifts, some = np.zeros((3, 1, 1), np.float32), np.s_[:, ::3, ::3]
    for step in 0.5 ** np.arange(1, _BISECTIONS + 1):
        moved = scene[some] + shifts
        shifts -= step * np.sign((moved - moved.clip(0, rgb[some])).sum(axis=(1, 2), keepdims=True))
    scene = np.clip(scene + shifts, 0, rgb)
    means = scene.mean(axis=(1, 2), keepdims=True)
    return np.clip(scene + (means.mean() - means), 0, rgb)


def without_glow(thumbnail: Thumbnail) -> Array:
    """Split the photo into a scene with few gradients and a glow with little curvature.

    The cosine transform solves each round, with mirrored borders.
    """
    from scipy import fft  # slow to import

    rgb, options = thumbnail.rgb, {"axes": (1, 2)}
    along_y, along_x = (
        2 - 2 * np.cos(np.pi * np.arange(n, dtype=np.float32) / n) for n in rgb.shape[1:]
    )
    laplacian = along_y[:, None] + along_x
    spectral_weight = _SMOOTHNESS * (max(rgb.shape) / _TYPICAL_SIDE) ** 2 * laplacian**2
    photo, scene = spectral_weight * fft.dctn(rgb, **options), rgb
    for beta in _PENALTIES:
        divergence = np.zeros_like(rgb)
        for axis in (1, 2):
            slopes = np.diff(scene, axis=axis)
            slopes *= np.abs(slopes).sum(axis=0) >= 1 / beta
            divergence -= np.diff(slopes, axis=axis, prepend=np.float32(0), append=np.float32(0))
        spectrum = (photo + beta * fft.dctn(divergence, **options)) / (
            spectral_weight + beta * laplacian + 1e-16
        )
        spectrum[:, 0, 0] = 0  # the mean is lost, and the bounds give it back
        scene = _within_bounds(fft.idctn(spectrum, **options), rgb)
    return scene


def dehazed(thumbnail: Thumbnail, airlight: Array | None) -> LocalHaze:
    scene = thumbnail.with_colors(without_glow(thumbnail))
    if airlight is None:
        cell = math.ceil(max(thumbnail.grid.shape) / _CELLS)
        brightest = enlarge(shrink(scene.rgb, cell, 1, Mode.MAXIMUM), cell, thumbnail.grid.shape, 1)
        airlight = np.stack([scene.guided_filter(p, _LIGHT_WINDOW, 0.1) for p in brightest])
    t = scene.guided_filter(rough_transmission(scene, scene.rgb, airlight), *REFINING)
    unglow = AffineMap(np.ones((3, 1, 1), np.float32), scene.rgb - thumbnail.rgb)
    return LocalHaze(unglow.then(AffineMap.inverse(airlight, t)), airlight, t)
