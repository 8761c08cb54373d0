"""``--save-lut``, ``--save-recipe`` and ``--save-parameters``."""

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .._config import __version__
from .._operations import RESTORE_JPEG
from .._pipeline.binding import Bound
from .._pipeline.pipeline import Pipeline
from .._pipeline.recipe import write_recipe
from ..color._lut import apply_lut, identity_lut
from ..io._atomic import atomic_file
from ..io._luts import is_hald, save_lut
from ..io._read import read_photo
from ..io._video_formats import is_video
from ._files import clipping_note, make_folder, warn_of
from ._series import series_of
from ._settings import Settings


def check_saving(settings: Settings) -> None:
    """Refuse what cannot be saved before any work is done."""
    if settings.save_lut:
        is_hald(settings.save_lut)
    is_one = len(settings.inputs) == 1 and not os.path.isdir(settings.inputs[0])
    if (
        settings.command == "enhance"
        and settings.save_recipe
        and not (is_one or settings.is_shared)
    ):
        raise ValueError(
            "Each photo has its own steps, so --save-recipe needs one as its input, or --same."
        )
    if settings.save_recipe and settings.restores_jpeg:
        raise ValueError(f"--save-recipe cannot hold {RESTORE_JPEG}. Leave that step out.")
    steps = map(Bound.of, settings.pipeline.steps)
    if settings.save_recipe and any({"lut", "reference"} & set(step.options) for step in steps):
        raise ValueError("--save-recipe cannot hold a LUT or a reference. Keep its own file.")


def suggested(sources: Sequence[Path], settings: Settings) -> Pipeline:
    """Return the steps for a photo, for the middle of a video, or for several files on average."""
    from .._pipeline.diagnosis.diagnose import Diagnosis, diagnose
    from ._enhance import judge_photo
    from ._video import surveyed

    if len(sources) != 1:
        series, border = series_of(sources, settings), settings.ignore_border
        first = None if is_video(sources[0]) else read_photo(sources[0], settings.max_pixels)
        ruled_out = settings.treatment.ruled_out(first is not None and first.is_from_camera)
        found = [diagnose(p, mask, border, -1, settings.workers, ruled_out) for p, mask in series]
        return settings.treatment.pipeline(Diagnosis.mean(found, [1] * len(found)))
    if not is_video(source := sources[0]):
        return judge_photo(source, settings, settings.workers).pipeline
    plan = surveyed(source, settings, settings.workers).plan or []
    return plan[len(plan) // 2][1].pipeline


def save_table(path: Path, pipeline: Pipeline, sources: Sequence[Path], settings: Settings) -> None:
    series = series_of(sources, settings)
    lut = pipeline.to_lut(series, ignore_border=settings.ignore_border, workers=settings.workers)
    make_folder(path.parent)
    save_lut(path, lut, settings.overwrite)
    if np.abs(lut - identity_lut(len(lut))).max() < 0.5 / 255:
        warn_of(path, ["this LUT changes nothing, since the steps change no colour as a whole"])
    for source, (pixels, _) in zip(sources, series, strict=True):
        warn_of(source, clipping_note(pixels, apply_lut(pixels, lut, workers=settings.workers)))


def save_steps(path: Path, pipeline: Pipeline, settings: Settings) -> None:
    border = {} if settings.ignore_border is None else {"ignore_border": settings.ignore_border}
    steps = (Bound.of(step) for step in pipeline.steps)
    make_folder(path.parent)
    bound = [replace(step, options=step.options | border) for step in steps]
    write_recipe(path, bound, settings.overwrite)


def save_parameters(path: Path, found: dict[str, Any]) -> None:
    text = json.dumps({"skcolorspec": __version__} | found, indent=2, ensure_ascii=False)
    make_folder(path.parent)
    with atomic_file(path, overwrite=True) as file:
        file.write(f"{text}\n".encode(errors="backslashreplace"))
