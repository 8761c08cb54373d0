"""What a JPEG file stores: quantised cosine coefficients, which no decoder of pixels gives back."""

import functools
import io
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import Image

from ... import _kernels
from ..._core.stream import Array
from .._bytes import Cursor, Damaged, Unreadable
from .._formats import sniff
from . import jpeg
from .common import Opened, Samples, check_size
from .jpeg import Segment

_SEQUENTIAL, _PROGRESSIVE, _HUFFMAN, _DQT, _RESTARTS = (0xC0, 0xC1), 0xC2, 0xC4, 0xDB, 0xDD
_OTHER_CODINGS = {0xC3: "lossless"} | dict.fromkeys((0xC5, 0xC6, 0xC7), "hierarchical")
_OTHER_CODINGS |= dict.fromkeys((0xC9, 0xCA, 0xCB, 0xCD, 0xCE, 0xCF), "arithmetically coded")
# In levels, as at libjpeg's quality 50. Only the low frequencies count, since encoders differ
# widely in the others.
_COARSE_STEP = 16
_NO_CODES = np.zeros(2**16, np.uint16)


class Channel(NamedTuple):
    blocks: Array  # (rows, columns, 64) whole numbers of steps
    quantization: Array  # (64,), in levels
    cell: tuple[int, int]  # pixels to one of its samples, down and across
    shape: tuple[int, ...]  # the samples of those blocks that hold any of the picture


class Coefficients(NamedTuple):
    channels: list[Channel]  # Y, or Y, Cb and Cr
    shape: tuple[int, int]


Rebuild = Callable[[Coefficients], Array]


def _refuse(kind: str) -> Unreadable:
    return Unreadable(
        f"it is {kind} JPEG, and only those of 8 bits in grey or Y'CbCr with Huffman coding can be "
        f"restored. For its colour blotches, use denoise_chroma"
    )


def _huffman_tables(content: bytes) -> Iterator[tuple[int, Array]]:
    cursor = Cursor(memoryview(content))
    while cursor.position < len(content):
        key, counts = cursor.number(1), np.frombuffer(cursor.take(16), np.uint8)
        lengths = np.arange(1, 17).repeat(counts)
        entries = 256 * lengths + np.frombuffer(cursor.take(len(lengths)), np.uint8)
        if (spans := 2 ** (16 - lengths)).sum() > len(_NO_CODES):
            raise Damaged("a Huffman table has too many codes")
        yield (
            key,
            np.pad(entries.astype(np.uint16).repeat(spans), (0, len(_NO_CODES) - spans.sum())),
        )


@functools.cache
def _usual_tables() -> dict[int, Array]:
    """Frames of Motion JPEG leave out the standard's tables, which Pillow writes by default."""
    Image.new("RGB", (1, 1)).save(file := io.BytesIO(), "JPEG")
    segments = jpeg.first_segments(file.getvalue())
    return {k: t for s in segments if s.marker == _HUFFMAN for k, t in _huffman_tables(s.content)}


def _quantization_tables(content: bytes) -> Iterator[tuple[int, Array]]:
    cursor = Cursor(memoryview(content))
    while cursor.position < len(content):
        is_16_bit, key = divmod(cursor.number(1), 16)
        quantization = np.frombuffer(
            cursor.take(128 if is_16_bit else 64), ">u2" if is_16_bit else "u1"
        )
        yield (
            key,
            np.maximum(quantization[np.argsort(_kernels.huffman.ZIGZAG)], 1).astype(np.float32),
        )


def _is_rgb(segments: list[Segment], names: bytes) -> bool:
    """Decide as libjpeg does."""
    adobe = [s.content[11:12] for s in segments if s.starts(0xEE, b"Adobe")]
    is_jfif = any(s.starts(0xE0, b"JFIF\0") for s in segments)
    return not is_jfif and (adobe[-1] == b"\0" if adobe else names == b"RGB")


