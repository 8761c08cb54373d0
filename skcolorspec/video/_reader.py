"""Read a local video file, or a part of it."""

import contextlib
import heapq
import itertools
import math
from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import av

from ..io._video_formats import VideoFileError, check_source
from ._filters import conformed
from ._timeline import retimed, time_of, until

_TYPICAL_RATE = Fraction(30)  # if the file names none
_MAX_THREADS = 4  # each holds a frame, and this many outrun the encoder
_HUGE_FRAME = 14e6  # bytes, as of 4K in 10 bits; threads then share one
# These have the clock of a broadcast and no index, so a seek starts well before a key frame is due.
_STREAMS, _EARLY_SEEK = ("mpegts", "mpeg"), 15
#: Keeps the bytes of tags that are not UTF-8. PyAV 19 always does, and has no such keyword.
ANY_TEXT: dict[str, Any] = (
    {"metadata_errors": "surrogateescape"} if int(av.__version__.split(".")[0]) < 19 else {}
)


class Source(NamedTuple):
    """A file, and the part of it that is wanted, in seconds."""

    path: Path
    start: float = 0
    duration: float | None = None
    max_pixels: float = math.inf
    advance: Fraction = Fraction(0)  # by which all its tracks are to play earlier

    @property
    def is_trimmed(self) -> bool:
        return bool(self.start or self.duration)


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except av.FFmpegError as error:
        raise VideoFileError(
            path, f"it is truncated or damaged ({error.strerror}). Copy it from the camera again"
        ) from None


class Reader(contextlib.AbstractContextManager["Reader"]):
    """Decodes a video. `notes` gathers what was wrong with the frames."""

    def __init__(self, source: Source, threads: int) -> None:
        path = source.path
        self.source, self.demuxer, self.notes = source, check_source(path), set[str]()
        with _explained(path):
            self.container: Any = av.open(
                f"file:{path.absolute()}",
                format=self.demuxer,
                container_options={"protocol_whitelist": "file"},
                **ANY_TEXT,
            )
        cover = av.stream.Disposition.attached_pic
        films = [
            stream for stream in self.container.streams.video if not stream.disposition & cover
        ]
        if not films or films[0].codec_context is None:
            self.container.close()
            raise VideoFileError(path, "it has no picture track that can be decoded")
        self.stream: Any = films[0]
        decoder = self.stream.codec_context
        form, self.pixels = decoder.format, decoder.width * decoder.height
        is_huge = form is not None and self.pixels * form.bits_per_pixel > 8 * _HUGE_FRAME
        decoder.thread_type = "SLICE" if is_huge else "AUTO"
        decoder.thread_count = min(threads, _MAX_THREADS)
        self.rate: Fraction = self.stream.guessed_rate or self.stream.average_rate or _TYPICAL_RATE

    def __exit__(self, *_: object) -> None:
        self.container.close()

    @property
    def length(self) -> int | None:
        """The number of frames, or a guess at it."""
        if self.stream.frames and not self.source.is_trimmed:
            return self.stream.frames
        whole = (self.container.duration or math.inf) / av.time_base
        seconds = min(whole - self.source.start, self.source.duration or math.inf)
        return round(seconds * self.rate) if 0 < seconds < math.inf else None

    @property
    def _end(self) -> float:
        return (self.source.duration or math.inf) - self.source.advance

    def packets(self) -> Iterator[Any]:
        """Yield those of all tracks. Any with a time below 0 only prepare the decoders."""
        start, is_stream = Fraction(self.source.start), self.demuxer in _STREAMS
        zero = Fraction((self.container.start_time or 0) if start or is_stream else 0, av.time_base)
        early = start - (_EARLY_SEEK if is_stream else 0)
        if early > 0:
            with contextlib.suppress(av.FFmpegError):  # reading from the beginning is only slower
                self.container.seek(int((zero + early) * av.time_base))
        tracks = {stream.index for stream in (self.stream, *self.container.streams.audio)}
        with _explained(self.source.path):
            packets = (packet for packet in self.container.demux() if packet.size)
            origin = zero + start + self.source.advance
            yield from until(retimed(packets, origin, is_stream), self._end, tracks)

    def _pictures(self, other: Callable[[Any], None]) -> Iterator[Any]:
        for packet in self.packets():
            if packet.stream.index == self.stream.index:
                yield packet
            else:
                other(packet)

    def _decoded(self, other: Callable[[Any], None]) -> Iterator[Any]:
        """Yield the frames.

        A frame that cannot be decoded is left out, so the one before it stays on the screen.
        """
        slots: list[int] = []  # an AVI's frames have no times, only their places in the file
        damaged: list[float] = []
        now = 0.0
        for packet in itertools.chain(self._pictures(other), [None]):
            now = float(time_of(packet) or now) if packet is not None else now
            if self.demuxer == "avi" and packet is not None and packet.dts is not None:
                heapq.heappush(slots, packet.dts)
            try:
                frames = self.stream.codec_context.decode(packet)
            except av.FFmpegError:
                frames = []
                damaged.append(now)
                if slots:
                    heapq.heappop(slots)
            for frame in frames:
                if frame.is_corrupt:
                    damaged.append(now)
                frame.pts = heapq.heappop(slots) if slots else frame.pts
                yield frame
        damaged = [time for time in damaged if time >= 0 or not self.source.start]
        if damaged:
            self.notes.add(
                f"{len(damaged)} of its frames could not be read whole, the first at about "
                f"{max(damaged[0], 0):.0f} s; they are damaged, and were patched or left out"
            )

    def _timed(self, frames: Iterator[Any]) -> Iterator[Any]:
        """Give the frames times that rise, and keep those of the wanted part."""
        tick, last = self.stream.time_base, None
        step = max(round(1 / (self.rate * tick)), 1)
        for frame in frames:
            time = frame.pts
            if time is None or (last is not None and time <= last):
                time = 0 if last is None else last + (step if time is None else 1)
            frame.pts = last = time
            frame.duration, frame.time_base = frame.duration or step, tick
            if (time >= 0 or not self.source.start) and time * tick < self._end:
                yield frame

    def frames(self, other: Callable[[Any], None] = lambda _: None) -> Generator[Any, None, None]:
        """Yield whole frames of one size, and pass the packets of other tracks to `other`."""
        frame = None
        with _explained(self.source.path):
            for frame in conformed(self._timed(self._decoded(other)), self.notes):
                yield frame
        if frame is None:
            late = f"it has no frames after {self.source.start:g} s. Start earlier"
            empty = "it has no frames; it may be truncated or damaged"
            raise VideoFileError(self.source.path, late if self.source.start else empty)
