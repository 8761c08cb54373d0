"""PNG. Its metadata are read and written here, and libpng sees only what codes the pixels."""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import imagecodecs
import numpy as np

from ..._core.arrays import white_level
from .._bytes import MAX_UNPACKED, Budget, Cursor, Damaged
from .._metadata import photoshop
from .._metadata.exif import EXIF_MARK
from .._metadata.record import Metadata
from .._spaces import LUMINANCE_UNITS, profile_for
from .._text import decode_text
from .common import Opened, Output, Samples, check_enough_data, check_size

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_HEADER_END = 33
_CODING = (b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"IEND")
_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_XMP_KEY, _RAW_PROFILE = b"XML:com.adobe.xmp", b"Raw profile type "
_MAX_CHUNKS = 300_000  # libpng writes 8 KB each, so this is 2.4 GB
_DEFLATE = 1040  # it packs no tighter than this
#: Where the content's peak is stated, or else the mastering display's. Drafts had other names.
_PEAKS = {b"cLLI": 0, b"cLLi": 0, b"mDCV": 16, b"mDCv": 16}
_INCHES_IN_A_METRE = 1 / 0.0254


class Chunk(NamedTuple):
    name: bytes
    whole: memoryview  # with its length, name and checksum

    @property
    def content(self) -> memoryview:
        return self.whole[8:-4]

    @property
    def is_sound(self) -> bool:
        return zlib.crc32(self.whole[4:-4]) == int.from_bytes(self.whole[-4:])


def _packed(name: bytes, content: bytes) -> bytes:
    return (
        struct.pack(">I4s", len(content), name) + content + zlib.crc32(name + content).to_bytes(4)
    )


def _chunks(content: bytes) -> Iterator[Chunk]:
    view, position = memoryview(content), len(_SIGNATURE)
    chunks, others = Budget("chunks", _MAX_CHUNKS), Budget("chunks")
    while position + 12 <= len(content):
        length, name = struct.unpack_from(">I4s", content, position)
        (chunks if name == b"IDAT" else others).spend()
        yield Chunk(name, view[position : position + length + 12])
        position += length + 12
        if name == b"IEND":
            return


def _text(chunk: Chunk, cursor: Cursor, budget: Budget) -> bytes:
    """Return the text of a chunk, given a cursor that is past its keyword."""
    packed = chunk.name == b"zTXt"
    if chunk.name == b"iTXt":
        packed = bool(cursor.unpack("BB")[0])
        cursor.text(), cursor.text()  # a language, and the keyword in it
    elif packed:
        cursor.take(1)
    return budget.inflate(cursor.rest()) if packed else bytes(cursor.rest())


def _names_language(chunk: Chunk, key: bytes) -> bool:
    return chunk.name == b"iTXt" and any(chunk.content[len(key) + 3 : len(key) + 4])


def _from_hex(text: bytes) -> bytes:
    """Decode ImageMagick's way of putting bytes in text: a name, a length, and lines of digits."""
    try:
        return bytes.fromhex(text.split(maxsplit=2)[2].translate(None, b" \r\n").decode())
    except (IndexError, ValueError):
        raise Damaged("it is not hexadecimal") from None


def _read_text(chunk: Chunk, metadata: Metadata, budget: Budget, notes: list[str]) -> None:
    cursor = Cursor(chunk.content)
    key = cursor.text()
    kind = key.removeprefix(_RAW_PROFILE).lower() if key.startswith(_RAW_PROFILE) else None
    if key == _XMP_KEY:
        metadata.xmp = _text(chunk, cursor, budget)
    elif key.lower() == b"comment" and not _names_language(chunk, key):
        stored = _text(chunk, cursor, budget)
        decoded = decode_text(stored)
        metadata.comments.append(decoded.text.encode() if decoded else stored)
    elif kind in (b"exif", b"app1", b"xmp", b"iptc", b"8bim", b"icc", b"icm"):
        block = _from_hex(_text(chunk, cursor, budget))
        if kind in (b"iptc", b"8bim"):
            metadata.add_resources(block, notes)
        elif kind in (b"icc", b"icm"):
            metadata.profile = metadata.profile or block
        elif kind == b"xmp" or block.startswith(b"http"):
            metadata.xmp = metadata.xmp or block[max(block.find(b"<"), 0) :]
        else:
            metadata.exif = metadata.exif or block.removeprefix(EXIF_MARK)
    elif key.lower() not in (b"exif:orientation", b"tiff:orientation"):  # copies, soon untrue
        metadata.native.append(bytes(chunk.whole))
        metadata.native_names.append("text notes")


def _read_chunk(chunk: Chunk, metadata: Metadata, budget: Budget, notes: list[str]) -> None:
    cursor = Cursor(chunk.content)
    if chunk.name in _TEXTS:
        _read_text(chunk, metadata, budget, notes)
    elif chunk.name == b"eXIf":
        metadata.exif = bytes(chunk.content).removeprefix(EXIF_MARK)
    elif chunk.name == b"iCCP":
        cursor.text(), cursor.take(1)
        metadata.profile = budget.inflate(cursor.rest())
    elif chunk.name == b"pHYs":
        x, y, metric = cursor.unpack("IIB")
        if metric and x and y:
            metadata.dpi = _dpi(x), _dpi(y)
        else:  # the pixels' aspect alone
            metadata.native.append(bytes(chunk.whole))
    elif chunk.name == b"caBX":
        metadata.lost.append("content credentials, which hold for the original only")


