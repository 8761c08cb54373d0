"""Write an image, keeping all that the format can hold."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._core.arrays import as_array, white_level
from .._core.picture import check_picture
from .._core.solver import warn
from .._core.stream import Array, stream
from ._atomic import atomic_file
from ._encode import encode
from ._formats import ImageFileError, format_for, shown

_LONGEST_SIDE = {"JPEG": 65_500, "WEBP": 16_383}


def convert(pixels: Array, dtype: DTypeLike) -> Array:
    """Rescale (rows, columns, channels) to another dtype, rounding to nearest."""
    if pixels.dtype == dtype:
        return pixels
    result = np.empty(pixels.shape, dtype)
    stream(None, [pixels], [result], threads=1, wide=True)
    return result


def over_white(pixels: Array) -> Array:
    """Show RGBA as it would look on a white page."""
    white = white_level(pixels.dtype)
    flat = white + (pixels[..., :3] - np.float32(white)) * (pixels[..., 3:] / np.float32(white))
    return (flat if white == 1 else flat.round()).astype(pixels.dtype)


def _fit_format(pixels: Array, kind: str, notes: list[str]) -> Array:
    if kind == "TIFF":
        return pixels
    if pixels.shape[-1] == 4 and kind in ("JPEG", "BMP"):
        if pixels[..., 3].min() < white_level(pixels.dtype):
            notes.append(
                f"{kind} has no transparency, so it was flattened onto white; PNG keeps it"
            )
        pixels = over_white(pixels)
    if kind != "PNG" and pixels.dtype == np.uint16:
        notes.append(f"{kind} holds 8 bits, so 16 were rounded; PNG and TIFF keep them")
    return convert(pixels, np.uint16 if kind == "PNG" and pixels.dtype != np.uint8 else np.uint8)


def write_photo(path: Path, image: ArrayLike, exif: bytes | None, overwrite: bool) -> list[str]:
    """Write atomically, and return notes on what the format could not keep."""
    kind, array = format_for(path), as_array("image", image)
    array = array.astype(np.uint8) * np.uint8(255) if array.dtype == bool else array
    pixels = check_picture("image", array, -1, 1, spatial=True, allow_gray=True).pixels
    if max(pixels.shape) > _LONGEST_SIDE.get(kind, 2**31 - 1):
        raise ImageFileError(
            f"{shown(path)}: {kind} cannot hold a side of {max(pixels.shape)} pixels. Use TIFF."
        )
    notes: list[str] = []
    pixels = _fit_format(pixels, kind, notes)
    pixels = np.ascontiguousarray(pixels[..., 0] if pixels.shape[-1] == 1 else pixels)
    with atomic_file(path, overwrite) as file:
        encode(file, kind, pixels, exif, notes)
    return notes


def imsave(path: str | os.PathLike[str], image: ArrayLike) -> None:
    """Write an image as sRGB, in the format that its extension names.

    The write is atomic: a file that is there already is replaced only by a complete new one.

    Parameters
    ----------
    path : str or path-like
        A name ending in .png, .jpg, .tif, .webp or .bmp, in either case.
    image : (M, N), (M, N, 3) or (M, N, 4) array
        Grey, RGB or RGBA: `uint8`, `uint16`, float in [0, 1], or a boolean mask.

    Warns
    -----
    UserWarning
        If the format cannot keep the image's transparency or its 16 bits.

    Notes
    -----
    TIFF keeps every dtype. Floats become 16 bits in PNG and 8 bits in the other formats. JPEG is
    written at quality 95 without chroma subsampling, and WebP is lossless.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from skimage import data
    >>> from skcolorspec.io import imread, imsave
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     imsave(pathlib.Path(folder, "cat.png"), data.chelsea() / 255)
    ...     imread(pathlib.Path(folder, "cat.png")).dtype
    dtype('uint16')
    """
    for note in write_photo(Path(path), image, None, overwrite=True):
        warn(f"{shown(path)}: {note}.")
