"""The "auto" method under water: stretch each channel, balance them, and even out what is left."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.filters import quantiles
from ..._core.scene.block import Block
from ..._core.scene.correction import Correction
from ..._core.scene.local import LocalLook, LocalMethod
from ..._core.scene.miniature import Miniature, Miniatures, luma, ramp, survey_miniatures
from ..._core.scene.scene import Scene
from ..._core.stream import Array, interleaved, to_planes
from ..._core.weights import BT601
from . import tuning as tuned

_SIDE = 384
_FOR_MEANS = 6000  # values; their means are then good to half a level
_BEND_STEPS = 6  # each about thirds what is left of the miss
_BLANK = 0.25  # a stretch that fills less of the range than this has found next to nothing


class Stretch(NamedTuple):
    """A line for each of R, G and B. Blending these numbers blends their results in proportion."""

    gains: Array  # on the photo's own scale, whatever its white
    from_luminance: Array  # which makes up the range that a channel lacks
    offsets: Array
    gain: float  # of the strongest channel

    @classmethod
    def of(cls, rgb: Array, white: float) -> "Stretch":
        planes = np.concatenate([rgb, luma(rgb)[None]])
        lows, highs = quantiles(planes, [tuned.CLIPPED_SHARE, 1 - tuned.CLIPPED_SHARE])
        spans = np.maximum(highs - lows, 1e-6)
        gain = min(1 / float(spans.max()), tuned.MOST_GAIN)
        gains = np.minimum(1 / spans, min(tuned.MOST_GAIN_RATIO * gain, tuned.MOST_WEAK_GAIN))
        # Too little contrast to fill the range is set about a mid-tone. None keeps its brightness.
        filled, brightness = min(float(spans.max()) * gain, 1), white * float(planes[3].mean())
        level = brightness + float(ramp(filled, 0, _BLANK)) * (tuned.MID_TONE - brightness)
        lacking, gains = 1 - (spans * gains)[:3], gains * filled
        from_luminance = lacking * gains[3]
        offsets = (1 - filled) * level - lows[:3] * gains[:3] - lows[3] * from_luminance
        return cls(gains[:3] / white, from_luminance / white, offsets, gain)


def _bends_towards(rgb: Array, means: Array) -> Array:
    """Find curves v / (v + bend·(1 − v)), which fix 0 and 1, that bring the channels to `means`."""
    bends = np.ones(3)
    for _ in range(_BEND_STEPS):
        found = (rgb / (rgb + bends.astype(np.float32)[:, None] * (1 - rgb))).mean(axis=1)
        odds = (found + 1e-3) * (1.001 - means) / ((1.001 - found) * (means + 1e-3))
        bends = np.clip(bends * odds, 1 / tuned.MOST_BEND, tuned.MOST_BEND)
    return np.log(bends)


class Balance(NamedTuple):
    """A weak channel first borrows. Bending alone would turn what has some of it garish."""

    borrowed: Array
    bends: Array  # their logarithms

    @classmethod
    def of(cls, rgb: Array) -> "Balance":
        means, loans = rgb.mean(axis=1).astype(np.float64), luma(rgb) * (1 - rgb)
        level = float(luma(means))
        wanted = means + tuned.GRAY_PULL * (level - means)
        borrowed = np.clip((wanted - means) / (loans.mean(axis=1) + 1e-6), 0, 1)
        wanted += tuned.MID_TONE_PULL * (tuned.MID_TONE - level)
        return cls(
            borrowed,
            _bends_towards(rgb + borrowed.astype(np.float32)[:, None] * loans, wanted.clip(0, 1)),
        )


_UNBALANCED = Balance(np.zeros(3), np.zeros(3))


def _toned(white: float, stretch: Stretch, balance: Balance, rgb: Array) -> Array:
    """Apply both to planes, or to rows of values."""
    line = [white * stretch.gains, white * stretch.from_luminance, stretch.offsets]
    parameters = np.append(BT601, np.transpose([*line, balance.borrowed, np.exp(balance.bends)]))
    planes = interleaved(rgb.reshape(3, 1, -1))
    return to_planes(_kernels.haze.WATER_TONES, [planes], 3, parameters, threads=1).reshape(
        rgb.shape
    )


class Water(NamedTuple):
    white: float
    stretch: Stretch
    balance: Balance
    brightness: float  # the mean luminance after those two


def _fields(water: Water, fine: Miniature) -> Array:
    """Return the local cast in R, G and B, and a slope and offset for the change of luminance."""
    small = fine.coarse
    rgb = _toned(water.white, water.stretch, water.balance, small.rgb)
    toned, local = small.with_colors(rgb), small.blur(rgb, tuned.LOCAL_BLUR)
    light = luma(local)
    slope, offset = toned.fit(
        toned.luminance, small.radius(tuned.CLARITY_WINDOW), tuned.CLARITY_EPS
    )
    lift = tuned.LOCAL_LIGHT * (float(water.brightness) - light) - tuned.CLARITY * offset
    return np.stack([*tuned.LOCAL_CAST * (local - light), tuned.CLARITY * (1 - slope), lift])


def _restore(water: Water, rgb: Array, fields: Array) -> tuple[Array, float]:
    restored = _toned(water.white, water.stretch, water.balance, rgb)
    y = luma(restored)
    restored -= fields[:3]
    restored += (fields[3] * y + fields[4]) * np.minimum(4 * y * (1 - y) + tuned.END_SHARE, 1)
    return restored, min(float(water.stretch.gain), tuned.MOST_DETAIL_GAIN)


@dataclass(frozen=True)
class WaterRemoval(Correction[Miniatures, Water, LocalLook]):
    strength: float = 1

    fills_range = True

    @property
    def is_idle(self) -> bool:
        return self.strength == 0

    def survey(self, scene: Scene) -> Any:
        return survey_miniatures(scene, _SIDE, overlays=True)

    def measure(self, view: Miniatures) -> Water:
        white = min(tuned.HEADROOM * view.studied.peak(), 1)
        rgb = view.studied.values(view.studied.rgb, 2) / np.float32(white)
        stretch = Stretch.of(rgb, white)
        rgb = np.ascontiguousarray(rgb[:, :: max(rgb.shape[1] // _FOR_MEANS, 1)])
        balance = Balance.of(_toned(white, stretch, _UNBALANCED, rgb))
        return Water(
            white, stretch, balance, float(luma(_toned(white, stretch, balance, rgb)).mean())
        )

    def prepare(self, view: Miniatures, facts: Water) -> LocalLook:
        parts = functools.partial(_fields, facts), functools.partial(_restore, facts)
        return LocalLook.of(LocalMethod(*parts, (facts.white, 1), self.strength), view)

    def render(self, block: Block, look: LocalLook) -> Array:
        return look.render(block)
