"""What each batch command does to one video."""

import bisect
import itertools
from pathlib import Path
from typing import TYPE_CHECKING

from .._core.stream import Array
from .._pipeline.binding import COMMON
from ..io._video_formats import VideoFileError, container_for
from ..video._choosing import ShotByShot
from ..video._corrector import VideoCorrector
from ..video._file import require_pyav
from ._files import dated_like, make_folder
from ._finding import Findings
from ._messages import progress
from ._settings import Settings

if TYPE_CHECKING:
    from ..video._reader import Source

_ROUNDING = 0.051  # a plan has tenths of a second


def _wanted_part(path: Path, settings: Settings) -> "Source":
    try:
        require_pyav()
    except ImportError as error:
        raise VideoFileError(path, str(error).rstrip(".")) from None
    from ..video._reader import Source

    return Source(path, settings.start, settings.duration, settings.max_pixels)


def middle_frame(source: Path, settings: Settings) -> Array:
    part = _wanted_part(source, settings)
    from ..video._survey import read_middle_frame

    return read_middle_frame(part)


def surveyed(source: Path, settings: Settings, workers: int | None) -> ShotByShot:
    """Choose the steps of each shot."""
    part = _wanted_part(source, settings)
    from ..video._survey import survey

    corrector = ShotByShot(
        settings.treatment, settings.smoothing, COMMON | settings.common(None, workers)
    )
    with progress(None, " frames", hidden=bool(settings.scheduler)) as count:
        survey(part, corrector, count)
    return corrector


def as_planned(source: Path, planned: Findings, settings: Settings, workers: int) -> ShotByShot:
    """Give each frame the steps of its line. A time that lies beside a cut means that cut."""
    frames = (chosen := surveyed(source, settings, workers)).plan or []
    first = frames[0][0]
    cuts = [time for (_, last), (time, shot) in itertools.pairwise(frames) if shot is not last]
    starts = [first + (finding.start or 0) for finding in planned[1:]]
    starts = [next((cut for cut in cuts if abs(cut - at) < _ROUNDING), at) for at in starts]
    shots = [frames[0][1]._replace(pipeline=finding.pipeline) for finding in planned]
    chosen.plan = [(time, shots[bisect.bisect(starts, time)]) for time, _ in frames]
    return chosen


def edit_video(
    source: Path, target: Path, settings: Settings, workers: int, chosen: ShotByShot | None = None
) -> list[str]:
    """Return what could not be kept."""
    part = _wanted_part(source, settings)
    from ..video._encoders import Encoding
    from ..video._recode import Job, recode

    encoding = Encoding(
        container_for(target),
        settings.codec,
        settings.quality,
        settings.strip_metadata,
        settings.sdr,
    )
    job = Job(part, target, encoding, settings.overwrite, settings.compare)
    common = COMMON | settings.common(None, workers)
    corrector = chosen or VideoCorrector(settings.pipeline, settings.smoothing, common)
    make_folder(target.parent)
    with (
        progress(None, " frames", hidden=bool(settings.scheduler)) as count,
        dated_like(source, target, settings),
    ):
        return recode(job, corrector, lambda _, total: count(total))
