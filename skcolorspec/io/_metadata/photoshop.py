"""Photoshop's image resources, which are where IPTC captions, keywords and copyright live."""

import struct
from collections.abc import Iterable
from typing import NamedTuple

from .._bytes import Budget, Cursor

IPTC = 1028
_MARK = b"8BIM"
# Two kinds of thumbnail, and second copies of the colour profile, EXIF and XMP.
_OUTDATED = (1033, 1036, 1039, 1058, 1059, 1060)


class Resource(NamedTuple):
    code: int
    content: bytes
    name: bytes = b""


def unpack(block: bytes) -> list[Resource]:
    """Return the resources that stay true after an edit. `block` may also be bare IPTC."""
    if block.startswith(b"\x1c"):
        return [Resource(IPTC, block)]
    cursor, budget, found = Cursor(block), Budget("Photoshop resources"), []
    while cursor.left >= 12 and cursor.take(4) == _MARK:
        budget.spend()
        code, length = cursor.unpack("HB")
        name = bytes(cursor.take(length | 1))[:length]
        content = bytes(cursor.take(cursor.number(4)))
        cursor.take(min(len(content) % 2, cursor.left))
        found.append(Resource(code, content, name))
    return [resource for resource in found if resource.code not in _OUTDATED]


def pack(resources: Iterable[Resource]) -> bytes:
    return b"".join(
        struct.pack(f">4sHB{len(name) | 1}sI", _MARK, code, len(name), name, len(content))
        + content
        + bytes(len(content) % 2)
        for code, content, name in resources
    )
