"""Carry sound, other tracks and metadata from one container to another, untouched."""

import io
from typing import Any

import av

from ._reader import Reader

_KINDS = {"audio": "sound", "video": "picture", "subtitle": "subtitle"}
# These describe the old file's making, and the muxer writes its own.
_STALE = {"major_brand", "minor_version", "compatible_brands", "encoder", "vendor_id"}
_STALE_PREFIXES = ("bps", "duration", "number_of_", "_statistics_")


def lasting(metadata: dict[str, str]) -> dict[str, str]:
    return {
        key: value
        for key, value in metadata.items()
        if key.lower() not in _STALE and not key.lower().startswith(_STALE_PREFIXES)
    }


def _fits(stream: Any, container: str) -> bool:
    """Only the muxer knows what it takes, and it refuses a whole file, so try it on a scrap."""
    if stream.type == "video" or (
        stream.type == "data" and (container == "avi" or not stream.name)
    ):
        return False
    try:
        with av.open(io.BytesIO(), "w", container) as scrap:
            scrap.add_stream_from_template(stream)
            scrap.start_encoding()
    except (av.FFmpegError, ValueError):
        return False
    return True


def _is_made_anew(stream: Any, reader: Reader) -> bool:
    """The muxer makes the tracks of time code and chapters from the metadata."""
    if stream.type != "data":
        return False
    if "timecode" in stream.metadata and "timecode" in reader.stream.metadata:
        return bool(stream.frames == 1)
    return 0 < stream.frames == len(reader.container.chapters()) and not _fits(stream, "mp4")


def _described(stream: Any) -> str:
    handler = " ".join(stream.metadata.get("handler_name", "").split())
    codec = stream.codec_context.name if stream.codec_context else handler or "unknown"
    return f"{_KINDS.get(stream.type, stream.type)} track {stream.index} ({codec})"


def copy_tracks(
    reader: Reader, output: Any, container: str, strip: bool, notes: list[str]
) -> dict[int, Any]:
    """Add what `container` can hold. Return the new streams by the numbers of the old."""
    copies = {}
    for stream in reader.container.streams:
        is_metadata = stream.type in ("data", "attachment")
        if stream.index == reader.stream.index or (strip and is_metadata):
            continue
        if container != "avi" and _is_made_anew(stream, reader):
            continue
        if _fits(stream, container):
            copy = copies[stream.index] = output.add_stream_from_template(stream)
            copy.disposition = stream.disposition
            # An AVI times AC-3 by its block size, which PyAV gives no way to put right.
            if container == "avi" and stream.type == "audio" and stream.name == "ac3":
                notes.append(f"its {_described(stream)} may play out of step in an AVI; use .mkv")
            if stream.type != "attachment":
                copy.metadata.clear()
                copy.metadata.update({} if strip else lasting(stream.metadata))
        else:
            others = (
                f".{e}" for e, name in (("mkv", "matroska"), ("mov", "mov")) if _fits(stream, name)
            )
            remedy = f"; {other} can hold it" if (other := next(others, None)) else ""
            notes.append(f"its {_described(stream)} is left out{remedy}")
    return copies


def copy_metadata(reader: Reader, output: Any, picture: Any, container: str) -> None:
    output.metadata.update(lasting(reader.container.metadata))
    picture.metadata.update(lasting(reader.stream.metadata))
    if container == "avi" and "creation_time" in output.metadata:  # the only date that it has
        output.metadata.setdefault("date", output.metadata["creation_time"])
    if chapters := reader.container.chapters():
        output.set_chapters(chapters)
