"""Which kind of file this is, by its content or by its name."""

import os
import unicodedata
from pathlib import Path

#: The formats that are read and written, by lower-case extension.
WRITTEN = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".jpe": "JPEG",
    ".jfif": "JPEG",
    ".tif": "TIFF",
    ".tiff": "TIFF",
    ".webp": "WebP",
    ".bmp": "BMP",
    ".avif": "AVIF",
    ".jxl": "JPEG XL",
}
#: Those, and the one that is only read: its encoders are under the GPL.
EXTENSIONS = WRITTEN | dict.fromkeys((".heic", ".heif", ".hif"), "HEIC")
#: What a result is written as, if its photo's format is only read.
WRITTEN_INSTEAD = {"HEIC": "JPEG", "RAW": "TIFF"}

#: Images that are recognised but not read, and what to do about them.
REFUSED = {"GIF": "it is a GIF. Convert it to PNG first"}

HEAD_SIZE = 64
JXL_SIGNATURE = b"\0\0\0\x0cJXL \r\n\x87\n"

#: Many raw formats are TIFF inside, with a small preview as the first image.
RAW_EXTENSIONS = {".3fr", ".arw", ".cr2", ".cr3", ".crw", ".dcr", ".dng", ".erf", ".fff", ".gpr"}
RAW_EXTENSIONS |= {".iiq", ".k25", ".kdc", ".mef", ".mos", ".mrw", ".nef", ".nrw", ".orf", ".pef"}
RAW_EXTENSIONS |= {".raf", ".raw", ".rw2", ".rwl", ".sr2", ".srf", ".srw", ".x3f"}
_RAW_MARKS = (b"FUJIFILMCCD-RAW", b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"FOVb", b"\0MRM")
_HEIF_BRANDS = {b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1", b"miaf"}
_AVIF_BRANDS = {b"avif", b"avis"}
_BMP_HEADER_SIZES = {12, 40, 52, 56, 64, 108, 124}


class ImageFileError(OSError, ValueError):
    """A file's content cannot be read, or an image cannot be stored in the format asked for."""


def _is_plain(character: str) -> bool:
    """Tell whether a character can be shown as it is.

    Controls, line ends, undecoded bytes and overrides of direction would garble a message.
    """
    category = unicodedata.category(character)
    return category not in ("Cc", "Cs", "Zl", "Zp") and character not in "\u202d\u202e"


def shown(path: str | os.PathLike[str]) -> str:
    """Return a path fit for a one-line message, whatever characters it holds."""
    return "".join(c if _is_plain(c) else ascii(c)[1:-1] for c in os.fspath(path))


def _by_brand(head: bytes) -> str | None:
    major, end = head[8:12], min(int.from_bytes(head[:4]), len(head))
    if major not in _HEIF_BRANDS | _AVIF_BRANDS:
        return "RAW" if major == b"crx " else None
    return "AVIF" if _AVIF_BRANDS & {head[k : k + 4] for k in range(8, end, 4)} else "HEIC"


def kind_of(head: bytes, name: str) -> str | None:
    """Return a value of `EXTENSIONS`, "RAW", a key of `REFUSED`, or None for no known image."""
    if head.startswith(b"\x89PNG\r\n\x1a\n"):
        return "PNG"
    if head.startswith(b"\xff\xd8\xff"):
        return "JPEG"
    if head.startswith((b"\xff\x0a", JXL_SIGNATURE)):
        return "JPEG XL"
    if head[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
        is_raw = head[8:11] == b"CR\x02" or Path(name).suffix.lower() in RAW_EXTENSIONS
        return "RAW" if is_raw else "TIFF"
    if head[:4] == b"RIFF" and head[8:12] == b"WEBP":
        return "WebP"
    if head[:2] == b"BM" and int.from_bytes(head[14:18], "little") in _BMP_HEADER_SIZES:
        return "BMP"
    if head.startswith(_RAW_MARKS) or head[6:14] == b"HEAPCCDR":
        return "RAW"
    if head[4:8] == b"ftyp":
        return _by_brand(head)
    return "GIF" if head[:6] in (b"GIF87a", b"GIF89a") else None


def sniff(path: Path) -> str | None:
    with path.open("rb") as file:
        return kind_of(file.read(HEAD_SIZE), path.name)


def format_for(path: Path) -> str:
    """Return the format that a name asks for."""
    if path.suffix.lower() not in WRITTEN:
        raise ImageFileError(
            f"{shown(path)}: its extension names no format that can be written. "
            f"Use .png, .jpg, .tif, .webp, .avif, .jxl or .bmp."
        )
    return WRITTEN[path.suffix.lower()]
