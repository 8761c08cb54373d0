"""What all methods of dehazing share: I = J·t + A·(1 − t), and the caller's choices in it."""

from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.blocked.block import Block, Selection
from ..._core.blocked.image import BlockedImage
from ..._core.colorimetry import BT601
from ..._core.correction import Correction
from ..._core.stream import Array
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.sampling import mean_thumbnail
from ..._core.thumbnail.thumbnail import Thumbnail

SIDE = 800  # of the thumbnail of a published method
COMPENSATION = 0.7  # the strength of 3C, as in its paper
MIN_TRANSMISSION = 0.1
MIN_AIRLIGHT = 0.02  # a dead channel must not be divided by
#: The radius of a 15 × 15 patch on the images of about 600 pixels that most papers show.
PATCH = 7 / 600


class HazeOptions(NamedTuple):
    airlight: Array | None = None
    strength: float | None = None
    compensate: bool | None = None

    def airlight_for(self, selection: Selection) -> Array | None:
        """Return any given airlight on the scale that the image is measured on."""
        if self.airlight is None:
            return None
        airlight = np.full(3, self.airlight @ BT601) if selection.is_gray else self.airlight
        return (airlight * selection.widening).clip(0, 1)


def as_planes(color: Array) -> Array:
    return np.asarray(color, np.float32)[:, None, None]


def at_full_size(thumbnail: Thumbnail, transmission: Array) -> Array:
    """Return a slope and offset against luminance, which keep a plane's edges when enlarged."""
    if thumbnail.grid.cell == 1:
        return np.stack([np.zeros_like(transmission), transmission])
    return thumbnail.fit(transmission, 1, 1e-4)


class AffineMap(NamedTuple):
    """A result on a thumbnail, as gains·I + offsets: (3, rows, columns), or what broadcasts so."""

    gains: Array
    offsets: Array

    @classmethod
    def inverse(cls, airlight: Array, transmission: Array) -> "AffineMap":
        gains = 1 / np.clip(transmission, MIN_TRANSMISSION, 1)
        return cls(gains, airlight * (1 - gains))

    @classmethod
    def stretch(cls, lows: Array, highs: Array) -> "AffineMap":
        """Take each channel from that range to [0, 1], if it has a range to speak of."""
        flat = highs - lows < 0.01
        gains = 1 / np.where(flat, 1, highs - lows)
        return cls(as_planes(gains), as_planes(np.where(flat, 0, -lows * gains)))

    def of(self, rgb: Array) -> Array:
        return self.gains * rgb + self.offsets

    def then(self, other: "AffineMap") -> "AffineMap":
        return AffineMap(other.gains * self.gains, other.of(self.offsets))

    def maps(self, thumbnail: Thumbnail, strength: float, widening: float = 1) -> Maps:
        """Return the gains and the offsets at some strength.

        What is not corrected is the photo as it is stored, before any `widening`.
        """
        parts = strength * self.gains + (1 - strength) / widening, strength * self.offsets
        planes = [np.broadcast_to(part, thumbnail.rgb.shape) for part in parts]
        return Maps(np.concatenate(planes, dtype=np.float32), thumbnail.grid)


class LocalHaze(NamedTuple):
    """What a method with a local airlight finds on a thumbnail."""

    affine: AffineMap
    airlight: Array
    transmission: Array


def apply_affine(maps: Maps, block: Block) -> Array:
    return block.picture.render(_kernels.haze.SCALE_CHANNELS, maps.sources(block))


def invert_model(
    airlight: Array, transmission: Maps, least: float, after: AffineMap | None, block: Block
) -> Array:
    """Solve the model for J, and then apply a gain and an offset for each channel."""
    parameters = (*BT601, least, *airlight, *(np.ravel(after) if after else (1, 1, 1, 0, 0, 0)))
    return block.picture.render(_kernels.haze.RECOVER, transmission.sources(block), parameters)


class Haze(NamedTuple):
    """What `dehaze` can return beside the image."""

    airlight: Array
    transmission: Maps  # its slope and offset against luminance
    least: float = MIN_TRANSMISSION

    def stored_airlight(self, selection: Selection) -> Array:
        return self.airlight / selection.widening


def transmission_of(block: Block, haze: Haze) -> Array:
    sources, parameters = haze.transmission.sources(block), (*BT601, haze.least)
    return block.picture.measure(_kernels.haze.TRANSMISSION, sources, parameters)


class PublishedMethod(Correction):
    """A published method of removing haze or water. All work on a thumbnail of one size."""

    prepares_maps = True

    def summarize(self, image: BlockedImage) -> Any:
        return mean_thumbnail(image, SIDE)
