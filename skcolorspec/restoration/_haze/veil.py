"""The "auto" method of dehazing.

The dark channel takes every pale wall and sky for thick haze. Here the veil is the smooth lower
envelope of the luminance, and moves towards the dark channel only where texture shows that there
is something behind it. Contrast is restored up to the upper envelope, not to one airlight.
"""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._core.filters import quantiles
from ..._core.scene.block import Block
from ..._core.scene.casts import cast_of, towards_cast
from ..._core.scene.correction import Correction
from ..._core.scene.grid import Maps
from ..._core.scene.local import LocalLook, LocalMethod
from ..._core.scene.miniature import Miniature, Miniatures, luma, ramp, survey_miniatures
from ..._core.scene.scene import Scene
from ..._core.stream import Array, Mode, interleaved, to_planes
from ...color._compensate import Compensation
from . import tuning as tuned
from .model import COMPENSATION, Findings, Options
from .transmission import brightest_haze

_SIDE = 384

# Floors under what is divided by: a black window, a dead channel, and a veil as bright as the sky.
_BLACK, _LEAST_COLOR, _LEAST_TINT, _LEAST_CONTRAST = 0.01, 0.05, 0.3, 0.1


class Weather(NamedTuple):
    white: float
    haze: float  # how far the picture looks hazy by day, from 0 to 1
    night: float  # how far it looks like a lamp-lit night
    airlight: Array
    # These two follow from the others, and None stands for the picture's own.
    cast: Array | None = None  # of the veil's colour
    left: float | None = None  # the share of the light that is not veil


class _Veil(NamedTuple):
    small: Miniature
    color: Array
    level: Array
    transmission: Array
    haze: float
    shifts: Array | None

    @property
    def left(self) -> float:
        y, values = self.small.luminance, self.small.values
        clear = values((y - self.level) / self.transmission).mean()
        return min(
            max(float((clear + _BLACK) / (values(y).mean() + _BLACK)), 1 / tuned.MOST_NIGHT_GAIN), 1
        )


def _between(start: float, end: float, share: float) -> float:
    return start + share * (end - start)


def _white(peak: float) -> float:
    dim = float(ramp(peak, tuned.DIM_NONE, tuned.DIM_FULL))
    return min(peak / _between(tuned.DIM_NONE, tuned.USUAL_PEAK, dim), 1)


def _haziness(small: Miniature) -> float:
    y = small.luminance
    low, high = (
        small.values(f(y, tuned.WEATHER_WINDOW), 2) for f in (small.minimum, small.maximum)
    )
    detail = ramp(high - low, tuned.DETAIL_NONE, tuned.DETAIL_FULL) + 1e-6
    paleness = np.average((low + _BLACK) / (high + _BLACK), weights=detail)
    return float(ramp(paleness, tuned.HAZE_NONE, tuned.HAZE_FULL))


def _nightness(small: Miniature) -> float:
    values = small.values(small.luminance, 2)
    middle, upper, lamps = quantiles(values, [0.5, 0.85, 0.99]) + 1e-3
    night = ramp(middle, tuned.NIGHT_NONE, tuned.NIGHT_FULL) * ramp(
        lamps / upper, tuned.LAMPS_NONE, tuned.LAMPS_FULL
    )
    if night == 0:
        return 0.0
    glow = small.values(small.minimum(small.luminance, tuned.GLOW_WINDOW), 2).mean() / (
        values.mean() + 1e-3
    )
    return float(night * ramp(glow, tuned.GLOW_NONE, tuned.GLOW_FULL))


def _veil_color(small: Miniature, lows: Array, airlight: Array, night: float) -> Array:
    """Return the colour of the veil at each pixel, at unit luminance."""
    window = _between(tuned.SHADOW_WINDOW, tuned.NIGHT_SHADOW_WINDOW, night)
    shadows = np.stack([small.minimum(plane, window) for plane in lows])
    veiled = (1 - night) * shadows.min(axis=0) + night * luma(shadows)
    weight = (veiled / (veiled.max() + 1e-6)) ** _between(
        tuned.VEILED_POWER, tuned.NIGHT_VEILED_POWER, night
    )
    color = small.blur(shadows * weight, _between(tuned.COLOR_BLUR, tuned.NIGHT_COLOR_BLUR, night))
    fallback = _between(tuned.AIRLIGHT_WEIGHT, tuned.NIGHT_AIRLIGHT_WEIGHT, night) * airlight + 1e-7
    color += fallback.astype(np.float32)[:, None, None]
    return color / luma(color)


def _envelopes(fine: Miniature, level: float) -> tuple[Array, Array]:
    """Return the smooth floor and ceiling of the luminance. `level` is the airlight's."""
    small, y, blur = fine.coarse, fine.luminance[None], tuned.ENVELOPE_BLUR * tuned.ENVELOPE
    floor = small.blur(small.minimum(fine.pooled(y, Mode.MINIMUM)[0], tuned.ENVELOPE), blur)
    ceiling = small.blur(small.maximum(fine.pooled(y, Mode.MAXIMUM)[0], tuned.ENVELOPE), blur)
    return floor, ceiling + tuned.CEILING_PULL * np.maximum(level - ceiling, 0)


def _dark_channel(small: Miniature, lows: Array, color: Array) -> Array:
    """Opening the dark channel, rather than eroding it, leaves no halo beside an edge."""
    dark, window = (lows / np.maximum(color, _LEAST_COLOR)).min(axis=0), tuned.DARK_WINDOW
    return small.follow_edges(
        small.maximum(small.minimum(dark, window), window), window, tuned.DARK_EPS
    )


