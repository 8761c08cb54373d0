"""Changes to how samples are stored: their depth, their alpha and their orientation."""

import numpy as np
from numpy.typing import DTypeLike

from .._core.arrays import white_level
from .._core.stream import Array, stream

_ROUNDED_WHITE = 1.002  # less than half an 8-bit level above 1


def convert(pixels: Array, dtype: DTypeLike) -> Array:
    """Rescale (rows, columns, channels) to another dtype, rounding to nearest."""
    if pixels.dtype == dtype:
        return pixels
    result = np.empty(pixels.shape, dtype)
    stream(None, [pixels], [result], threads=1, float64=True)
    return result


def widen(samples: Array, bits: int) -> Array:
    """Spread whole numbers of so many bits over `uint8` or `uint16`."""
    dtype = np.uint8 if bits <= 8 else np.uint16
    if bits in (8, 16):
        return samples.astype(dtype, copy=False)
    levels = np.linspace(0, np.iinfo(dtype).max, 2**bits).round().astype(dtype)
    return levels.take(samples.astype(dtype, copy=False), mode="clip")


def over_white(pixels: Array) -> Array:
    """Show RGBA as it would look on a white page."""
    white = white_level(pixels.dtype)
    flat = white + (pixels[..., :3] - np.float32(white)) * (pixels[..., 3:] / np.float32(white))
    return (flat if white == 1 else flat.round()).astype(pixels.dtype)


def for_display(pixels: Array) -> Array:
    """Return 8-bit grey or RGB."""
    pixels = np.atleast_3d(pixels.astype(np.float32) if pixels.dtype == np.float16 else pixels)
    pixels = convert(over_white(pixels) if pixels.shape[-1] == 4 else pixels, np.uint8)
    return pixels[..., 0] if pixels.shape[-1] == 1 else pixels


def straighten(color: Array, alpha: Array) -> Array:
    """Undo the multiplication of colours by their alpha."""
    white = white_level(color.dtype)
    straight = color * (white / np.where(alpha > 0, alpha, np.inf))[..., None]
    return (straight if white == 1 else straight.clip(0, white).round()).astype(color.dtype)


def upright(pixels: Array, orientation: int) -> Array:
    """Apply one of EXIF's eight orientations."""
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return np.ascontiguousarray(pixels)


def highlights_note(pixels: Array) -> list[str]:
    """Say what is lost if floats are limited to white."""
    peak = float(np.fmax.reduce(pixels, axis=None)) if pixels.dtype.kind == "f" else 0
    if not peak > _ROUNDED_WHITE:
        return []
    return [f"its highlights above 1, up to {peak:.3g}, are clipped; divide by that to keep them"]
