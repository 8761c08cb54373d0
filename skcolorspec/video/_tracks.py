"""Carry sound, other tracks and metadata from one container to another."""

import io
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import av

from ..io._text import decode_text
from ._encoders import Encoding
from ._inventory import Inventory
from ._reader import ANY_TEXT, Reader
from ._sound import SoundConverter
from ._timeline import length_of, time_of

_KINDS = {"audio": "sound", "video": "picture", "subtitle": "subtitle"}
# These describe the old file's making, and the muxer writes its own.
_STALE = {"major_brand", "minor_version", "compatible_brands", "encoder", "vendor_id"}
_STALE_PREFIXES = ("bps", "duration", "number_of_", "_statistics_")
_ROOMY = {".mkv": "matroska", ".mov": "mov"}
_UNPLAYABLE = {("vorbis", "mp4"), ("vorbis", "mov"), ("vorbis", "avi")}  # the muxers take these
_UNKNOWN_ENCODING = r"a tag is in an unknown encoding, so its bytes are written as in \xe9"
_UNNOTICED = 0.045  # seconds between sound and picture (ITU-R BT.1359)
# Seconds of sound that are kept before the start. Only MP4 and MOV can hide them again.
_PRE_ROLL = {"mp4": 0.1, "mov": 0.1, "matroska": 0.001, "avi": -math.inf}


def _spelled(text: str, container: str, notes: list[str]) -> str:
    """Return a tag as a container needs it: in UTF-8, except that an AVI takes any code page."""
    if container == "avi" or text.isascii():
        return text
    stored = text.encode(errors="surrogateescape")
    decoded = decode_text(stored)
    if decoded:
        return decoded.text
    if _UNKNOWN_ENCODING not in notes:
        notes.append(_UNKNOWN_ENCODING)
    return stored.decode(errors="backslashreplace")


def lasting(metadata: dict[str, str], container: str, notes: list[str]) -> dict[str, str]:
    """Return the tags that still hold for the result."""
    return {
        _spelled(key, container, notes): _spelled(value, container, notes)
        for key, value in metadata.items()
        if key.lower() not in _STALE and not key.lower().startswith(_STALE_PREFIXES)
    }


def _fits(stream: Any, container: str, samples: Sequence[Any] = ()) -> bool:
    """Tell whether a container can hold a stream.

    Only the muxer knows what it takes, and it may refuse at the very end, so try a scrap.
    """
    if stream.type == "video" or (
        stream.type == "data" and (container == "avi" or not stream.name)
    ):
        return False
    try:
        with av.open(io.BytesIO(), "w", container, **ANY_TEXT) as scrap:
            copy = scrap.add_stream_from_template(stream)
            scrap.start_encoding()
            for number, sample in enumerate(samples):
                packet = av.Packet(bytes(sample))
                packet.stream, packet.time_base = copy, stream.time_base
                packet.duration = sample.duration or 1
                packet.pts = packet.dts = number * max(s.duration or 1 for s in samples)
                scrap.mux(packet)
    except (av.FFmpegError, ValueError):
        return False
    return True


def _is_made_anew(stream: Any, reader: Reader) -> bool:
    """Tell whether a track need not be copied.

    The muxer makes the tracks of time code and chapters from the metadata.
    """
    if stream.type != "data":
        return False
    if "timecode" in stream.metadata and "timecode" in reader.stream.metadata:
        return bool(stream.frames == 1)
    return 0 < stream.frames == len(reader.container.chapters()) and not _fits(stream, "mp4")


def _described(stream: Any) -> str:
    handler = " ".join(stream.metadata.get("handler_name", "").split())
    codec = stream.codec_context.name if stream.codec_context else handler or "unknown"
    return f"{_KINDS.get(stream.type, stream.type)} track {stream.index} ({codec})"


