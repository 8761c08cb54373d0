"""Run a published method that works out gains and offsets on a thumbnail."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any

from ..._core.blocked.block import Block, Selection
from ..._core.correction import Depth
from ..._core.stream import Array
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.thumbnail import Thumbnail
from .._haze.model import PublishedMethod, apply_affine
from . import haze_lines, wavelength_compensation

#: Each has ``measure(thumbnail)``, and ``restored(thumbnail, parameters)``.
METHODS: dict[str, ModuleType] = {
    "haze_lines": haze_lines,
    "wavelength_compensation": wavelength_compensation,
}


@dataclass(frozen=True)
class PublishedWater(PublishedMethod):
    name: str
    strength: float

    depth = Depth.FILLED

    def measure(self, thumbnail: Thumbnail, selection: Selection) -> Any:
        return METHODS[self.name].measure(thumbnail)

    def solve(self, thumbnail: Thumbnail, selection: Selection, parameters: Any) -> Maps:
        affine = METHODS[self.name].restored(thumbnail, parameters)
        return affine.maps(thumbnail, self.strength, selection.widening)

    def apply(self, block: Block, maps: Maps) -> Array:
        return apply_affine(maps, block)
