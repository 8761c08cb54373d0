"""Orientation, and the EXIF tags that stay true after an edit."""

from pathlib import Path
from typing import Literal

import numpy as np
from PIL import Image
from PIL.ExifTags import IFD, Base

from .._core.stream import Array

DESCRIPTIVE_TAGS = (
    Base.ImageDescription,
    Base.Make,
    Base.Model,
    Base.Software,
    Base.DateTime,
    Base.Artist,
    Base.Copyright,
)
_OUTDATED = (Base.ExifImageWidth, Base.ExifImageHeight, IFD.Interop, Base.Gamma)
_JPEG_SEGMENT = 65_000


def _carried(found: Image.Exif) -> bytes | None:
    kept = Image.Exif()
    for tag in DESCRIPTIVE_TAGS:
        if tag in found:
            # Pillow reads text as Latin-1 but writes only ASCII, so hand it the bytes it read.
            kept[tag] = found[tag].encode("latin-1") if isinstance(found[tag], str) else found[tag]
    camera = {tag: value for tag, value in found.get_ifd(IFD.Exif).items() if tag not in _OUTDATED}
    if place := found.get_ifd(IFD.GPSInfo):
        kept[IFD.GPSInfo] = place
    if not (kept or camera):
        return None
    kept[Base.Orientation] = camera[Base.ColorSpace] = 1  # upright; sRGB
    kept[IFD.Exif] = camera
    if len(kept.tobytes()) > _JPEG_SEGMENT:
        camera.pop(Base.MakerNote, None)
    return kept.tobytes()


def read_exif(source: bytes | Path | None, notes: list[str]) -> tuple[int, bytes | None]:
    """Return the orientation, and the EXIF for an edited copy, from a block or a TIFF file."""
    found, orientation = Image.Exif(), 1
    try:
        if isinstance(source, Path):
            with source.open("rb") as file:
                head = file.read(16)
                order: Literal["little", "big"] = "little" if head[:2] == b"II" else "big"
                found.endian, found.bigtiff = "<" if order == "little" else ">", b"+" in head[2:4]
                first = head[8:16] if found.bigtiff else head[4:8]
                found.load_from_fp(file, int.from_bytes(first, order))
                orientation = found.get(Base.Orientation, 1)
                return orientation, _carried(found)
        found.load(source or b"")
        orientation = found.get(Base.Orientation, 1)
        return orientation, _carried(found)
    except Exception:  # Pillow raises many kinds for malformed tags, and the pixels are sound
        notes.append("its EXIF data is damaged, and was left out")
        return orientation, None


def upright(pixels: Array, orientation: int) -> Array:
    if orientation in (5, 6, 7, 8):
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return np.ascontiguousarray(pixels)
