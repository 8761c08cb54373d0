"""What each batch command does to one video."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from .._core.stream import Array
from .._pipeline.binding import COMMON
from ..io._video_formats import VideoFileError, container_for
from ..video._choosing import ShotByShot
from ..video._corrector import VideoCorrector
from ..video._file import require_pyav
from ._messages import progress


def _require_pyav_for(source: Path) -> None:
    try:
        require_pyav()
    except ImportError as error:
        raise VideoFileError(source, str(error).rstrip(".")) from None


def middle_frame(source: Path, max_pixels: float) -> Array:
    _require_pyav_for(source)
    from ..video._still import read_middle_frame

    return read_middle_frame(source, max_pixels)


def _common(options: Namespace, workers: int | None) -> dict[str, Any]:
    given = {"mask": options.valid, "ignore_border": options.ignore_border, "workers": workers}
    return COMMON | given


def surveyed(source: Path, options: Namespace, workers: int | None) -> ShotByShot:
    """Choose the steps of each shot."""
    _require_pyav_for(source)
    from ..video._recode import survey

    corrector = ShotByShot(options.treatment, options.smoothing, _common(options, workers))
    with progress(None, " frames", hidden=bool(options.scheduler)) as count:
        survey(source, options.max_megapixels * 1e6, corrector, count)
    return corrector


def edit_video(
    source: Path, target: Path, options: Namespace, workers: int, chosen: ShotByShot | None = None
) -> list[str]:
    """Return what could not be kept."""
    _require_pyav_for(source)
    from ..video._recode import Job, recode
    from ..video._writer import Encoding

    common = _common(options, workers)
    encoding = Encoding(
        container_for(target), options.codec, options.quality, options.strip_metadata
    )
    job = Job(
        source, target, encoding, options.overwrite, options.compare, options.max_megapixels * 1e6
    )
    target.parent.mkdir(parents=True, exist_ok=True)
    with progress(None, " frames", hidden=bool(options.scheduler)) as count:
        corrector = chosen or VideoCorrector(options.pipeline, options.smoothing, common)
        return recode(job, corrector, lambda _, total: count(total))
