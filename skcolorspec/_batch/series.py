"""One correction for many files: ``--same``, ``--like``, and the reference of ``match``."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._core.blocked.block import both
from .._core.stream import Array
from .._pipeline.photos import is_global
from .._pipeline.pipeline import LazySeries, Pipeline
from ..io._read import read_photo
from ..io._video_formats import is_video
from ._files import check_fits, in_color, read_mask
from ._messages import FAILURES
from ._settings import Settings


def typical_image(settings: Settings, source: Path) -> tuple[Array, Array | None]:
    """Return the photo, or the middle frame of a video, and the pixels to estimate from."""
    if is_video(source):
        from ._video import middle_frame

        pixels, with_data = middle_frame(source, settings), None
    else:
        photo = read_photo(source, settings.max_pixels, settings.keep_gamut)
        pixels, with_data = in_color(photo.editable), photo.with_data
    check_fits(settings.valid, pixels, source)
    return pixels, settings.common(with_data, None)["mask"]


def reference_of(given: dict[str, Any]) -> dict[str, Any]:
    """``--mask`` is for the reference too, if that has its size."""
    photo = read_photo(given["to"], given["max_megapixels"] * 1e6, given["keep_gamut"])
    mask = read_mask(given["mask"], given["max_megapixels"] * 1e6) if given["mask"] else None
    fits = mask is not None and mask.shape == photo.pixels.shape[:2]
    return {
        "reference": in_color(photo.editable),
        "reference_mask": both(photo.with_data, mask if fits else None),
    }


def _is_readable(source: Path, settings: Settings) -> bool:
    try:
        typical_image(settings, source)
    except FAILURES:  # it gets its message when its turn comes
        return False
    return True


def sources_of(inputs: Sequence[Path], settings: Settings) -> list[Path]:
    """Return the files to estimate from. If none can be read, the first will say why."""
    if settings.like or len(inputs) < 2:
        return list(settings.like or inputs)
    return [path for path in inputs if _is_readable(path, settings)] or [inputs[0]]


def series_of(sources: Sequence[Path], settings: Settings) -> Any:
    if not sources:
        raise ValueError("There is no photo to estimate from. Check the inputs.")
    return LazySeries(functools.partial(typical_image, settings), sources)


def with_one_estimate(pipeline: Pipeline, sources: Sequence[Path], settings: Settings) -> Settings:
    series, border = series_of(sources, settings), settings.ignore_border
    fitted = pipeline.fit(series, ignore_border=border, workers=settings.workers)
    # The mask of a card in another photo has done its work.
    valid = None if settings.like and is_global(fitted) else settings.valid
    treatment = settings.treatment._replace(shared=fitted)
    return replace(settings, pipeline=fitted, treatment=treatment, valid=valid)
