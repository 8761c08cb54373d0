"""What each format's `read` returns and its `write` takes, and the boxes that some are made of."""

import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..._core.stream import Array
from .._bytes import Budget, Cursor, Damaged, TooLarge, Unreadable
from .._metadata.record import Metadata


class Samples(NamedTuple):
    color: Array  # (rows, columns, 1, 3 or 4): grey, RGB or CMYK
    alpha: Array | None

    @classmethod
    def split(cls, samples: Array, colors: int | None = None) -> "Samples":
        samples = np.atleast_3d(samples)
        colors = colors or (1 if samples.shape[-1] < 3 else 3)
        return cls(
            samples[..., :colors], samples[..., colors] if samples.shape[-1] > colors else None
        )


class Opened(NamedTuple):
    """A file whose header has been read."""

    metadata: Metadata
    channels: int  # of colour
    decode: Callable[[], Samples]
    #: If the format itself says how to turn what `decode` returns, and overrules EXIF and XMP.
    orientation: int | None = None
    transposed: bool = False  # if `decode` turns the pixels on their side itself


class Output(NamedTuple):
    pixels: Array  # contiguous, 2-D if grey, and of a dtype that the format holds
    metadata: Metadata
    profile: bytes | None  # None for sRGB with no profile of its own
    quality: int | None


def check_size(rows: int, cols: int, max_pixels: float, pages: int = 1) -> None:
    if rows * cols > max_pixels:
        raise TooLarge(
            f"it has {cols}×{rows} pixels, above the limit of {max_pixels / 1e6:g} megapixels. If "
            f"you trust it and have the memory, raise --max-megapixels (in Python, `max_pixels`)"
        )
    if pages > 1:
        raise Unreadable(f"it holds {pages} pages or frames. Save the one you want by itself")


def check_enough_data(pixels: int, size: int, densest: float) -> None:
    """Refuse a header that promises more pixels than `size` bytes can code, before making room."""
    if pixels > densest * size:
        raise Damaged("it has too little data for its size")


def refuse_animation() -> None:
    raise Unreadable("it is an animation. Save the frame you want by itself")


def boxes(content: bytes | memoryview, budget: Budget) -> Iterator[tuple[bytes, memoryview]]:
    """Yield the name and content of each box. The last may be cut short."""
    cursor = Cursor(content)
    while cursor.left >= 8:
        budget.spend()
        size, name = cursor.unpack("I4s")
        length = cursor.left if size == 0 else cursor.number(8) - 16 if size == 1 else size - 8
        if length < 0:
            raise Damaged("a box is shorter than its header")
        yield name, cursor.take(min(length, cursor.left))


def box(name: bytes, *parts: bytes | memoryview) -> bytes:
    return b"".join([struct.pack(">I4s", 8 + sum(map(len, parts)), name), *parts])


def exif_from_box(content: bytes | memoryview) -> bytes:
    """Return the EXIF in a box, which starts with the distance to its TIFF header."""
    return bytes(content[4 + int.from_bytes(content[:4]) :])
