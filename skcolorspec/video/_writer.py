"""Encode frames with the times, tags and other tracks of the video that they came from."""

import contextlib
import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple

import av

from .._core.stream import Array
from .._core.threads import thread_pool
from . import _encoders
from ._colors import Colors
from ._encoders import Allowance, Encoding
from ._hdr import DynamicRange
from ._inventory import Inventory
from ._reader import ANY_TEXT, Reader
from ._rotation import Rotation
from ._tracks import Tracks, copy_metadata

_QUEUED_FRAMES = 2
_MAX_ENCODER_PIXELS = 4 * 3840 * 2160  # in the frames that its threads work on at once
_FINEST_TICK = Fraction(1, 60_000)  # that every encoder takes


class Unsuitable(Exception):
    """The encoder cannot do what is asked. The message gives the cause and the remedy."""


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    """Turn the errors of writing into our own.

    The reader passes packets to the writer, and must not take its errors for its own.
    """
    try:
        yield
    except av.FFmpegError as error:
        raise Unsuitable(
            f"it could not be encoded ({error.strerror}). Try .mkv, or another codec"
        ) from None


class PictureTrack(NamedTuple):
    """What the result's frames are like."""

    shape: tuple[int, ...]
    colors: Colors
    dynamic_range: DynamicRange
    rotation: Rotation


