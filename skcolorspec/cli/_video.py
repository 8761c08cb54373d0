"""What each batch command does to one video."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._core.stream import Array
from .._pipeline.binding import COMMON
from ..io._video_formats import VideoFileError, container_for
from ..video._choosing import ShotByShot
from ..video._corrector import VideoCorrector
from ..video._file import require_pyav
from ._files import dated_like, make_folder
from ._messages import progress

if TYPE_CHECKING:
    from ..video._reader import Source


def _wanted_part(path: Path, options: Namespace) -> "Source":
    try:
        require_pyav()
    except ImportError as error:
        raise VideoFileError(path, str(error).rstrip(".")) from None
    from ..video._reader import Source

    return Source(path, options.start, options.duration, options.max_megapixels * 1e6)


def middle_frame(source: Path, options: Namespace) -> Array:
    part = _wanted_part(source, options)
    from ..video._still import read_middle_frame

    return read_middle_frame(part)


def _common(options: Namespace, workers: int | None) -> dict[str, Any]:
    given = {"mask": options.valid, "ignore_border": options.ignore_border, "workers": workers}
    return COMMON | given


def surveyed(source: Path, options: Namespace, workers: int | None) -> ShotByShot:
    """Choose the steps of each shot."""
    part = _wanted_part(source, options)
    from ..video._survey import survey

    corrector = ShotByShot(options.treatment, options.smoothing, _common(options, workers))
    with progress(None, " frames", hidden=bool(options.scheduler)) as count:
        survey(part, corrector, count)
    return corrector


def edit_video(
    source: Path, target: Path, options: Namespace, workers: int, chosen: ShotByShot | None = None
) -> list[str]:
    """Return what could not be kept."""
    part = _wanted_part(source, options)
    from ..video._encoders import Encoding
    from ..video._recode import Job, recode

    encoding = Encoding(
        container_for(target), options.codec, options.quality, options.strip_metadata, options.sdr
    )
    job = Job(part, target, encoding, options.overwrite, options.compare)
    common = _common(options, workers)
    corrector = chosen or VideoCorrector(options.pipeline, options.smoothing, common)
    make_folder(target.parent)
    with (
        progress(None, " frames", hidden=bool(options.scheduler)) as count,
        dated_like(source, target, options),
    ):
        return recode(job, corrector, lambda _, total: count(total))
