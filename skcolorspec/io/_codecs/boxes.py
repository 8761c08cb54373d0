"""The boxes of the ISO base media format, which HEIC, AVIF and JPEG XL files are made of."""

import struct
from collections.abc import Iterator

from .._bytes import Budget, Cursor, Damaged


def boxes(content: bytes | memoryview, budget: Budget) -> Iterator[tuple[bytes, memoryview]]:
    """Yield the name and content of each box. The last may be cut short."""
    cursor = Cursor(content)
    while cursor.left >= 8:
        budget.spend()
        size, name = cursor.unpack("I4s")
        length = cursor.left if size == 0 else cursor.number(8) - 16 if size == 1 else size - 8
        if length < 0:
            raise Damaged("a box is shorter than its header")
        yield name, cursor.take(min(length, cursor.left))


def box(name: bytes, *parts: bytes | memoryview) -> bytes:
    return b"".join([struct.pack(">I4s", 8 + sum(map(len, parts)), name), *parts])


def exif_from_box(content: bytes | memoryview) -> bytes:
    """Such EXIF starts with the distance to its TIFF header."""
    return bytes(content[4 + int.from_bytes(content[:4]) :])
