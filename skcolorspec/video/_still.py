"""Read single frames of a video file."""

import contextlib
import itertools
from collections import deque
from typing import Any

from .._core.stream import Array
from .._core.threads import resolve_workers
from ..io._video_formats import VideoFileError
from . import _colors, _hdr
from ._reader import Reader, Source
from ._rotation import Rotation


def first_frame(source: Source) -> Any:
    """Return PyAV's frame, and refuse a file that cannot be corrected."""
    with Reader(source, 1) as reader:
        if reader.pixels > source.max_pixels:
            raise VideoFileError(source.path, "its frames are larger than --max-megapixels allows")
        with contextlib.closing(reader.frames()) as frames:
            frame = next(frames)
    if reason := _hdr.refusal(frame) or _colors.refusal(frame):
        raise VideoFileError(source.path, reason)
    return frame


def read_middle_frame(source: Source) -> Array:
    """Return upright SDR. A video often starts in black, or before the camera is under water."""
    first, threads = first_frame(source), resolve_workers(None)
    with Reader(source, threads) as reader, contextlib.closing(reader.frames()) as frames:
        (middle,) = deque(itertools.islice(frames, (reader.length or 0) // 2 + 1), maxlen=1)
        rgb = _colors.Colors(first, threads).to_rgb(middle)
    return Rotation(first).upright(_hdr.DynamicRange(first, True, threads).for_display(rgb))
