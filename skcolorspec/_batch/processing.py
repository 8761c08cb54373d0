"""What each batch command does to one file."""

import contextlib
import functools
import shutil
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._core.stream import Array
from .._operations import RESTORE_JPEG
from .._pipeline.binding import Bound
from .._pipeline.photos import corrected
from .._pipeline.syntax import format_steps
from ..io._atomic import atomic_file
from ..io._formats import shown
from ..io._read import read_photo
from ..io._state import file_digest
from ._files import check_fits, dated_like, labelled_notes, make_folder, read_restored, write_edit
from ._finding import Finding, Findings, gist
from ._job import FileJob, is_same_file
from ._ledger import Record
from ._messages import describe
from ._outcome import Outcome
from ._settings import Settings


def _given(job: FileJob, settings: Settings) -> Findings:
    """Return the steps of the plan or of the flags. A LUT or a reference has no such text."""
    with contextlib.suppress(ValueError):
        return job.planned or [
            Finding(
                [RESTORE_JPEG] * settings.restores_jpeg
                + format_steps(map(Bound.of, settings.pipeline.steps))
            )
        ]
    return ()


def _is_judged(job: FileJob, settings: Settings) -> bool:
    return settings.command == "enhance" and not job.planned


def _copy(source: Path, copy: Path, settings: Settings) -> None:
    if not is_same_file(source, copy):
        make_folder(copy.parent)
        with (
            dated_like(source, copy, settings),
            source.open("rb") as original,
            atomic_file(copy, settings.overwrite) as file,
        ):
            shutil.copyfileobj(original, file)


def _deliver(
    job: FileJob, settings: Settings, found: Outcome, write: Callable[[Settings], list[str]]
) -> Outcome:
    """Write the result, or copy a file that gets no steps. Either takes the old result's place."""
    if settings.dry_run:
        return replace(found, action="judged", clipped=False)
    is_idle = bool(found.findings) and not any(finding.steps for finding in found.findings)
    copy = job.copy_path(settings) if is_idle else None
    result = copy or job.target
    settings = replace(settings, overwrite=settings.overwrite or result == job.old)
    if copy:
        _copy(job.source, copy, settings)
        found = replace(found, action="copied", clipped=False)
    else:
        found = replace(found, warnings=write(settings))
    if job.old and job.old != result and not job.why_precious():  # a HEIC file and its JPEG
        job.old.unlink()
    record = Record(
        *(file_digest(result), file_digest(job.source), found.findings, gist(found.findings)),
        command=settings.fingerprint,
        options=settings.lasting_options,
    )
    return replace(found, result=result, record=record)


def _edit_photo(job: FileJob, settings: Settings, workers: int) -> Outcome:
    source, reading = job.source, (settings.max_pixels, settings.keep_gamut)
    if _is_judged(job, settings):
        from ._enhance import judge_photo

        photo, pipeline, finding, common = judge_photo(source, settings, workers)
        findings: Findings = [finding]
    else:
        findings = _given(job, settings)
        pipeline = job.planned[0].pipeline if job.planned else settings.pipeline
        restores = settings.restores_jpeg or any(RESTORE_JPEG in f.steps for f in findings)
        photo = (
            read_restored(source, settings, workers) if restores else read_photo(source, *reading)
        )
        check_fits(settings.valid, photo.pixels, source)
        common = settings.common(photo.with_data, workers)

    def before() -> Any:
        is_restored = any(RESTORE_JPEG in finding.steps for finding in findings)
        return read_photo(source, *reading) if is_restored else photo

    def after() -> Array:
        if not pipeline.steps:
            return photo.editable
        return corrected(pipeline, photo.editable, photo.is_full_sphere, **common)

    def write(settings: Settings) -> list[str]:
        shown_photo = before() if settings.compare else photo
        return write_edit(source, job.target, shown_photo, after(), settings)

    found = Outcome(source, clipped=photo.clipped, findings=findings)
    if settings.dry_run and settings.report:
        from ._report import previews_of

        pair = before().editable, after() if findings[0].steps else None
        found = replace(found, previews=previews_of(*pair, settings.preview_side, photo.profile))
    return _deliver(job, settings, found, write)


