"""The "auto" method under water: stretch each channel, balance them, and even out what is left."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.blocked.block import Selection
from ..._core.colorimetry import BT601
from ..._core.correction import Depth, Fit
from ..._core.filters import quantiles
from ..._core.local import LocalCorrection, Thumbnails
from ..._core.stream import Array, Ports, enlarged, interleaved, shrink, to_planes
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.thumbnail import Thumbnail, luma, ramp
from . import tuning as tuned

_WET = tuned.WET_NONE, tuned.WET_FULL
_CELL = 4  # of the water's local colour, which is smooth


def openness(rgb: Array, local_contrast: Array, gain: float) -> Array:
    """Find what has lost its red, and has no texture even at that gain."""
    red, green, blue = rgb
    wet = ramp(1 - red / (np.maximum(green, blue) + 0.02), *_WET)
    return wet * ramp(local_contrast * gain**0.5, tuned.OPEN_NONE, tuned.OPEN_FULL)


def kept_as_water(thumbnail: Thumbnail, restored: Array, gain: float) -> Array:
    """Return the change of chroma that gives the `restored` colours of `thumbnail` a likely hue."""
    redness = restored[0] - np.maximum(restored[1], restored[2])
    probability = openness(thumbnail.rgb, thumbnail.local_contrast, gain) ** 2
    probability *= ramp(redness, tuned.RED_OBJECT_FULL, tuned.RED_OBJECT_NONE)
    planes = np.concatenate([thumbnail.rgb * probability, probability[None]])
    nearby = thumbnail.blur(shrink(planes, _CELL, 1), tuned.WATER_REACH / _CELL)
    mostly = float(
        ramp(thumbnail.values(probability, 2).mean(), tuned.MOSTLY_NONE, tuned.MOSTLY_FULL)
    )
    sources: Ports = [
        *map(interleaved, (thumbnail.rgb, restored, probability)),
        enlarged(nearby, _CELL),
    ]
    parameters = (
        *BT601,
        *(gain / tuned.WATER_TOLERANCE**2, 1 / tuned.WATER_PRESENCE, *_WET),
        *(tuned.GREEN_KEPT, tuned.BLUE_KEPT, tuned.WATER_BOOST, mostly, tuned.PURPLE_CUT),
    )
    return to_planes(_kernels.water.KEEP_WATER, sources, 3, parameters, threads=1)


_BIAS_ITERATIONS = 6  # each about thirds what is left of the miss
_BLANK = 0.25  # a stretch that fills less of the range than this has found next to nothing


class ChannelStretch(NamedTuple):
    """A line for each of R, G and B. Blending these numbers blends their results in proportion."""

    gains: Array  # on the photo's own scale, whatever its white
    from_luminance: Array  # which makes up the range that a channel lacks
    offsets: Array
    gain: float  # of the strongest channel

    @classmethod
    def of(cls, rgb: Array, white: float) -> "ChannelStretch":
        planes = np.concatenate([rgb, luma(rgb)[None]])
        lows, highs = quantiles(planes, [tuned.CLIPPED_FRACTION, 1 - tuned.CLIPPED_FRACTION])
        highs += tuned.HIGHLIGHT_HEADROOM * (highs - lows)
        spans = np.maximum(highs - lows, 1e-6)
        gain = min(1 / float(spans.max()), tuned.MAX_GAIN)
        gains = np.minimum(1 / spans, min(tuned.MAX_GAIN_RATIO * gain, tuned.MAX_WEAK_GAIN))
        # Too little contrast to fill the range is set about a mid-tone. None keeps its brightness.
        filled, brightness = min(float(spans.max()) * gain, 1), white * float(planes[3].mean())
        level = brightness + float(ramp(filled, 0, _BLANK)) * (tuned.MID_TONE - brightness)
        deficit, gains = 1 - (spans * gains)[:3], gains * filled
        from_luminance = deficit * gains[3]
        offsets = (1 - filled) * level - lows[:3] * gains[:3] - lows[3] * from_luminance
        return cls(gains[:3] / white, from_luminance / white, offsets, gain)


def _mean(rows: Array, weights: Array) -> Array:
    return np.einsum("cn,n->c", rows, weights).astype(np.float64)


def _biases_towards(rgb: Array, weights: Array, means: Array) -> Array:
    """Find curves v / (v + bias·(1 − v)), which fix 0 and 1, that bring the channels to `means`."""
    biases = np.ones(3)
    for _ in range(_BIAS_ITERATIONS):
        found = _mean(rgb / (rgb + biases.astype(np.float32)[:, None] * (1 - rgb)), weights)
        odds = (found + 1e-3) * (1.001 - means) / ((1.001 - found) * (means + 1e-3))
        biases = np.clip(biases * odds, 1 / tuned.MAX_BIAS, tuned.MAX_BIAS)
    return np.log(biases)


class ChannelBalance(NamedTuple):
    """A weak channel is first compensated from the luminance. A curve alone would be garish."""

    compensation: Array
    log_biases: Array

    @classmethod
    def of(cls, rgb: Array, weights: Array) -> "ChannelBalance":
        means, donor = _mean(rgb, weights), luma(rgb) * (1 - rgb)
        level = float(luma(means))
        wanted = means + tuned.GRAY_WORLD_WEIGHT * (level - means)
        compensation = np.clip((wanted - means) / (_mean(donor, weights) + 1e-6), 0, 1)
        wanted += tuned.MID_TONE_WEIGHT * (tuned.MID_TONE - level)
        return cls(
            compensation,
            _biases_towards(
                rgb + compensation.astype(np.float32)[:, None] * donor, weights, wanted.clip(0, 1)
            ),
        )


_UNBALANCED = ChannelBalance(np.zeros(3), np.zeros(3))


def _tones(white: float, stretch: ChannelStretch, balance: ChannelBalance) -> Array:
    line = [white * stretch.gains, white * stretch.from_luminance, stretch.offsets]
    return np.append(BT601, np.transpose([*line, balance.compensation, np.exp(balance.log_biases)]))


def _toned(tones: Array, rgb: Array) -> Array:
    """Stretch and balance planes, or rows of values."""
    planes = interleaved(rgb.reshape(3, 1, -1))
    return to_planes(_kernels.water.WATER_TONES, [planes], 3, tones, threads=1).reshape(rgb.shape)


class WaterParameters(NamedTuple):
    white: float
    stretch: ChannelStretch
    balance: ChannelBalance
    vignetting: float


def _vignetting(thumbnail: Thumbnail) -> float:
    """Say how surely a picture is dim, with three dark corners, as in the beam of a lamp."""
    y = thumbnail.luminance
    rows, cols = (max(length // 5, 1) for length in y.shape)
    corners = [y[r, c].mean() for r in np.s_[:rows, -rows:] for c in np.s_[:cols, -cols:]]
    middle = y[len(y) // 4 :, y.shape[1] // 4 :][: len(y) // 2 + 1, : y.shape[1] // 2 + 1].mean()
    ratio = (sorted(corners)[2] + 1e-3) / (middle + 1e-3)
    is_dim = ramp(y.mean(), tuned.VIGNETTE_DIM_NONE, tuned.VIGNETTE_DIM_FULL)
    return float(is_dim * ramp(ratio, tuned.VIGNETTE_NONE, tuned.VIGNETTE_FULL))


@dataclass(frozen=True)
class WaterRemoval(LocalCorrection):
    strength: float = 1

    depth = Depth.FILLED

    def measure(self, thumbnails: Thumbnails, selection: Selection) -> WaterParameters:
        thumbnail = thumbnails.valid.without_rim(selection.edited_box, tuned.RIM)
        white = min(tuned.HEADROOM * thumbnail.peak(), 1)
        stretch = ChannelStretch.of(thumbnail.values(thumbnail.rgb, 2) / np.float32(white), white)
        coarse = thumbnail.coarse
        rgb = coarse.values(coarse.rgb, 2) / np.float32(white)
        local_contrast = coarse.values(coarse.local_contrast, 2) / np.float32(white)
        foreground = 1 - tuned.WATER_IGNORED * openness(rgb, local_contrast, stretch.gain)
        foreground /= foreground.sum()
        balance = ChannelBalance.of(_toned(_tones(white, stretch, _UNBALANCED), rgb), foreground)
        return WaterParameters(white, stretch, balance, _vignetting(coarse))

    def fields(self, thumbnail: Thumbnail, parameters: WaterParameters, _: object) -> Array:
        """Return the local cast in R, G and B, and how far to lift the luminance."""
        coarse, gain = thumbnail.coarse, float(parameters.stretch.gain)
        rgb = _toned(_tones(*parameters[:3]), coarse.rgb)
        local = coarse.blur(rgb, tuned.LOCAL_BLUR)
        cast = tuned.LOCAL_CAST * (local - (level := luma(local)))
        cast -= kept_as_water(coarse, rgb - cast, gain)
        lift = float(parameters.vignetting) * tuned.LIFT * (tuned.LIFT_LEVEL - level).clip(0)
        return np.stack([*cast, lift])

    def restore(self, thumbnail: Thumbnail, fields: Maps, parameters: WaterParameters) -> Array:
        grid, threads = thumbnail.grid, thumbnail.threads
        sources = [interleaved(thumbnail.rgb), fields.grid.resampled(fields.planes, grid, threads)]
        gain = min(float(parameters.stretch.gain), tuned.MAX_DETAIL_GAIN)
        constants = [*_tones(*parameters[:3]), gain]
        return to_planes(_kernels.water.EVEN_WATER, sources, 4, constants, threads=threads)

    def describe(self, fit: Fit) -> dict[str, Any]:
        _, stretch, balance, _ = fit.parameters
        return {
            "gains": stretch.gains * fit.widening,
            "luminance_gains": stretch.from_luminance * fit.widening,
            "offsets": stretch.offsets,
            "compensation": balance.compensation,
            "biases": np.exp(balance.log_biases),
        }

    @property
    def amount(self) -> float:
        return self.strength
