"""Find the map of colours that undoes the fading of a print or a slide.

Each stage is a function of colour. Together they are stored as one polynomial, which a kernel
applies and which a video can average.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._core.filters import quantiles
from ..._core.networks import load_network
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail, averaged, luma, ramp
from ...color._color_map import IDENTITY, SIDE, predict, terms
from . import tuning as tuned

# The network was trained with these: the fraction of a channel that lies beyond each end of its
# range, the least span, and the least fraction of the widest channel's.
_BEYOND, _MIN_SPAN, _MIN_RATIO = 0.004, 0.1, 0.4
_MAX_BEND = 0.7  # a quadratic tone curve with less is still rising at both ends
_CUBE = np.indices((3, 3, 3)).reshape(3, -1) / 2  # enough colours to fix a polynomial


class DyeMap(NamedTuple):
    polynomial: Array
    lowest: Array  # the R, G and B for which it holds
    highest: Array


def _as_polynomial(function: Callable[[Array], Array]) -> Array:
    return np.linalg.lstsq(terms(_CUBE).T, function(_CUBE).T, rcond=None)[0].T


def channel_ranges(lows: Array, highs: Array) -> tuple[Array, Array]:
    """Return where the stretch of each channel starts, and its span. Shapes are (..., channels, 1).

    A narrow range is widened, so that its middle keeps its brightness.
    """
    spans = highs - lows
    wider = np.maximum(spans, np.maximum(_MIN_RATIO * spans.max(axis=-2, keepdims=True), _MIN_SPAN))
    return lows - (wider - spans) * (lows + highs) / 2, wider


def _monochromy(colors: Array) -> float:
    """Say how surely a picture has one dye. Its chroma is then a function of its luminance."""
    y = luma(colors).astype(np.float64)
    span = max(np.ptp(y), 1e-3)
    powers = np.vander((y - y.mean()) / span, 4)
    chroma = (colors - y).T
    unexplained = chroma - powers @ np.linalg.lstsq(powers, chroma, rcond=None)[0]
    spread = np.sqrt(np.mean(unexplained**2)) / max(span, _MIN_SPAN)
    return float(ramp(spread, tuned.MONOCHROME_NONE, tuned.MONOCHROME_FULL))


def _tones(colors: Array) -> Array:
    """Stretch the luminance and bend it towards a mid-tone. The chroma stays as it is."""
    low, high = map(float, quantiles(luma(colors), [_BEYOND, 1 - _BEYOND]))
    margin = tuned.MARGIN * (high - low)
    start, span = map(
        np.squeeze, channel_ranges(*np.clip([[[low - margin]], [[high + margin]]], 0, 1))
    )
    y = ((luma(colors) - start) / span).clip(0, 1)
    bend = tuned.MID_TONE_WEIGHT * (tuned.MID_TONE - y.mean()) / (np.mean(y * (1 - y)) + 1e-3)
    bend = np.clip(bend, 0, _MAX_BEND)

    def toned(rgb: Array) -> Array:
        new = (luma(rgb) - start) / span
        return rgb - luma(rgb) + new + bend * new * (1 - new)

    return _as_polynomial(toned)


def _dyes(rgb: Array, valid: Array, low: Array, span: Array) -> Array:
    """Stretch each channel, and let the network mend what a stretch gets wrong."""
    stretched = ((rgb - low[..., None]) / span[..., None]).clip(0, 1).astype(np.float32)
    polynomial = predict(load_network(__package__, "network.npz"), stretched, valid)
    # Fading lightens the mid-tones, and the network, which sees no ranges, takes too little back.
    seen = stretched[:, valid]
    y, excess = luma(seen), luma(polynomial @ terms(seen)).mean() - tuned.DARKENED_ABOVE
    bend = np.clip(tuned.DARKENING * excess / (np.mean(y * (1 - y)) + 1e-3), 0, _MAX_BEND)

    def restored(colors: Array) -> Array:
        colors = (colors - low) / span
        return polynomial @ terms(colors) - bend * luma(colors) * (1 - luma(colors))

    return _as_polynomial(restored)


def estimate_map(thumbnail: Thumbnail) -> DyeMap:
    valid = thumbnail.valid_cells
    if not valid.any():
        return DyeMap(IDENTITY, np.zeros(3), np.ones(3))
    rgb, valid = averaged(thumbnail.rgb.clip(0, 1), valid, SIDE)
    colors = rgb[:, valid]
    low, span = channel_ranges(*quantiles(colors, [_BEYOND, 1 - _BEYOND])[..., None])
    monochrome, tones = _monochromy(colors), _tones(colors)
    dyes = tones if monochrome == 1 else _dyes(rgb, valid, low, span)
    bounds = (low - tuned.REACH * span).ravel(), (low + (1 + tuned.REACH) * span).ravel()
    return DyeMap(dyes + monochrome * (tones - dyes), *bounds)
