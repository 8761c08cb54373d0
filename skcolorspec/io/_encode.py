"""From samples to each format, tagged as sRGB and with any EXIF."""

import struct
import zlib
from typing import Any, BinaryIO

import imagecodecs
import tifffile
from PIL import Image
from PIL.ExifTags import IFD

from .._core.stream import Array
from ._exif import DESCRIPTIVE_TAGS
from ._profiles import srgb_profile

_EXIF_MARK = b"Exif\0\0"
_PNG_HEADER = 33  # the signature and the IHDR chunk

_PILLOW_OPTIONS: dict[str, dict[str, Any]] = {
    "JPEG": {"quality": 95, "subsampling": "4:4:4"},
    "WEBP": {"lossless": True, "exact": True, "method": 2, "quality": 50},
    "BMP": {},
}


def _png_chunk(name: bytes, content: bytes) -> bytes:
    return (
        struct.pack(">I", len(content))
        + name
        + content
        + struct.pack(">I", zlib.crc32(name + content))
    )


def _png(file: BinaryIO, pixels: Array, exif: bytes | None) -> None:
    encoded = memoryview(imagecodecs.png_encode(pixels, level=3))
    file.write(encoded[:_PNG_HEADER])
    file.write(_png_chunk(b"sRGB", b"\0"))
    if exif:
        file.write(_png_chunk(b"eXIf", exif.removeprefix(_EXIF_MARK)))
    file.write(encoded[_PNG_HEADER:])


def _link_exif(file: BinaryIO, tags: Image.Exif, directories: list[IFD]) -> None:
    """Append the EXIF directories to a TIFF, and turn its stand-in tags into pointers to them.

    tifffile does not write such directories, and Pillow does not write 16-bit colour.
    """
    file.seek(0)
    with tifffile.TiffFile(file) as tiff:
        entries = [tiff.pages.first.tags[code - 1].offset for code in directories]
    start = file.seek(0, 2)
    start += file.write(bytes(start % 2))
    tags.endian = "<"
    block = tags.tobytes(start)[len(_EXIF_MARK) + 8 :]  # its offsets count from the file's start
    file.write(block)
    (count,) = struct.unpack_from("<H", block)
    fields = {struct.unpack_from("<H", block, at)[0]: at for at in range(2, 2 + 12 * count, 12)}
    for code, entry in zip(directories, entries, strict=True):
        file.seek(entry)
        file.write(block[fields[code] : fields[code] + 12])


def _tiff(file: BinaryIO, pixels: Array, exif: bytes | None, notes: list[str]) -> None:
    tags = Image.Exif()
    tags.load(exif or b"")
    directories = [code for code in (IFD.Exif, IFD.GPSInfo) if code in tags]
    big = pixels.nbytes > 2**32 - 2**26
    if big and directories:
        notes.append("camera and place data are left out of a TIFF above 4 GB")
        directories = []
    texts = [
        (code, "s", 0, str(tags[code]).encode("latin-1"), True)
        for code in DESCRIPTIVE_TAGS
        if code in tags
    ]
    tifffile.imwrite(
        file,
        pixels,
        bigtiff=big,
        byteorder="<",
        photometric="rgb" if pixels.ndim == 3 else "minisblack",
        planarconfig="contig" if pixels.ndim == 3 else None,
        extrasamples=["unassalpha"] if pixels.shape[2:] == (4,) else None,
        compression="zlib",
        compressionargs={"level": 3},
        predictor=pixels.dtype.kind == "u",
        iccprofile=srgb_profile() if pixels.ndim == 3 else None,
        metadata=None,
        software=False,
        maxworkers=1,
        extratags=texts + [(code - 1, "I", 1, 0, True) for code in directories],
    )
    if directories:
        _link_exif(file, tags, directories)


def encode(file: BinaryIO, kind: str, pixels: Array, exif: bytes | None, notes: list[str]) -> None:
    """Write pixels that the format can hold."""
    if kind == "PNG":
        return _png(file, pixels, exif)
    if kind == "TIFF":
        return _tiff(file, pixels, exif, notes)
    if exif and kind == "BMP":
        notes.append("BMP holds no EXIF data, so date, camera and place are left out")
    # A grey JPEG may not carry an RGB profile. Untagged, it is shown with sRGB's curve.
    profile = None if pixels.ndim == 2 and kind == "JPEG" else srgb_profile()
    image = Image.fromarray(pixels)
    checked: Any = _Checked(file)
    image.save(checked, kind, icc_profile=profile, exif=exif or b"", **_PILLOW_OPTIONS[kind])


class _Checked:
    """Hides a file's descriptor from Pillow, which misses short writes to it on a full disk."""

    def __init__(self, file: BinaryIO) -> None:
        self.write, self.flush, self.seek, self.tell = file.write, file.flush, file.seek, file.tell
