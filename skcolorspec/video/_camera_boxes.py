"""What FFmpeg drops, or puts where phones do not look: place, keys, and the marks of 360°."""

import itertools
import os
import struct
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

from ..io._bytes import MAX_UNPACKED, Damaged
from ..io._codecs.common import box
from ..io._formats import shown
from ..io._video_formats import outer_boxes
from ._mp4 import LIST_HEAD, PICTURE_HEAD, TABLES, Additions, Boxes, children, inside

_XMP = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")
_SPHERICAL = bytes.fromhex("ffcc8263f8554a938814587a02521fdd")
_EQUIRECTANGULAR = (
    b'<?xml version="1.0"?><rdf:SphericalVideo '
    b'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
    b'xmlns:GSpherical="http://ns.google.com/videos/1.0/spherical/">'
    b"<GSpherical:Spherical>true</GSpherical:Spherical>"
    b"<GSpherical:Stitched>true</GSpherical:Stitched>"
    b"<GSpherical:StitchingSoftware>unknown</GSpherical:StitchingSoftware>"
    b"<GSpherical:ProjectionType>equirectangular</GSpherical:ProjectionType></rdf:SphericalVideo>"
)
_GEOMETRY, _HDR = {b"st3d", b"sv3d"}, {b"amve"}
_STRUCTURE = {b"ftyp", b"moov", b"mdat", b"free", b"skip", b"wide", b"moof", b"mfra", b"sidx"}
_STRUCTURE |= {b"styp", b"ssix", b"prft"}
_MADE_ANEW = {b"meta", b"chpl", b"\xa9swr", b"\xa9too", b"\xa9enc", b"free", b"hnti"}
_PLACE, _APPLE_PLACE = b"\xa9xyz", "com.apple.quicktime.location.ISO6709"
_ENGLISH, _UTF8 = 0x15C7, 1


def _names(found: list[bytes]) -> str:
    return ", ".join(shown(name.decode("latin-1")) for name in list(dict.fromkeys(found))[:8])


def _keys_box(keys: Mapping[str, str]) -> bytes:
    """Return the content of QuickTime's list of keys and values, which Android writes too."""
    names = [box(b"mdta", key.encode()) for key in keys]
    values = [
        box(number.to_bytes(4), box(b"data", struct.pack(">II", _UTF8, 0), value.encode()))
        for number, value in enumerate(keys.values(), 1)
    ]
    handler = box(b"hdlr", bytes(8), b"mdta", bytes(13))
    return handler + box(b"keys", struct.pack(">4xI", len(names)), *names) + box(b"ilst", *values)


def _is_geometry(part: tuple[bytes, bytes]) -> bool:
    return part[0] in _GEOMETRY or part[1].startswith(_SPHERICAL)


class CameraBoxes:
    """The boxes of a source. One that is no MP4 or MOV file has none."""

    def __init__(self, path: Path | None) -> None:
        self._found = Additions([], [], [], [], [])
        self._lost: list[str] = []
        if path is not None:
            with path.open("rb") as file:
                try:
                    self._read(file)
                except Damaged:
                    self._lost.append("damaged camera data")

    def _read(self, file: BinaryIO) -> None:
        size, end, unknown = file.seek(0, os.SEEK_END), 0, []
        outer: dict[bytes, bytes] = {}
        for name, _, content, end in outer_boxes(file, size):
            file.seek(content)
            is_wanted = name == b"moov" or (name == b"uuid" and file.read(16) == _XMP)
            if is_wanted and name not in outer and 0 <= end - content <= 4 * MAX_UNPACKED:
                file.seek(content)
                outer[name] = file.read(end - content)
            elif name not in _STRUCTURE:
                unknown.append(name)
        # These may point into the old file, or describe its coding.
        if unknown:
            self._lost.append(f"camera's own boxes ({_names(unknown)})")
        if size - end >= 16:
            self._lost.append("camera's own data at the end of the file")
        self._read_movie(outer.pop(b"moov", b""))
        self._found.file.extend(outer.items())

    def _read_movie(self, movie: bytes) -> None:
        found, parts = self._found, children(movie)
        found.movie.extend(part for part in parts if part[0] in (b"meta", b"uuid"))
        user_data = (part for name, box in parts if name == b"udta" for part in children(box))
        found.user_data.extend(part for part in user_data if part[0] not in _MADE_ANEW)
        tracks = [(inside(c, b"mdia", b"hdlr")[8:12], c) for name, c in parts if name == b"trak"]
        if any(kind == b"soun" and b"SA3D" in inside(c, *TABLES, b"stsd") for kind, c in tracks):
            self._lost.append("mark of spatial sound")
        picture = next((content for kind, content in tracks if kind == b"vide"), b"")
        found.track.extend(part for part in children(picture) if part[0] in (b"meta", b"uuid"))
        for _, entry in children(inside(picture, *TABLES, b"stsd")[LIST_HEAD:])[:1]:
            own = children(entry[PICTURE_HEAD:])
            found.description.extend(part for part in own if part[0] in _GEOMETRY | _HDR)

    def _add_keys(self, found: Additions, metadata: Mapping[str, str]) -> None:
        """Add Apple's keys from the metadata. Matroska has them in capitals."""
        keys = {
            k.lower().replace("iso6709", "ISO6709") if k.isupper() else k: v
            for k, v in metadata.items()
        }
        keys.pop("creation_time", None)
        if any("." in key for key in keys) and b"meta" not in dict(found.movie):
            found.movie.append((b"meta", _keys_box(keys)))
        place = (keys.get("location") or keys.get(_APPLE_PLACE, "")).encode()[:255]
        if place and _PLACE not in dict(found.user_data):
            found.user_data.append((_PLACE, struct.pack(">HH", len(place), _ENGLISH) + place))

    def additions(
        self, metadata: Mapping[str, str] | None, is_sphere: bool, geometry: bool, hdr: bool
    ) -> Additions:
        """Return those for a result: with or without `metadata`, its `geometry` and its `hdr`."""

        def kept(parts: Boxes) -> Boxes:
            wanted = (
                geometry if _is_geometry(part) else hdr if part[0] in _HDR else metadata is not None
                for part in parts
            )
            return list(itertools.compress(parts, wanted))

        found = Additions(*map(kept, self._found))
        if metadata is not None:
            self._add_keys(found, metadata)
        if is_sphere and geometry and not any(map(_is_geometry, found.track + found.description)):
            found.track.append((b"uuid", _SPHERICAL + _EQUIRECTANGULAR))
        return found

    def notes(self, holds_boxes: bool) -> list[str]:
        """Return notes on the boxes that are lost.

        FFmpeg itself carries the usual tags, whose names start with ©, to any container.
        """
        notes = [f"its {name} cannot be kept" for name in self._lost]
        own = [n for n, _ in self._found.user_data if n[:1] != b"\xa9" and n != b"loci"]
        if self._found.file:
            own.append(b"XMP")
        if own and not holds_boxes:
            notes.append(f"its camera's own boxes ({_names(own)}) are left out; .mp4 keeps them")
        return notes
