"""Read a file as a viewer shows it."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._core.arguments import check_number
from .._core.solver import warn
from .._core.stream import Array
from ._decode import Unreadable, decode
from ._exif import read_exif, upright
from ._formats import REFUSED, ImageFileError, shown, sniff
from ._profiles import to_srgb

MAX_PIXELS = 500_000_000


@dataclass(frozen=True)
class Photo:
    pixels: Array
    exif: bytes | None  # to carry into an edited copy
    notes: list[str]  # what could not be honoured


def read_photo(path: Path, max_pixels: float) -> Photo:
    kind = sniff(path)
    try:
        if kind is None:
            cause = "is not an image in a known format" if path.stat().st_size else "is empty"
            raise Unreadable(f"it {cause}. Pass a PNG, JPEG, TIFF, WebP or BMP file")
        if kind in REFUSED:
            raise Unreadable(REFUSED[kind])
        stored = decode(path, kind, max_pixels)
    except Unreadable as refusal:
        raise ImageFileError(f"{shown(path)}: {refusal}.") from None
    except MemoryError:
        raise
    except Exception as error:  # each decoder has its own ways to fail
        detail = " ".join(str(error).split()) or type(error).__name__
        raise ImageFileError(
            f"{shown(path)}: this {kind} file is truncated or damaged ({detail}). "
            f"Copy or export it again."
        ) from error

    notes: list[str] = []
    pixels = to_srgb(stored.color, stored.profile, notes)
    if stored.alpha is not None:
        pixels = np.dstack([np.broadcast_to(pixels, (*pixels.shape[:2], 3)), stored.alpha])
    orientation, exif = read_exif(path if kind == "TIFF" else stored.exif, notes)
    return Photo(
        upright(pixels[..., 0] if pixels.shape[-1] == 1 else pixels, orientation), exif, notes
    )


def imread(path: str | os.PathLike[str], *, max_pixels: float = MAX_PIXELS) -> Array:
    """Read a PNG, JPEG, TIFF, WebP or BMP file, upright and in sRGB.

    Parameters
    ----------
    path : str or path-like
        The file. Its content decides the format, not its extension.
    max_pixels : int, optional
        A file whose header promises more pixels is refused before any memory is taken for them.

    Returns
    -------
    (M, N), (M, N, 3) or (M, N, 4) array
        Grey, RGB, or RGBA for any kind of transparency. It is `uint8` for up to 8 bits, `uint16`
        for up to 16, and float for a float TIFF.

    Raises
    ------
    OSError
        If the file cannot be opened. If it is damaged, too large, of several pages or in another
        format, the error is a `ValueError` too, and names the file, the cause and the remedy.

    Notes
    -----
    EXIF orientation is applied. An ICC profile is converted to sRGB at the file's depth; colours
    outside sRGB are clipped, which is what a viewer on an sRGB display shows. A file with no
    profile is taken to be sRGB, and PNG's older gamma and chromaticity chunks are ignored.

    Examples
    --------
    >>> import pathlib, skimage
    >>> from skcolorspec.io import imread
    >>> imread(pathlib.Path(skimage.data_dir, "coffee.png")).shape
    (400, 600, 3)
    """
    photo = read_photo(Path(path), check_number("max_pixels", max_pixels, 1))
    for note in photo.notes:
        warn(f"{shown(path)}: {note}.")
    return photo.pixels
