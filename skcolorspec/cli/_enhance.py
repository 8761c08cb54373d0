"""``enhance``: what each file needs, and what then becomes of it."""

import contextlib
import functools
import itertools
import os
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from .._operations import RESTORE_JPEG
from .._pipeline.binding import Bound
from .._pipeline.diagnosis.diagnose import Diagnosis, diagnose
from .._pipeline.photos import corrected
from .._pipeline.pipeline import Pipeline
from .._pipeline.syntax import format_steps
from ..io._atomic import atomic_file
from ..io._codecs.jpeg_coefficients import is_heavily_compressed
from ..io._formats import EXTENSIONS, ImageFileError
from ..io._read import Photo, read_photo
from ..io._video_formats import CONTAINERS
from ._files import check_fits, dated_like, labelled_notes, make_folder, read_restored, write_edit
from ._outcome import Finding, Outcome
from ._report import previews_of
from ._settings import Settings


def _finding(diagnosis: Diagnosis, settings: Settings, start: float | None = None) -> Finding:
    treatment = settings.treatment
    steps = format_steps(map(Bound.of, treatment.pipeline(diagnosis).steps))
    if treatment.shared is not None:
        return Finding(steps, ["All photos of the series get the same"], start)
    return Finding(steps, treatment.reasons(diagnosis), start, treatment.nearly_chosen(diagnosis))


class Judged(NamedTuple):
    photo: Photo
    pipeline: Pipeline
    finding: Finding
    common: dict[str, Any]  # the keywords for the call of the pipeline


def judge_photo(source: Path, settings: Settings, workers: int | None) -> Judged:
    restored = None
    if RESTORE_JPEG in settings.treatment.operations and is_heavily_compressed(source):
        with contextlib.suppress(ImageFileError):  # the usual decoder forgives more
            restored = read_restored(source, settings, workers)
    photo = restored or read_photo(source, settings.max_pixels, settings.keep_gamut)
    check_fits(settings.valid, photo.pixels, source)
    common = settings.common(photo.with_data, workers)
    ruled_out = settings.treatment.ruled_out(photo.is_from_camera)
    diagnosis = diagnose(photo.editable, channel_axis=-1, ruled_out=ruled_out, **common)
    finding = _finding(diagnosis, settings)
    if restored:
        finding.steps.insert(0, RESTORE_JPEG)
        finding.reasons.insert(0, "The file is heavily compressed")
    return Judged(photo, settings.treatment.pipeline(diagnosis), finding, common)


def _copy_path(source: Path, target: Path, settings: Settings) -> Path | None:
    """Say where an unchanged file is copied to, unless the flags ask for another kind of file."""
    suffixes = source.suffix.lower(), target.suffix.lower()
    kind, wanted = (EXTENSIONS.get(suffix, suffix) for suffix in suffixes)
    is_video = wanted in CONTAINERS
    recodes = settings.codec or settings.sdr or settings.start or settings.duration
    if settings.compare or settings.strip_metadata or (is_video and recodes):
        return None
    if (is_video or (kind == "HEIC" and not settings.format)) and target != settings.output:
        return target.with_name(source.name)  # only a corrected one has to change its format
    return target if kind == wanted else None


def existing_result(source: Path, target: Path, settings: Settings) -> Path | None:
    copy = _copy_path(source, target, settings)
    if os.path.lexists(target):
        return target
    return copy if copy and os.path.exists(copy) and not _is_same(source, copy) else None


def _is_same(source: Path, copy: Path) -> bool:
    return os.path.exists(copy) and os.path.exists(source) and copy.samefile(source)


def _copy(source: Path, target: Path, settings: Settings) -> None:
    copy = _copy_path(source, target, settings) or target
    if not _is_same(source, copy):
        make_folder(copy.parent)
        with (
            dated_like(source, copy, settings),
            source.open("rb") as original,
            atomic_file(copy, settings.overwrite) as file,
        ):
            shutil.copyfileobj(original, file)


def _action(source: Path, target: Path, settings: Settings, has_steps: bool) -> Any:
    if settings.dry_run:
        return "judged"
    if not settings.overwrite and existing_result(source, target, settings):
        return "skipped"
    return "copied" if not has_steps and _copy_path(source, target, settings) else "written"


def enhance_photo(source: Path, target: Path, settings: Settings, workers: int) -> Outcome:
    photo, pipeline, finding, common = judge_photo(source, settings, workers)
    action, result = _action(source, target, settings, bool(finding.steps)), photo.editable
    if pipeline.steps and (action == "written" or settings.report):
        result = corrected(pipeline, result, photo.is_full_sphere, **common)
    before = photo
    if RESTORE_JPEG in finding.steps and (settings.report or settings.compare):
        before = read_photo(source, settings.max_pixels, settings.keep_gamut)

    warnings = []
    if action == "written":
        warnings = write_edit(source, target, before, result, settings)
    elif action == "copied":
        _copy(source, target, settings)
    previews, after = None, result if finding.steps else None
    if settings.report:
        previews = previews_of(before.editable, after, settings.preview_side, photo.profile)
    clipped = photo.clipped and action == "written"
    return Outcome(source, action, None, warnings, clipped, [finding], previews)


def enhance_video(source: Path, target: Path, settings: Settings, workers: int) -> Outcome:
    from ._video import edit_video, middle_frame, surveyed

    corrector = surveyed(source, settings, workers)
    plan = corrector.plan or []
    runs = (next(run) for _, run in itertools.groupby(plan, lambda frame: frame[1].pipeline))
    findings = [_finding(choice.diagnosis, settings, time - plan[0][0]) for time, choice in runs]
    has_steps = any(found.steps for found in findings)
    action, warnings, previews = _action(source, target, settings, has_steps), [], None
    if action == "written":
        warnings = labelled_notes(source, edit_video(source, target, settings, workers, corrector))
    elif action == "copied":
        _copy(source, target, settings)
    if settings.report:
        frame = middle_frame(source, settings)
        correct = functools.partial(plan[len(plan) // 2][1].pipeline, mask=settings.valid)
        previews = previews_of(frame, correct(frame) if has_steps else None, settings.preview_side)
    return Outcome(source, action, None, warnings, False, findings, previews)
