"""What all methods of dehazing share: I = J·t + A·(1 − t), and the caller's choices in it."""

from typing import NamedTuple

from ... import _kernels
from ..._core.scene.block import Block
from ..._core.scene.grid import Maps
from ..._core.scene.local import LocalLook
from ..._core.selection.census import Selection
from ..._core.stream import Array
from ..._core.weights import BT601

COMPENSATION = 0.7  # the strength of 3C, as in its paper
LEAST_TRANSMISSION = 0.1


class Options(NamedTuple):
    airlight: Array | None = None
    strength: float | None = None
    compensate: bool | None = None

    def airlight_for(self, selection: Selection) -> Array | None:
        """Return any given airlight on the scale that the image is measured on."""
        return None if self.airlight is None else (self.airlight * selection.widening).clip(0, 1)


class Findings(NamedTuple):
    airlight: Array
    transmission: Maps  # its slope and offset against luminance
    local: LocalLook | None = None  # if the result is more than the model's inverse

    def true_airlight(self, selection: Selection) -> Array:
        return self.airlight / selection.widening


def draw_transmission(block: Block, found: Findings) -> Array:
    sources, parameters = found.transmission.sources(block), (*BT601, LEAST_TRANSMISSION)
    return block.picture.measure(_kernels.haze.TRANSMISSION, sources, parameters)
