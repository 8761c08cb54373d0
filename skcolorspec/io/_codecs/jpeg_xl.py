"""JPEG XL."""

from typing import Any, BinaryIO

import imagecodecs
import numpy as np

from ..._core.colorimetry import decode_srgb
from ..._core.stream import Array
from .._bytes import MAX_UNPACKED, Budget
from .._formats import JXL_SIGNATURE
from .._metadata.record import Metadata
from .._profiles import to_srgb
from .._samples import convert, straighten, widen
from .._spaces import profile_for
from .common import Opened, Output, Samples, box, boxes, check_size, exif_from_box, refuse_animation
from .jxl_header import LINEAR, SRGB, JxlHeader, read_header
from .jxl_profile import decoded_profile

_KNOWS_COLORS = hasattr(imagecodecs, "jpegxl_info")  # it tells profiles, and converts lossy files
_SRGB_PRIMARIES, _TWELVE_BITS = 1, 2  # as the header codes them
_HEADER_BYTES = 4096
_EFFORT = 3  # of 10; the default takes many times as long, for files a few per cent smaller


def _unpacked(content: memoryview, budget: Budget) -> bytes | None:
    """Undo Brotli. The library needs to be told how much room to make."""
    for room in (2**17, 2**22, budget.left):
        try:
            unpacked = bytes(imagecodecs.brotli_decode(content, out=max(room, 1)))
        except imagecodecs.BrotliError:
            continue
        if len(unpacked) < room:
            return unpacked
    return None


def _open_container(content: bytes, notes: list[str]) -> tuple[bytes, Metadata]:
    """Return the start of the codestream, and the metadata beside it."""
    start, metadata, budget = b"", Metadata(), Budget("bytes of metadata", MAX_UNPACKED)
    wanted = {b"Exif", b"xml "}
    for name, part in boxes(content, Budget("boxes")):
        inner = bytes(part[:4]) if name == b"brob" else name
        if name in (b"jxlc", b"jxlp") and len(start) < _HEADER_BYTES:
            start += part[4 if name == b"jxlp" else 0 :][:_HEADER_BYTES]
        elif inner in wanted:
            wanted.remove(inner)
            found = _unpacked(part[4:], budget) if name == b"brob" else bytes(part)
            if found is None:
                notes.append("some of its metadata is damaged or huge, and was left out")
            elif inner == b"Exif":
                metadata.exif = exif_from_box(found)
            else:
                metadata.xmp = found
        elif inner in (b"jumb", b"jhgm"):
            metadata.lost.append(
                "content credentials or gain map, which hold for the original only"
            )
    return start, metadata


def _bare(content: bytes) -> bytes:
    """Return the codestream without any container."""
    if not content.startswith(JXL_SIGNATURE):
        return bytes(content)
    parts = boxes(content, Budget("boxes"))
    return b"".join(
        part[4 if name == b"jxlp" else 0 :] for name, part in parts if name in (b"jxlc", b"jxlp")
    )


def _with_field(codestream: bytes, bit: int, width: int, value: int) -> bytes:
    """Replace a few bits of the header."""
    end = bit // 8 + 2
    head = int.from_bytes(codestream[:end], "little")
    head = head & ~((1 << width) - 1 << bit) | value << bit
    return head.to_bytes(end, "little") + codestream[end:]


def _icc_profile(content: bytes) -> bytes | None:
    if _KNOWS_COLORS:
        return imagecodecs.jpegxl_info(content)["iccprofile"]
    return decoded_profile(content)


def _decoded(content: bytes, bits: int, **space: Any) -> Samples:
    stored = imagecodecs.jpegxl_decode(
        content, index=0, keeporientation=True, numthreads=1, **space
    )
    return Samples.split(widen(stored, bits) if stored.dtype.kind == "u" else stored)


