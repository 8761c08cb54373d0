"""The "auto" method under water: stretch each channel, balance them, and even out what is left."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._core.scene.block import Block
from ..._core.scene.correction import Correction
from ..._core.scene.local import LocalLook, LocalMethod
from ..._core.scene.miniature import Miniature, Miniatures, luma, ramp, survey_miniatures
from ..._core.scene.scene import Scene
from ..._core.stream import Array
from . import tuning as tuned

_SIDE = 512
_BEND_STEPS = 6  # each about thirds what is left of the miss
_BLANK = 0.25  # a stretch that fills less of the range than this has found next to nothing


def _each(numbers: Array, planes: Array) -> Array:
    """Shape one number for each plane, to go with planes of any number of axes."""
    return np.asarray(numbers, np.float32).reshape(-1, *(1,) * (planes.ndim - 1))


class Stretch(NamedTuple):
    """A line for each of R, G, B and the luminance."""

    lows: Array
    gains: Array
    lacking: Array  # the share of R, G and B's range that the luminance must make up
    base: float
    gain: float  # of the strongest channel

    @classmethod
    def of(cls, rgb: Array, white: float) -> "Stretch":
        planes = np.concatenate([rgb, luma(rgb)[None]])
        lows, highs = np.quantile(planes, [tuned.CLIPPED_SHARE, 1 - tuned.CLIPPED_SHARE], axis=1)
        spans = np.maximum(highs - lows, 1e-6)
        gain = min(1 / float(spans.max()), tuned.MOST_GAIN)
        gains = np.minimum(1 / spans, min(tuned.MOST_GAIN_RATIO * gain, tuned.MOST_WEAK_GAIN))
        # Too little contrast to fill the range is set about a mid-tone. None keeps its brightness.
        filled, brightness = min(float(spans.max()) * gain, 1), white * float(planes[3].mean())
        level = brightness + float(ramp(filled, 0, _BLANK)) * (tuned.MID_TONE - brightness)
        return cls(lows, gains * filled, 1 - (spans * gains)[:3], (1 - filled) * level, gain)

    def apply(self, rgb: Array) -> Array:
        y = (luma(rgb) - float(self.lows[3])) * float(self.gains[3])
        stretched = (rgb - _each(self.lows[:3], rgb)) * _each(self.gains[:3], rgb)
        return np.clip(stretched + _each(self.lacking, rgb) * y + float(self.base), 0, 1)


def _loans(rgb: Array) -> Array:
    """Say how much each channel may borrow from the luminance, as in `compensate_red`."""
    return luma(rgb) * (1 - rgb)


def _bent(rgb: Array, bends: Array) -> Array:
    """Apply curves that fix 0 and 1, with slopes there of 1 / bend and bend."""
    return rgb / (rgb + _each(bends, rgb) * (1 - rgb))


def _bends_towards(rgb: Array, means: Array) -> Array:
    bends = np.ones(3)
    for _ in range(_BEND_STEPS):
        found = _bent(rgb, bends).mean(axis=1)
        odds = (found + 1e-3) * (1.001 - means) / ((1.001 - found) * (means + 1e-3))
        bends = np.clip(bends * odds, 1 / tuned.MOST_BEND, tuned.MOST_BEND)
    return bends


class Balance(NamedTuple):
    """A weak channel first borrows. Bending alone would turn what has some of it garish."""

    borrowed: Array
    bends: Array

    @classmethod
    def of(cls, rgb: Array) -> "Balance":
        means, loans = rgb.mean(axis=1, dtype=np.float64), _loans(rgb)
        level = float(luma(means))
        wanted = means + tuned.GRAY_PULL * (level - means)
        borrowed = np.clip((wanted - means) / (loans.mean(axis=1) + 1e-6), 0, 1)
        wanted += tuned.MID_TONE_PULL * (tuned.MID_TONE - level)
        return cls(borrowed, _bends_towards(rgb + _each(borrowed, rgb) * loans, wanted.clip(0, 1)))

    def apply(self, rgb: Array) -> Array:
        return _bent(rgb + _each(self.borrowed, rgb) * _loans(rgb), self.bends)


class Water(NamedTuple):
    white: float
    stretch: Stretch
    balance: Balance
    brightness: float  # the mean luminance after those two

    def apply(self, rgb: Array) -> Array:
        return self.balance.apply(self.stretch.apply(rgb))


def _fields(water: Water, small: Miniature, rgb: Array) -> Array:
    """Return the local cast in R, G and B, and the smooth part of the change of luminance."""
    y = luma(rgb)
    local = small.blur(rgb, tuned.LOCAL_BLUR)
    light = luma(local)
    base = small.follow_edges(
        y, tuned.CLARITY_WINDOW, tuned.CLARITY_EPS / float(water.stretch.gain) ** 2
    )
    lift = tuned.LOCAL_LIGHT * (float(water.brightness) - light) - tuned.CLARITY * base
    return np.concatenate([tuned.LOCAL_CAST * (local - light), lift[None]])


def _restore(water: Water, rgb: Array, fields: Array) -> tuple[Array, float]:
    y = luma(rgb)
    change = (tuned.CLARITY * y + fields[3]) * np.clip(4 * y * (1 - y) + tuned.END_SHARE, 0, 1)
    return rgb - fields[:3] + change, min(float(water.stretch.gain), tuned.MOST_DETAIL_GAIN)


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
        rgb = stretch.apply(rgb)
        balance = Balance.of(rgb)
        return Water(white, stretch, balance, float(luma(balance.apply(rgb)).mean()))

    def prepare(self, view: Miniatures, facts: Water) -> LocalLook:
        parts = functools.partial(_fields, facts), functools.partial(_restore, facts)
        return LocalLook.of(LocalMethod(*parts, (facts.white, 1), self.strength, facts.apply), view)

    def render(self, block: Block, look: LocalLook) -> Array:
        return look.render(block)