def _dpi(per_metre: int) -> float:
    """Return the whole number of dots per inch that was rounded to this, if there is one."""
    exact = per_metre / _INCHES_IN_A_METRE
    return float(round(exact)) if abs(round(exact) * _INCHES_IN_A_METRE - per_metre) < 1 else exact


def _full_range(samples: Samples) -> Samples:
    """Expand the levels of video, 16 to 235 of 256."""
    white = white_level(samples.color.dtype)
    unit = (samples.color * np.float32(256 / (white + 1)) - 16) / 219
    return samples._replace(color=(unit.clip(0, 1) * white).round().astype(samples.color.dtype))


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    chunks = list(_chunks(file.read()))
    if not chunks or chunks[0].name != b"IHDR":
        raise Damaged("it has no header")
    cols, rows, depth, color_type = Cursor(chunks[0].content).unpack("IIBB")
    wanted = (b"acTL", b"cICP", *_PEAKS)
    found = {chunk.name: chunk for chunk in chunks if chunk.name in wanted and chunk.is_sound}
    frames = Cursor(found[b"acTL"].content).number(4) if b"acTL" in found else 1
    check_size(rows, cols, max_pixels, frames)
    check_enough_data(rows * cols * depth, sum(len(chunk.whole) for chunk in chunks), 8 * _DEFLATE)

    metadata, budget = Metadata(), Budget("bytes of metadata", MAX_UNPACKED)
    for chunk in chunks:
        if chunk.name in (*_TEXTS, b"eXIf", b"iCCP", b"pHYs", b"caBX"):
            try:
                if not chunk.is_sound:
                    raise Damaged("its checksum is wrong")
                _read_chunk(chunk, metadata, budget, notes)
            except Damaged:
                notes.append(
                    f"its {chunk.name.decode()} chunk is damaged or huge, and was left out"
                )
    channels, full = 3 if color_type & 2 else 1, True
    if b"cICP" in found:  # which overrules a profile
        primaries, transfer, _, full = Cursor(found[b"cICP"].content).unpack("4B")
        metadata.profile = profile_for(primaries, transfer, channels == 1)
    peaks = (found[name].content[at : at + 4] for name, at in _PEAKS.items() if name in found)
    metadata.peak = next(filter(None, map(int.from_bytes, peaks)), 0) / LUMINANCE_UNITS

    def decode() -> Samples:
        bare = b"".join([_SIGNATURE, *(chunk.whole for chunk in chunks if chunk.name in _CODING)])
        samples = Samples.split(imagecodecs.png_decode(bare))
        return samples if full else _full_range(samples)

    return Opened(metadata, channels, decode)


def _comment_chunk(comment: bytes, notes: list[str]) -> bytes:
    decoded = decode_text(comment)
    if decoded is None:
        notes.append("its comment is in an unknown encoding, so its bytes were copied as they are")
    words = (decoded.text.encode() if decoded else comment).replace(b"\0", b"")
    if decoded is None or words.isascii():
        return _packed(b"tEXt", b"Comment" + bytes(1) + words)
    return _packed(b"iTXt", b"Comment" + bytes(5) + words)  # only this kind holds UTF-8


def _metadata_chunks(output: Output, notes: list[str]) -> Iterator[bytes]:
    metadata = output.metadata
    if output.profile:
        yield _packed(b"iCCP", b"ICC profile\0\0" + zlib.compress(output.profile))
    else:
        yield _packed(b"sRGB", b"\0")
    native = metadata.native_to("PNG")
    if metadata.dpi and not any(chunk[4:8] == b"pHYs" for chunk in native):
        x, y = (min(round(dpi * _INCHES_IN_A_METRE), 2**31 - 1) for dpi in metadata.dpi)
        yield _packed(b"pHYs", struct.pack(">IIB", x, y, 1))
    if metadata.exif:
        yield _packed(b"eXIf", metadata.exif)
    if metadata.xmp:
        yield _packed(b"iTXt", _XMP_KEY + bytes(5) + metadata.xmp)
    block = photoshop.pack(metadata.resources)
    if block:
        text = f"\niptc\n{len(block):8}\n{block.hex(chr(10), -36)}\n"
        yield _packed(b"zTXt", _RAW_PROFILE + b"iptc\0\0" + zlib.compress(text.encode()))
    for comment in metadata.comments:
        yield _comment_chunk(comment, notes)
    yield from native


def write(file: BinaryIO, output: Output, notes: list[str]) -> None:
    pixels = output.pixels
    # The encoder's own estimate leaves out the byte that starts each row.
    room = int(1.02 * (pixels.nbytes + len(pixels))) + 2**12
    encoded = memoryview(imagecodecs.png_encode(pixels, level=3, out=room))
    file.writelines(
        [encoded[:_HEADER_END], *_metadata_chunks(output, notes), encoded[_HEADER_END:]]
    )
