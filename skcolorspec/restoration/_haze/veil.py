"""The "auto" method of dehazing.

The dark channel takes every pale wall and sky for thick haze. Here the veil is the smooth lower
envelope of the luminance, and moves towards the dark channel only where texture shows that there
is something behind it. Contrast is restored up to the upper envelope, not to one airlight.
"""

from dataclasses import dataclass

import numpy as np

from ..._core.miniature import Miniature, luma, ramp
from ..._core.stream import Array

_ENVELOPE = 0.16  # wide enough that most windows hold something dark and something bright
_LEAST_TRANSMISSION = 0.2


@dataclass(frozen=True)
class Weather:
    """How far a photo looks hazy by day, and like a lamp-lit night, each from 0 to 1."""

    haze: float
    night: float

    @classmethod
    def of(cls, small: Miniature) -> "Weather":
        low, high = small.minimum(small.luminance, 0.06), small.maximum(small.luminance, 0.06)
        # Wherever a clear photo has detail, its shadows fall to about a third of its lights or
        # less. Flat areas say nothing either way.
        detail = ramp(high - low, 0.03, 0.08) + 1e-6
        haze = float(ramp(np.average((low + 0.01) / (high + 0.01), weights=detail), 0.31, 0.5))
        # Night haze is dark but for a few lamps, and much of its light is a smooth glow.
        middle, upper, lamps = np.quantile(small.luminance[::2, ::2], [0.5, 0.85, 0.99]) + 1e-3
        glow = small.minimum(small.luminance, 0.02).mean() / (small.luminance.mean() + 1e-3)
        night = ramp(middle, 0.42, 0.3) * ramp(lamps / upper, 1.25, 1.5) * ramp(glow, 0.45, 0.56)
        return cls(haze, float(night) * (1 - haze))


def _veil_color(small: Miniature, airlight: Array, night: float) -> Array:
    """Return the colour of the veil at each pixel, at unit luminance.

    It is that of the nearby shadows, of which the most veiled count most. Where there are none
    it is the airlight's.
    """
    shadows = np.stack([small.minimum(plane, 0.03 - 0.02 * night) for plane in small.rgb])
    veiled = (1 - night) * shadows.min(axis=0) + night * luma(shadows)
    weight = (veiled / (veiled.max() + 1e-6)) ** (3 - 2.5 * night)
    color = small.blur(shadows * weight, 0.1 - 0.08 * night)
    color += (2e-3 * (1 - 0.9 * night) * airlight + 1e-7).astype(np.float32)[:, None, None]
    return color / luma(color)


def remove_veil(
    small: Miniature, airlight: Array, weather: Weather, strength: float | None
) -> tuple[Array, Array]:
    """Return the dehazed full-size image, and the transmission of the miniature."""
    y, level, night = small.luminance, float(luma(airlight)), weather.night
    haze = weather.haze if strength is None else strength
    if strength is None:
        strength = max(0.12 + 0.88 * haze, 0.8 * night)
    color = _veil_color(small, airlight, night)

    floor = small.blur(small.minimum(y, _ENVELOPE), 0.7 * _ENVELOPE)
    ceiling = small.blur(small.maximum(y, _ENVELOPE), 0.7 * _ENVELOPE)
    ceiling += 0.7 * np.maximum(level - ceiling, 0)
    # Opening the dark channel, rather than eroding it, leaves no halo beside an edge.
    dark = (small.rgb / np.maximum(color, 0.05)).min(axis=0)
    dark = small.follow_edges(small.maximum(small.minimum(dark, 0.06), 0.06), 0.06, 1e-2)
    texture = small.blur(
        ramp(small.minimum(small.grain, 0.02) / np.maximum(level - dark, 0.1), 0, 0.025), 0.03
    )
    trust = np.minimum(0.2 + 0.55 * texture + 0.5 * night, 1)
    veil = 0.83 * strength * np.minimum(floor + trust * np.maximum(dark - floor, 0), ceiling)

    white = 1 - haze * (1 - np.minimum(ceiling + 0.07, 1))
    transmission = np.maximum(white - veil, _LEAST_TRANSMISSION)
    # At night the glow is most of the light, so what it hid is exposed more to make up for it.
    left = float(np.mean((y - veil) / transmission) + 0.01) / float(y.mean() + 0.01)
    transmission *= min(max(left, 0.5), 1) ** (night * (1 - small.blur(y, 0.02)))
    restored = (small.rgb - veil * color) / transmission
    # Light that has crossed coloured haze carries a little of that colour.
    restored /= np.maximum(color.mean(axis=(1, 2), keepdims=True), 0.3) ** (0.15 * haze)
    return small.render(restored, 1 / transmission), transmission
