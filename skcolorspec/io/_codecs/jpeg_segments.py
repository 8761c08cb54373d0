"""The segments and scans that a JPEG file is made of."""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from .._bytes import Budget, Cursor, Damaged

START, END, COMMENT = b"\xff\xd8", b"\xff\xd9", 0xFE
_SCAN, _APP0, _APP15 = 0xDA, 0xE0, 0xEF
_MARKER = re.compile(rb"\xff[^\x00\xff\x01\xd0-\xd8]")


class Segment(NamedTuple):
    marker: int
    content: bytes

    def packed(self) -> bytes:
        return struct.pack(">BBH", 0xFF, self.marker, len(self.content) + 2) + self.content

    @property
    def is_metadata(self) -> bool:
        return _APP0 <= self.marker <= _APP15 or self.marker == COMMENT

    def starts(self, marker: int, mark: bytes) -> bool:
        return self.marker == marker and self.content.startswith(mark)


class Scan(NamedTuple):
    segments: list[Segment]  # those since the scan before
    header: bytes
    data: memoryview


def split(content: bytes, position: int = len(START)) -> tuple[list[Segment], int]:
    """Return the segments before the next scan, and where that starts."""
    segments, budget = list[Segment](), Budget("segments")
    while found := _MARKER.search(content, position):
        budget.spend()
        marker = found[0][1]
        if marker == _SCAN:
            return segments, found.start()
        cursor = Cursor(memoryview(content)[found.end() :])
        segments.append(Segment(marker, bytes(cursor.take(max(cursor.number(2) - 2, 0)))))
        position = found.end() + cursor.position
    raise Damaged("it ends before its pixels")


def first_segments(content: bytes) -> list[Segment]:
    return split(content)[0]


def scans(content: bytes) -> Iterator[Scan]:
    position, budget = len(START), Budget("segments")
    while True:
        segments, start = split(content, position)
        budget.spend(len(segments) + 1)
        cursor = Cursor(memoryview(content)[start + 2 :])
        header, start = (
            bytes(cursor.take(max(cursor.number(2) - 2, 0))),
            start + 2 + cursor.position,
        )
        after = _MARKER.search(content, start)
        position = after.start() if after else len(content)
        yield Scan(segments, header, memoryview(content)[start:position])
        end = content.find(END, position)
        if content.find(b"\xff\xda", position, end if end >= 0 else None) < 0:
            return
