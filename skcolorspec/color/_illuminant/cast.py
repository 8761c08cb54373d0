"""Estimate the colour cast of a sample of pixels, by any method."""

from typing import NamedTuple

import numpy as np

from ... import _kernels
from ..._core.colorimetry import decode_srgb
from ..._core.filters import flat, flat_mask, listed
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail
from .._color_map import IDENTITY, mapped
from .auto import auto_illuminant, variety
from .natural_statistics import natural_statistics
from .preset import undo_preset, undo_preset_by_gray
from .published import PUBLISHED, gray_world

NAMED = PUBLISHED | {"natural_statistics": natural_statistics}
_SATURATED = 0.98

# An image whose brightest values are below this is taken for a dimmed copy of a bright one. If a
# fraction of it sits at the very top, that is where it was clipped. If not, its white is put high
# enough above them that none is taken for a highlight.
_DIM, _CLIPPED_FRACTION, _HEADROOM = 0.55, 0.001, 1.25


class Cast(NamedTuple):
    """What the white balance removes: first by the polynomial, and then by gains."""

    illuminant: Array  # in linear RGB, after the polynomial
    white: float = 1  # the stored value at which the image is clipped
    polynomial: Array = IDENTITY
    removed: Array = np.ones(3)  # the part of the scene's illuminant that the polynomial removes

    def overall(self) -> Array:
        """Return the scene's illuminant, of unit length."""
        if (self.removed == 1).all():
            return self.illuminant
        return self.illuminant * self.removed / np.linalg.norm(self.illuminant * self.removed)


class Pixels(NamedTuple):
    """A sample in linear light."""

    rgb: Array
    valid: Array
    usable: Array  # valid, and neither black nor clipped unless all are

    @classmethod
    def of(cls, stored: Array, valid: Array, linear: bool) -> "Pixels":
        planes = flat(stored)
        usable = _kernels.estimates.usable_pixels(planes, flat_mask(valid), _SATURATED)
        if not usable.any():
            usable = _kernels.estimates.usable_pixels(planes, flat_mask(valid), np.inf)
        rgb = stored if linear else _kernels.estimates.linearized(planes.ravel())
        return cls(rgb.reshape(stored.shape), valid, usable.reshape(valid.shape))


def _dim_white(brightest: Array) -> float:
    """Return the white of an image, given the highest channel of the valid pixels."""
    peak = float(brightest.max(initial=0))
    if not 0 < peak < _DIM:
        return 1
    clipped = _CLIPPED_FRACTION < np.mean(brightest >= 0.998 * peak) < 0.5
    return peak if clipped else _HEADROOM * peak


def _auto_cast(stored: Array, pixels: Pixels, linear: bool, is_manual: bool) -> Cast:
    spread, varied = variety(pixels.rgb, pixels.usable, is_manual)
    # An even patch that was picked is a card. It is dim or tinted, and the photo need not be.
    is_card = is_manual and varied < 1
    white = 1 if is_card else _dim_white(listed(stored.max(axis=0), pixels.valid))
    if white != 1:
        stored = stored / np.float32(white)
        pixels = Pixels.of(stored, pixels.valid, linear)
        spread, varied = variety(pixels.rgb, pixels.usable, is_manual)
    mild = auto_illuminant(*pixels, linear, spread, varied)
    if linear or is_card or not varied:
        return Cast(mild, white)
    polynomial, removed = undo_preset(stored, pixels.valid, varied, mild)
    if (polynomial == IDENTITY).all():
        return Cast(mild, white)
    pixels = Pixels.of(mapped(polynomial, stored, keeps_white=True), pixels.valid, linear)
    rest = auto_illuminant(*pixels, linear, spread, varied) if pixels.usable.any() else np.ones(3)
    return Cast(rest, white, polynomial, removed)


def cast_by_gray(sample: Thumbnail, gray: Array, linear: bool) -> Cast:
    """Return the cast under which a grey thing has the stored colour `gray`."""
    stored, valid = sample.rgb.clip(0, 1), sample.valid_cells
    if linear or not stored[:, valid].any():
        light = gray if linear else decode_srgb(gray)
        return Cast(light / np.linalg.norm(light))
    white = _dim_white(stored.max(axis=0)[valid])
    patch = np.float32(gray / white).clip(0, 1).reshape(3, 1, 1)
    polynomial, removed = undo_preset_by_gray(stored / np.float32(white), valid, patch)
    rest = decode_srgb(np.float64(mapped(polynomial, patch, keeps_white=True)).ravel()) + 1e-9
    return Cast(rest / np.linalg.norm(rest), white, polynomial, removed)


def estimate_cast(sample: Thumbnail, method: str, linear: bool, is_manual: bool) -> Cast:
    stored, valid = sample.rgb.clip(0, 1), sample.valid_cells
    if is_manual and not valid.any():
        raise ValueError(
            "`mask` selects too few pixels of so large an image. Select a wider area, or pass "
            "a crop to `estimate_illuminant`."
        )
    pixels = Pixels.of(stored, valid, linear)
    if not pixels.usable.any():
        return Cast(np.full(3, 3**-0.5))
    if method == "auto":
        cast = _auto_cast(stored, pixels, linear, is_manual)
    else:
        cast = Cast(NAMED[method](pixels.rgb, pixels.usable, sample.threads).astype(np.float64))
    illuminant = cast.illuminant
    if not illuminant.max() > 1e-7:  # an image with no edges
        illuminant = gray_world(pixels.rgb, pixels.usable, sample.threads) + 1e-30
    return cast._replace(illuminant=illuminant / np.linalg.norm(illuminant))
