"""Write an image, keeping all that the format can hold."""

import os
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_count
from .._core.arrays import as_array, white_level
from .._core.docs import documented
from .._core.picture import check_picture
from .._core.solver import warn
from .._core.stream import Array
from ._atomic import Announce, atomic_file
from ._bytes import Damaged
from ._codecs import codec
from ._codecs.common import Output
from ._formats import ImageFileError, format_for, shown
from ._metadata import exif
from ._metadata.photoshop import IPTC
from ._metadata.record import Metadata
from ._profiles import to_srgb
from ._read import Source, name_of, read_metadata
from ._samples import convert, over_white


class _Holds(NamedTuple):
    longest_side: int
    bits: int = 8  # 0 for any dtype
    alpha: bool = True
    profile: bool = True
    exif_and_xmp: bool = True
    iptc: bool = False
    comments: bool = False


_HOLDS = {
    "PNG": _Holds(1_000_000, 16, iptc=True, comments=True),
    "TIFF": _Holds(2**31 - 1, 0, iptc=True),
    "JPEG": _Holds(65_500, alpha=False, iptc=True, comments=True),
    "WebP": _Holds(16_383),
    "AVIF": _Holds(32_768, 12),
    "JPEG XL": _Holds(2**18, 16, profile=False),
    "BMP": _Holds(2**31 - 1, alpha=False, profile=False, exif_and_xmp=False),
}


def _fit_samples(pixels: Array, kind: str, notes: list[str]) -> Array:
    holds = _HOLDS[kind]
    if not holds.bits:
        return pixels
    if pixels.shape[-1] == 4 and not holds.alpha:
        if pixels[..., 3].min() < white_level(pixels.dtype):
            notes.append(
                f"{kind} has no transparency, so it was flattened onto white; PNG keeps it"
            )
        pixels = over_white(pixels)
    if holds.bits < 16 and pixels.dtype == np.uint16:
        notes.append(f"{kind} holds {holds.bits} bits, so 16 were rounded; PNG and TIFF keep them")
    return convert(pixels, np.uint16 if holds.bits > 8 and pixels.dtype != np.uint8 else np.uint8)


def _raster_parts(metadata: Metadata) -> list[str]:
    raster = metadata.raster
    if not raster:
        return []
    parts = {"place on the map": raster.place, "no-data value": raster.no_data}
    names = [name for name, part in parts.items() if part]
    if raster.further is not None:
        names.append("further channels")
    return names


def _note_losses(metadata: Metadata, kind: str, notes: list[str]) -> None:
    holds = _HOLDS[kind]
    names = [] if kind == metadata.origin else list(metadata.native_names)
    names += [] if kind == "TIFF" else _raster_parts(metadata)
    if not holds.exif_and_xmp and metadata.exif:
        names.append("EXIF data (date, camera and place)")
    if not holds.exif_and_xmp and metadata.xmp:
        names.append("XMP")
    if not holds.iptc and any(resource.code == IPTC for resource in metadata.resources):
        names.append("IPTC data")
    if not holds.comments and metadata.comments:
        names.append("comment")
    listed = ", ".join(dict.fromkeys(names))
    if listed:
        notes.append(f"{kind} cannot hold the source's {listed}; {metadata.origin} can")
    notes += [f"it is written without the source's {name}" for name in dict.fromkeys(metadata.lost)]


def _tied_to(metadata: Metadata, shape: tuple[int, ...], notes: list[str]) -> Metadata:
    if metadata.raster is None or metadata.raster.shape == shape[:2]:
        return metadata
    listed = ", ".join(_raster_parts(metadata))
    notes.append(f"its size is not the source's, so it cannot take that file's {listed}")
    return replace(metadata, raster=None)


def _edited(metadata: Metadata, pixels: Array, now_srgb: bool, notes: list[str]) -> Metadata:
    result = metadata.edited(pixels, now_srgb)
    try:
        if result.exif:  # its parts may have overlapped, so that changing one has spoiled another
            exif.statements(result.exif)
    except Damaged:
        notes.append("the source's EXIF data is damaged, and was left out")
        result.exif = None
    return result


