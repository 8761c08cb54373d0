"""Add boxes to an MP4 or MOV file that FFmpeg has written, and put its index first."""

import os
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

import numpy as np

from ..io._bytes import Budget
from ..io._codecs.common import box, boxes
from ..io._video_formats import outer_boxes

Boxes = list[tuple[bytes, bytes]]  # names and contents

TABLES = b"mdia", b"minf", b"stbl"  # the way from a track to the tables of its samples
#: The bytes before the boxes in a list of sample descriptions, and in that of a picture.
LIST_HEAD, PICTURE_HEAD = 8, 78
_BLOCK = 8 * 2**20
_NARROW = 2**32  # offsets from here on need 64 bits


class Additions(NamedTuple):
    """Boxes, by where they go."""

    file: Boxes
    movie: Boxes
    user_data: Boxes
    track: Boxes  # that of the picture
    description: Boxes  # of its samples


def children(content: bytes) -> Boxes:
    return [(name, bytes(part)) for name, part in boxes(content, Budget("boxes"))]


def inside(content: bytes, *path: bytes) -> bytes:
    """Return the content of the first box along a path, or nothing."""
    for wanted in path:
        content = next((part for name, part in children(content) if name == wanted), b"")
    return content


def _joined(parts: Boxes) -> bytes:
    return b"".join(box(*part) for part in parts)


def _edited(content: bytes, path: tuple[bytes, ...], edit: Callable[[bytes], bytes]) -> bytes:
    """Change the content of the first box along a path. One that is missing is made."""
    if not path:
        return edit(content)
    parts = children(content)
    if path[0] not in dict(parts):
        parts.append((path[0], b""))
    at = [name for name, _ in parts].index(path[0])
    parts[at] = path[0], _edited(parts[at][1], path[1:], edit)
    return _joined(parts)


def _extended(content: bytes, more: Boxes) -> bytes:
    """Add boxes to some content. What FFmpeg has written itself stays."""
    own = {name for name, _ in children(content)} - {b"uuid"}
    return content + _joined([part for part in more if part[0] not in own])


def _with_additions(movie: bytes, additions: Additions) -> bytes:
    def described(listed: bytes) -> bytes:
        ((codec, entry),) = children(listed[LIST_HEAD:])
        entry = entry[:PICTURE_HEAD] + _joined(children(entry[PICTURE_HEAD:]))  # less any padding
        more = _extended(entry[PICTURE_HEAD:], additions.description)
        return listed[:LIST_HEAD] + box(codec, entry[:PICTURE_HEAD], more)

    if additions.description:
        movie = _edited(movie, (b"trak", *TABLES, b"stsd"), described)
    if additions.user_data:
        movie = _edited(movie, (b"udta",), lambda own: _extended(own, additions.user_data))
    movie = _edited(movie, (b"trak",), lambda own: _extended(own, additions.track))
    return _extended(movie, additions.movie)


def _with_offsets_moved(content: bytes, distance: int, is_wide: bool) -> bytes:
    parts = children(content)
    for at, (name, part) in enumerate(parts):
        if name in (b"trak", *TABLES):
            parts[at] = name, _with_offsets_moved(part, distance, is_wide)
        elif name in (b"stco", b"co64"):
            offsets = np.frombuffer(part[8:], ">u4" if name == b"stco" else ">u8").astype(np.int64)
            moved = (offsets + distance).astype(">u8" if is_wide else ">u4")
            parts[at] = b"co64" if is_wide else b"stco", part[:8] + moved.tobytes()
    return _joined(parts)


def _move(file: BinaryIO, start: int, end: int, distance: int) -> None:
    """Move bytes towards the end of the file, the last ones first."""
    for at in reversed(range(start, end, _BLOCK)):
        file.seek(at)
        block = file.read(min(_BLOCK, end - at))
        file.seek(at + distance)
        file.write(block)


def finish(file: BinaryIO, additions: Additions) -> None:
    """Add our boxes to the index, and move that to the front.

    FFmpeg has left the index last. If it comes first, a browser can start to play at once.
    """
    brand, *_, index = outer_boxes(file, file.seek(0, os.SEEK_END))
    file.seek(index.content)
    movie = _with_additions(file.read(), additions)
    is_wide = index.start + len(movie) + 8 >= _NARROW
    distance = 8 + len(_with_offsets_moved(movie, 0, is_wide))
    _move(file, brand.end, index.start, distance)
    file.seek(brand.end)
    file.write(box(b"moov", _with_offsets_moved(movie, distance, is_wide)))
    file.seek(index.start + distance)
    file.write(_joined(additions.file))
    file.truncate()
