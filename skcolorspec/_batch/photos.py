"""``enhance``: what each file needs."""

import contextlib
import itertools
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from .._operations import RESTORE_JPEG
from .._pipeline.binding import Bound
from .._pipeline.diagnosis.diagnose import Diagnosis, diagnose
from .._pipeline.pipeline import Pipeline
from .._pipeline.syntax import format_steps
from ..io._codecs.jpeg_coefficients import is_heavily_compressed
from ..io._formats import ImageFileError
from ..io._read import Photo, read_photo
from ._files import check_fits, read_restored
from ._finding import Finding, Findings
from ._settings import Settings

if TYPE_CHECKING:
    from ..video._choosing import ShotByShot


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
        reasons = ["The file is heavily compressed", *finding.reasons]
        finding = finding._replace(steps=[RESTORE_JPEG, *finding.steps], reasons=reasons)
    return Judged(photo, settings.treatment.pipeline(diagnosis), finding, common)


def judge_video(source: Path, settings: Settings, workers: int) -> tuple["ShotByShot", Findings]:
    from ._video import surveyed

    plan = (chosen := surveyed(source, settings, workers)).plan or []
    runs = (next(run) for _, run in itertools.groupby(plan, lambda frame: frame[1].pipeline))
    return chosen, [_finding(shot.diagnosis, settings, time - plan[0][0]) for time, shot in runs]