def encode(file: BinaryIO, kind: str, output: Output, notes: list[str]) -> None:
    codec(kind).write(file, output, notes)


def write_photo(
    path: Path,
    image: ArrayLike,
    metadata: Metadata | None,
    overwrite: bool,
    *,
    quality: int | None = None,
    profile: bytes | None = None,
    announce: Announce = None,
) -> list[str]:
    """Write atomically, and return notes on what the format could not keep.

    `profile` is that of the pixels, if they are not sRGB.
    """
    kind, array = format_for(path), as_array("image", image)
    array = array.astype(np.uint8) * np.uint8(255) if array.dtype == bool else array
    notes: list[str] = []
    metadata = _tied_to(metadata or Metadata(), array.shape, notes)
    no_data = metadata.raster and metadata.raster.no_data
    array = no_data.cleared(array) if no_data else array
    pixels = check_picture("image", array, -1, 1, spatial=True, allow_gray=True).pixels
    if max(pixels.shape) > _HOLDS[kind].longest_side:
        raise ImageFileError(
            f"{shown(path)}: {kind} cannot hold a side of {max(pixels.shape)} pixels. Use TIFF."
        )
    if profile and not _HOLDS[kind].profile:
        notes.append(
            f"{kind} is written in sRGB only, so its colours were converted; PNG keeps them"
        )
        pixels, profile = np.dstack([to_srgb(pixels[..., :3], profile), pixels[..., 3:]]), None
    pixels = _fit_samples(pixels, kind, notes)
    pixels = no_data.restored(pixels) if no_data else pixels
    pixels = np.ascontiguousarray(pixels[..., 0] if pixels.shape[-1] == 1 else pixels)

    _note_losses(metadata, kind, notes)
    metadata = _edited(metadata, pixels, not (metadata.is_srgb or profile), notes)
    if metadata.is_srgb and metadata.profile and kind == metadata.origin:
        # The source's own sRGB profile is still true, if it is for as many channels.
        profile = (
            metadata.profile if (metadata.profile[16:20] == b"GRAY") == (pixels.ndim == 2) else None
        )
    with atomic_file(path, overwrite, announce) as file:
        encode(file, kind, Output(pixels, metadata, profile, quality), notes)
    return notes


@documented
def imsave(
    path: str | os.PathLike[str],
    image: ArrayLike,
    *,
    metadata_from: Source | None = None,
    quality: int | None = None,
) -> None:
    """Write an image as sRGB, in the format that its extension names.

    The write is atomic: a file that is there already is replaced only by a complete new one, which
    keeps its permissions. The same arguments give the same bytes.

    Parameters
    ----------
    path : str or path-like
        A name ending in .png, .jpg, .tif, .webp, .avif, .jxl or .bmp, in either case.
    image : (M, N), (M, N, 3) or (M, N, 4) array
        Grey, RGB or RGBA: `uint8`, `uint16`, float in [0, 1], or a boolean mask.
    metadata_from : str, path-like or binary file, optional
        The file that `image` is an edit of. Its EXIF, XMP, IPTC and resolution are carried over,
        **place included**, with orientation, size, colour space and thumbnail made true again. If
        it is a TIFF of the same size, so are its GeoTIFF tags, no-data and further channels.
    quality : int, optional
        From 1 to 100, for JPEG (by default 95), AVIF (90), WebP and JPEG XL (100). For the last
        three, 100 is lossless. PNG, TIFF and BMP always are.

    Warns
    -----
    UserWarning
        If the format cannot keep the image's transparency, its 16 bits or some of the metadata.

    Notes
    -----
    TIFF keeps every dtype. Floats become 16 bits in PNG and JPEG XL, 12 in AVIF and 8 in the other
    formats. JPEG and AVIF are written without chroma subsampling.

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
    if quality is not None:
        quality = check_count("quality", quality, 1, 100)
    metadata, notes = None, list[str]()
    if metadata_from is not None:
        metadata = read_metadata(metadata_from, notes)
        for note in dict.fromkeys(notes):
            warn(f"{name_of(metadata_from)}: {note}.")
    for note in write_photo(Path(path), image, metadata, overwrite=True, quality=quality):
        warn(f"{shown(path)}: {note}.")
