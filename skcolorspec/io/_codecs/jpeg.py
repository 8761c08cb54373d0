"""JPEG. Its metadata are read and written here, and Pillow sees only what codes the pixels."""

import io
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import Image, JpegImagePlugin

from .._bytes import Budget, Cursor, Damaged
from .._metadata import photoshop
from .._metadata.exif import EXIF_MARK
from .._metadata.record import Metadata
from .._metadata.repack import fit_in_jpeg
from .._spaces import srgb_profile
from .common import Opened, Output, Samples, check_enough_data, check_size

DEFAULT_QUALITY = 95

_START, _END, _SCAN, _COMMENT = b"\xff\xd8", b"\xff\xd9", 0xDA, 0xFE
_APP0, _APP1, _APP2, _APP11, _APP13, _APP14, _APP15 = 0xE0, 0xE1, 0xE2, 0xEB, 0xED, 0xEE, 0xEF
_JFIF, _ADOBE, _ICC, _PHOTOSHOP = b"JFIF\0", b"Adobe", b"ICC_PROFILE\0", b"Photoshop 3.0\0"
_XMP, _MORE_XMP = b"http://ns.adobe.com/xap/1.0/\0", b"http://ns.adobe.com/xmp/extension/\0"
# These describe the old coding, a thumbnail, or images that follow the first.
_OUTDATED = (b"JFXX\0", b"AVI1", b"MPF\0", b"urn:iso:std:iso:ts:21496", b"AROT\0")
_LONGEST = 65_533
_MAX_SCANS = 500  # each is a pass over the whole image; encoders make about ten
_DENSEST = 4096  # pixels a byte: eight times as many as at one bit for each block
_MARKER = re.compile(rb"\xff[^\x00\xff\x01\xd0-\xd8]")


class Segment(NamedTuple):
    marker: int
    content: bytes

    def packed(self) -> bytes:
        return struct.pack(">BBH", 0xFF, self.marker, len(self.content) + 2) + self.content

    @property
    def is_metadata(self) -> bool:
        return _APP0 <= self.marker <= _APP15 or self.marker == _COMMENT

    def starts(self, marker: int, mark: bytes) -> bool:
        return self.marker == marker and self.content.startswith(mark)


class Scan(NamedTuple):
    segments: list[Segment]  # those since the scan before
    header: bytes
    data: memoryview


def _split(content: bytes, position: int = len(_START)) -> tuple[list[Segment], int]:
    """Return the segments before the next scan, and where that starts."""
    segments, budget = list[Segment](), Budget("segments")
    while found := _MARKER.search(content, position):
        budget.spend()
        if (marker := found[0][1]) == _SCAN:
            return segments, found.start()
        cursor = Cursor(memoryview(content)[found.end() :])
        segments.append(Segment(marker, bytes(cursor.take(max(cursor.number(2) - 2, 0)))))
        position = found.end() + cursor.position
    raise Damaged("it ends before its pixels")


def first_segments(content: bytes) -> list[Segment]:
    return _split(content)[0]


def scans(content: bytes) -> Iterator[Scan]:
    position, budget = len(_START), Budget("segments")
    while True:
        segments, start = _split(content, position)
        budget.spend(len(segments) + 1)
        cursor = Cursor(memoryview(content)[start + 2 :])
        header, start = (
            bytes(cursor.take(max(cursor.number(2) - 2, 0))),
            start + 2 + cursor.position,
        )
        position = after.start() if (after := _MARKER.search(content, start)) else len(content)
        yield Scan(segments, header, memoryview(content)[start:position])
        end = content.find(_END, position)
        if content.find(b"\xff\xda", position, end if end >= 0 else None) < 0:
            return


def _jfif_dpi(content: bytes) -> tuple[float, float] | None:
    unit, x, y = struct.unpack_from(">BHH", content.ljust(12, b"\0"), 7)
    inch = {1: 1.0, 2: 2.54}.get(unit)
    return (inch * x, inch * y) if inch and x and y else None


