"""The correction behind ``white_balance(local=True)``: an illuminant for each pixel."""

from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.blocked.block import Block, Selection
from ..._core.blocked.image import BlockedImage
from ..._core.correction import Fit, Scope
from ..._core.parameters import CastGrid, cast_of, towards_cast
from ..._core.stream import Array
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.thumbnail import Thumbnail, averaged, averaging_factor
from .._color_map import mapped
from . import mixed
from .balance import Balance, WhiteBalance, gains_for
from .cast import Cast, Pixels, estimate_cast


class MixedCast(NamedTuple):
    cast: Cast
    variation: Maps  # the logarithm of the illuminant at each place, over that of `cast`

    def overall(self) -> Maps:
        """Return the scene's illuminant at each place, of any length."""
        planes = np.exp(self.variation.planes) * self.cast.overall()[:, None, None]
        return self.variation._replace(planes=planes)


def _small_pixels(sample: Thumbnail, cast: Cast, linear: bool) -> tuple[Pixels, int]:
    """Return the sample as the gains will find it, averaged down; and by how much."""
    valid = sample.valid_cells
    stored = sample.rgb.clip(0, 1) / np.float32(cast.white)
    small, cells = averaged(mapped(cast.polynomial, stored, keeps_white=True), valid, mixed.SIDE)
    return Pixels.of(small, cells, linear), averaging_factor(valid.shape, mixed.SIDE)


class LocalWhiteBalance(WhiteBalance):
    scope = Scope.PLACE
    prepares_maps = True

    def find(self, sample: Thumbnail, selection: Selection) -> MixedCast:
        is_published = self.method == "multiple_lights"
        method = "gray_world" if is_published else self.method
        cast = estimate_cast(sample, method, self.linear, selection.is_manual)
        pixels, factor = _small_pixels(sample, cast, self.linear)
        overall = np.maximum(cast.illuminant, 1e-4)
        variation = np.zeros(pixels.rgb.shape, np.float32)
        if pixels.usable.any():
            found = (
                mixed.multiple_lights(pixels)
                if is_published
                else mixed.auto_map(pixels, overall, self.linear)
            )
            variation[:] = np.log(np.maximum(found, 1e-4) / overall[:, None, None])
        return MixedCast(
            cast, Maps(variation, sample.grid._replace(cell=factor * sample.grid.cell))
        )

    def summarize(self, image: BlockedImage) -> Any:
        return image.call(self.find, self.sample(image), image.selection)

    def estimate(self, own: MixedCast, selection: Selection) -> tuple[Balance, CastGrid]:
        return Balance.of(own.cast, self.linear), cast_of(own.variation.planes)

    def prepare(self, own: MixedCast, selection: Selection, parameters: Any) -> tuple[Cast, Maps]:
        cast, (variation, grid) = parameters[0].cast(self.linear), own.variation
        variation = variation + towards_cast(variation, parameters[1])
        illuminants = np.exp(variation) * np.maximum(cast.illuminant, 1e-4)[:, None, None]
        return cast, Maps(gains_for(illuminants, self.strength), grid)

    def describe(self, fit: Fit) -> dict[str, Any]:
        balance, variation = fit.parameters
        light = balance.cast(self.linear).overall() * np.exp(variation.mean.ravel())
        return {
            "illuminant": light / np.linalg.norm(light),
            "gains": gains_for(light, self.strength),
        }

    def apply(self, block: Block, prepared: tuple[Cast, Maps]) -> Array:
        constants, sources = self.kernel_parameters(prepared[0]), prepared[1].sources(block)
        return block.picture.render(_kernels.cast.LOCAL_BALANCE, sources, constants)
