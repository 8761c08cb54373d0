"""Look at a video before it is written: at single frames, or at all of them for `enhance`."""

import contextlib
import itertools
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from .._core.stream import Array
from .._core.threads import resolve_workers
from ..io._video_formats import VideoFileError
from . import _colors, _hdr
from ._choosing import ShotByShot
from ._colors import Colors
from ._hdr import DynamicRange
from ._reader import Reader, Source
from ._rotation import Rotation


def first_frame(source: Source) -> Any:
    """Return PyAV's frame, and refuse a file that cannot be corrected."""
    with Reader(source, 1) as reader:
        if reader.pixels > source.max_pixels:
            raise VideoFileError(source.path, "its frames are larger than --max-megapixels allows")
        with contextlib.closing(reader.frames()) as frames:
            frame = next(frames)
    reason = _hdr.refusal(frame) or _colors.refusal(frame)
    if reason:
        raise VideoFileError(source.path, reason)
    return frame


def read_middle_frame(source: Source) -> Array:
    """Return upright SDR. A video often starts in black, or before the camera is under water."""
    first, threads = first_frame(source), resolve_workers(None)
    with Reader(source, threads) as reader, contextlib.closing(reader.frames()) as frames:
        (middle,) = deque(itertools.islice(frames, (reader.length or 0) // 2 + 1), maxlen=1)
        rgb = _colors.Colors(first, threads).to_rgb(middle)
    return Rotation(first).upright(_hdr.DynamicRange(first, True, threads).for_display(rgb))


def survey(source: Source, corrector: ShotByShot, count: Callable[..., object]) -> None:
    """Show all frames to `corrector`, as a viewer sees them: a sky is told by its place."""
    threads, first = resolve_workers(corrector.common["workers"]), first_frame(source)
    colors, rotation = Colors(first, threads), Rotation(first)
    dynamic_range = DynamicRange(first, True, threads)
    mask = corrector.common["mask"]
    if mask is not None:
        rotation.stored_mask(mask, colors.shape, source.path)  # to refuse one of another size

    def timed(reader: Reader) -> Iterator[tuple[float, Array]]:
        for frame in reader.frames():
            yield frame.time, rotation.upright(dynamic_range.for_display(colors.to_rgb(frame)))
            count(reader.length)

    with Reader(source, threads) as reader:
        corrector.survey(timed(reader))
