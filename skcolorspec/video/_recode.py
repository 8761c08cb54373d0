"""From one video file to another.

The file is decoded twice, side by side: once ahead, to measure, and once to render. So only
small digests are held in between, where a second of 4K frames would take a gigabyte.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

from .._core.stream import Array
from .._core.threads import resolve_workers
from ..io._atomic import atomic_file
from ..io._video_formats import VideoFileError
from ._choosing import Corrector, ShotByShot
from ._colors import Colors
from ._corrector import Renderer
from ._reader import Reader
from ._rotation import Rotation
from ._still import first_frame
from ._writer import Encoding, Writer


class Job(NamedTuple):
    source: Path
    target: Path
    encoding: Encoding
    overwrite: bool = True
    compare: bool = False
    max_pixels: float = np.inf


def _first_frame(job: Job) -> Any:
    if job.target.exists() and job.source.exists() and job.target.samefile(job.source):
        raise VideoFileError(job.target, "it is the input. Choose another name for the result")
    if (job.encoding.container, job.encoding.codec) == ("avi", "hevc"):
        raise VideoFileError(job.target, "an AVI cannot hold HEVC. Use .mp4, .mov or .mkv")
    return first_frame(job.source, job.max_pixels)


def _limits(frame: Any) -> list[str]:
    limits = {
        "it is interlaced, and is written as whole frames": frame.interlaced_frame,
        "its alpha is left out": any(part.is_alpha for part in frame.format.components),
    }
    return [note for note, applies in limits.items() if applies]


def _stored_mask(mask: Any, rotation: Rotation, shape: tuple[int, ...], path: Path) -> Array:
    rows, cols = rotation.upright(np.broadcast_to(0, shape)).shape
    if np.shape(mask) != (rows, cols):
        raise VideoFileError(
            path,
            f"upright its shape is {rows, cols}, but the mask's is {np.shape(mask)}",
        )
    return np.ascontiguousarray(rotation.stored(np.asarray(mask)))


def survey(
    source: Path, max_pixels: float, corrector: ShotByShot, count: Callable[..., object]
) -> None:
    """Show all frames to `corrector`. They are upright, since a sky is told by its place."""
    threads, first = resolve_workers(corrector.common["workers"]), first_frame(source, max_pixels)
    colors, rotation = Colors(first, threads), Rotation(first)
    if (mask := corrector.common["mask"]) is not None:
        _stored_mask(mask, rotation, colors.shape, source)  # to refuse one of another size

    def timed(reader: Reader) -> Iterator[tuple[float, Array]]:
        for frame in reader.frames():
            yield frame.time, rotation.upright(colors.to_rgb(frame))
            count(reader.length)

    with Reader(source, threads) as reader:
        corrector.survey(timed(reader), all_bits=True)


def recode(
    job: Job, corrector: Corrector, callback: Callable[[int, int | None], object] | None
) -> list[str]:
    """Return what could not be kept."""
    threads, first = resolve_workers(corrector.common.get("workers")), _first_frame(job)
    if isinstance(corrector, ShotByShot) and corrector.plan is None:
        survey(job.source, job.max_pixels, corrector, lambda _: None)
    colors, rotation, notes = Colors(first, threads), Rotation(first), _limits(first)
    if (mask := corrector.common.get("mask")) is not None:
        corrector.common["mask"] = _stored_mask(mask, rotation, colors.shape, job.source)
    blank = np.broadcast_to(False, colors.shape)
    shape = rotation.side_by_side(blank, blank).shape if job.compare else colors.shape

    def picture(render: Renderer, rgb: Array) -> Array:
        return rotation.side_by_side(rgb, render(rgb)) if job.compare else render(rgb)

    try:
        with (
            Reader(job.source, threads) as ahead,
            Reader(job.source, threads) as reader,
            atomic_file(job.target, job.overwrite) as part,
            Writer(str(Path(part.name).absolute()), reader, colors, job.encoding) as writer,
        ):
            writer.start(shape, rotation, threads)
            timed = ((frame.time, colors.to_rgb(frame)) for frame in ahead.frames())
            pairs = zip(reader.frames(writer.copy), corrector.renderers(timed, True), strict=True)
            for done, (frame, render) in enumerate(pairs, 1):
                writer.write(picture(render, colors.to_rgb(frame)), frame)
                if callback is not None:
                    callback(done, reader.length and max(reader.length, done))
            writer.finish()
    except av.FFmpegError as error:
        raise VideoFileError(
            job.target, f"it could not be encoded ({error.strerror}). Try .mkv, or another codec"
        ) from None
    return notes + writer.notes
