"""Turn a picture that someone has coloured into the colours of its frame."""

from collections.abc import Callable

import numpy as np
from PIL import Image
from skimage.util import img_as_float32

from ..._core.colorimetry import BT601
from ..._core.filters import gaussian
from ..._core.picture import Picture
from ..._core.stream import Array, interleaved, to_planes
from ...restoration._colorizing.colorize import colorize
from ...restoration._colorizing.propagate import small_luminance
from . import tuning as tuned

#: Returns the RGB of a grey frame, in its size.
Painter = Callable[[Picture], Array]

_LEVEL = 1 / 255
_THUMBNAIL = 128  # the longer side, on which a key is compared with its frame
_STRONGEST = 0.2  # of the frame's details. Weaker ones may be grain.
_GRAY, _COLORED = 4 * _LEVEL, 12 * _LEVEL  # the spread of R, G and B, with a margin for JPEG
_REPAINTED = 6 * _LEVEL


def _resized(planes: Array, shape: tuple[int, ...]) -> Array:
    if planes.shape[1:] == shape:
        return planes
    size, cubic = (shape[1], shape[0]), Image.Resampling.BICUBIC
    return np.array([Image.fromarray(plane).resize(size, cubic) for plane in planes])


def _luminance_in(picture: Picture, shape: tuple[int, ...]) -> Array:
    return _resized(small_luminance(picture, BT601, 1)[None], shape)[0]


def _details(picture: Picture, shape: tuple[int, ...]) -> Array:
    thumbnail = _luminance_in(picture, shape)
    return gaussian(thumbnail, 1, 1) - gaussian(thumbnail, 3, 1)


def _is_layer(key: Picture) -> bool:
    return key.alpha is not None and bool(np.mean(key.alpha == 0) > 0.5)


def _spread(picture: Picture) -> Array:
    return np.ptp(to_planes(None, [picture.rgb], 3, threads=picture.threads), axis=0)


def has_color(key: Picture) -> bool:
    is_visible = True if key.alpha is None else key.alpha > 0
    return bool(np.any(_spread(key) > _GRAY, where=is_visible))


def shows_frame(key: Picture, frame: Picture) -> bool:
    """Tell whether a key has the light and dark details of a frame, whatever its size and tones.

    A layer of strokes, and a frame without details, cannot be checked, and pass.
    """
    scale = min(_THUMBNAIL / max(frame.shape), 1)
    shape = tuple(max(round(scale * side), 1) for side in frame.shape)
    wanted = _details(frame, shape)
    is_strong = np.abs(wanted) > max(np.quantile(np.abs(wanted), 1 - _STRONGEST), _LEVEL)
    if _is_layer(key) or not is_strong.any():
        return True
    agrees = _details(key, shape) * wanted > 0
    return bool(agrees[is_strong].mean() >= tuned.MIN_AGREEMENT)


def _has_only_strokes(key: Picture, gray: Array) -> bool:
    """Tell a grey frame with opaque paint on it from one that has been coloured."""
    spread = _spread(key)
    is_gray, is_painted = spread <= _GRAY, spread > _COLORED
    if is_gray.mean() < 0.5 or not is_painted.any():
        return False
    change = np.abs(small_luminance(key, BT601, 1) - gray)
    return bool(np.median(change[is_painted]) > _REPAINTED + 2 * np.median(change[is_gray]))


def colors_from_key(key: Picture, frame: Picture) -> Array:
    """Return the RGB of a key in the size of its frame. Mere strokes are spread first."""
    gray, colors = _luminance_in(frame, key.shape).clip(0, 1), key.rgb
    if _is_layer(key) or _has_only_strokes(key, gray):
        colors = colorize(gray, key.pixels, workers=frame.threads)
    if key.shape == frame.shape:
        return colors
    return interleaved(_resized(np.moveaxis(img_as_float32(colors), -1, 0), frame.shape))
