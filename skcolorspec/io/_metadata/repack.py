"""Make a new EXIF block: from the tags of a TIFF file, or from a block too long for a JPEG."""

import struct
from collections.abc import Iterable

from .._bytes import Cursor, Damaged
from .exif import EXIF_IFD, GPS_IFD, INTEROP_IFD, LONGEST_IN_JPEG, MAKER_NOTE
from .ifd import POINTER_TYPES, SHORT, TYPE_SIZES, Directory, Entry, Layout, Tags

_HEADER = 8
_CHROMA_POSITION = 531
_NOTE_HEADERS = range(0, 22, 2)  # the lengths of the makers' names that come before a directory
_ROOM_FOR_TAGS = 8000  # beside a maker note, in a JPEG


def _moved_note(note: Entry, place: int, order: str) -> bytes:
    """Shift the offsets of a maker note, if it is a directory that counts them from the header."""
    assert note.place is not None
    for start in _NOTE_HEADERS:
        try:
            cursor = Cursor(note.value[start:], order)
            records = [cursor.unpack("HHII") for _ in range(min(cursor.number(2), 512))]
        except Damaged:
            continue
        if not records or any(kind not in TYPE_SIZES for _, kind, _, _ in records):
            continue
        offsets = {
            k: at for k, (_, kind, items, at) in enumerate(records) if items * TYPE_SIZES[kind] > 4
        }
        inside = {k: at for k, at in offsets.items() if 0 <= at - note.place < len(note.value)}
        moved = bytearray(note.value)
        for k, at in inside.items() if 2 * len(inside) > len(offsets) else ():
            struct.pack_into(order + "I", moved, start + 10 + 12 * k, at - note.place + place)
        return bytes(moved)
    return note.value


def pack_block(
    tags: Tags,
    main: Directory,
    chosen: Iterable[Entry],
    longest_value: int | None = None,
    defaults: Iterable[Entry] = (),
) -> bytes | None:
    """Pack the `chosen` tags of a main directory, with its camera and place directories.

    The camera's directory also gets those of `defaults` that it lacks. A maker note keeps its
    offset if that is near enough to the start.
    """
    layout, body = Layout(tags.layout.order), bytearray(_HEADER)

    def loose(entries: Iterable[Entry]) -> list[Entry]:
        return [
            entry._replace(place=None)
            for entry in entries
            if entry.tag not in (EXIF_IFD, GPS_IFD, INTEROP_IFD, MAKER_NOTE)
            and entry.type not in (*POINTER_TYPES, 16, 17)
            and len(entry.value) <= (longest_value or tags.size)
        ]

    def append(entries: list[Entry], tag: int) -> list[Entry]:
        """Add a directory, and return the pointer to it."""
        if not entries:
            return []
        body.extend(bytes(len(body) % 2))
        pointer = layout.number(tag, len(body))
        body.extend(layout.pack(entries, len(body)))
        return [pointer]

    camera = tags.below(main, EXIF_IFD)
    entries = tags.entries(camera)
    settings = loose({entry.tag: entry for entry in [*defaults, *entries]}.values())
    for note in (entry for entry in entries if entry.tag == MAKER_NOTE and entry.place):
        spare = LONGEST_IN_JPEG - _ROOM_FOR_TAGS - len(note.value)
        if longest_value is None or spare >= _HEADER:
            place = note.place if note.place and _HEADER <= note.place <= spare else _HEADER
            value = note.value if place == note.place else _moved_note(note, place, layout.order)
            body.extend(bytes(place - _HEADER) + value)
            settings.append(note._replace(value=value, place=place))
    settings += append(loose(tags.entries(tags.below(camera, INTEROP_IFD))), INTEROP_IFD)
    pointers = append(settings, EXIF_IFD) + append(
        loose(tags.entries(tags.below(main, GPS_IFD))), GPS_IFD
    )
    described = {entry.tag: entry for entry in loose(chosen) + pointers}
    if not described:
        return None
    # EXIF requires this of a JPEG, and a TIFF has no use for it.
    described.setdefault(
        _CHROMA_POSITION, Entry(_CHROMA_POSITION, SHORT, struct.pack(layout.order + "H", 1))
    )
    first = append(list(described.values()), 0)
    return (b"II*\0" if layout.order == "<" else b"MM\0*") + first[0].value + bytes(body[_HEADER:])


def fit_in_jpeg(block: bytes, notes: list[str]) -> bytes | None:
    """Give up the longest values of a block until one segment holds it."""
    if len(block) <= LONGEST_IN_JPEG:
        return block
    notes.append(
        "JPEG holds 64 KB of EXIF, so its longest entries are left out; PNG and TIFF keep them"
    )
    for longest in (32_000, 4000, 500, 8):
        tags = Tags(block)
        main = tags.directory(tags.first)
        packed = pack_block(tags, main, tags.entries(main), longest)
        if packed is None or len(packed) <= LONGEST_IN_JPEG:
            return packed
    return None
