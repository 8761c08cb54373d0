"""Corrections that are worked out on a thumbnail, and their way back to full size.

The full-size photo gets the colours of the restored thumbnail as a local linear function of
luminance, which follows edges but not noise. Fine detail is what such a function misses, and has a
gain of its own. In sky and open water it is only noise, so there it gets none.
"""

import abc
from typing import Any, NamedTuple

import numpy as np

from .. import _kernels
from .blocked.block import Block, Selection
from .blocked.image import BlockedImage
from .blocked.pieces import Piece, gather_lists
from .colorimetry import BT601
from .correction import BitDepth, Correction
from .selection.captions import without_captions
from .stream import Array, Mode, enlarge
from .thumbnail.grid import Grid, Maps
from .thumbnail.sampling import from_pooled, mean_thumbnail, pool
from .thumbnail.thumbnail import Thumbnail, luma, ramp

_SIDE = 384  # of the thumbnail; a smaller one would be quicker, but costs 0.16 to 0.5 dB
# `Thumbnail.local_contrast` is below the first in sky and open water, and above the second on any
# texture.
_FLAT, _TEXTURED = 0.0015, 0.005
_GAIN_BLUR = 0.01  # of the longer side, so that the gain of detail does not itself draw edges
_FIT_EPS = 1e-4  # differences of luminance below about its root are taken for noise
# Compression leaves blotches of chroma up to about this wide, as a fraction of the longer side, and
# this strong. They show where the local contrast is within the last two numbers or below them.
_BLOTCH_BLUR, _BLOTCH_SIZE, _BLOTCH_NONE, _BLOTCH_FULL = 0.04, 0.012, 0.004, 0.0015


class Thumbnails(NamedTuple):
    valid: Thumbnail  # to estimate from
    layers: list[Thumbnail]  # to restore, as for `LocalMaps.layers`


class LocalMaps(NamedTuple):
    #: For all edited pixels; then for the visible ones, if others are hidden. Each has a gain for
    #: R, G and B, and a slope and an offset against luminance for each.
    layers: list[Maps]
    fields: Maps
    parameters: Any


def _pool_edited(block: Block) -> tuple[list[Piece], bool]:
    """Pool all edited pixels, unless they are the valid ones. Tell also whether some are hidden."""
    selection = block.selection
    if block.valid is None and selection.valid_box == selection.edited_box:
        return [], False
    pieces = pool(block, Grid.within(selection.edited_box, _SIDE), block.editable)
    return pieces, block.visible is not None


def _merge(parts: list[tuple[list[Piece], bool]]) -> tuple[list[Piece], bool]:
    return gather_lists(pieces for pieces, _ in parts), parts[0][1]


def _thumbnails(
    for_estimation: Thumbnail,
    valid: Thumbnail,
    edited: tuple[list[Piece], bool],
    selection: Selection,
) -> Thumbnails:
    (pieces, hides), grid = edited, Grid.within(selection.edited_box, _SIDE)
    whole = from_pooled(pieces, grid, valid.threads) if pieces else valid
    return Thumbnails(for_estimation, [whole, valid] if hides else [whole])


def _on_fine_grid(planes: Array, thumbnail: Thumbnail) -> Array:
    if thumbnail.coarse is thumbnail:
        return planes
    return enlarge(planes, 2, thumbnail.grid.shape, thumbnail.threads)


def _amplified_blotches(thumbnail: Thumbnail, restored: Array) -> Array:
    """Return the noise of chroma that the gain has added in smooth areas, for R, G and B."""
    coarse, pooled = thumbnail.coarse, thumbnail.pooled(restored, Mode.MEAN)
    rgb, gain = pooled[:3], pooled[3]
    flat, y = ramp(coarse.local_contrast, _BLOTCH_NONE, _BLOTCH_FULL), luma(rgb)
    chroma = np.stack([rgb[0] - y, rgb[2] - y])
    sums = coarse.blur(np.concatenate([chroma * flat, flat[None]]), _BLOTCH_BLUR)
    noise, gain = chroma - sums[:2] / (sums[2] + 1e-6), np.maximum(gain, 1)
    # A larger difference than noise can make is an object, and keeps its colour.
    noise /= 1 + np.square(np.square(noise).sum(axis=0) / np.square(_BLOTCH_SIZE * gain))
    red, blue = noise * (flat * (1 - 1 / (gain * gain)))
    green = -(BT601[0] * red + BT601[2] * blue) / BT601[1]
    return _on_fine_grid(np.stack([red, green, blue]), thumbnail)