def _in_srgb(content: bytes, header: JxlHeader) -> Samples:
    """Decode a lossy file into sRGB.

    An older imagecodecs gives linear light, whose shadows need more bits than the file has.

    In lossy coding the depth says only how to round, so the header can ask for more.
    """
    bits = header.bits
    if _KNOWS_COLORS:
        return _decoded(content, bits, primaries=_SRGB_PRIMARIES, transfer=SRGB)
    if bits in (8, 10):
        content, bits = _with_field(_bare(content), header.depth_bit, 2, _TWELVE_BITS), 12
    light, alpha = _decoded(content, bits)
    dtype = np.uint8 if header.bits == 8 else light.dtype
    color = convert(to_srgb(light, profile_for(_SRGB_PRIMARIES, LINEAR, header.colors.gray)), dtype)
    return Samples(color, alpha if alpha is None else convert(alpha[..., None], dtype)[..., 0])


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    content = file.read()
    boxed = content.startswith(JXL_SIGNATURE)
    start, metadata = (
        _open_container(content, notes) if boxed else (content[:_HEADER_BYTES], Metadata())
    )
    header = read_header(start)
    check_size(header.rows, header.cols, max_pixels)
    metadata.is_lossy, metadata.peak = header.is_lossy, header.peak
    if header.animated:
        refuse_animation()
    # Lossy coding has a colour space of its own, and its decoder does not go back to a profile.
    is_converted = header.colors.has_icc and header.is_lossy
    has_icc = header.colors.has_icc and not is_converted
    metadata.profile = _icc_profile(content) if has_icc else header.colors.profile
    if header.colors.linear_by_default and header.bits != 8 and not (metadata.exif or metadata.xmp):
        metadata.profile = None
        notes.append(
            "it is marked as linear in the way that imagecodecs marks all deep images, so its "
            "values were taken as they are. If it is linear indeed, export it as sRGB"
        )
    if has_icc and not metadata.profile:
        notes.append("its colour profile could not be read here, so it was taken for sRGB")

    def decode() -> Samples:
        samples = _in_srgb(content, header) if is_converted else _decoded(content, header.bits)
        if samples.alpha is not None and header.premultiplied:
            return samples._replace(color=straighten(samples.color, samples.alpha))
        return samples

    return Opened(metadata, 1 if header.colors.gray else 3, decode, header.orientation)


def _linear(pixels: Array) -> Array:
    light = decode_srgb(np.linspace(0, 1, 2**16))
    result = (light * 65535).round().astype(np.uint16)[pixels]
    if pixels.ndim == 3:
        result[..., 3:] = pixels[..., 3:]
    return result


def _codestream(pixels: Array, quality: int | None) -> bytes:
    """Encode sRGB pixels.

    The library takes 16 bits for linear light, and says so in the header, which is put right.

    Lossy coding converts to a space of its own, so there it must be given linear light indeed.
    """
    lossless, deep = quality in (None, 100), pixels.dtype == np.uint16
    encoded = imagecodecs.jpegxl_encode(
        _linear(pixels) if deep and not lossless else pixels,
        None if lossless else quality,
        lossless=lossless,
        effort=_EFFORT,
        planar=False,
        photometric="gray" if pixels.ndim == 2 else "rgb",
        numthreads=1,
    )
    encoded = _bare(encoded)
    bit = read_header(encoded[:_HEADER_BYTES]).colors.transfer_bit if deep else None
    if bit is None:
        return encoded
    return _with_field(encoded, bit, 4, SRGB - 2)  # such a field counts from 2


def write(file: BinaryIO, output: Output, notes: list[str]) -> None:
    parts = [JXL_SIGNATURE, box(b"ftyp", b"jxl \0\0\0\0jxl ")]
    if output.pixels.dtype == np.uint16:
        parts.append(box(b"jxll", b"\x0a"))  # the level that allows 16 bits
    exif = output.metadata.exif_with_resolution()
    if exif:
        parts.append(box(b"Exif", bytes(4), exif))
    if output.metadata.xmp:
        parts.append(box(b"xml ", output.metadata.xmp))
    file.writelines([*parts, box(b"jxlc", _codestream(output.pixels, output.quality))])
