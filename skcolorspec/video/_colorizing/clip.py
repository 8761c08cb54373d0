"""A grey video file: where its keys lie, which frames should be keys, and its recoding."""

import contextlib
import functools
import itertools
import math
import os
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from ..._core.colorimetry import BT601
from ..._core.picture import Picture, check_picture
from ..._core.stream import Array
from ...io._formats import shown
from ...io._read import read_photo
from ...io._video_formats import VideoFileError
from .._colors import Colors
from .._corrector import Renderer
from .._hdr import DynamicRange
from .._reader import Reader, Source
from .._recode import Callback, RecodingJob, recode
from .._records import Timed
from .._rotation import Rotation
from .._survey import first_frame
from . import tuning as tuned
from .coloring import FilmColorizer
from .cuts import GrayFrame, reduced_luminance, shots
from .keys import Painter, colors_from_key, shows_frame
from .names import time_text


class GrayClip:
    """Reads a file's frames upright. Their times are counted from the first.

    `count` is called for each frame that a survey reads, with an estimate of their number.
    """

    def __init__(
        self, source: Source, sdr: bool, threads: int, count: Callable[..., object] = lambda _: None
    ) -> None:
        first = first_frame(source)
        self.source, self.threads, self._count = source, threads, count
        self.start, self.rotation = first.time, Rotation(first)
        self._colors, self._range = Colors(first, threads), DynamicRange(first, sdr, threads)

    def upright(self, rgb: Array) -> Picture:
        return check_picture("frame", self.rotation.upright(rgb), -1, self.threads)

    def _picture(self, frame: Any) -> Picture:
        return self.upright(self._range.for_editing(self._colors.to_rgb(frame)))

    def _frames(self) -> Iterator[Any]:
        with (
            Reader(self.source, self.threads) as reader,
            contextlib.closing(reader.frames()) as frames,
        ):
            for frame in frames:
                yield frame
                self._count(reader.length)

    def propose_keys(self) -> dict[int, float]:
        """Return the numbers and times of frames to paint: the middles of each shot's parts."""
        times: deque[float] = deque()

        def gray_frames() -> Iterator[GrayFrame]:
            for frame in self._frames():
                times.append(frame.time - self.start)
                yield GrayFrame(reduced_luminance(self._picture(frame), BT601))

        chosen: dict[int, float] = {}
        for shot in shots(gray_frames()):
            timed = ((number, times.popleft(), frame.is_blank) for number, frame in shot)
            visible = [(number, time) for number, time, is_blank in timed if not is_blank]
            if visible:
                parts = math.ceil((visible[-1][1] - visible[0][1]) / tuned.SECONDS_FOR_A_KEY) or 1
                middles = (len(visible) * (2 * part + 1) // (2 * parts) for part in range(parts))
                chosen |= dict(visible[middle] for middle in middles)
        if not chosen:
            raise VideoFileError(self.source.path, "all its frames are black or white")
        return chosen

    def pictures_at(self, times: Collection[float]) -> Iterator[tuple[float, int, Picture]]:
        """Yield each time in order, with the number and the picture of the nearest frame."""
        waiting, end = deque(sorted(times)), 0.0
        pairs = itertools.pairwise(itertools.chain(self._frames(), [None]))
        for number, (frame, following) in enumerate(pairs):
            assert frame is not None
            if following is None:
                end = frame.time + float(frame.duration * frame.time_base) - self.start
            else:
                end = (frame.time + following.time) / 2 - self.start
            while waiting and waiting[0] < end:
                yield waiting.popleft(), number, self._picture(frame)
            if not waiting:
                return
        raise VideoFileError(
            self.source.path,
            f"the key at {time_text(waiting[0])} is past its end, at {time_text(end)}. "
            f"Remove that key, or correct its time",
        )


def _opened(key: Any, time: float, clip: GrayClip) -> Picture:
    is_file = isinstance(key, str | os.PathLike)
    pixels = read_photo(key, clip.source.max_pixels).editable if is_file else key
    return check_picture(f"keys[{time}]", pixels, -1, clip.threads, spatial=True)


def _paint(keys: Mapping[float, Any], time: float, clip: GrayClip, frame: Picture) -> Array:
    return colors_from_key(_opened(keys[time], time, clip), frame)


def painters_for(clip: GrayClip, keys: Mapping[float, Any]) -> dict[int, Painter]:
    """Find the frame of each key, and refuse a wrong key before the slow work begins."""

    def named(time: float) -> str:
        is_file = isinstance(keys[time], str | os.PathLike)
        return f"the key {shown(keys[time])}" if is_file else f"the key at {time:g} s"

    times: dict[int, float] = {}
    for time, number, frame in clip.pictures_at(keys):
        if times.setdefault(number, time) != time:
            both = f"{named(times[number])} and {named(time)}"
            raise VideoFileError(clip.source.path, f"{both} are for one frame. Remove one")
        if not shows_frame(_opened(keys[time], time, clip), frame):
            raise VideoFileError(
                clip.source.path,
                f"{named(time)} does not show its frame at {time_text(time)}. Check that the key "
                f"is of this clip, and that it has not been renamed, cropped or turned",
            )
    return {number: functools.partial(_paint, keys, time, clip) for number, time in times.items()}


class _Colorization:
    """Stands for a corrector in `recode`."""

    is_identity = False
    wraps_spheres = False

    def __init__(self, clip: GrayClip, painters: Mapping[int, Painter]) -> None:
        self.common = {"mask": None, "workers": clip.threads}
        self._clip, self._painters = clip, painters
        self._times: list[float] = []
        self.gray_shots: list[str] = []

    def _name_gray_shot(self, numbers: range) -> None:
        first, last = (time_text(self._times[numbers[end]]) for end in (0, -1))
        self.gray_shots.append(f"{first} to {last}")

    def _render(self, render: Callable[[Picture], Array], rgb: Array) -> Array:
        return self._clip.rotation.stored(render(self._clip.upright(rgb)))

    def renderers(self, timed: Timed, few_bits: bool) -> Iterator[Renderer]:
        def pictures() -> Iterator[Picture]:
            start = None
            for time, rgb in timed:
                start = time if start is None else start
                self._times.append(time - start)
                yield self._clip.upright(rgb)

        colorizer = FilmColorizer(self._painters, BT601, self._clip.threads, self._name_gray_shot)
        for _, render in colorizer.colorings(pictures(), keeps_pixels=False):
            yield functools.partial(self._render, render)


def colorize_clip(
    job: RecodingJob, clip: GrayClip, painters: Mapping[int, Painter], callback: Callback | None
) -> list[str]:
    """Write the film in colour. Return what could not be kept, and which shots stay grey."""
    colorization = _Colorization(clip, painters)
    notes, gray = recode(job, colorization, callback), colorization.gray_shots
    if gray:
        notes.append(f"shots without a key stay grey: {', '.join(gray)}")
    return notes