class Writer(contextlib.AbstractContextManager["Writer"]):
    """Encodes a video. `notes` gathers what could not be kept."""

    def __init__(
        self, file: BinaryIO, reader: Reader, picture: PictureTrack, encoding: Encoding
    ) -> None:
        self._reader, self._picture, self._encoding = reader, picture, encoding
        scale, options = str(reader.stream.time_base.denominator), {}
        if encoding.container in ("mp4", "mov"):
            options = {"video_track_timescale": scale, "movie_timescale": scale}
        # Through Python's file, trouble with the disk comes back as the OSError that it is.
        self._output: Any = av.open(
            file, "w", encoding.container, container_options=options, **ANY_TEXT
        )
        self._durations: dict[int, int] = {}
        self._last: int | None = None
        self._encoded = 0
        self.notes: list[str] = []
        # The next frames are corrected while this thread waits for the encoder.
        self._thread = thread_pool(1)
        self._queued: deque[tuple[Future[None], bool]] = deque()

    def __exit__(self, kind: object, *_: object) -> None:
        self._thread.shutdown(cancel_futures=True)
        with contextlib.suppress(av.FFmpegError, OSError) if kind else _explained():
            self._output.close()

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _pixel_formats(self, encoder: Any, depth: int) -> tuple[str, str]:
        """Return the format that our kernel fills, and the one that the encoder gets."""
        is_odd = any(side % 2 for side in self._picture.shape)
        if is_odd:
            self._note("an odd size needs 4:4:4 chroma, which some browsers do not play")
        own = f"yuv{444 if is_odd else 420}p{'10le' if depth > 8 else ''}"
        taken = _encoders.pixel_format(encoder, own)
        if taken is None:
            raise Unsuitable(f"{encoder.name} takes only frames in a graphics card. Choose another")
        bits = min(av.VideoFormat(taken).components[0].bits, 10)
        if bits < min(depth, 10) and self._picture.dynamic_range.stays_hdr:
            raise Unsuitable(f"{encoder.name} has too few bits for HDR. Choose another, or SDR")
        if bits < depth:
            self._note(f"its {depth} bits are written as {bits}")
        return own, taken

    def _add_picture(self) -> None:
        container, reader, colors = self._encoding.container, self._reader, self._picture.colors
        depth = 8 if self._encoding.sdr else colors.depth
        usual = "hevc" if depth > 8 and container != "avi" else "h264"
        encoder = self._encoder = _encoders.find_encoder(self._encoding.codec or usual)
        try:
            stream = self._stream = self._output.add_stream(encoder.name, reader.rate)
        except ValueError:
            raise Unsuitable(
                f"its container cannot hold {encoder.name}. Try .mkv or .mov"
            ) from None
        context = stream.codec_context
        if encoder.canonical_name == "mjpeg":
            colors.tag_as_jpeg()
        self._pixels, context.pix_fmt = self._pixel_formats(encoder, depth)
        context.height, context.width = self._picture.shape
        has_one_rate = container == "avi" or encoder.frame_rates
        self._tick: Fraction = 1 / reader.rate if has_one_rate else reader.stream.time_base
        if not _encoders.tuned_name(encoder) and self._tick.denominator > 1 / _FINEST_TICK:
            self._tick = _FINEST_TICK
        stream.time_base = context.time_base = self._tick
        for name, value in colors.tags.items():
            setattr(context, name, value)
        if reader.stream.sample_aspect_ratio:
            context.sample_aspect_ratio = reader.stream.sample_aspect_ratio
        if encoder.canonical_name == "hevc" and container != "matroska":
            context.codec_tag = "hvc1"  # Apple's players know no other name
        stream.set_display_matrix(self._picture.rotation.matrix)
        if self._picture.rotation.turns and container == "avi":
            self._note("an AVI cannot keep its rotation; .mp4 can")

    def _note_hdr_losses(self) -> None:
        """Note any HDR metadata that the result will lack.

        Only x264 and x265 are told the metadata. For the others, the container must hold it.
        """
        dynamic_range, container = self._picture.dynamic_range, self._encoding.container
        remedy = "; .mp4, .mov or the codec hevc keeps it"
        if dynamic_range.stays_hdr and container == "avi":
            self._note(f"it may no longer be marked as HDR{remedy}")
        if dynamic_range.stays_hdr and container == "matroska" and any(dynamic_range.mastering):
            self._note(f"its HDR mastering data is left out{remedy}")

    def _set_rate(self, allowance: Allowance, threads: int) -> None:
        context, (rows, cols) = self._stream.codec_context, self._picture.shape
        threads = min(threads, max(_MAX_ENCODER_PIXELS // (rows * cols), 1))
        size = self._encoding, allowance, float(rows * cols * self._reader.rate)
        context.thread_type, context.thread_count = "FRAME", threads
        codec = _encoders.tuned_name(self._encoder)
        if not codec:
            context.bit_rate = _encoders.bit_rate(*size)
            self._note_hdr_losses()
            return
        further: dict[str, Any] = _encoders.size_parameters(*size)
        if self._picture.dynamic_range.stays_hdr:
            further |= self._picture.dynamic_range.mastering.parameters(codec)
        context.options = _encoders.encoder_options(
            codec, self._encoding, rows * cols, threads, further
        )

    def start(self, inventory: Inventory, threads: int) -> None:
        """Declare all tracks. Whatever does not fit is found here, before any frame is encoded."""
        with _explained():
            self._add_picture()
            self._tracks = Tracks(self._reader, inventory, self._output, self._encoding)
        self.notes += self._tracks.notes
        bits, seconds = inventory.allowance(self._tracks.bytes)
        growth = math.prod(self._picture.shape) / math.prod(self._picture.colors.shape)
        self._set_rate(Allowance(bits * growth, seconds), threads)
        if not self._encoding.strip_metadata:
            copy_metadata(
                self._reader, self._output, self._stream, self._encoding.container, self.notes
            )
        try:
            self._output.start_encoding()
        except av.FFmpegError as error:
            raise Unsuitable(
                f"{self._encoder.name} does not start on this machine, or not for this picture and "
                f"container ({error.strerror}). Choose another codec, or .mkv"
            ) from None

    def _queue(self, work: Callable[[Any], None], item: Any, is_frame: bool) -> None:
        queued = self._queued
        while queued and (queued[0][0].done() or sum(big for _, big in queued) >= _QUEUED_FRAMES):
            with _explained():
                queued.popleft()[0].result()
        queued.append((self._thread.submit(work, item), is_frame))

    def copy(self, packet: Any) -> None:
        self._queue(self._tracks.carry, packet, False)

    def _encode(self, frame: av.VideoFrame | None) -> None:
        self._encoded += frame is not None
        for packet in self._stream.encode(frame):
            if frame is None and self._encoded <= 2:  # x265 gives so few frames random times
                packet.dts = packet.pts
            packet.duration = self._durations.pop(packet.pts, packet.duration)
            self._output.mux(packet)

    def write(self, rgb: Array, source: Any, is_unchanged: bool) -> None:
        """Write these pixels in place of the frame `source`."""
        colors = self._picture.colors
        frame = colors.copy_of(source, self._pixels) if is_unchanged else None
        if frame is None:
            frame = colors.from_rgb(rgb, self._pixels)
            if self._picture.dynamic_range.has_headroom:
                colors.add_headroom(frame, source)
        ratio = source.time_base / self._tick
        time = round(source.pts * ratio)
        self._last = time if self._last is None else max(time, self._last + 1)
        if self._encoding.container == "avi" and abs(self._last - source.pts * ratio) > 0.1:
            self._note("an AVI has one frame rate, so frame times have moved; .mp4 keeps them")
        frame.pts, frame.time_base = self._last, self._tick
        self._durations[self._last] = max(round(source.duration * ratio), 1)
        self._queue(self._encode, frame, True)

    def finish(self) -> None:
        self._queue(self._encode, None, True)
        with _explained():
            while self._queued:
                self._queued.popleft()[0].result()
            self._tracks.finish()
