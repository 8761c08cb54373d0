"""Convert a sound track that the result's container cannot hold."""

import contextlib
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import av

from ._filters import graph_of, pulled

# For each container: the encoder, its name for users, and the most channels that it takes.
_ENCODERS = {"matroska": ("flac", "FLAC", 8), "avi": ("libmp3lame", "MP3", 2)}
_USUAL = "aac", "AAC", 8
_MP3_DELAY = 1105
_BITS_PER_SAMPLE = 2  # which is 192 kbit/s for stereo at 48 kHz, where loss is not heard
# Fill gaps with silence and cut overlaps, from 20 ms on, so that the sound follows its clock.
_IN_STEP = "async=1:min_hard_comp=0.02"


class SoundConverter:
    def __init__(self, stream: Any, output: Any, container: str) -> None:
        encoder, self.name, most = _ENCODERS.get(container, _USUAL)
        own, rates = stream.codec_context, av.Codec(encoder, "w").audio_rates
        rate = min(rates or [own.sample_rate], key=lambda rate: abs(rate - own.sample_rate))
        self.channels = min(own.channels, most)
        self.stream = output.add_stream(encoder, rate, layout=av.AudioLayout(f"{self.channels}c"))
        self.stream.codec_context.bit_rate = self.bit_rate = _BITS_PER_SAMPLE * rate * self.channels
        if encoder == "flac" and own.format and own.format.bits > 16:
            self.stream.codec_context.format = "s32"
        self._decoder, self._form = own, tuple[Any, ...]()
        self._graph: Any = None
        # In samples. An AVI cannot hide the delay of its encoder, so that much sound is skipped.
        self._written = _MP3_DELAY if container == "avi" else 0

    def _new_graph(self, frame: Any) -> Any:
        to = self.stream.codec_context
        form = f"sample_rate={frame.sample_rate}:sample_fmt={frame.format.name}"
        start = round(self._written * frame.sample_rate / to.sample_rate)
        nodes = [
            ("abuffer", f"{form}:channel_layout={frame.layout.name}:time_base={frame.time_base}"),
            ("aresample", f"{to.sample_rate}:{_IN_STEP}:first_pts={start}"),
            ("aformat", f"sample_fmts={to.format.name}:channel_layouts={to.layout.name}"),
            ("abuffersink", None),
        ]
        return graph_of(nodes)

    def _encoded(self, frame: Any) -> Iterator[Any]:
        if self._graph is None:
            return
        self._graph.push(frame)
        for sound in pulled(self._graph):
            sound.pts, sound.time_base = self._written, Fraction(1, sound.sample_rate)
            self._written += sound.samples
            yield from self.stream.encode(sound)

    def convert(self, packet: Any) -> Iterator[Any]:
        """Yield the new packets. A damaged one becomes silence."""
        frames = []
        with contextlib.suppress(av.FFmpegError):
            frames = self._decoder.decode(packet)
        for frame in frames:
            form = frame.sample_rate, frame.format.name, frame.layout.name
            if form != self._form:  # a broadcast may go from stereo to surround
                yield from self._encoded(None)
                self._graph, self._form = self._new_graph(frame), form
            yield from self._encoded(frame)

    def finish(self) -> Iterator[Any]:
        yield from self._encoded(None)
        yield from self.stream.encode(None)
