"""WebP."""

import io
from typing import BinaryIO

import imagecodecs
from PIL import Image

from .._bytes import Budget, Cursor, Damaged
from .._metadata.exif import EXIF_MARK
from .._metadata.record import Metadata
from .._spaces import srgb_profile
from .common import Opened, Output, Samples, check_size


def _size(name: bytes, header: memoryview) -> tuple[int, int]:
    cursor = Cursor(header, "<")
    if name == b"VP8X":
        cursor.take(4)
        return cursor.number(3) + 1, cursor.number(3) + 1
    if name == b"VP8L":
        bits = cursor.unpack("xI")[0]
        return (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
    cols, rows = cursor.unpack("6xHH")
    return cols & 0x3FFF, rows & 0x3FFF


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    """Open a WebP file.

    Pillow's limit on pixels cannot be lifted for one WebP file, so read the header here.
    """
    content = file.read()
    cursor, budget, chunks = Cursor(content, "<"), Budget("chunks"), []
    end = min(cursor.unpack("4xI4x")[0] + 8, len(content))
    while cursor.position + 8 <= end:
        budget.spend()
        name, length = cursor.unpack("4sI")
        chunks.append((name, cursor.take(min(length + length % 2, cursor.left))[:length]))
    if not chunks:
        raise Damaged("it has no header")
    cols, rows = _size(*chunks[0])
    check_size(rows, cols, max_pixels, sum(name == b"ANMF" for name, _ in chunks))
    found = {name: bytes(chunk) for name, chunk in chunks if name in (b"ICCP", b"EXIF", b"XMP ")}
    exif = found.get(b"EXIF", b"").removeprefix(EXIF_MARK) or None
    metadata = Metadata(exif=exif, xmp=found.get(b"XMP "), profile=found.get(b"ICCP"))
    metadata.is_lossy = any(name == b"VP8 " for name, _ in chunks)
    return Opened(metadata, 3, lambda: Samples.split(imagecodecs.webp_decode(content, index=0)))


def write(file: BinaryIO, output: Output, notes: list[str]) -> None:
    lossless = output.quality in (None, 100)
    encoded, metadata = io.BytesIO(), output.metadata
    Image.fromarray(output.pixels).save(
        encoded,
        "WEBP",
        lossless=lossless,
        quality=50 if lossless else output.quality,  # of lossless coding, it is the effort
        method=2 if lossless else 4,
        exact=True,
        icc_profile=output.profile
        if output.profile and output.pixels.ndim == 3
        else srgb_profile(),
        exif=metadata.exif_with_resolution() or b"",
        xmp=metadata.xmp or b"",
    )
    file.write(encoded.getbuffer())
