"""The small pictures of a report."""

import io

import numpy as np
from PIL import Image

from .._core.stream import Array
from ..io._profiles import to_srgb
from ..io._samples import for_display
from ._outcome import Previews

# The previews of a report have about this many pixels in all, within these longer sides.
_PIXELS, _SIDES = 200e6, (200, 480)
_QUALITY, _COMPARED_SIDE = 70, 96


def preview_side(files: int) -> int:
    return int(np.clip(np.sqrt(_PIXELS / max(files, 1)), *_SIDES))


def _small(pixels: Array, side: int, profile: bytes | None) -> Image.Image:
    image = Image.fromarray(for_display(pixels))
    image.thumbnail((side, side))
    image = image.convert("RGB")
    return Image.fromarray(to_srgb(np.array(image), profile)) if profile else image


def _encoded(image: Image.Image) -> bytes:
    image.save(file := io.BytesIO(), "WEBP", quality=_QUALITY, method=2)
    return file.getvalue()


def _change(*pair: Image.Image) -> float:
    from skimage.color import deltaE_ciede2000, rgb2lab

    factor = -(-max(pair[0].size) // _COMPARED_SIDE)
    return float(deltaE_ciede2000(*(rgb2lab(image.reduce(factor)) for image in pair)).mean())


def previews_of(
    before: Array, after: Array | None, side: int, profile: bytes | None = None
) -> Previews:
    first = _small(before, side, profile)
    if after is None:
        return Previews(_encoded(first), None, first.size, 0.0)
    second = _small(after, side, profile)
    return Previews(_encoded(first), _encoded(second), first.size, _change(first, second))
