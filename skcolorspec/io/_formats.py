"""Which kind of file this is, by its content or by its name."""

import os
from pathlib import Path

#: The formats that are read and written, by lower-case extension.
EXTENSIONS = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".jpe": "JPEG",
    ".jfif": "JPEG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".webp": "WEBP",
    ".bmp": "BMP",
}

#: Images that are recognised but not read, and what to do about them.
REFUSED = {
    "RAW": "it is a camera raw file. Develop it to a 16-bit TIFF in a raw converter first",
    "HEIC": "it is a HEIC or AVIF image. Export it as JPEG or PNG first",
    "GIF": "it is a GIF. Convert it to PNG first",
}

# Many raw formats are TIFF inside, with a small preview as the first image.
_RAW_EXTENSIONS = {".3fr", ".arw", ".cr2", ".dng", ".iiq", ".nef", ".nrw", ".pef", ".sr2", ".srw"}
_HEIF_BRANDS = {b"heic", b"heix", b"heim", b"heis", b"hevc", b"mif1", b"msf1", b"avif", b"avis"}
_BMP_HEADER_SIZES = {12, 40, 52, 56, 64, 108, 124}


class ImageFileError(OSError, ValueError):
    """A file's content cannot be read, or an image cannot be stored in the format asked for."""


def shown(path: str | os.PathLike[str]) -> str:
    """Return a path fit for a one-line message, whatever characters it holds."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in os.fspath(path))


def sniff(path: Path) -> str | None:
    """Return a value of `EXTENSIONS`, a key of `REFUSED`, or None for what is no known image."""
    with path.open("rb") as file:
        head = file.read(32)
    if head.startswith(b"\x89PNG\r\n\x1a\n"):
        return "PNG"
    if head.startswith(b"\xff\xd8\xff"):
        return "JPEG"
    if head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
        is_raw = head[8:11] == b"CR\x02" or path.suffix.lower() in _RAW_EXTENSIONS
        return "RAW" if is_raw else "TIFF"
    if head[:4] == b"RIFF" and head[8:12] == b"WEBP":
        return "WEBP"
    if head[:2] == b"BM" and int.from_bytes(head[14:18], "little") in _BMP_HEADER_SIZES:
        return "BMP"
    if head.startswith((b"FUJIFILMCCD-RAW", b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"FOVb")):
        return "RAW"
    if head[4:8] == b"ftyp":
        return "RAW" if head[8:12] == b"crx " else "HEIC" if head[8:12] in _HEIF_BRANDS else None
    return "GIF" if head[:6] in (b"GIF87a", b"GIF89a") else None


def format_for(path: Path) -> str:
    """Return the format that a name asks for."""
    if path.suffix.lower() not in EXTENSIONS:
        raise ImageFileError(
            f"{shown(path)}: its extension names no format that can be written. "
            f"Use .png, .jpg, .tif, .webp or .bmp."
        )
    return EXTENSIONS[path.suffix.lower()]
