"""Labelled side-by-side pictures."""

from collections.abc import Sequence

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .._core.stream import Array
from ..io._samples import for_display


def side_by_side(rows: Sequence[Sequence[tuple[str, Array]]], text: int | None = None) -> Array:
    """Lay out rows of (caption, image) at full size, as 8-bit RGB. `text` is a font's size."""
    width = max(pixels.shape[1] for row in rows for _, pixels in row)
    size = text or max(width // 28, 10)
    gap, caption = size // 2, 2 * size
    heights = [max(pixels.shape[0] for _, pixels in row) + caption for row in rows]
    canvas = Image.new(
        "RGB", (max(map(len, rows)) * (width + gap) + gap, sum(heights) + gap), "white"
    )
    draw, font = ImageDraw.Draw(canvas), ImageFont.load_default(size)
    for k, row in enumerate(rows):
        for column, (words, pixels) in enumerate(row):
            left, top = gap + column * (width + gap), sum(heights[:k])
            draw.text((left, top + gap), words, fill="black", font=font)
            canvas.paste(Image.fromarray(for_display(pixels)), (left, top + caption))
    return np.array(canvas)
