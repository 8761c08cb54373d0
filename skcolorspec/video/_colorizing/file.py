"""Colorize a video file."""

import os
from collections.abc import Callable, Mapping

from numpy.typing import ArrayLike

from ..._core.arguments import check_callback, check_number
from ..._core.docs import documented
from ..._core.solver import warn
from ..._core.threads import resolve_workers
from ...io._formats import shown
from .._file import recoding_job
from .frames import check_keys


@documented
def colorize_file(
    source: str | os.PathLike[str],
    target: str | os.PathLike[str],
    keys: Mapping[float, ArrayLike | str | os.PathLike[str]],
    *,
    callback: Callable[[int, int | None], object] | None = None,
    codec: str | None = None,
    quality: int | None = None,
    sdr: bool = False,
    workers: int | None = None,
) -> None:
    """Colour a grey video file as `colorize_frames` does. It needs the ``video`` extra.

    Sound, timing and metadata are kept as by `correct_file`.

    Parameters
    ----------
    source, target : path
        The file to read, and the one to write or replace, as for `correct_file`.
    keys : mapping of float to array or path
        For a time in seconds after the first frame, the nearest frame in colour, upright. A key
        that is a file is read only while it is needed.
    callback : callable, optional
        Called as ``callback(done, total)`` after each frame, as for `correct_file`.
    codec, quality, sdr : optional
        How the result is encoded, as for `correct_file`.
    workers : int, optional
        The number of threads, also of the codecs; by default, all that the process may use.

    Raises
    ------
    ValueError
        If there are no keys, if one lies past the end, or if one does not show its frame.
        Nothing is written then.
    OSError
        If a file cannot be read or written.

    Warns
    -----
    UserWarning
        Of the shots that have no key, and so stay grey, and of what cannot be kept.

    Examples
    --------
    >>> from skcolorspec.video import colorize_file
    >>> keys = {1.5: "street.png", 6.2: "garden.png"}
    >>> colorize_file("grey.mp4", "colour.mp4", keys)  # doctest: +SKIP
    """
    check_keys(keys, "{1.5: coloured_frame}")
    for time in keys:
        check_number("a time in keys", time, 0)
    check_callback(callback, "done, total")
    threads = resolve_workers(workers)
    job = recoding_job(source, target, codec, quality, sdr)
    from .clip import GrayClip, colorize_clip, painters_for

    clip = GrayClip(job.source, job.encoding.sdr, threads)
    for note in colorize_clip(job, clip, painters_for(clip, keys), callback):
        warn(f"{shown(source)}: {note}.", UserWarning)
