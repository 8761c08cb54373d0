"""The published methods of dehazing, each an airlight and a transmission."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from ... import _kernels
from ..._core.scene.block import Block
from ..._core.scene.correction import Correction
from ..._core.scene.grid import Maps
from ..._core.scene.miniature import Miniature, Miniatures, survey_miniatures
from ..._core.scene.scene import Scene
from ..._core.stream import Array
from ..._core.weights import BT601
from . import transmission
from .model import LEAST_TRANSMISSION, Findings, Options

_SIDE = 800
_GREEN_AND_BLUE = slice(1, 3)


class _Method(NamedTuple):
    airlight: Callable[[Miniature], Array]
    transmission: Callable[[Miniature, Array], Array]
    strength: float


METHODS = {
    "dark_channel": _Method(transmission.brightest_haze, transmission.dark_channel, 0.95),
    "underwater_dark_channel": _Method(
        partial(transmission.brightest_haze, channels=_GREEN_AND_BLUE),
        partial(transmission.dark_channel, channels=_GREEN_AND_BLUE),
        0.95,
    ),
    "boundary_constraint": _Method(
        transmission.brightest_patches, transmission.boundary_constraint, 1
    ),
    "haze_lines": _Method(transmission.brightest_haze, transmission.haze_lines, 1),
}


@dataclass(frozen=True)
class PublishedDehazing(Correction[Miniatures, Array, Findings]):
    """The one fact is the airlight."""

    name: str
    options: Options

    def survey(self, scene: Scene) -> Any:
        return survey_miniatures(scene, _SIDE, overlays=False)

    def measure(self, view: Miniatures) -> Array:
        given = self.options.airlight_for(view.selection)
        return METHODS[self.name].airlight(view.studied) if given is None else given

    def prepare(self, view: Miniatures, facts: Array) -> Findings:
        method, small = METHODS[self.name], view.studied
        omega = method.strength if self.options.strength is None else self.options.strength
        fit = omega * method.transmission(small, facts)
        fit[1] += 1 - omega
        return Findings(facts, Maps(fit, small.grid))

    def render(self, block: Block, look: Findings) -> Array:
        parameters = (*BT601, LEAST_TRANSMISSION, *look.airlight)
        return block.picture.render(
            _kernels.haze.RECOVER, look.transmission.sources(block), parameters
        )
