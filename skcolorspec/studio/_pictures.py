"""Pixels for the page to show."""

import io

import numpy as np
from PIL import Image

from .._core.boxes import Box, sides
from .._core.stream import Array, interleaved, to_planes
from ..io._samples import convert, for_display

_QUALITY = 92


def shrunk(pixels: Array, factor: int, threads: int) -> Array:
    """Average over cells, in the same dtype if that is 8 bits."""
    if factor == 1:
        return pixels
    source = np.atleast_3d(pixels)
    small = interleaved(to_planes(None, [source], source.shape[-1], threads=threads, factor=factor))
    small = convert(small, np.uint8) if pixels.dtype == np.uint8 else small
    return small[..., 0] if pixels.ndim == 2 else small


def as_jpeg(pixels: Array, quick: bool = False) -> bytes:
    image = Image.fromarray(for_display(pixels))
    file = io.BytesIO()
    image.save(file, "JPEG", quality=_QUALITY, subsampling="4:2:0" if quick else "4:4:4")
    return file.getvalue()


def view_of(pixels: Array, box: Box, width: int) -> bytes:
    """Show a part, about `width` pixels wide. Seen pixel by pixel, it is sent without loss."""
    image = Image.fromarray(for_display(pixels[box]))
    rows, cols = sides(box)
    if cols > width:
        size = width, max(round(rows * width / cols), 1)
        return as_jpeg(np.asarray(image.resize(size, Image.Resampling.BICUBIC, reducing_gap=2)))
    return as_png(np.asarray(image))


def as_png(pixels: Array) -> bytes:
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "PNG", compress_level=1)
    return file.getvalue()
