"""``--save-lut`` and ``--save-recipe``."""

import os
from argparse import Namespace
from pathlib import Path

import numpy as np

from .._core.blocked.block import both
from .._core.stream import Array
from .._operations import RESTORE_JPEG
from .._pipeline.binding import Bound
from .._pipeline.pipeline import Pipeline
from .._pipeline.recipe import write_recipe
from ..io._formats import shown
from ..io._luts import is_hald, save_lut
from ..io._read import read_photo
from ..io._video_formats import is_video
from ._files import check_free, make_folder
from ._mask import check_fits


def check_saving(options: Namespace) -> None:
    """Refuse what cannot be saved before any work is done."""
    paths = [path for path in (options.save_lut, options.save_recipe) if path]
    if options.save_lut:
        is_hald(options.save_lut)
    if options.save_lut and (len(options.inputs) > 1 or os.path.isdir(options.inputs[0])):
        raise ValueError(
            "--save-lut needs one photo or video as its input. Save the LUT of a typical one, and "
            "give it to the others with `skcolorspec apply --lut`."
        )
    if options.command == "enhance" and (
        len(options.inputs) > 1 or os.path.isdir(options.inputs[0])
    ):
        raise ValueError("Each photo has its own steps, so --save-recipe needs one as its input.")
    if options.save_recipe and options.restores_jpeg:
        raise ValueError(f"--save-recipe cannot hold {RESTORE_JPEG}. Leave that step out.")
    if options.save_recipe and getattr(options, "lut", None):
        raise ValueError("--save-recipe cannot hold a LUT. Keep its own file.")
    taken = [os.path.realpath(path) for path in (*options.inputs, options.output) if path]
    for path in paths:
        if os.path.realpath(path) in taken:
            raise ValueError(f"{shown(path)}: it is named for two files. Give each its own name.")
        taken.append(os.path.realpath(path))
        check_free(path, options.overwrite)


def _typical_image(source: Path, options: Namespace) -> tuple[Array, Array | None]:
    """Return the photo, or the middle frame of a video, and the pixels that hold data."""
    if is_video(source):
        from ._video import middle_frame

        return middle_frame(source, options), None
    photo = read_photo(source, options.max_megapixels * 1e6, options.keep_gamut)
    pixels = photo.editable
    return pixels if pixels.ndim == 3 else np.dstack([pixels] * 3), photo.with_data


def _suggested(source: Path, options: Namespace) -> Pipeline:
    """Return the steps for a photo, or those for the middle of a video."""
    from ._enhance import judge_photo
    from ._video import surveyed

    if not is_video(source):
        return judge_photo(source, options, options.workers).pipeline
    plan = surveyed(source, options, options.workers).plan or []
    return plan[len(plan) // 2][1].pipeline


def save_requested(options: Namespace) -> None:
    pipeline = options.pipeline or _suggested(options.inputs[0], options)
    if options.save_lut:
        pixels, with_data = _typical_image(options.inputs[0], options)
        check_fits(options.valid, pixels, options.inputs[0])
        common = {"ignore_border": options.ignore_border, "workers": options.workers}
        lut = pipeline.to_lut(pixels, mask=both(with_data, options.valid), **common)
        make_folder(options.save_lut.parent)
        save_lut(options.save_lut, lut, options.overwrite)
    if options.save_recipe:
        border = {} if options.ignore_border is None else {"ignore_border": options.ignore_border}
        steps = (Bound.of(step) for step in pipeline.steps)
        make_folder(options.save_recipe.parent)
        write_recipe(
            options.save_recipe,
            [step._replace(options=step.options | border) for step in steps],
            options.overwrite,
        )