class LocalCorrection(Correction):
    """A correction that restores a thumbnail, and fits maps that take the photo along.

    Excluded pixels are restored too, and yet do not affect the parameters or the fields.

    The parameters are a named tuple with a `white`: the photo's value that stands for 1 in
    `prepare_fields` and `apply_fields`.
    """

    finds_border = True
    prepares_maps = True

    @abc.abstractmethod
    def prepare_fields(self, thumbnail: Thumbnail, parameters: Any) -> Array:
        """Return smooth planes on the `coarse` grid of a thumbnail of the valid pixels."""

    @abc.abstractmethod
    def apply_fields(self, thumbnail: Thumbnail, fields: Maps, parameters: Any) -> Array:
        """Return the new R, G and B of any thumbnail, and the gain of fine detail."""

    def summarize(self, image: BlockedImage) -> Any:
        valid, edited = mean_thumbnail(image, _SIDE), image.reduce(_pool_edited, _merge)
        plain = without_captions(image, valid)
        return image.call(_thumbnails, plain, valid, edited, image.selection)

    def prepare(self, thumbnails: Thumbnails, selection: Selection, parameters: Any) -> LocalMaps:
        scaled = thumbnails.valid.scaled(parameters.white)
        planes = self.prepare_fields(scaled, parameters)
        return self.fit_maps(thumbnails, selection, parameters, scaled, planes)

    def fit_maps(
        self,
        thumbnails: Thumbnails,
        selection: Selection,
        parameters: Any,
        scaled: Thumbnail,
        planes: Array,
    ) -> LocalMaps:
        """Restore each layer with the fields' `planes`, which were prepared on `scaled`."""
        fields = Maps(planes, scaled.coarse.grid)
        maps = []
        for layer in thumbnails.layers:
            thumbnail = scaled if layer is thumbnails.valid else layer.scaled(parameters.white)
            maps.append(self._fit(fields, parameters, selection.widening, thumbnail))
        return LocalMaps(maps, fields, parameters)

    def _fit(self, fields: Maps, parameters: Any, widening: float, thumbnail: Thumbnail) -> Maps:
        coarse, grid, threads = thumbnail.coarse, thumbnail.grid, thumbnail.threads
        restored = self.apply_fields(thumbnail, fields, parameters)
        restored[:3] -= _amplified_blotches(thumbnail, restored)
        textured = coarse.blur(ramp(coarse.local_contrast, _FLAT, _TEXTURED), _GAIN_BLUR)
        gain = 1 + (restored[3] - 1) * _on_fine_grid(textured[None], thumbnail)[0]
        white, amount = float(parameters.white), self.strength
        fills = self.bit_depth is BitDepth.FILLED
        scale, widening = (amount, widening) if fills else (amount * white, 1)
        # What is not corrected is the photo as it is stored.
        scales = scale / white, scale, (1 - amount) / widening
        planes = (thumbnail.luminance, restored[:3], thumbnail.rgb, gain)
        dense = (np.ascontiguousarray(plane, np.float32) for plane in planes)
        return Maps(_kernels.linear_fit.detail_maps(*dense, scales, _FIT_EPS, threads), grid)

    def apply(self, block: Block, prepared: LocalMaps) -> Array:
        def draw(part: Block) -> Array:
            maps = prepared.layers[0 if part.visible is None else -1]
            return part.picture.render(_kernels.haze.LOCAL_AFFINE, maps.sources(part), BT601)

        return block.apply_separately(draw, self.halo)
