"""The directories of tags that both TIFF and EXIF are made of. Values stay as their bytes."""

import contextlib
import io
import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

from .._bytes import Budget, Cursor, Damaged

ASCII, SHORT, LONG, RATIONAL, UNDEFINED = 2, 3, 4, 5, 7
POINTER_TYPES = (13, 18)
TYPE_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4}
TYPE_SIZES |= {16: 8, 17: 8, 18: 8, 129: 1}  # BigTIFF's, and the UTF-8 of EXIF 3

_MAX_BELOW = 16  # a pyramid has no more levels
_MAX_DIRECTORIES = 1000
_MAX_FIELDS = 50_000


class Field(NamedTuple):
    """A tag as it lies in a file."""

    tag: int
    type: int
    items: int
    record: int  # where its record starts
    place: int  # where its value does, which is within the record if it is short

    @property
    def size(self) -> int:
        return self.items * TYPE_SIZES.get(self.type, 0)


class Entry(NamedTuple):
    """A tag to write. Its value is in the byte order of the file."""

    tag: int
    type: int
    value: bytes
    place: int | None = None  # if a long value is in the file already


class Directory(NamedTuple):
    start: int
    fields: dict[int, Field]
    following: int


class Layout(NamedTuple):
    order: str = "<"
    big: bool = False

    @property
    def offset(self) -> str:
        return self.order + ("Q" if self.big else "I")

    @property
    def width(self) -> int:
        """The bytes of an offset, and of the longest value that fits in a record."""
        return 8 if self.big else 4

    def number(self, tag: int, value: int) -> Entry:
        return Entry(tag, LONG, struct.pack(self.order + "I", value))

    def pack(self, entries: Iterable[Entry], start: int, following: int = 0) -> bytes:
        """Return a directory that is to lie at the even offset `start`, and its long values."""
        ordered = sorted(entries, key=lambda entry: entry.tag)
        head = struct.pack(self.order + ("Q" if self.big else "H"), len(ordered))
        end = start + len(head) + len(ordered) * (4 + 2 * self.width) + self.width
        records, values = [], []
        for tag, kind, value, place in ordered:
            if len(value) > self.width and place is None:
                values.append(value + bytes(len(value) % 2))
                place, end = end, end + len(values[-1])
            slot = value if len(value) <= self.width else struct.pack(self.offset, place)
            records += [struct.pack(self.order + "HH", tag, kind)]
            records += [
                struct.pack(self.offset, len(value) // TYPE_SIZES[kind]),
                slot.ljust(self.width, b"\0"),
            ]
        return b"".join([head, *records, struct.pack(self.offset, following), *values])


class Tags:
    """Reads the directories of a TIFF file or an EXIF block."""

    def __init__(self, source: BinaryIO | bytes) -> None:
        self._file = io.BytesIO(source) if isinstance(source, bytes) else source
        self.size = self._file.seek(0, io.SEEK_END)
        self._fields = Budget("tags", _MAX_FIELDS)
        # Values may overlap, but not so often that reading them takes many times the file.
        self._bytes = Budget("bytes in its tags", 4 * self.size + 2**16)
        head = self._read(0, 8)
        if head[:4] not in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
            raise Damaged("it has no TIFF header")
        self.layout = Layout("<" if head[:2] == b"II" else ">", b"+" in head[2:4])
        width = self.layout.width
        (self.first,) = struct.unpack(self.layout.offset, self._read(width, width))

    def _read(self, start: int, count: int) -> bytes:
        if start + count > self.size:
            raise Damaged("its tags run past its end")
        self._file.seek(start)
        return self._file.read(count)

    def directory(self, start: int) -> Directory:
        (order, big), width = self.layout, self.layout.width
        lead, length = 8 if big else 2, 4 + 2 * width
        count = Cursor(self._read(start, lead), order).number(lead)
        self._fields.spend(count)
        records, fields = self._read(start + lead, count * length), dict[int, Field]()
        for k, (tag, kind, items, place) in enumerate(
            struct.iter_unpack(order + ("HHQQ" if big else "HHII"), records)
        ):
            field = Field(tag, kind, items, start + lead + k * length, place)
            if field.size <= width:
                field = field._replace(place=field.record + length - width)
            if field.place + field.size <= self.size:
                self._bytes.spend(field.size)
            fields.setdefault(tag, field)
        end = start + lead + len(records)
        following = (
            Cursor(self._read(end, width), order).number(width) if end + width <= self.size else 0
        )
        return Directory(start, fields, following)

    def chain(self) -> Iterator[Directory]:
        """Yield the directory of each page. A chain that loops or leaves the file ends there."""
        start, seen = self.first, set[int]()
        while start not in seen and len(seen) < _MAX_DIRECTORIES and 0 < start < self.size:
            seen.add(start)
            directory = self.directory(start)
            yield directory
            start = directory.following

    def value(self, directory: Directory | None, tag: int) -> bytes:
        """Return a tag's bytes; none if it is absent or lies outside the file."""
        field = directory.fields.get(tag) if directory else None
        return (
            self._read(field.place, field.size)
            if field and field.place + field.size <= self.size
            else b""
        )

    def number(self, directory: Directory | None, tag: int, default: int = 0) -> int:
        """Return the first of a tag's whole numbers."""
        field = directory.fields.get(tag) if directory else None
        if not field or field.type not in (1, 3, 4, 8, 9, 13, 16, 18) or not field.items:
            return default
        size = TYPE_SIZES[field.type]
        if field.place + size > self.size:
            return default
        return Cursor(self._read(field.place, size), self.layout.order).number(size)

    def below(self, directory: Directory | None, tag: int) -> Directory | None:
        """Return the directory that a tag points to, if it is sound."""
        try:
            start = self.number(directory, tag)
            return self.directory(start) if start else None
        except Damaged:
            return None

    def all_below(self, directory: Directory, tag: int) -> list[Directory]:
        """Return the sound directories that a tag lists."""
        field, found = directory.fields.get(tag), []
        size = 8 if field and field.type in (16, 18) else 4
        listed = self.value(directory, tag)
        cursor = Cursor(listed, self.layout.order)
        for _ in range(min(len(listed) // size, _MAX_BELOW)):
            with contextlib.suppress(Damaged):
                start = cursor.number(size)
                found += [self.directory(start)] if start else []
        return found

    def entries(self, directory: Directory | None) -> list[Entry]:
        """Return the sound tags of a directory, each with the place of its value."""
        fields = directory.fields.values() if directory else ()
        found = (Entry(f.tag, f.type, self.value(directory, f.tag), f.place) for f in fields)
        return [entry for entry in found if entry.value]
