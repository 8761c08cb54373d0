"""AVIF."""

from typing import BinaryIO

import imagecodecs
import numpy as np

from ..._core.stream import Array
from .._bytes import Cursor, Damaged
from .._samples import widen
from .common import Opened, Output, Samples
from .heif import XMP_TYPE, Container, Item, Property

DEFAULT_QUALITY = 90
DEEPEST = 12

_SPEED = 8  # of 10; slower ones save little at such quality
_BT709, _UNSPECIFIED, _SRGB_CURVE, _BT601_MATRIX = 1, 2, 13, 6


def _cropped(pixels: Array, cursor: Cursor) -> Array:
    """Cut out the clean aperture: a width, a height, and its centre's offset, as fractions."""
    numbers = cursor.unpack("IIIIiIiI")
    if 0 in numbers[1::2]:
        raise Damaged("its crop divides by zero")
    cols, rows, dx, dy = (a / b for a, b in zip(numbers[::2], numbers[1::2], strict=True))
    top, left = (
        round(dy + (pixels.shape[0] - rows) / 2),
        round(dx + (pixels.shape[1] - cols) / 2),
    )
    result = pixels[max(top, 0) : top + round(rows), max(left, 0) : left + round(cols)]
    if not result.size:
        raise Damaged("its crop is empty")
    return result


def _as_shown(pixels: Array, item: Item) -> Array:
    for name, content, _ in item.properties:
        if name == b"clap":
            pixels = _cropped(pixels, Cursor(content))
        elif name == b"irot":
            pixels = np.rot90(pixels, Cursor(content).number(1) & 3)
        elif name == b"imir":
            pixels = np.flip(pixels, Cursor(content).number(1) & 1)
    return pixels


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    content = file.read()
    container = Container(content)
    container.check_size(max_pixels)
    configuration = container.find(b"av1C")
    if not configuration:
        raise Damaged("it does not say how it is coded")
    (flags,) = configuration.unpack("2xB")
    bits, gray = (12 if flags & 0x20 else 10) if flags & 0x40 else 8, bool(flags & 0x10)

    def decode() -> Samples:
        stored = widen(imagecodecs.avif_decode(content, index=0, numthreads=1), bits)
        samples = Samples.split(_as_shown(stored, container.primary))
        return samples._replace(color=samples.color[..., :1]) if gray else samples

    return Opened(container.metadata(gray), 1 if gray else 3, decode, 1, container.transposed)


def write(file: BinaryIO, output: Output, notes: list[str]) -> None:
    pixels, metadata, quality = output.pixels, output.metadata, output.quality or DEFAULT_QUALITY
    deep = pixels.dtype == np.uint16
    if deep:
        pixels = (pixels * np.float32((2**DEEPEST - 1) / 65535)).round().astype(np.uint16)
    encoded = imagecodecs.avif_encode(
        pixels,
        quality,
        speed=_SPEED,
        bitspersample=DEEPEST if deep else 8,
        pixelformat="yuv444" if pixels.ndim == 3 else None,
        primaries=_UNSPECIFIED if output.profile else _BT709,
        transfer=_UNSPECIFIED if output.profile else _SRGB_CURVE,
        matrix=0
        if quality == 100 and pixels.ndim == 3
        else _BT601_MATRIX,  # 0 leaves R, G and B as they are
        numthreads=1,  # the bytes would depend on the number
    )
    container = Container(bytes(encoded))
    if output.profile:
        container.primary.properties.append(Property(b"colr", b"prof" + output.profile))
    exif = metadata.exif_with_resolution()
    if exif:
        container.describe_primary(b"Exif", bytes(4) + exif)
    if metadata.xmp:
        container.describe_primary(b"mime", metadata.xmp, XMP_TYPE)
    file.writelines(container.packed())
