"""Convert stored colours to sRGB through their ICC profile."""

import functools

import imagecodecs
import numpy as np

from .._core.arrays import white_level
from .._core.stream import Array

_SPACES = {1: "gray", 3: "rgb", 4: "cmyk"}
_PERCEPTUAL, _RELATIVE_COLORIMETRIC = 0, 1
_EXACT = 0x0100  # Little CMS would otherwise pass 16 bits through a coarse table


@functools.cache
def srgb_profile() -> bytes:
    return bytes(imagecodecs.cms_profile("srgb"))


def _transform(color: Array, profile: bytes) -> Array:
    channels = color.shape[-1]
    source = color if color.dtype.kind == "u" else color.astype(np.float32)
    if channels == 4 and source.dtype.kind == "f":
        source = source * 100  # floating-point ink is in per cent
    result = imagecodecs.cms_transform(
        np.ascontiguousarray(source[..., 0] if channels == 1 else source),
        profile,
        srgb_profile(),
        colorspace=_SPACES[channels],
        outcolorspace="rgb",
        # A printer's black is no display's black, and the perceptual table allows for that.
        intent=_PERCEPTUAL if channels == 4 else _RELATIVE_COLORIMETRIC,
        flags=_EXACT if color.dtype == np.uint16 else 0,
    )
    if result.dtype.kind == "f":
        result = result.clip(0, 1).astype(color.dtype, copy=False)
    return result[..., 1:2] if channels == 1 else result


@functools.lru_cache(maxsize=8)
def _is_srgb(profile: bytes, channels: int) -> bool:
    """Tell by trying. sRGB comes in many profiles, and converting would only add rounding."""
    levels = np.indices((18,) * channels).reshape(channels, 18, -1).T * 15
    probe = levels.astype(np.uint8)
    return channels < 4 and bool(np.abs(_transform(probe, profile) - levels).max() <= 1)


def to_srgb(color: Array, profile: bytes | None, notes: list[str]) -> Array:
    """Return grey or RGB at the same depth. Colours outside sRGB are clipped, as viewers do."""
    if profile:
        try:
            return color if _is_srgb(profile, color.shape[-1]) else _transform(color, profile)
        except (imagecodecs.CmsError, ValueError):
            notes.append("its colour profile is damaged or for other channels, and was ignored")
    if color.shape[-1] < 4:
        return color
    white = white_level(color.dtype)
    light = (white - color[..., :3].astype(np.float32)) * (1 - color[..., 3:] / np.float32(white))
    return (light if white == 1 else light.round()).astype(color.dtype)