def _edit_video(job: FileJob, settings: Settings, workers: int) -> Outcome:
    from ._enhance import judge_video
    from ._video import as_planned, edit_video, middle_frame

    source, chosen, findings = job.source, None, _given(job, settings)
    if any(RESTORE_JPEG in finding.steps for finding in findings):
        raise ValueError(f"{RESTORE_JPEG} is for photos. Remove it from this video's line.")
    if _is_judged(job, settings):
        chosen, findings = judge_video(source, settings, workers)
    elif len(job.planned) > 1:
        chosen = as_planned(source, job.planned, settings, workers)
    elif job.planned:
        settings = replace(settings, pipeline=job.planned[0].pipeline)

    def write(settings: Settings) -> list[str]:
        return labelled_notes(source, edit_video(source, job.target, settings, workers, chosen))

    found = Outcome(source, findings=findings)
    if settings.dry_run and settings.report:
        from ._report import previews_of

        frame, plan = middle_frame(source, settings), chosen and chosen.plan
        pipeline = plan[len(plan) // 2][1].pipeline if plan else settings.pipeline
        after = pipeline(frame, mask=settings.valid) if pipeline.steps else None
        found = replace(found, previews=previews_of(frame, after, settings.preview_side))
    return _deliver(job, settings, found, write)


def make_result(
    job: FileJob, settings: Settings, workers: int, pixels: Array | None = None
) -> Outcome:
    """Make it whatever exists. `pixels` are a finished result, which is only to be written."""
    if pixels is None:
        is_video = job.is_video and not settings.restores_jpeg
        return (_edit_video if is_video else _edit_photo)(job, settings, workers)
    photo = read_photo(job.source, settings.max_pixels)
    write = functools.partial(write_edit, job.source, job.target, photo, pixels)
    return _deliver(job, settings, Outcome(job.source), write)


def _left_alone(job: FileJob, settings: Settings, workers: int, why: str | None) -> Outcome:
    findings = job.record.findings if job.record else ()
    outcome = Outcome(job.source, "skipped", findings=findings, result=job.old)
    if why and job.old:
        note = f"{shown(job.old)}: it {why}, so it is kept. To get the plan's result, move it away."
        return replace(outcome, action="kept", warnings=[note])
    if settings.plan and not (job.planned or findings):  # it still needs its line
        judged = make_result(job, replace(settings, dry_run=True, report=None), workers)
        record = Record("", findings=judged.findings, line=gist(judged.findings))
        return replace(outcome, findings=judged.findings, record=record)
    return outcome


def _edit(job: FileJob, settings: Settings, workers: int) -> Outcome:
    if settings.dry_run or job.old is None:
        return make_result(job, settings, workers)
    why = job.why_precious() if settings.overwrite or job.is_due else None
    if not settings.overwrite and (why or not job.is_due):
        return _left_alone(job, settings, workers, why)
    if job.record and job.record.maker == "studio" and not job.planned:
        why = why or "was chosen in the studio"
    outcome = make_result(job, settings, workers)
    if why and job.record and job.record.digest and outcome.result == job.old:
        note = f"{shown(job.old)}: it {why}, and --overwrite has replaced it."
        return replace(outcome, warnings=[*outcome.warnings, note])
    return replace(outcome, replaced_unknown=bool(why) and outcome.result == job.old)


def _parameters(job: FileJob, settings: Settings, workers: int) -> list[dict[str, Any]]:
    """Those of a video are of its middle frame."""
    from ._saving import suggested
    from ._series import series_of

    pipeline = job.planned[0].pipeline if job.planned else settings.pipeline
    pipeline = suggested([job.source], settings) if _is_judged(job, settings) else pipeline
    series, border = series_of([job.source], settings), settings.ignore_border
    return pipeline.fit(series, ignore_border=border, workers=workers).parameters


def edit_file(job: FileJob, settings: Settings, workers: int) -> Outcome:
    """Read, edit and write. Trouble with the file is returned, so that the rest can go on."""
    try:
        parameters = _parameters(job, settings, workers) if settings.own_parameters else None
        if not (settings.output or settings.dry_run):
            return Outcome(job.source, "judged", parameters=parameters)
        outcome = replace(_edit(job, settings, workers), parameters=parameters)
        if settings.report and not settings.dry_run:
            from ._report import as_on_disk

            return as_on_disk(outcome, job.record, settings)
        return outcome
    except FileExistsError as error:
        # A task is run again if its worker dies, even after it has written its result.
        if settings.scheduler and job.target.is_file():
            return Outcome(job.source)
        return Outcome(job.source, "failed", describe(error, job.target))
    except Exception as error:
        return Outcome(job.source, "failed", describe(error, job.source))
