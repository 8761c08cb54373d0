"""JPEG. Its metadata are read and written here, and libjpeg sees only what codes the pixels."""

import io
import struct
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from PIL import Image

from ..._core.stream import Array
from .._bytes import Budget, Damaged
from .._metadata import photoshop
from .._metadata.exif import EXIF_MARK
from .._metadata.record import Metadata
from .._metadata.repack import fit_in_jpeg
from .._samples import widen
from .._spaces import srgb_profile
from .common import Opened, Output, Samples, check_enough_data, check_size
from .jpeg_coefficients import Rebuild, restorable
from .jpeg_frame import Frame
from .jpeg_segments import COMMENT, END, START, Segment, split

DEFAULT_QUALITY = 95

_APP0, _APP1, _APP2, _APP11, _APP13, _APP14 = 0xE0, 0xE1, 0xE2, 0xEB, 0xED, 0xEE
_JFIF, _ADOBE, _ICC, _PHOTOSHOP = b"JFIF\0", b"Adobe", b"ICC_PROFILE\0", b"Photoshop 3.0\0"
_XMP, _MORE_XMP = b"http://ns.adobe.com/xap/1.0/\0", b"http://ns.adobe.com/xmp/extension/\0"
# These describe the old coding, a thumbnail, or images that follow the first.
_OUTDATED = (b"JFXX\0", b"AVI1", b"MPF\0", b"urn:iso:std:iso:ts:21496", b"AROT\0")
_LONGEST = 65_533
_MAX_SCANS = 500  # each is a pass over the whole image; encoders make about ten
# Arithmetic coding may leave out zeros at its end, so some of those come first.
_FILLER = bytes(32) + bytes(range(1, 255)) * 4
_MID_GRAY = 128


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
        elif segment.marker == COMMENT:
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


def _decode(frame: Frame, bare: bytes) -> Array:
    """Return the samples. What the data lack, libjpeg fills in without a word."""
    if frame.bits != 8 or frame.is_lossless:
        import imagecodecs

        samples = widen(np.atleast_3d(imagecodecs.jpeg8_decode(bare)), frame.bits)
        return ~samples if samples.shape[-1] == 4 else samples
    # Given all at once, the data escape Pillow's global flags and its limit on pixels.
    mode, stored = {1: ("L", "L"), 3: ("RGB", "RGB"), 4: ("CMYK", "CMYK;I")}[len(frame.names)]
    return np.atleast_3d(
        np.array(Image.frombytes(mode, frame.shape[::-1], bare, "jpeg", stored, ""))
    )


def _may_have_gaps(samples: Array) -> bool:
    """Tell whether blocks may be missing. In a sequential file they come out as flat mid-grey."""
    if samples.dtype != np.uint8 or samples.shape[-1] == 4:
        return True
    near, far = (samples[k::8, k::8] for k in (2, 5))
    is_flat = (near[: far.shape[0], : far.shape[1]] == _MID_GRAY) & (far == _MID_GRAY)
    return bool(is_flat.all(axis=-1).any() or (samples[-1, -1] == _MID_GRAY).any())


def _whole_samples(frame: Frame, bare: bytes, is_plain: bool, notes: list[str]) -> Array:
    """Decode a file, and refuse it if it lacks pixels. Reading its scans again is not cheap."""
    samples = _decode(frame, bare + END)
    if is_plain and frame.is_huffman and not _may_have_gaps(samples):
        return samples
    if not frame.read_scans(bare):
        notes.append("it ends before its last scans, so it lacks its finest detail")
    # Our decoder knows no other codings. If bytes after the end change the result, it wanted more.
    if not frame.is_huffman and not np.array_equal(samples, _decode(frame, bare + _FILLER + END)):
        raise Damaged("its coded pixels end early")
    return samples


def read(
    file: BinaryIO, max_pixels: float, notes: list[str], rebuild: Rebuild | None = None
) -> Opened:
    """Open a JPEG file. If `rebuild` is given, that makes the pixels from the coefficients."""
    content = file.read()
    segments, scan = split(content)
    metadata, frame = _metadata(segments, notes), Frame(segments)
    end = content.find(END, scan) % (len(content) + 1)  # without the marker, the file's end
    scans = content.count(b"\xff\xda", scan, end)
    Budget("scans", _MAX_SCANS).spend(scans)
    if any(content.find(mark, end) > 0 for mark in (START + b"\xff", b"ftyp")):
        metadata.lost.append("attached images or video, such as a gain map or a motion clip")
    check_size(*frame.shape, max_pixels)
    check_enough_data(frame.shape[0] * frame.shape[1], len(content), frame.densest)
    if rebuild:
        coefficients = restorable(frame, segments)
        return Opened(
            metadata, len(frame.names), lambda: Samples(rebuild(coefficients(content)), None)
        )

    # Those two say whether the channels are Y, Cb and Cr.
    coding = [
        s
        for s in segments
        if not s.is_metadata or s.starts(_APP0, _JFIF) or s.starts(_APP14, _ADOBE)
    ]
    bare = b"".join([START, *(s.packed() for s in coding), memoryview(content)[scan:end]])
    is_plain = scans == 1 and content[scan + 4 : scan + 5] == bytes([len(frame.names)])
    is_plain &= end < len(content) and not frame.is_progressive
    return Opened(
        metadata,
        len(frame.names),
        lambda: Samples(_whole_samples(frame, bare, is_plain, notes), None),
    )


def _in_pieces(content: bytes, lead: int) -> list[bytes]:
    step = _LONGEST - lead
    return [content[start : start + step] for start in range(0, len(content), step)]


def _jfif(metadata: Metadata) -> Iterator[Segment]:
    """Yield the JFIF segment, if the file is to have one.

    EXIF takes the place of this, unless the source had both or there is a resolution to add.
    """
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
    block = fit_in_jpeg(metadata.exif, notes) if metadata.exif else None
    if block:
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
        yield from (Segment(COMMENT, piece) for piece in _in_pieces(comment, 0))
    for segment in metadata.native_to("JPEG"):
        if segment.starts(_APP14, _ADOBE):
            yield Segment(_APP14, segment.content[:11].ljust(11, b"\0") + bytes([color]))
        elif not segment.starts(_APP0, _JFIF):
            yield segment


def write(file: BinaryIO, output: Output, notes: list[str]) -> None:
    encoded = io.BytesIO()
    quality = output.quality or DEFAULT_QUALITY
    Image.fromarray(output.pixels).save(encoded, "JPEG", quality=quality, subsampling="4:4:4")
    content = encoded.getvalue()
    coding, scan = split(content)
    segments = [*_segments(output, notes), *(s for s in coding if not s.is_metadata)]
    file.writelines(
        [START, *(segment.packed() for segment in segments), memoryview(content)[scan:]]
    )
