"""The "auto" method under water: stretch each channel, balance them, and keep open water blue."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.blocked.block import Selection
from ..._core.colorimetry import BT601
from ..._core.correction import BitDepth, Fit
from ..._core.filters import quantiles
from ..._core.local import LocalCorrection, Thumbnails
from ..._core.stream import Array, Ports, enlarged, interleaved, shrink, to_planes
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.thumbnail import Thumbnail, above, luma, ramp
from . import tuning as tuned
from .bounds import bounding_offsets

_CELL = 4  # of the water's local colour, which is smooth
_DARK = 0.02  # keeps a ratio of channels finite


def open_water(thumbnail: Thumbnail, restored: Array, gain: float) -> tuple[Array, Array]:
    """Say how surely each cell has lost its red, and how surely it has no texture either."""
    red, green, blue = thumbnail.rgb
    wet = above(1 - red / (np.maximum(green, blue) + _DARK), tuned.WET)
    is_thing = above(restored[0] - np.maximum(restored[1], restored[2]), tuned.RED_THING)
    return wet, wet * (1 - above(thumbnail.local_contrast * gain**0.5, tuned.TEXTURE)) * (
        1 - is_thing
    )


def evening(thumbnail: Thumbnail, restored: Array, gain: float) -> Array:
    """Return offsets for the `restored` R, G and B, and a gain of their luminance, less 1."""
    wet, water = open_water(thumbnail, restored, gain)
    water *= thumbnail.valid_cells  # the others are filled in smoothly, and would pass for water
    offsets = bounding_offsets(thumbnail, restored, wet)
    restored = restored + offsets
    planes = np.concatenate(
        [thumbnail.rgb * water, water[None], luma(restored)[None], restored * water]
    )
    nearby = thumbnail.blur(shrink(planes, _CELL, 1), tuned.BLUR / _CELL)
    sources: Ports = [*map(interleaved, (thumbnail.rgb, restored, wet)), enlarged(nearby, _CELL)]
    sharpness = gain / tuned.WATER_TOLERANCE**2
    hues = tuned.BLUE_KEPT, tuned.PURPLE_CUT, tuned.AZURE
    parameters = *BT601, sharpness, *hues, tuned.LOCAL_CONTRAST
    fields = to_planes(_kernels.water.KEEP_WATER, sources, 4, parameters, threads=1)
    fields[:3] += offsets
    return fields


_BIAS_ITERATIONS, _MAX_BIAS = 4, 3  # each about thirds the miss; the steepest slope of the curve
_BLANK = 0.25  # a stretch that fills less of the range than this has found next to nothing


def _greenness(rgb: Array) -> float:
    """Place a sea between blue or cyan, at 0, and green, at 1."""
    red, green, blue = rgb.mean(axis=1).tolist()
    return float(ramp(green - blue, 0, max(green - red, 0) / 2 + _DARK))


def _lamplight(y: Array) -> float:
    """Say how surely a picture is dim, with three dark corners, as in the beam of a lamp."""
    rows, cols = (max(length // 5, 1) for length in y.shape)
    corners = [y[r, c].mean() for r in np.s_[:rows, -rows:] for c in np.s_[:cols, -cols:]]
    ratio = (sorted(corners)[2] + 1e-3) / (y.mean() + 1e-3)
    return float((1 - above(ratio, tuned.DARK_CORNERS)) * (1 - above(y.mean(), tuned.DIM)))


def _mid_tone(greenness: float) -> float:
    return tuned.MID_TONE + greenness * (tuned.GREEN_MID_TONE - tuned.MID_TONE)


class ChannelStretch(NamedTuple):
    """A line for each of R, G and B. Blending these numbers blends their results in proportion."""

    gains: Array  # on the photo's own scale, whatever its white
    from_luminance: Array  # which makes up the range that a channel lacks
    offsets: Array
    gain: float  # of the strongest channel

    @classmethod
    def of(cls, rgb: Array, white: float, greenness: float) -> "ChannelStretch":
        planes = np.concatenate([rgb, luma(rgb)[None]])
        lows, highs = quantiles(planes, [tuned.CLIPPED_FRACTION, 1 - tuned.CLIPPED_FRACTION])
        spans = np.maximum(highs - lows, 1e-6)
        gain = min(float(spans.max()) ** -tuned.STRETCH_POWER, tuned.MAX_GAIN)
        gains = np.minimum(1 / spans, tuned.MAX_GAIN_RATIO / spans.max())
        # Too little contrast to fill the range is set about a mid-tone. None keeps its brightness.
        filled, brightness = min(float(spans.max()) * gain, 1), white * float(planes[3].mean())
        level = brightness + float(ramp(filled, 0, _BLANK)) * (_mid_tone(greenness) - brightness)
        deficit, gains = 1 - (spans * gains)[:3], gains * filled
        from_luminance = deficit * gains[3]
        offsets = (1 - filled) * level - lows[:3] * gains[:3] - lows[3] * from_luminance
        return cls(gains[:3] / white, from_luminance / white, offsets, gain)


def _biases_towards(rgb: Array, means: Array) -> Array:
    """Find curves v / (v + bias·(1 − v)), which fix 0 and 1, that bring the channels to `means`."""
    biases = np.ones(3)
    for _ in range(_BIAS_ITERATIONS):
        found = (rgb / (rgb + biases.astype(np.float32)[:, None] * (1 - rgb))).mean(axis=1)
        odds = (found + 1e-3) * (1.001 - means) / ((1.001 - found) * (means + 1e-3))
        biases = np.clip(biases * odds, 1 / _MAX_BIAS, _MAX_BIAS)
    return np.log(biases)


class ChannelBalance(NamedTuple):
    """A weak channel is first compensated from the luminance. A curve alone would be garish."""

    compensation: Array
    log_biases: Array

    @classmethod
    def of(cls, rgb: Array, greenness: float, lamplight: float) -> "ChannelBalance":
        means, donor = rgb.mean(axis=1).astype(np.float64), luma(rgb) * (1 - rgb)
        level = float(luma(means))
        weight = np.interp(greenness, (0, 1), (tuned.GRAY_WORLD_WEIGHT, tuned.GREEN_WORLD_WEIGHT))
        wanted = means + weight * (level - means)
        compensation = np.clip((wanted - means) / (donor.mean(axis=1) + 1e-6), 0, 1)
        lack = _mid_tone(greenness) - level
        wanted += lack * max(tuned.MID_TONE_WEIGHT, lamplight * (lack > 0))
        compensated = rgb + compensation.astype(np.float32)[:, None] * donor
        return cls(compensation, _biases_towards(compensated, wanted.clip(0, 1)))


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


@dataclass(frozen=True)
class WaterRemoval(LocalCorrection):
    bit_depth = BitDepth.FILLED
    fits_on_mosaic = True

    def estimate(self, thumbnails: Thumbnails, selection: Selection) -> WaterParameters:
        thumbnail = thumbnails.valid.without_rim(selection.edited_box, tuned.RIM)
        white = min(thumbnail.peak(), 1)
        fine, rgb = (t.values(t.rgb, 2) / np.float32(white) for t in (thumbnail, thumbnail.coarse))
        greenness = _greenness(rgb)
        stretch = ChannelStretch.of(fine, white, greenness)
        stretched = _toned(_tones(white, stretch, _UNBALANCED), rgb)
        balance = ChannelBalance.of(stretched, greenness, _lamplight(thumbnail.coarse.luminance))
        return WaterParameters(white, stretch, balance)

    def prepare_fields(self, thumbnail: Thumbnail, parameters: WaterParameters) -> Array:
        restored = _toned(_tones(*parameters), thumbnail.coarse.rgb)
        return evening(thumbnail.coarse, restored, float(parameters.stretch.gain))

    def apply_fields(
        self, thumbnail: Thumbnail, fields: Maps, parameters: WaterParameters
    ) -> Array:
        grid, threads = thumbnail.grid, thumbnail.threads
        sources = [interleaved(thumbnail.rgb), fields.grid.resampled(fields.planes, grid, threads)]
        gain = min(float(parameters.stretch.gain), tuned.MAX_DETAIL_GAIN)
        constants = [*_tones(*parameters), gain]
        return to_planes(_kernels.water.EVEN_WATER, sources, 4, constants, threads=threads)

    def describe(self, fit: Fit) -> dict[str, Any]:
        _, stretch, balance = fit.parameters
        return {
            "gains": stretch.gains * fit.widening,
            "luminance_gains": stretch.from_luminance * fit.widening,
            "offsets": stretch.offsets,
            "compensation": balance.compensation,
            "biases": np.exp(balance.log_biases),
        }
