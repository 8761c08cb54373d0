"""``--save-lut`` and ``--save-recipe``."""

import os
from pathlib import Path

import numpy as np

from .._core.stream import Array
from .._operations import RESTORE_JPEG
from .._pipeline.binding import Bound
from .._pipeline.pipeline import Pipeline
from .._pipeline.recipe import write_recipe
from ..io._formats import shown
from ..io._luts import is_hald, save_lut
from ..io._read import read_photo
from ..io._video_formats import is_video
from ._files import check_fits, check_free, make_folder
from ._settings import Settings


def check_saving(settings: Settings) -> None:
    """Refuse what cannot be saved before any work is done."""
    paths = [path for path in (settings.save_lut, settings.save_recipe) if path]
    if settings.save_lut:
        is_hald(settings.save_lut)
    if settings.save_lut and (len(settings.inputs) > 1 or os.path.isdir(settings.inputs[0])):
        raise ValueError(
            "--save-lut needs one photo or video as its input. Save the LUT of a typical one, and "
            "give it to the others with `skcolorspec apply --lut`."
        )
    if settings.command == "enhance" and (
        len(settings.inputs) > 1 or os.path.isdir(settings.inputs[0])
    ):
        raise ValueError("Each photo has its own steps, so --save-recipe needs one as its input.")
    if settings.save_recipe and settings.restores_jpeg:
        raise ValueError(f"--save-recipe cannot hold {RESTORE_JPEG}. Leave that step out.")
    steps = map(Bound.of, settings.pipeline.steps)
    if settings.save_recipe and any("lut" in step.options for step in steps):
        raise ValueError("--save-recipe cannot hold a LUT. Keep its own file.")
    taken = [os.path.realpath(path) for path in (*settings.inputs, settings.output) if path]
    for path in paths:
        if os.path.realpath(path) in taken:
            raise ValueError(f"{shown(path)}: it is named for two files. Give each its own name.")
        taken.append(os.path.realpath(path))
        check_free(path, settings.overwrite)


def _typical_image(source: Path, settings: Settings) -> tuple[Array, Array | None]:
    """Return the photo, or the middle frame of a video, and the pixels that hold data."""
    if is_video(source):
        from ._video import middle_frame

        return middle_frame(source, settings), None
    photo = read_photo(source, settings.max_pixels, settings.keep_gamut)
    pixels = photo.editable
    return pixels if pixels.ndim == 3 else np.dstack([pixels] * 3), photo.with_data


def _suggested(source: Path, settings: Settings) -> Pipeline:
    """Return the steps for a photo, or those for the middle of a video."""
    from ._enhance import judge_photo
    from ._video import surveyed

    if not is_video(source):
        return judge_photo(source, settings, settings.workers).pipeline
    plan = surveyed(source, settings, settings.workers).plan or []
    return plan[len(plan) // 2][1].pipeline


def save_requested(settings: Settings) -> None:
    pipeline = (
        _suggested(settings.inputs[0], settings)
        if settings.command == "enhance"
        else settings.pipeline
    )
    if settings.save_lut:
        pixels, with_data = _typical_image(settings.inputs[0], settings)
        check_fits(settings.valid, pixels, settings.inputs[0])
        lut = pipeline.to_lut(pixels, **settings.common(with_data, settings.workers))
        make_folder(settings.save_lut.parent)
        save_lut(settings.save_lut, lut, settings.overwrite)
    if settings.save_recipe:
        border = {} if settings.ignore_border is None else {"ignore_border": settings.ignore_border}
        steps = (Bound.of(step) for step in pipeline.steps)
        make_folder(settings.save_recipe.parent)
        write_recipe(
            settings.save_recipe,
            [step._replace(options=step.options | border) for step in steps],
            settings.overwrite,
        )
