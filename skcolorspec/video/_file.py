"""Correct a video file."""

import importlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from .._core.arguments import check_callback, check_choice, check_count
from .._core.docs import documented
from .._core.solver import warn
from ..io._atomic import remove_leftovers
from ..io._formats import shown
from ..io._video_formats import CODECS, container_for
from ._choosing import corrector_for


def require_pyav() -> None:
    try:
        importlib.import_module("av")
    except ImportError as error:
        raise ImportError(
            'Video files need PyAV. Run `pip install "skcolorspec[video]"`.'
        ) from error


@documented
def correct_file(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    function: Callable[..., Any],
    *,
    smoothing: float = 1.0,
    callback: Callable[[int, int | None], object] | None = None,
    codec: Literal["h264", "hevc"] | None = None,
    quality: int | None = None,
    **options: Any,
) -> None:
    """Correct a video file as `correct_frames` does. It needs the ``video`` extra.

    Sound is copied untouched. Frame times, colour tags, depth, rotation and metadata are kept, and
    what cannot be kept gets a warning.

    Parameters
    ----------
    source : path
        A local MP4, MOV, MKV or AVI file. HDR is refused.
    target : path
        The file to write or replace, with one of those extensions. It gets this name only once it
        is whole.
    $smoothable
    $smoothing
    callback : callable, optional
        Called as ``callback(done, total)`` after each frame. `total` is an estimate for some
        files, and None if there is none. To stop, raise an exception.
    codec : {"h264", "hevc"}, optional
        By default H.264, or HEVC for more than 8 bits.
    quality : int, optional
        From 1 to 100. The default, 90, looks lossless.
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
    if codec is not None:
        check_choice("codec", codec, CODECS)
    if quality is not None:
        check_count("quality", quality, 1, 100)
    check_callback(callback, "done, total")
    require_pyav()
    from ._recode import Job, recode
    from ._writer import Encoding

    job = Job(Path(source), Path(target), Encoding(container_for(Path(target)), codec, quality))
    notes = recode(job, corrector, callback)
    remove_leftovers([job.target])
    for note in notes:
        warn(f"{shown(source)}: {note}.", UserWarning)
