"""Convert stored colours to sRGB through their ICC profile."""

import functools
import struct

import numpy as np

from .._core.arrays import white_level
from .._core.stream import Array
from ._spaces import srgb_profile

_SPACES = {1: "gray", 3: "rgb", 4: "cmyk"}
_PERCEPTUAL, _RELATIVE_COLORIMETRIC = 0, 1
_EXACT = 0x0100  # Little CMS would otherwise pass 16 bits, and grey, through a coarse table
_OUTSIDE = 0.015  # in linear light; rounding to 8 bits leaves sRGB's own colours nearer than this
_PROBED_SIDE = 400
_MAX_TAGS = 200


def _transform(color: Array, profile: bytes, target: bytes) -> Array:
    import imagecodecs

    channels = color.shape[-1]
    source = color if color.dtype.kind == "u" else color.astype(np.float32)
    if channels == 4 and source.dtype.kind == "f":
        source = source * 100  # floating-point ink is in per cent
    try:
        result = imagecodecs.cms_transform(
            np.ascontiguousarray(source[..., 0] if channels == 1 else source),
            profile,
            target,
            colorspace=_SPACES[channels],
            outcolorspace="rgb",
            # A printer's black is no display's black, and the perceptual table allows for that.
            intent=_PERCEPTUAL if channels == 4 else _RELATIVE_COLORIMETRIC,
            flags=_EXACT if color.dtype == np.uint16 or channels == 1 else 0,
        )
    except imagecodecs.CmsError as error:
        raise ValueError(str(error)) from None
    return result[..., 1:2] if channels == 1 else result


@functools.lru_cache(maxsize=8)
def is_srgb(profile: bytes, channels: int) -> bool:
    """Tell by trying. sRGB comes in many profiles, and converting would only add rounding.

    A profile that is damaged, or for other channels, raises ValueError.
    """
    if profile == srgb_profile() and channels == 3:
        return True
    levels = (
        np.indices((18,) * min(channels, 3)).reshape(-1, 18, 18 ** (min(channels, 3) - 1)).T * 15
    )
    probe = levels.astype(np.uint8)[..., [0, 1, 2, 0] if channels == 4 else slice(None)]
    converted = _transform(probe, profile, srgb_profile())
    return channels < 4 and bool(np.abs(converted - levels).max() <= 1)


def stated_codes(profile: bytes) -> tuple[int, int]:
    """Return the primaries and the curve of H.273 that a profile names; 0 if it has none."""
    table = profile[132 : 132 + 12 * min(int.from_bytes(profile[128:132]), _MAX_TAGS)]
    for tag, start, _ in struct.iter_unpack(">4sII", table[: len(table) // 12 * 12]):
        if tag == b"cicp" and start + 10 <= len(profile):
            return profile[start + 8], profile[start + 9]
    return 0, 0


def exceeds_srgb(color: Array, profile: bytes) -> bool:
    """Tell whether a sample of RGB colours in another space has any that sRGB lacks."""
    stride = max(max(color.shape[:2]) // _PROBED_SIDE, 1)
    sample = np.nan_to_num(color[::stride, ::stride] / np.float32(white_level(color.dtype)))
    light = _transform(sample.clip(0, 1), profile, srgb_profile((1.0,)))
    return bool(light.min() < -_OUTSIDE or light.max() > 1 + 2 * _OUTSIDE)


def to_srgb(color: Array, profile: bytes | None) -> Array:
    """Return grey or RGB at the same depth. Colours outside sRGB are clipped, as viewers do."""
    if profile:
        result = _transform(color, profile, srgb_profile())
        return result.clip(0, 1).astype(color.dtype) if result.dtype.kind == "f" else result
    if color.shape[-1] < 4:
        return color
    white = white_level(color.dtype)
    light = (white - color[..., :3].astype(np.float32)) * (1 - color[..., 3:] / np.float32(white))
    return (light if white == 1 else light.round()).astype(color.dtype)
