"""The correction behind `white_balance`: sample, find the cast, and remove it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.blocked.block import Block, Selection
from ..._core.blocked.image import BlockedImage
from ..._core.boxes import sides
from ..._core.colorimetry import resolve_weights
from ..._core.correction import BitDepth, Correction, Fit, Scope
from ..._core.selection.captions import without_captions
from ..._core.stream import Array, without_byte_form
from ..._core.thumbnail.grid import Grid
from ..._core.thumbnail.sampling import sample_thumbnail
from ..._core.thumbnail.thumbnail import Thumbnail
from .._color_map import IDENTITY, kernel_parameters, weakened
from .._matrix import transformed
from .cast import Cast, cast_by_gray, estimate_cast

_SAMPLE_SIDE = 512
_AUTO_SAMPLE_SIDE = 320  # it is averaged down to about a quarter of that
_MIN_SAMPLES = 32  # along a side of the valid box; a smaller area is sampled more finely
_MAX_GAIN = 32
WEIGHTS = resolve_weights("bt709")  # true luminance, since the light is linear
_SRGB_POWER = 2.4


class Balance(NamedTuple):
    """A `Cast` with gains of the stored R, G and B. Unlike illuminants, those can be averaged."""

    gains: Array
    white: float
    change: Array  # of the polynomial from the identity, so that a mean of none is exactly none
    removed: Array

    @classmethod
    def of(cls, cast: Cast, linear: bool) -> "Balance":
        gains = gains_for(cast.illuminant, 1) ** (1 if linear else 1 / _SRGB_POWER)
        return cls(gains, cast.white, cast.polynomial - IDENTITY, cast.removed)

    def cast(self, linear: bool) -> Cast:
        light = self.gains ** -(1 if linear else _SRGB_POWER)
        return Cast(light / np.linalg.norm(light), self.white, IDENTITY + self.change, self.removed)


def gains_for(illuminant: Array, strength: float) -> Array:
    """Return the gains in linear RGB that remove an illuminant or its map, at one luminance."""
    color = np.maximum(illuminant / illuminant.max(axis=0), 1 / _MAX_GAIN) ** strength
    return (color.T @ WEIGHTS).T / color


@dataclass(frozen=True)
class WhiteBalance(Correction):
    method: str
    linear: bool

    scope = Scope.COLOR

    @property
    def finds_border(self) -> bool:
        return self.method == "auto"

    def _grid(self, selection: Selection) -> Grid:
        # A published method keeps its samples where they are, whatever the mask.
        grid = Grid.beyond(selection.edited_box, _SAMPLE_SIDE)
        if self.method == "auto":
            grid = Grid.beyond(selection.valid_box, _AUTO_SAMPLE_SIDE)
        elif min(sides(selection.valid_box)) < _MIN_SAMPLES * grid.cell:
            grid = Grid.beyond(selection.valid_box, _SAMPLE_SIDE)
        return grid

    def sample(self, image: BlockedImage) -> Any:
        sample = sample_thumbnail(image, self._grid)
        return without_captions(image, sample) if self.method == "auto" else sample

    def find(self, sample: Thumbnail, selection: Selection) -> Any:
        return estimate_cast(sample, self.method, self.linear, selection.is_manual)

    def summarize(self, image: BlockedImage) -> Any:
        return self.sample(image)

    def estimate(self, sample: Any, selection: Selection) -> Any:
        return Balance.of(self.find(sample, selection), self.linear)

    def kernel_parameters(self, cast: Cast) -> Array:
        gains, polynomial = gains_for(cast.illuminant, self.strength), cast.polynomial
        balance = *WEIGHTS, *gains, self.linear, cast.white, *gains ** (1 / _SRGB_POWER)
        polynomial = kernel_parameters(weakened(polynomial, self.strength), cast.white, True)
        return np.concatenate([balance, [(cast.polynomial != IDENTITY).any()], polynomial])

    def describe(self, fit: Fit) -> dict[str, Any]:
        cast = fit.parameters.cast(self.linear)
        found = {"illuminant": cast.overall(), "gains": gains_for(cast.illuminant, self.strength)}
        is_plain = (cast.polynomial == IDENTITY).all() and cast.white == 1
        return found | {"is_plain": is_plain, "polynomial": cast.polynomial, "white": cast.white}

    def apply(self, block: Block, parameters: Any) -> Array:
        cast, kernel = parameters.cast(self.linear), _kernels.cast.BALANCE
        if self.linear or cast.white != 1:
            kernel = without_byte_form(kernel)
        return block.picture.render(kernel, [block.picture.rgb], self.kernel_parameters(cast))


@dataclass(frozen=True)
class GivenBalance(WhiteBalance):
    illuminant: tuple[float, ...] = (1, 1, 1)

    bit_depth = BitDepth.STORED
    fits_on_mosaic = True
    finds_border = False
    is_spatial = False
    takes_mask = False

    def summarize(self, image: BlockedImage) -> None:
        return None

    def estimate(self, sample: None, selection: Selection) -> Balance:
        return Balance.of(Cast(np.array(self.illuminant)), self.linear)


@dataclass(frozen=True)
class GrayBalance(WhiteBalance):
    """The balance that makes one colour grey. The image shows what the cast did to the rest."""

    gray: tuple[float, ...] = (1, 1, 1)

    def find(self, sample: Thumbnail, selection: Selection) -> Any:
        return cast_by_gray(sample, np.array(self.gray) * selection.widening, self.linear)


@dataclass(frozen=True)
class UnclippedBalance(Correction):
    """The plain product with the gains for the illuminant that another balance finds."""

    finder: WhiteBalance

    scope = Scope.COLOR
    bit_depth = BitDepth.STORED
    fits_on_mosaic = True
    needs_floats = True

    @property
    def is_spatial(self) -> bool:
        return self.finder.is_spatial

    @property
    def finds_border(self) -> bool:
        return self.finder.finds_border

    def summarize(self, image: BlockedImage) -> Any:
        return self.finder.summarize(image)

    def estimate(self, sample: Any, selection: Selection) -> Any:
        return self.finder.estimate(sample, selection)

    def describe(self, fit: Fit) -> dict[str, Any]:
        light = fit.parameters.cast(self.finder.linear).overall()
        return {"illuminant": light, "gains": gains_for(light, self.finder.strength)}

    def apply(self, block: Block, parameters: Balance) -> Array:
        gains = self.describe(Fit(parameters, 1))["gains"]
        return transformed(block.picture, np.diag(gains), self.finder.linear, clip=False)