class _Frame:
    def __init__(self, segments: list[Segment]) -> None:
        if other := next((s.marker for s in segments if s.marker in _OTHER_CODINGS), None):
            raise _refuse(f"a{'n' * (other > 0xC8)} {_OTHER_CODINGS[other]}")
        if len(frames := [s for s in segments if s.marker in (*_SEQUENTIAL, _PROGRESSIVE)]) != 1:
            raise Damaged("it has no single header for its pixels")
        marker, content = frames[0]
        cursor, self.progressive = Cursor(memoryview(content)), marker == _PROGRESSIVE
        bits, self.shape = cursor.number(1), (cursor.number(2), cursor.number(2))
        parts = bytes(cursor.take(3 * cursor.number(1)))
        self.names, self.table_keys = parts[::3], parts[2::3]
        if bits != 8 or len(self.names) not in (1, 3):
            raise _refuse("a CMYK" if bits == 8 else f"a {bits}-bit")
        if len(self.names) == 3 and _is_rgb(segments, self.names):
            raise _refuse("an RGB")

        # The blocks of each channel in a unit, down and across. With one channel they mean nothing.
        self.counts = [divmod(n, 16)[::-1] for n in parts[1::3]] if parts[3:] else [(1, 1)]
        most = self.counts[0]
        if any(
            not 0 < n <= 4 or m % n for own in self.counts for n, m in zip(own, most, strict=True)
        ):
            raise _refuse("an unusually subsampled")
        self.cells = [(most[0] // height, most[1] // width) for height, width in self.counts]
        if len(set(self.cells[1:])) > 1:
            raise _refuse("an unusually subsampled")
        self.units = self.covering((most[0], most[1]))

    @functools.cached_property
    def blocks(self) -> list[Array]:
        return [np.zeros((*np.multiply(self.units, n), 64), np.int16) for n in self.counts]

    def covering(self, cell: tuple[int, int]) -> tuple[int, ...]:
        return tuple(math.ceil(n / (8 * size)) for n, size in zip(self.shape, cell, strict=True))

    def read_scan(
        self, header: bytes, data: memoryview, tables: dict[int, Array], interval: int
    ) -> list[int]:
        """Return the channels that it held."""
        named, (first, last, bits) = header[1:-3], header[-3:]
        chosen, parts = list[int](), []
        for name, keys in zip(named[::2], named[1::2], strict=True):
            # Some encoders give all channels one name.
            chosen.append(self.names.index(name, chosen[-1] + 1 if chosen else 0))
            counts = self.counts[chosen[-1]] if len(named) > 2 else (1, 1)
            codes = (tables.get(key, _NO_CODES) for key in (keys >> 4, 16 + keys % 16))
            parts.append((self.blocks[chosen[-1]], *counts, *codes))
        units = self.units if len(chosen) > 1 else self.covering(self.cells[chosen[0]])
        spectrum = (first, last, *divmod(bits, 16)) if self.progressive else (0, 63, 0, 0)
        if not _kernels.huffman.read_scan(data, parts, units, interval, spectrum, self.progressive):
            raise Damaged("its coded pixels end early or make no sense")
        return chosen


def _coefficients(frame: _Frame, content: bytes) -> Coefficients:
    interval, tables = 0, dict(_usual_tables())
    quantization: dict[int, Array] = {}
    used: dict[int, Array] = {}
    for segments, header, data in jpeg.scans(content):
        for marker, body in segments:
            tables.update(_huffman_tables(body) if marker == _HUFFMAN else ())
            quantization.update(_quantization_tables(body) if marker == _DQT else ())
            interval = int.from_bytes(body[:2]) if marker == _RESTARTS else interval
        for channel in frame.read_scan(header, data, tables, interval):
            if frame.table_keys[channel] not in quantization:
                raise Damaged("a quantisation table is missing")
            used.setdefault(channel, quantization[frame.table_keys[channel]])
    if len(used) < len(frame.blocks):
        raise Damaged("it ends before its pixels")
    channels = [
        Channel(frame.blocks[k], used[k], cell, tuple(8 * n for n in frame.covering(cell)))
        for k, cell in enumerate(frame.cells)
    ]
    return Coefficients(channels, frame.shape)


def is_heavily_compressed(path: Path) -> bool:
    """Tell whether a file is a JPEG that can be restored, with coarse steps of luminance."""
    if sniff(path) != "JPEG":
        return False
    try:
        segments = jpeg.first_segments(path.read_bytes())
        tables = dict(
            table for s in segments if s.marker == _DQT for table in _quantization_tables(s.content)
        )
        steps = tables[_Frame(segments).table_keys[0]]
    except (Damaged, Unreadable, KeyError):
        return False  # reading it will give the reason
    return bool(steps.reshape(8, 8)[:4, :4].mean() >= _COARSE_STEP)


def read(rebuild: Rebuild, file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    """Open a file as `jpeg.read` does, with another way to its pixels."""
    frame = _Frame(jpeg.first_segments(content := file.read()))
    opened = jpeg.read(io.BytesIO(content), max_pixels, notes)
    check_size(*frame.shape, max_pixels)
    return opened._replace(decode=lambda: Samples(rebuild(_coefficients(frame, content)), None))