def _trust(small: Miniature, contrast: Array, night: float) -> Array:
    """Say how far to believe the dark channel, which leaves `contrast` below the airlight."""
    grain = small.minimum(small.grain, tuned.TEXTURE_WINDOW) / np.maximum(contrast, _LEAST_CONTRAST)
    texture = small.blur(ramp(grain, 0, tuned.TEXTURE_FULL), tuned.TEXTURE_BLUR)
    return np.minimum(tuned.TRUST + tuned.TEXTURE_TRUST * texture + tuned.NIGHT_TRUST * night, 1)


def _night_exposure(small: Miniature, left: float, night: float) -> Array:
    """At night the glow is most of the light. Return a factor that gives some of it back."""
    away_from_lamps = np.maximum(1 - small.blur(small.luminance, tuned.LAMP_BLUR), 0)
    return left ** (night * away_from_lamps)


def _shifted(rgb: Array, shifts: Array) -> Array:
    step, parameters = Compensation().subtraction
    return to_planes(step, [interleaved(rgb), interleaved(shifts)], 3, parameters, threads=1)


def _restore(rgb: Array, fields: Array) -> tuple[Array, Array]:
    transmission, veil, tinted_transmission, shifts = np.split(fields, [1, 4, 7])
    rgb = _shifted(rgb, shifts) if shifts.size else rgb
    return (rgb - veil) / tinted_transmission, 1 / transmission[0]


@dataclass(frozen=True)
class VeilRemoval(Correction[Miniatures, Weather, Findings]):
    options: Options

    def survey(self, scene: Scene) -> Any:
        return survey_miniatures(scene, _SIDE, overlays=True)

    def _shifts(self, small: Miniature, night: float) -> Array | None:
        share = night if self.options.compensate is None else float(self.options.compensate)
        if self.options.compensate is None and self.options.strength is not None:
            share *= self.options.strength
        if share == 0:
            return None
        method = Compensation((COMPENSATION * share,) * 2)
        return method.shifts(
            method.opponents(small.rgb, small.threads), max(small.grid.shape), small.threads
        )

    def _weather(self, view: Miniatures) -> Weather:
        white = _white(view.studied.peak())
        fine = view.studied.scaled(white)
        small, haze = fine.coarse, _haziness(fine)
        night = (1 - haze) * _nightness(fine)
        if (airlight := self.options.airlight_for(view.selection)) is None:
            if (shifts := self._shifts(small, night)) is not None:
                small = small.with_colors(_shifted(small.rgb, shifts))
            airlight = white * brightest_haze(small, share=tuned.AIRLIGHT_SHARE)
        return Weather(white, haze, night, airlight)

    def measure(self, view: Miniatures) -> Weather:
        facts = self._weather(view)
        veil = self._veil(facts, view.studied.scaled(facts.white))
        return facts._replace(cast=cast_of(veil.color), left=veil.left)

    def learn(self, view: Miniatures) -> Findings:
        return self.prepare(view, self._weather(view))

    def _veil(self, facts: Weather, fine: Miniature) -> _Veil:
        airlight, night = facts.airlight / facts.white, float(facts.night)
        haze, strength, level = float(facts.haze), self.options.strength, float(luma(airlight))
        if strength is None:
            strength = max(_between(tuned.CLEAR_STRENGTH, 1, haze), tuned.NIGHT_STRENGTH * night)
        else:
            haze = strength
        if (shifts := self._shifts(fine, night)) is not None:
            fine = fine.with_colors(_shifted(fine.rgb, shifts))
            shifts = fine.pooled(shifts, Mode.MEAN)

        small, lows = fine.coarse, fine.pooled(fine.rgb, Mode.MINIMUM)
        color = _veil_color(small, lows, airlight, night)
        if facts.cast is not None:  # the glow of a lamp moves with it, so night has no say
            color = np.maximum(color + (1 - night) * towards_cast(color, facts.cast), 0)
        (floor, ceiling), dark = _envelopes(fine, level), _dark_channel(small, lows, color)
        veil = floor + _trust(small, level - dark, night) * np.maximum(dark - floor, 0)
        veil = tuned.VEIL_SHARE * strength * np.minimum(veil, ceiling)
        top = 1 - haze * (1 - np.minimum(ceiling + tuned.HIGHLIGHT_ROOM, 1))
        transmission = np.maximum(top - veil, tuned.LEAST_TRANSMISSION)
        return _Veil(small, color, veil, transmission, haze, shifts)

    def _fields(self, facts: Weather, fine: Miniature) -> Array:
        """Return what `_restore` takes apart."""
        small, color, veil, transmission, haze, shifts = found = self._veil(facts, fine)
        if night := float(facts.night):
            transmission = transmission * _night_exposure(
                small, float(facts.left or found.left), night
            )
        tint = np.maximum(small.values(color).mean(axis=1), _LEAST_TINT) ** (
            tuned.TINT_POWER * haze
        )
        fields = [transmission[None], veil * color, transmission * tint[:, None, None]]
        return np.concatenate(fields if shifts is None else [*fields, shifts])

    def prepare(self, view: Miniatures, facts: Weather) -> Findings:
        fields = functools.partial(self._fields, facts)
        look = LocalLook.of(LocalMethod(fields, _restore, (facts.white, facts.white)), view)
        transmission = look.fields.planes[0]
        fit = Maps(np.stack([np.zeros_like(transmission), transmission]), look.fields.grid)
        return Findings(facts.airlight, fit, look)

    def render(self, block: Block, look: Findings) -> Array:
        assert look.local is not None
        return look.local.render(block)
