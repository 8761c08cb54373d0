"""Correct a video file."""

import importlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._core.arguments import check_callback, check_count, check_number, check_switch
from .._core.docs import documented
from .._core.solver import warn
from .._operations import dashed, underscored
from ..io._atomic import remove_leftovers
from ..io._formats import shown
from ..io._video_formats import container_for
from ._choosing import corrector_for

if TYPE_CHECKING:
    from ._recode import RecodingJob


def require_pyav() -> None:
    try:
        importlib.import_module("av")
    except ImportError as error:
        raise ImportError(
            'Video files need PyAV. Run `pip install "skcolorspec[video]"`.'
        ) from error


def check_codec(name: str) -> str:
    """Return the name as FFmpeg spells it: some have a dash, and some an underscore."""
    require_pyav()
    from ._encoders import find_encoder

    spellings = (name, dashed(name), underscored(name)) if isinstance(name, str) else ()
    found = next(filter(find_encoder, spellings), None)
    if not found:
        raise ValueError(
            f"`codec` is {name!r}, but PyAV has no such encoder of video. Choose h264 or hevc, or "
            f"one that `python -m av --codecs` lists."
        )
    return found


def recoding_job(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    codec: str | None,
    quality: int | None,
    sdr: bool,
    start: float = 0,
    duration: float | None = None,
) -> "RecodingJob":
    """Check the arguments that all functions for files have, and clear the way for `target`."""
    codec = None if codec is None else check_codec(codec)
    if quality is not None:
        check_count("quality", quality, 1, 100)
    start = check_number("start", start, 0)
    duration = None if duration is None else check_number("duration", duration, 0, above=True)
    sdr = check_switch("sdr", sdr, False)
    require_pyav()
    from ._encoders import Encoding
    from ._reader import Source
    from ._recode import RecodingJob

    encoding = Encoding(container_for(Path(target)), codec, quality, sdr=sdr)
    remove_leftovers([Path(target)])
    return RecodingJob(Source(Path(source), start, duration), Path(target), encoding)


@documented
def correct_file(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    function: Callable[..., Any],
    *,
    smoothing: float = 1.0,
    callback: Callable[[int, int | None], object] | None = None,
    codec: str | None = None,
    quality: int | None = None,
    sdr: bool = False,
    start: float = 0,
    duration: float | None = None,
    **options: Any,
) -> None:
    """Correct a video file as `correct_frames` does. It needs the ``video`` extra.

    Sound is copied untouched if the target can hold it, and is otherwise converted. Frame times,
    colour tags, depth, HDR, rotation and metadata are kept. What cannot be kept gets a warning.

    Parameters
    ----------
    source : path
        A local MP4, MOV, M4V, 3GP, MKV, WebM, AVI, MTS, M2TS or MPG file.
    target : path
        The file to write or replace, ending in .mp4, .m4v, .mov, .mkv or .avi. It gets this name
        only once it is whole.
    $smoothable
    $smoothing
    callback : callable, optional
        Called as ``callback(done, total)`` after each frame. `total` is an estimate for some
        files, and None if there is none. To stop, raise an exception.
    codec : str, optional
        "h264", "hevc", or the name of any encoder that PyAV has, such as "hevc_videotoolbox". By
        default H.264, or HEVC for more than 8 bits.
    quality : int, optional
        From 1 to 100. By default it is 90, which looks lossless, but less where that is needed to
        keep the result within 1.5 times the size of the source.
    sdr : bool, optional
        Write 8 bits, and take HDR to BT.709 by `~skcolorspec.color.tone_map`.
    start, duration : float, optional
        The part to correct and write, in seconds. By default it is the whole video.
    **options
        Keywords for `function`. A ``mask`` has the shape of the upright picture, and ``workers``
        limits the codecs too.

    Raises
    ------
    OSError
        If a file cannot be read or written. If its content is the cause, it is a `ValueError` too.

    Examples
    --------
    >>> from skcolorspec.restoration import enhance_underwater
    >>> from skcolorspec.video import correct_file
    >>> correct_file("dive.mp4", "fixed.mp4", enhance_underwater)  # doctest: +SKIP
    """
    corrector = corrector_for(function, smoothing, options)
    check_callback(callback, "done, total")
    job = recoding_job(source, target, codec, quality, sdr, start, duration)
    from ._recode import recode

    for note in recode(job, corrector, callback):
        warn(f"{shown(source)}: {note}.", UserWarning)
