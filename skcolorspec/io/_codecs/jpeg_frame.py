"""The layout of a JPEG's blocks, and its scans, which must hold all of them."""

import functools
import io
import math
import re
from collections.abc import Iterator

import numpy as np
from PIL import Image

from ... import _kernels
from ..._core.stream import Array
from .._bytes import Cursor, Damaged, Unreadable
from .jpeg_segments import Segment, first_segments, scans

_HUFFMAN, QUANTIZATION, _RESTARTS = 0xC4, 0xDB, 0xDD
_FRAMES = set(range(0xC0, 0xD0)) - {_HUFFMAN, 0xC8, 0xCC}
# The bits of a frame's marker.
_MODE, _PROGRESSIVE, _LOSSLESS, _HIERARCHICAL, _ARITHMETIC = 3, 2, 3, 4, 8
# Pixels a byte: eight times as many as at one bit for each block. Arithmetic coding needs far less.
_DENSEST, _DENSEST_ARITHMETIC = 2**12, 2**18
_RESTART = re.compile(rb"\xff[\xd0-\xd7]")
_NO_CODES = np.zeros(2**16, np.uint16)
_UNSEEN = 99


def _huffman_tables(content: bytes) -> Iterator[tuple[int, Array]]:
    cursor = Cursor(memoryview(content))
    while cursor.position < len(content):
        key, counts = cursor.number(1), np.frombuffer(cursor.take(16), np.uint8)
        lengths = np.arange(1, 17).repeat(counts)
        entries = 256 * lengths + np.frombuffer(cursor.take(len(lengths)), np.uint8)
        spans = 2 ** (16 - lengths)
        if spans.sum() > len(_NO_CODES):
            raise Damaged("a Huffman table has too many codes")
        yield (
            key,
            np.pad(entries.astype(np.uint16).repeat(spans), (0, len(_NO_CODES) - spans.sum())),
        )


@functools.cache
def _usual_tables() -> dict[int, Array]:
    """Return the Huffman tables of the standard.

    Frames of Motion JPEG leave out the standard's tables, which Pillow writes by default.
    """
    file = io.BytesIO()
    Image.new("RGB", (1, 1)).save(file, "JPEG")
    segments = first_segments(file.getvalue())
    return {k: t for s in segments if s.marker == _HUFFMAN for k, t in _huffman_tables(s.content)}


def quantization_tables(content: bytes) -> Iterator[tuple[int, Array]]:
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


class Frame:
    def __init__(self, segments: list[Segment]) -> None:
        frames = [s for s in segments if s.marker in _FRAMES]
        if any(s.marker & _HIERARCHICAL for s in frames):
            raise Unreadable(
                "it is a hierarchical JPEG, which libjpeg does not decode. Convert it first"
            )
        if len(frames) != 1:
            raise Damaged("it has no single header for its pixels")
        marker, cursor = frames[0].marker, Cursor(frames[0].content)
        self.is_progressive, self.is_lossless = (
            marker & _MODE == m for m in (_PROGRESSIVE, _LOSSLESS)
        )
        self.is_huffman = not (self.is_lossless or marker & _ARITHMETIC)  # of cosine coefficients
        self.densest = _DENSEST_ARITHMETIC if marker & _ARITHMETIC else _DENSEST
        self.bits, self.shape = cursor.number(1), (cursor.number(2), cursor.number(2))
        parts = bytes(cursor.take(3 * cursor.number(1)))
        self.names, self.table_keys = parts[::3], parts[2::3]
        #: The blocks of each channel in a unit, down and across. One channel has no use for it.
        self.counts = [divmod(n, 16)[::-1] for n in parts[1::3]] if parts[3:] else [(1, 1)]
        if len(self.names) not in (1, 3, 4) or 0 in self.shape or not 2 <= self.bits <= 16:
            raise Damaged("its size, depth or number of channels is absurd")
        if not all(0 < n <= 4 for own in self.counts for n in own):
            raise Damaged("its subsampling is absurd")
        self.quantization: dict[int, Array] = {}

    def covering(self, channel: int | None = None) -> tuple[int, ...]:
        """Return the blocks of a channel that cover the picture, or else the units that do."""
        own, side = (
            (1, 1) if channel is None else self.counts[channel],
            1 if self.is_lossless else 8,
        )
        sizes = zip(self.shape, own, map(max, zip(*self.counts, strict=True)), strict=True)
        return tuple(math.ceil(n * count / (side * most)) for n, count, most in sizes)

    @functools.cached_property
    def blocks(self) -> list[Array]:
        return [np.zeros((*np.multiply(self.covering(), n), 64), np.int16) for n in self.counts]

    def _read_scan(
        self, header: bytes, data: memoryview, tables: dict[int, Array], interval: int
    ) -> list[int]:
        """Return the channels that it held."""
        named, (first, last, bits) = header[1:-3], header[-3:]
        chosen = list[int]()
        for name in named[::2]:  # some encoders give all channels one name
            chosen.append(self.names.index(name, chosen[-1] + 1 if chosen else 0))
        units = self.covering(None if len(chosen) > 1 else chosen[0])
        if not self.is_huffman:
            if interval and (len(_RESTART.findall(data)) + 1) * interval < math.prod(units):
                raise Damaged("its coded pixels end early")
            return chosen
        parts = []
        for channel, keys in zip(chosen, named[1::2], strict=True):
            counts = self.counts[channel] if len(chosen) > 1 else (1, 1)
            codes = (tables.get(key, _NO_CODES) for key in (keys >> 4, 16 + keys % 16))
            parts.append((self.blocks[channel], *counts, *codes))
        spectrum = (first, last, *divmod(bits, 16)) if self.is_progressive else (0, 63, 0, 0)
        if not _kernels.huffman.read_scan(
            data, parts, units, interval, spectrum, self.is_progressive
        ):
            raise Damaged("its coded pixels end early or make no sense")
        return chosen

    def read_scans(self, content: bytes) -> bool:
        """Fill `blocks` and `quantization`, if `is_huffman`, and raise if pixels are missing.

        Return whether every bit of every coefficient was there.
        """
        interval, tables, steps = 0, dict(_usual_tables()), dict[int, Array]()
        lowest_bits = np.full((len(self.names), 64), _UNSEEN)
        for segments, header, data in scans(content):
            for marker, body in segments:
                tables.update(_huffman_tables(body) if marker == _HUFFMAN else ())
                steps.update(quantization_tables(body) if marker == QUANTIZATION else ())
                interval = int.from_bytes(body[:2]) if marker == _RESTARTS else interval
            first, last, bits = header[-3:] if self.is_progressive else (0, 63, 0)
            for channel in self._read_scan(header, data, tables, interval):
                lowest_bits[channel, first : last + 1] = bits % 16
                if self.table_keys[channel] in steps:
                    self.quantization.setdefault(channel, steps[self.table_keys[channel]])
                elif not self.is_lossless:
                    raise Damaged("a quantisation table is missing")
        if (lowest_bits[:, 0] == _UNSEEN).any():
            raise Damaged("it ends before its pixels")
        return not lowest_bits.any()
