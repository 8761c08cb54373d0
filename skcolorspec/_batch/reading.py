"""One image that stands for a file: a photo itself, or the middle frame of a video."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .._core.stream import Array
from ..io._read import read_photo
from ..io._video_formats import VideoFileError, is_video
from .settings import Reading

if TYPE_CHECKING:
    from ..video._reader import Source


class Typical(NamedTuple):
    pixels: Array
    with_data: Array | None = None  # as for a `Photo`
    is_from_camera: bool = False


def wanted_part(path: Path, reading: Reading) -> "Source":
    """Return the part of a video that is to be read, or say that PyAV is missing."""
    from ..video._file import require_pyav

    try:
        require_pyav()
    except ImportError as error:
        raise VideoFileError(path, str(error).rstrip(".")) from None
    from ..video._reader import Source

    return Source(path, reading.start, reading.duration, reading.max_pixels)


def middle_frame(path: Path, reading: Reading) -> Array:
    part = wanted_part(path, reading)
    from ..video._survey import read_middle_frame

    return read_middle_frame(part)


def typical_image(path: Path, reading: Reading) -> Typical:
    if is_video(path):
        return Typical(middle_frame(path, reading))
    photo = read_photo(path, reading.max_pixels, reading.keep_gamut)
    return Typical(photo.editable, photo.with_data, photo.is_from_camera)
