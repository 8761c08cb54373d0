"""The container of HEIC and AVIF: items, their properties, and references between them."""

import struct
from dataclasses import dataclass, field
from typing import NamedTuple

from .._bytes import Budget, Cursor, Damaged
from .._metadata.record import Metadata
from .._spaces import HDR_CURVES, LUMINANCE_UNITS, profile_for
from .common import box, boxes, check_size, exif_from_box, refuse_animation

XMP_TYPE = b"application/rdf+xml"
_IMAGES = (b"hvc1", b"av01", b"grid", b"iden", b"iovl", b"tmap", b"jpeg")
_ALPHA = (b"urn:mpeg:hevc:2015:auxid:1", b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha")
_CLIPS = {b"mpvd", b"moov"}  # Android's motion photo, and a sequence beside the still
_MAX_RECORDS = 100_000  # of all kinds; a 200-megapixel photo has 800 tiles, and five for each


class Property(NamedTuple):
    name: bytes
    content: memoryview | bytes
    essential: bool = False


@dataclass
class Item:
    type: bytes = b""
    mime: bytes = b""
    hidden: bool = False
    extents: list[memoryview | bytes] = field(default_factory=list)
    properties: list[Property] = field(default_factory=list)
    references: list[tuple[bytes, int]] = field(default_factory=list)

    def find(self, name: bytes, start: bytes = b"") -> Cursor | None:
        """Return the first property of a name, past what it starts with."""
        found = (
            p.content
            for p in self.properties
            if p.name == name and p.content[: len(start)] == start
        )
        return next((Cursor(content[len(start) :]) for content in found), None)


class Container:
    def __init__(self, content: bytes) -> None:
        self._budget = Budget("items", _MAX_RECORDS)
        top = dict(boxes(content, self._budget))
        if b"moov" in top and (b"meta" not in top or top.get(b"ftyp", b"")[:4] == b"avis"):
            refuse_animation()
        meta = dict(boxes(top.get(b"meta", b"")[4:], self._budget))
        if not {b"pitm", b"iinf", b"iloc", b"iprp"} <= set(meta):
            raise Damaged("it has no list of images")
        self._file_type, self._handler = top.get(b"ftyp", b""), meta.get(b"hdlr", b"")
        self._has_clip = bool(_CLIPS & set(top))
        self.items: dict[int, Item] = {}
        self._read_types(Cursor(meta[b"iinf"]))
        self._read_places(Cursor(meta[b"iloc"]), memoryview(content), meta.get(b"idat", b""))
        self._read_properties(meta[b"iprp"])
        self._read_references(Cursor(meta.get(b"iref", bytes(4))))
        cursor = Cursor(meta[b"pitm"])
        self.primary_id = cursor.number(4 if cursor.unpack("B3x")[0] else 2)
        self.primary = self._item(self.primary_id)

    def _item(self, number: int) -> Item:
        self._budget.spend()
        return self.items.setdefault(number, Item())

    def _read_types(self, cursor: Cursor) -> None:
        cursor.take(4 if cursor.unpack("B3x")[0] else 2)
        for _, content in boxes(cursor.rest(), self._budget):
            entry = Cursor(content)
            version, flags = entry.unpack("B2xB")
            item = self._item(entry.number(4 if version > 2 else 2))
            item.hidden, (item.type,) = bool(flags & 1), entry.unpack("2x4s")
            entry.text()
            item.mime = entry.text()

    def _read_places(self, cursor: Cursor, file: memoryview, inline: memoryview | bytes) -> None:
        version, sizes, more = cursor.unpack("B3xBB")
        width, data = 4 if version > 1 else 2, Budget("bytes in its items", 4 * len(file))
        for _ in range(cursor.number(width)):
            item = self._item(cursor.number(width))
            source = inline if version and cursor.number(2) & 15 else file
            cursor.take(2)
            base = cursor.number(more >> 4)
            for _ in range(cursor.number(2)):
                self._budget.spend()
                cursor.take(more & 15 if version else 0)
                start, length = base + cursor.number(sizes >> 4), cursor.number(sizes & 15)
                if start + length > len(source):
                    raise Damaged("its pixels run past the end of the file")
                item.extents.append(source[start : start + length] if length else source[start:])
                data.spend(len(item.extents[-1]))

    def _read_properties(self, content: memoryview) -> None:
        parts = list(boxes(content, self._budget))
        listed = list(boxes(dict(parts).get(b"ipco", b""), self._budget))
        for cursor in (Cursor(part) for name, part in parts if name == b"ipma"):
            version, flags = cursor.unpack("B2xB")
            for _ in range(cursor.number(4)):
                item = self._item(cursor.number(4 if version else 2))
                for _ in range(cursor.number(1)):
                    self._budget.spend()
                    size = 2 if flags & 1 else 1
                    essential, index = divmod(cursor.number(size), 1 << 8 * size - 1)
                    if 0 < index <= len(listed):
                        item.properties.append(Property(*listed[index - 1], bool(essential)))

    def _read_references(self, cursor: Cursor) -> None:
        width = 4 if cursor.unpack("B3x")[0] else 2
        for name, content in boxes(cursor.rest(), self._budget):
            entry = Cursor(content)
            item, count = self._item(entry.number(width)), entry.number(2)
            self._budget.spend(count)
            item.references += [(name, entry.number(width)) for _ in range(count)]

    def find(self, name: bytes, start: bytes = b"") -> Cursor | None:
        """Return a property of the primary image, or else of its first tile."""
        tile = next(
            (self.items.get(to) for kind, to in self.primary.references if kind == b"dimg"), None
        )
        return self.primary.find(name, start) or (tile.find(name, start) if tile else None)

    def check_size(self, max_pixels: float) -> None:
        if not self.primary.find(b"ispe"):
            raise Damaged("it does not state its size")
        cols, rows = next(
            Cursor(p.content) for p in self.primary.properties if p.name == b"ispe"
        ).unpack("4xII")
        check_size(rows, cols, max_pixels)

    @property
    def transposed(self) -> bool:
        return any(
            p.name == b"irot" and Cursor(p.content).number(1) & 1 for p in self.primary.properties
        )

    def _has_other_images(self) -> bool:
        tiles = {
            to for item in self.items.values() for kind, to in item.references if kind == b"dimg"
        }
        for number, item in self.items.items():
            if item.type in _IMAGES and number != self.primary_id and number not in tiles:
                role = item.find(b"auxC", bytes(4))
                if not (role and role.text() in _ALPHA) and b"thmb" not in dict(item.references):
                    return True
        return False

    def metadata(self, gray: bool) -> Metadata:
        metadata = Metadata()
        for item in self.items.values():
            if (b"cdsc", self.primary_id) in item.references or not item.references:
                if item.type == b"Exif":
                    metadata.exif = metadata.exif or exif_from_box(b"".join(item.extents))
                elif item.type == b"mime" and item.mime == XMP_TYPE:
                    metadata.xmp = metadata.xmp or b"".join(item.extents)
        codes, profile = (
            self.find(b"colr", b"nclx"),
            self.find(b"colr", b"prof") or self.find(b"colr", b"rICC"),
        )
        primaries, transfer = codes.unpack("HH") if codes else (2, 2)
        if profile and transfer not in HDR_CURVES:
            metadata.profile = bytes(profile.rest())
        else:
            metadata.profile = profile_for(primaries, transfer, gray)
        levels = self.find(b"clli")
        if levels:
            metadata.peak = levels.number(2)
        display = self.find(b"mdcv")
        if display and not metadata.peak:
            metadata.peak = int.from_bytes(display.rest()[16:20]) / LUMINANCE_UNITS
        if self._has_clip:
            metadata.lost.append("motion clip")
        if self._has_other_images():
            metadata.lost.append("further images, such as a depth map or a gain map")
        return metadata

    def describe_primary(self, kind: bytes, content: bytes, mime: bytes = b"") -> None:
        item = Item(kind, mime, extents=[content], references=[(b"cdsc", self.primary_id)])
        self.items[max(self.items) + 1] = item

    def _meta(self, start: int) -> bytes:
        """Return the box that lists the items, whose data follow each other from `start`."""
        types, places, links, listed, references = [], [], [], list[bytes](), []
        for number, item in self.items.items():
            mime, length = item.mime + b"\0" if item.mime else b"", sum(map(len, item.extents))
            types.append(
                box(b"infe", struct.pack(">B2xBH2x4sx", 2, item.hidden, number, item.type), mime)
            )
            places.append(struct.pack(">H2xHII", number, 1, start, length))
            start += length
            if item.properties:
                indices = (
                    len(listed) + k | p.essential << 7 for k, p in enumerate(item.properties, 1)
                )
                links.append(struct.pack(">HB", number, len(item.properties)) + bytes(indices))
                listed += [box(p.name, p.content) for p in item.properties]
            references += [
                box(name, struct.pack(">3H", number, 1, to)) for name, to in item.references
            ]
        return box(
            b"meta",
            bytes(4),
            box(b"hdlr", self._handler),
            box(b"pitm", struct.pack(">4xH", self.primary_id)),
            box(b"iloc", struct.pack(">4xBxH", 0x44, len(places)), *places),
            box(b"iinf", struct.pack(">4xH", len(types)), *types),
            box(b"iref", bytes(4), *references) if references else b"",
            box(
                b"iprp",
                box(b"ipco", *listed),
                box(b"ipma", struct.pack(">4xI", len(links)), *links),
            ),
        )

    def packed(self) -> list[bytes]:
        """Return the file again. It must be one of ours, with a few items and no tiles."""
        head = box(b"ftyp", self._file_type)
        data = box(b"mdat", *(extent for item in self.items.values() for extent in item.extents))
        return [head, self._meta(len(head) + len(self._meta(0)) + 8), data]