class Tracks:
    """All tracks but the picture. `notes` gathers what could not be kept as it was."""

    def __init__(
        self, reader: Reader, inventory: Inventory, output: Any, encoding: Encoding
    ) -> None:
        self._inventory, self._output, self._container = inventory, output, encoding.container
        self._copies: dict[int, Any] = {}
        self._converters: dict[int, SoundConverter] = {}
        self._last: dict[int, Fraction] = {}
        self._pre_roll = _PRE_ROLL[self._container]
        if reader.demuxer == self._container == "matroska" and not reader.source.is_trimmed:
            self._pre_roll = math.inf  # it has no edit lists
        self.notes: list[str] = []
        self.bytes = 0.0  # that they will take
        for stream in reader.container.streams:
            is_metadata = stream.type in ("data", "attachment")
            if stream.index == reader.stream.index or (encoding.strip_metadata and is_metadata):
                continue
            if self._container != "avi" and _is_made_anew(stream, reader):
                continue
            new = self._add(stream)
            if new is not None:
                new.disposition = stream.disposition
                if stream.type != "attachment":
                    new.metadata.clear()
                    if not encoding.strip_metadata:
                        new.metadata.update(lasting(stream.metadata, self._container, self.notes))

    def _holds(self, stream: Any, container: str) -> bool:
        name = stream.codec_context.name if stream.codec_context else None
        return (name, container) not in _UNPLAYABLE and _fits(
            stream, container, self._inventory.samples[stream.index]
        )

    def _would_drift(self, stream: Any) -> bool:
        """Tell whether copied sound would play out of step.

        An AVI starts all tracks together, and times AC-3 by a size that PyAV cannot set.
        """
        if self._container != "avi" or stream.type != "audio" or not stream.codec_context:
            return False
        start = self._inventory.starts.get(stream.index, 0)
        return stream.codec_context.name == "ac3" or abs(start) > _UNNOTICED

    def _set_delay(self, stream: Any, copy: Any) -> None:
        """Set the codec delay of a copied track.

        Matroska has no edit list, but skips a codec delay. It must be what we keep before 0.

        PyAV 19 would give it all the sound that the source hid. Opus states a delay of its own.
        """
        context = copy.codec_context
        if self._container != "matroska" or stream.type != "audio":
            return
        if hasattr(context, "initial_padding") and context.codec.canonical_name != "opus":
            early = self._inventory.early[stream.index]
            first = next((start for start, end in early if end >= -self._pre_roll), 0)
            context.initial_padding = round(-first * context.sample_rate)

    def _add(self, stream: Any) -> Any:
        index, own = stream.index, stream.codec_context
        drifts = self._would_drift(stream)
        if not drifts and self._holds(stream, self._container):
            self._copies[index] = self._output.add_stream_from_template(stream)
            self._set_delay(stream, self._copies[index])
            self.bytes += self._inventory.bytes[index]
            return self._copies[index]
        others = (e for e, name in _ROOMY.items() if self._holds(stream, name))
        other = next(others, None)
        remedy = f"; {other} can hold it" if other else ""
        if stream.type != "audio" or not (own and own.sample_rate and own.channels):
            self.notes.append(f"its {_described(stream)} is left out{remedy}")
            return None
        converter = self._converters[index] = SoundConverter(stream, self._output, self._container)
        self.bytes += converter.bit_rate * self._inventory.seconds / 8
        fewer = f" in {converter.channels} channels" if converter.channels < own.channels else ""
        cause = ", since it would play out of step" if drifts else ""
        self.notes.append(
            f"its {_described(stream)} is converted to {converter.name}{fewer}{cause}{remedy}"
        )
        return converter.stream

    def _is_cut_off(self, packet: Any, time: Fraction) -> bool:
        """Tell whether a packet lies outside the part that is kept.

        An edit list hides some packets. A decoder needs the last few before the start.
        """
        if time < 0:
            end = time + length_of(packet)
            return packet.stream.type != "audio" or end < -self._pre_roll
        last = self._last.get(packet.stream.index)
        is_repeated = last is not None and time <= last and packet.stream.type == "audio"
        return packet.is_discard or is_repeated

    def carry(self, packet: Any) -> None:
        index, time = packet.stream.index, time_of(packet)
        if index in self._converters:
            self._output.mux(list(self._converters[index].convert(packet)))
        elif index in self._copies and (time is None or not self._is_cut_off(packet, time)):
            self._last |= {} if time is None else {index: time}
            packet.stream = self._copies[index]
            self._output.mux(packet)

    def finish(self) -> None:
        for converter in self._converters.values():
            self._output.mux(list(converter.finish()))


def copy_metadata(
    reader: Reader, output: Any, picture: Any, container: str, notes: list[str]
) -> None:
    output.metadata.update(lasting(reader.container.metadata, container, notes))
    picture.metadata.update(lasting(reader.stream.metadata, container, notes))
    if container == "avi" and "creation_time" in output.metadata:  # the only date that it has
        output.metadata.setdefault("date", output.metadata["creation_time"])
    if reader.source.is_trimmed:  # these would point to the wrong moments
        output.metadata.pop("timecode", None)
        picture.metadata.pop("timecode", None)
    elif reader.container.chapters():
        output.set_chapters(reader.container.chapters())