def _metadata(segments: list[Segment], notes: list[str]) -> Metadata:
    metadata, blocks, profile, resources = Metadata(), list[bytes](), [], []
    for segment in segments:
        content = segment.content
        if segment.starts(_APP1, EXIF_MARK):
            # A block too long for one segment goes on in the next, with no header of its own.
            if not blocks or content[6:8] not in (b"II", b"MM"):
                blocks.append(content[len(EXIF_MARK) :])
        elif segment.starts(_APP1, _XMP):
            metadata.xmp = metadata.xmp or content[len(_XMP) :]
        elif segment.starts(_APP2, _ICC):
            profile.append(content[len(_ICC) :])
        elif segment.starts(_APP13, _PHOTOSHOP):
            resources.append(content[len(_PHOTOSHOP) :])
        elif segment.starts(_APP0, _JFIF) or segment.starts(_APP14, _ADOBE):
            metadata.dpi = _jfif_dpi(content) if segment.marker == _APP0 else metadata.dpi
            metadata.native.append(segment)
        elif segment.starts(_APP11, b"JP"):
            metadata.lost.append(
                "content credentials or HDR data, which hold for the original only"
            )
        elif segment.marker == _COMMENT:
            metadata.comments.append(content)
        elif segment.is_metadata and not content.startswith(_OUTDATED):
            metadata.native.append(segment)
            extended = content.startswith(_MORE_XMP)
            metadata.native_names.append("extended XMP" if extended else "maker's own segments")
    metadata.profile = (
        b"".join(part[2:] for part in sorted(profile, key=lambda part: part[:1])) or None
    )
    metadata.exif = b"".join(blocks) or None
    metadata.add_resources(b"".join(resources), notes)
    return metadata


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    content = file.read()
    segments, scan = _split(content)
    metadata, end = _metadata(segments, notes), content.find(_END, scan)
    Budget("scans", _MAX_SCANS).spend(content.count(b"\xff\xda", scan, end))
    if end > 0 and any(content.find(mark, end) > 0 for mark in (_START + b"\xff", b"ftyp")):
        metadata.lost.append("attached images or video, such as a gain map or a motion clip")

    # Those two say whether the channels are Y, Cb and Cr.
    coding = [
        s
        for s in segments
        if not s.is_metadata or s.starts(_APP0, _JFIF) or s.starts(_APP14, _ADOBE)
    ]
    bare = b"".join([_START, *(segment.packed() for segment in coding), memoryview(content)[scan:]])
    # A plugin by itself avoids Pillow's global limit on pixels, which is below a phone photo's.
    image = JpegImagePlugin.JpegImageFile(io.BytesIO(bare))
    check_size(image.height, image.width, max_pixels)
    check_enough_data(image.height * image.width, len(content), _DENSEST)
    channels = len(image.getbands())
    return Opened(metadata, channels, lambda: Samples.split(np.array(image), channels))


def _in_pieces(content: bytes, lead: int) -> list[bytes]:
    step = _LONGEST - lead
    return [content[start : start + step] for start in range(0, len(content), step)]


def _jfif(metadata: Metadata) -> Iterator[Segment]:
    """EXIF takes the place of this, unless the source had both or there is a resolution to add."""
    own = next((s.content for s in metadata.native_to("JPEG") if s.starts(_APP0, _JFIF)), b"")
    if len(own) >= 12 and not metadata.transposed:
        yield Segment(_APP0, own[:12] + b"\0\0")
    elif metadata.dpi and (own or metadata.origin != "JPEG") and max(metadata.dpi) < 65_535:
        yield Segment(
            _APP0,
            _JFIF + struct.pack(">BBBHH2x", 1, 1, 1, *(max(round(d), 1) for d in metadata.dpi)),
        )
    elif not metadata.exif:
        yield Segment(_APP0, _JFIF + struct.pack(">BBBHH2x", 1, 1, 0, 1, 1))


def _segments(output: Output, notes: list[str]) -> Iterator[Segment]:
    metadata, color = output.metadata, output.pixels.ndim == 3
    yield from _jfif(metadata)
    if metadata.exif and (block := fit_in_jpeg(metadata.exif, notes)):
        yield Segment(_APP1, EXIF_MARK + block)
    if metadata.xmp and len(_XMP + metadata.xmp) > _LONGEST:
        notes.append("JPEG holds 64 KB of XMP, so its longer XMP is left out; PNG and TIFF keep it")
    elif metadata.xmp:
        yield Segment(_APP1, _XMP + metadata.xmp)
    # A grey JPEG may not carry an RGB profile. Untagged, it is shown with sRGB's curve.
    pieces = _in_pieces(output.profile or (srgb_profile() if color else b""), len(_ICC) + 2)
    for k, piece in enumerate(pieces, 1):
        yield Segment(_APP2, _ICC + bytes([k, len(pieces)]) + piece)
    for piece in _in_pieces(photoshop.pack(metadata.resources), len(_PHOTOSHOP)):
        yield Segment(_APP13, _PHOTOSHOP + piece)
    for comment in metadata.comments:
        yield from (Segment(_COMMENT, piece) for piece in _in_pieces(comment, 0))
    for segment in metadata.native_to("JPEG"):
        if segment.starts(_APP14, _ADOBE):
            yield Segment(_APP14, segment.content[:11].ljust(11, b"\0") + bytes([color]))
        elif not segment.starts(_APP0, _JFIF):
            yield segment


def write(file: BinaryIO, output: Output, notes: list[str]) -> None:
    encoded = io.BytesIO()
    quality = output.quality or DEFAULT_QUALITY
    Image.fromarray(output.pixels).save(encoded, "JPEG", quality=quality, subsampling="4:4:4")
    coding, scan = _split(content := encoded.getvalue())
    segments = [*_segments(output, notes), *(s for s in coding if not s.is_metadata)]
    file.writelines(
        [_START, *(segment.packed() for segment in segments), memoryview(content)[scan:]]
    )
