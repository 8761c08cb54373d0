"""The way of one photo: read, choose, correct, write."""

import contextlib
import functools
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from .._core.boxes import both
from .._core.steps import Step, Steps, corrections_of
from .._core.stream import Array
from .._operations import RESTORE_JPEG
from .._pipeline.naming import step_named
from .._pipeline.photos import corrected
from ..io._atomic import Announce
from ..io._formats import ImageFileError
from ..io._read import Photo, read_photo
from .choices import Choice, Choices, with_text
from .files import check_fits, clipping_notes, write_result
from .judging import diagnosed_choice, shared_choice
from .messages import labelled_notes
from .outcome import Outcome
from .settings import Correcting, Settings, Writing
from .task import Task


class DecodedPhoto(NamedTuple):
    """A photo that has been read."""

    photo: Photo
    mask: Array | None  # of the pixels to estimate from
    decoding: Steps  # the step that has read it, if that was not done in the usual way


def _decoding_step(source: Path, correcting: Correcting) -> Step | None:
    """Return the step that restores a JPEG, if the judge may choose it and the file needs it."""
    from ..io._codecs.jpeg_coefficients import is_heavily_compressed

    is_allowed = correcting.treatment and RESTORE_JPEG in correcting.treatment.operations
    return step_named(RESTORE_JPEG, {}) if is_allowed and is_heavily_compressed(source) else None


def _decoded(
    source: Path, step: Step | None, settings: Settings, threads: int | None
) -> DecodedPhoto:
    limits = settings.reading.max_pixels, settings.reading.keep_gamut
    decoding: Steps = ()
    if step and step.decode:
        photo = step.decode(source, *limits, threads)
        decoding = (step,)
    else:
        photo = read_photo(source, *limits)
    check_fits(settings.correcting.mask, photo.pixels, source)
    return DecodedPhoto(photo, both(photo.with_data, settings.correcting.mask), decoding)


def read(source: Path, known: Choices, settings: Settings, threads: int | None) -> DecodedPhoto:
    """Read a photo as its steps say. If they are not `known`, read it as it needs."""
    if known:
        return _decoded(source, next(iter(known[0].steps), None), settings, threads)
    step = _decoding_step(source, settings.correcting)
    if step:
        with contextlib.suppress(ImageFileError):  # the usual decoder forgives more
            return _decoded(source, step, settings, threads)
    return _decoded(source, None, settings, threads)


def judge(opened: DecodedPhoto, correcting: Correcting, threads: int | None) -> Choice:
    """Choose the steps of a photo."""
    from .._pipeline.diagnosis.diagnose import diagnose

    photo, mask, decoding = opened
    assert correcting.treatment
    if correcting.is_shared:
        choice = shared_choice(correcting.steps)
    else:
        ruled_out = correcting.treatment.ruled_out(photo.is_from_camera)
        diagnosis = diagnose(photo.editable, mask, correcting.ignore_border, -1, threads, ruled_out)
        choice = diagnosed_choice(diagnosis, correcting.treatment)
    if not decoding:
        return choice
    reasons = ["The file is heavily compressed", *choice.reasons]
    return Choice.of(decoding + choice.steps)._replace(reasons=reasons, nearly=choice.nearly)


def _correct(task: Task, opened: DecodedPhoto, choice: Choice) -> Array:
    photo = opened.photo
    if not (task.writes or task.previews_the_steps):
        return photo.editable
    return corrected(
        choice.steps,
        photo.editable,
        wraps=photo.is_full_sphere,
        mask=opened.mask,
        ignore_border=task.settings.correcting.ignore_border,
        workers=task.threads,
    )


def _as_stored(task: Task, opened: DecodedPhoto) -> Photo:
    """Return the photo before all its steps, even one that has read it."""
    if not opened.decoding:
        return opened.photo
    return _decoded(task.job.source, None, task.settings, task.threads).photo


def _encode(
    task: Task, photo: Photo, pixels: Array, writing: Writing, announce: Announce
) -> list[str]:
    job, correcting = task.job, task.settings.correcting
    of_source = photo.losses
    if correcting.is_shared or any(each.may_clip for each in corrections_of(correcting.steps)):
        of_source += clipping_notes(photo.editable, pixels)
    if writing.compare:
        from .figure import side_by_side  # fonts are slow to import

        pixels = side_by_side([[("input", photo.editable), (task.settings.command, pixels)]])
    of_result = write_result(job.target, pixels, photo, writing, announce)
    return labelled_notes(job.source, of_source) + labelled_notes(job.target, of_result)


def _write(task: Task, opened: DecodedPhoto, choice: Choice, pixels: Array) -> Outcome:
    """Write all that the task asks for: the result, and the parameters and previews."""
    settings = task.settings
    is_shown = settings.writing.compare or settings.report
    before = _as_stored(task, opened) if is_shown else opened.photo
    parameters = None
    if settings.saves_own_parameters:  # first, since it may refuse the steps
        parameters = task.parameters(choice.steps, opened.photo.editable, opened.mask)
    if task.writes:
        outcome = task.deliver([choice], functools.partial(_encode, task, before, pixels))
    else:
        outcome = Outcome(task.job.source, "judged", choices=with_text([choice]))
    clipped = outcome.action == "written" and opened.photo.clipped
    outcome = replace(outcome, clipped=clipped, parameters=parameters)
    if not settings.report:
        return outcome

    from .previews import previews_of, small_copy, with_previews_of_files

    small = small_copy(before.editable, settings.preview_side, before.profile)
    if not task.previews_the_steps:
        return with_previews_of_files(outcome, settings, small) if task.writes else outcome
    after = small_copy(pixels, settings.preview_side, before.profile) if choice.steps else None
    return replace(outcome, previews=previews_of(small, after))


def edit_photo(task: Task, known: Choices) -> Outcome:
    opened = read(task.job.source, known, task.settings, task.threads)
    choice = known[0] if known else judge(opened, task.settings.correcting, task.threads)
    pixels = _correct(task, opened, choice)
    return _write(task, opened, choice, pixels)


def write_painted(task: Task, pixels: Array) -> Outcome:
    """Write a photo that the studio has colorized and corrected, in sRGB."""
    photo = read_photo(task.job.source, task.settings.reading.max_pixels)
    return task.deliver(task.job.asked, functools.partial(_encode, task, photo, pixels))
