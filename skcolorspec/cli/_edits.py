"""What each batch command does to one file."""

import os
from dataclasses import replace
from pathlib import Path

from .._pipeline.photos import corrected
from ..io._read import read_photo
from ..io._video_formats import CONTAINERS
from ._files import check_fits, labelled_notes, read_restored, write_edit
from ._messages import describe
from ._outcome import Outcome
from ._settings import Settings


def is_video_job(job: tuple[Path, Path]) -> bool:
    return job[1].suffix.lower() in CONTAINERS


def _edit_photo(source: Path, target: Path, settings: Settings, workers: int) -> Outcome:
    reading = settings.max_pixels, settings.keep_gamut
    photo = (
        read_restored(source, settings, workers)
        if settings.restores_jpeg
        else read_photo(source, *reading)
    )
    check_fits(settings.valid, photo.pixels, source)
    common = settings.common(photo.with_data, workers)
    result = corrected(settings.pipeline, photo.editable, photo.is_full_sphere, **common)
    if settings.restores_jpeg and settings.compare:
        photo = read_photo(source, *reading)
    warnings = write_edit(source, target, photo, result, settings)
    return Outcome(source, warnings=warnings, clipped=photo.clipped)


def _with_parameters(source: Path, target: Path, settings: Settings, workers: int) -> Outcome:
    """Those of a video are of its middle frame."""
    from ._saving import suggested
    from ._series import series_of

    pipeline = suggested([source], settings) if settings.command == "enhance" else settings.pipeline
    series, border = series_of([source], settings), settings.ignore_border
    found = pipeline.fit(series, ignore_border=border, workers=workers).parameters
    if not (settings.output or settings.dry_run):
        return Outcome(source, "judged", parameters=found)
    if settings.command != "enhance" and not settings.overwrite and os.path.lexists(target):
        return Outcome(source, "skipped", parameters=found)
    return replace(_edit(source, target, settings, workers), parameters=found)


def _edit(source: Path, target: Path, settings: Settings, workers: int) -> Outcome:
    is_video = is_video_job((source, target)) and not settings.restores_jpeg
    if settings.command == "enhance":
        from ._enhance import enhance_photo, enhance_video

        return (enhance_video if is_video else enhance_photo)(source, target, settings, workers)
    if not is_video:
        return _edit_photo(source, target, settings, workers)
    from ._video import edit_video

    notes = edit_video(source, target, settings, workers)
    return Outcome(source, warnings=labelled_notes(source, notes))


def edit_file(source: Path, target: Path, settings: Settings, workers: int) -> Outcome:
    """Read, edit and write. Trouble with the file is returned, so that the rest can go on."""
    try:
        edit = _with_parameters if settings.own_parameters else _edit
        return edit(source, target, settings, workers)
    except FileExistsError as error:
        # A task is run again if its worker dies, even after it has written its result.
        if settings.scheduler and target.is_file():
            return Outcome(source)
        return Outcome(source, "failed", describe(error, target))
    except Exception as error:
        return Outcome(source, "failed", describe(error, source))
