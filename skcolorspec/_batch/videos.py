"""The way of one video: choose, and then read, correct and write frame by frame."""

import bisect
import functools
import itertools
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._core.steps import Steps
from .._pipeline.naming import named
from .._pipeline.photos import corrected
from .._pipeline.treatment import Treatment
from ..io._atomic import Announce
from ..io._video_formats import container_for
from ..video._choosing import Corrector, ShotByShot
from ..video._corrector import VideoCorrector
from .choices import Choices, with_text
from .files import check_fits
from .judging import diagnosed_choice, shared_choice
from .messages import labelled_notes
from .outcome import Outcome
from .reading import middle_frame, wanted_part
from .settings import Writing
from .task import Task

if TYPE_CHECKING:
    from ..video._reader import Source
    from ..video._recode import RecodingJob

_ROUNDING = 0.051  # a plan has tenths of a second


def _call_options(task: Task) -> dict[str, Any]:
    correcting = task.settings.correcting
    border = correcting.ignore_border
    return {"mask": correcting.mask, "ignore_border": border, "workers": task.threads}


def _surveyed(task: Task) -> ShotByShot:
    """Find the shots, and choose the steps of each."""
    part = wanted_part(task.job.source, task.settings.reading)
    from ..video._survey import survey

    correcting = task.settings.correcting
    treatment = correcting.treatment or Treatment()
    corrector = ShotByShot(treatment, correcting.smoothing, _call_options(task))
    with task.progress(None, " frames") as count:
        survey(part, corrector, count)
    return corrector


def _as_planned(task: Task, choices: Choices) -> ShotByShot:
    """Give each frame the steps of its line. A time that lies beside a cut means that cut."""
    corrector = _surveyed(task)
    frames = corrector.plan or []
    first_time, first_shot = frames[0]
    cuts = [time for (_, last), (time, shot) in itertools.pairwise(frames) if shot is not last]
    starts = [first_time + (choice.start or 0) for choice in choices[1:]]
    starts = [next((cut for cut in cuts if abs(cut - at) < _ROUNDING), at) for at in starts]
    shots = [first_shot._replace(steps=choice.steps) for choice in choices]
    corrector.plan = [(time, shots[bisect.bisect(starts, time)]) for time, _ in frames]
    return corrector


def judge(task: Task) -> tuple[Choices, ShotByShot]:
    """Choose steps for each run of shots, and return also what applies them."""
    corrector = _surveyed(task)
    frames, choices = corrector.plan or [], []
    treatment = task.settings.correcting.treatment or Treatment()
    for _, run in itertools.groupby(frames, lambda frame: frame[1].steps):
        time, shot = next(run)
        choice = diagnosed_choice(shot.diagnosis, treatment)
        choices.append(choice._replace(start=time - frames[0][0]))
    return choices, corrector


def _choose(task: Task, known: Choices) -> tuple[Choices, Corrector]:
    correcting = task.settings.correcting
    if not known and not correcting.is_shared:
        return judge(task)
    choices = known or [shared_choice(correcting.steps)]
    for step in itertools.chain(*(choice.steps for choice in choices)):
        if step.decode:
            raise ValueError(
                f"{named(step).name} is for photos. Remove it from this video's steps."
            )
    if len(choices) > 1:
        return choices, _as_planned(task, choices)
    return choices, VideoCorrector(choices[0].steps, correcting.smoothing, _call_options(task))


def middle_steps(choices: Choices, corrector: Corrector) -> Steps:
    """Return the steps that the middle frame gets."""
    if isinstance(corrector, ShotByShot) and corrector.plan:
        return corrector.plan[len(corrector.plan) // 2][1].steps
    return choices[0].steps


def job_for(
    part: "Source", target: Path, writing: Writing, announce: Announce = None
) -> "RecodingJob":
    """Return the job that writes a part of a video as the flags ask."""
    from ..video._encoders import Encoding
    from ..video._recode import RecodingJob

    encoding = Encoding(
        container_for(target), writing.codec, writing.quality, writing.strip_metadata, writing.sdr
    )
    return RecodingJob(part, target, encoding, writing.overwrite, writing.compare, announce)


def _recode(task: Task, corrector: Corrector, writing: Writing, announce: Announce) -> list[str]:
    source, target = task.job.source, task.job.target
    job = job_for(wanted_part(source, task.settings.reading), target, writing, announce)
    from ..video._recode import recode

    with task.progress(None, " frames") as count:
        return labelled_notes(source, recode(job, corrector, lambda _, total: count(total)))


def edit_video(task: Task, known: Choices) -> Outcome:
    """Do a video. Its parameters and its preview are those of its middle frame."""
    source, settings = task.job.source, task.settings
    choices, corrector = _choose(task, known)
    parameters = previews = None
    if settings.saves_own_parameters or task.previews_the_steps:
        frame, mask = middle_frame(source, settings.reading), settings.correcting.mask
        steps = middle_steps(choices, corrector)
        check_fits(mask, frame, source)
        if settings.saves_own_parameters:
            parameters = task.parameters(steps, frame, mask)
        if task.previews_the_steps:
            from .previews import previews_of, small_copy

            side = settings.preview_side
            after = small_copy(corrected(steps, frame, mask=mask), side) if steps else None
            previews = previews_of(small_copy(frame, side), after)
    if task.writes:
        outcome = task.deliver(choices, functools.partial(_recode, task, corrector))
    else:
        outcome = Outcome(source, "judged", choices=with_text(choices))
    return replace(outcome, parameters=parameters, previews=previews)
