"""Run a published method of dehazing: with one airlight by day, or a local one at night."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._core.blocked.block import Block, Selection
from ..._core.correction import Fit
from ..._core.stream import Array
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.thumbnail import Thumbnail
from . import (
    boundary_constraint,
    color_lines,
    dark_channel,
    glow,
    haze_lines,
    max_reflectance,
    night_fusion,
)
from .model import (
    MIN_TRANSMISSION,
    AffineMap,
    Haze,
    HazeOptions,
    PublishedMethod,
    apply_affine,
    as_planes,
    at_full_size,
    invert_model,
)

_GREEN_AND_BLUE = slice(1, 3)


class _Method(NamedTuple):
    airlight: Callable[[Thumbnail], Array]
    transmission: Callable[[Thumbnail, Array], Array]  # its slope and offset against luminance
    strength: float = 1
    finish: Callable[[Thumbnail, Array, Array], AffineMap] | None = None
    least: float = MIN_TRANSMISSION


BY_DAY = {
    "dark_channel": _Method(dark_channel.airlight, dark_channel.transmission, 0.95),
    "underwater_dark_channel": _Method(
        partial(dark_channel.airlight, channels=_GREEN_AND_BLUE),
        partial(dark_channel.transmission, channels=_GREEN_AND_BLUE),
        0.95,
    ),
    "boundary_constraint": _Method(
        boundary_constraint.airlight,
        boundary_constraint.transmission,
        least=boundary_constraint.LEAST,
    ),
    "haze_lines": _Method(dark_channel.airlight, haze_lines.transmission, 1, haze_lines.finish),
    "color_lines": _Method(dark_channel.airlight, color_lines.transmission),
}
BY_NIGHT = {
    "glow": glow.dehazed,
    "night_fusion": night_fusion.dehazed,
    "max_reflectance": max_reflectance.dehazed,
}


#: The haze that was found, and the function that removes it from a block.
Solution = tuple[Haze, Callable[[Block], Array]]


@dataclass(frozen=True)
class PublishedDehazing(PublishedMethod):
    name: str
    options: HazeOptions

    takes_gray = True

    def estimate(self, thumbnail: Thumbnail, selection: Selection) -> Array:
        """Return the airlight, which is empty if it is local."""
        given = self.options.airlight_for(selection)
        if given is not None:
            return given
        return BY_DAY[self.name].airlight(thumbnail) if self.name in BY_DAY else np.empty(0)

    def _by_day(self, thumbnail: Thumbnail, airlight: Array) -> Solution:
        method, after = BY_DAY[self.name], None
        omega = method.strength if self.options.strength is None else self.options.strength
        fit = omega * method.transmission(thumbnail, airlight)
        fit[1] += 1 - omega
        if method.finish is not None:
            inverse = AffineMap.inverse(as_planes(airlight), fit[0] * thumbnail.luminance + fit[1])
            gains, offsets = method.finish(thumbnail, airlight, inverse.of(thumbnail.rgb))
            after = AffineMap(1 + omega * (gains - 1), omega * offsets)
        haze = Haze(airlight, Maps(fit, thumbnail.grid), method.least)
        return haze, partial(invert_model, *haze, after)

    def _by_night(self, thumbnail: Thumbnail, airlight: Array) -> Solution:
        omega = 1 if self.options.strength is None else self.options.strength
        found = BY_NIGHT[self.name](thumbnail, as_planes(airlight) if airlight.size else None)
        if not airlight.size:
            airlight = thumbnail.values(found.airlight).mean(axis=1, dtype=float).clip(0, 1)
        fit = at_full_size(thumbnail, 1 - omega * (1 - found.transmission))
        haze = Haze(airlight, Maps(fit, thumbnail.grid))
        return haze, partial(apply_affine, found.affine.maps(thumbnail, omega))

    def prepare(self, thumbnail: Thumbnail, selection: Selection, airlight: Array) -> Solution:
        return (self._by_day if self.name in BY_DAY else self._by_night)(thumbnail, airlight)

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"airlight": fit.parameters / fit.widening} if fit.parameters.size else {}

    def apply(self, block: Block, solution: Solution) -> Array:
        return solution[1](block)

    def haze(self, solution: Solution) -> Haze:
        return solution[0]
