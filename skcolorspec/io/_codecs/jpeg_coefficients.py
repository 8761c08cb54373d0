"""What a JPEG file stores: quantised cosine coefficients, which no decoder of pixels gives back."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..._core.stream import Array
from .._bytes import Damaged, Unreadable
from .._formats import sniff
from .jpeg_frame import QUANTIZATION, Frame, quantization_tables
from .jpeg_segments import Segment, first_segments

# In levels, as at libjpeg's quality 50. Only the low frequencies count, since encoders differ
# widely in the others.
_COARSE_STEP = 16


class Channel(NamedTuple):
    blocks: Array  # (rows, columns, 64) whole numbers of steps
    quantization: Array  # (64,), in levels
    cell: tuple[int, int]  # pixels to one of its samples, down and across
    shape: tuple[int, ...]  # the samples of those blocks that hold any of the picture


class Coefficients(NamedTuple):
    channels: list[Channel]  # Y, or Y, Cb and Cr
    shape: tuple[int, int]


Rebuild = Callable[[Coefficients], Array]


def _is_rgb(segments: list[Segment], names: bytes) -> bool:
    """Tell whether the channels are R, G and B, by the rules of libjpeg."""
    adobe = [s.content[11:12] for s in segments if s.starts(0xEE, b"Adobe")]
    is_jfif = any(s.starts(0xE0, b"JFIF\0") for s in segments)
    return not is_jfif and (adobe[-1] == b"\0" if adobe else names == b"RGB")


def _unrestorable(frame: Frame, segments: list[Segment]) -> str | None:
    """Say what kind of JPEG it is, if that cannot be restored."""
    if not frame.is_huffman:
        return "a lossless" if frame.is_lossless else "an arithmetically coded"
    if frame.bits != 8 or len(frame.names) == 4:
        return "a CMYK" if frame.bits == 8 else f"a {frame.bits}-bit"
    if len(frame.names) == 3 and _is_rgb(segments, frame.names):
        return "an RGB"
    ratios = np.divide(frame.counts[0], frame.counts)
    is_usual = not (ratios % 1).any() and (ratios[1:] == ratios[-1]).all()
    return None if is_usual else "an unusually subsampled"


def _coefficients(frame: Frame, content: bytes) -> Coefficients:
    frame.read_scans(content)
    cells = [
        (frame.counts[0][0] // rows, frame.counts[0][1] // cols) for rows, cols in frame.counts
    ]
    channels = [
        Channel(
            frame.blocks[k], frame.quantization[k], cell, tuple(8 * n for n in frame.covering(k))
        )
        for k, cell in enumerate(cells)
    ]
    return Coefficients(channels, frame.shape)


def restorable(frame: Frame, segments: list[Segment]) -> Callable[[bytes], Coefficients]:
    """Return what reads the coefficients from the file's content, unless it must be refused."""
    kind = _unrestorable(frame, segments)
    if kind:
        raise Unreadable(
            f"it is {kind} JPEG, and only those of 8 bits in grey or Y'CbCr with Huffman coding "
            f"can be restored. For its colour blotches, use denoise_chroma"
        )
    return functools.partial(_coefficients, frame)


def is_heavily_compressed(path: Path) -> bool:
    """Tell whether a file is a JPEG that can be restored, with coarse steps of luminance."""
    if sniff(path) != "JPEG":
        return False
    try:
        segments = first_segments(path.read_bytes())
        tables = dict(
            table
            for s in segments
            if s.marker == QUANTIZATION
            for table in quantization_tables(s.content)
        )
        frame = Frame(segments)
        restorable(frame, segments)
        steps = tables[frame.table_keys[0]]
    except (Damaged, Unreadable, KeyError):
        return False  # reading it will give the reason
    return bool(steps.reshape(8, 8)[:4, :4].mean() >= _COARSE_STEP)
