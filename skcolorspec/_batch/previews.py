"""The small pictures of the report."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import Image

from .._core.stream import Array
from ..io._profiles import to_srgb
from ..io._samples import for_display
from ..io._state import file_digest
from .messages import FAILURES, describe
from .outcome import Outcome, Previews
from .reading import typical_image
from .settings import Reading, Settings

# The previews of a report have about this many pixels in all, within these longer sides.
_PIXELS, _SIDES = 200e6, (200, 1400)
_QUALITY, _COMPARED_SIDE = 70, 96


def preview_side(files: int) -> int:
    return int(np.clip(np.sqrt(_PIXELS / max(files, 1)), *_SIDES))


def small_copy(pixels: Array, side: int, profile: bytes | None = None) -> Image.Image:
    """Return 8-bit sRGB with at most that longer side."""
    image = Image.fromarray(for_display(pixels))
    image.thumbnail((side, side))
    image = image.convert("RGB")
    return Image.fromarray(to_srgb(np.array(image), profile)) if profile else image


def _encoded(image: Image.Image) -> bytes:
    file = io.BytesIO()
    image.save(file, "WEBP", quality=_QUALITY, method=2)
    return file.getvalue()


def _change(*pair: Image.Image) -> float:
    from ..color import deltaE_ciede2000, rgb2lab

    size = _COMPARED_SIDE, _COMPARED_SIDE  # a result may have been cropped
    before, after = (
        rgb2lab(np.asarray(image.resize(size, Image.Resampling.BOX))) for image in pair
    )
    return float(deltaE_ciede2000(before, after).mean())


def previews_of(before: Image.Image, after: Image.Image | None) -> Previews:
    if after is None:
        return Previews(_encoded(before), None, before.size, 0.0)
    return Previews(_encoded(before), _encoded(after), before.size, _change(before, after))


def _small_file(path: Path, reading: Reading, side: int) -> Image.Image:
    return small_copy(typical_image(path, replace(reading, keep_gamut=False)).pixels, side)


def with_previews_of_files(
    outcome: Outcome, settings: Settings, before: Image.Image | None = None
) -> Outcome:
    """Show the result as it is on disk, whoever has written it. `before` may be at hand."""
    result, side = outcome.result, settings.preview_side
    after, warnings = None, outcome.warnings
    try:
        if result and file_digest(result) != file_digest(outcome.source):
            after = _small_file(result, Reading(max_pixels=settings.reading.max_pixels), side)
    except FAILURES as error:
        warnings = [*warnings, describe(error, result)]
    before = before or _small_file(outcome.source, settings.reading, side)
    return replace(outcome, previews=previews_of(before, after), warnings=warnings)
