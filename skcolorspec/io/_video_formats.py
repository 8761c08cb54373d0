"""Which kind of video file this is, and whether it is whole. None of this needs FFmpeg."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ._formats import HEAD_SIZE, kind_of, shown

#: FFmpeg's name for each container that is written, by lower-case extension.
CONTAINERS = {".mp4": "mp4", ".m4v": "mp4", ".mov": "mov", ".mkv": "matroska", ".avi": "avi"}
#: Those, and the ones that are only read.
VIDEO_EXTENSIONS = {*CONTAINERS, ".webm", ".3gp", ".3g2", ".mts", ".m2ts", ".m2t", ".ts"}
VIDEO_EXTENSIONS |= {".mpg", ".mpeg", ".vob", ".mod", ".tod"}
CODECS = ("h264", "hevc")

_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")
_VITAL_BOXES = (b"mdat", b"moov", b"moof")
_SOUND_BRANDS = (b"M4A ", b"M4B ", b"M4P ")
_SEGMENT = b"\x18\x53\x80\x67"
_MAX_BOXES = 1_000_000
_HEAD_SIZE = 1024
_AMBIGUOUS = {".ts", ".mod"}  # source code has these extensions too
_SYNC_BYTE, _PACK_HEADER = b"G", b"\0\0\1\xba"  # of MPEG's transport and program streams


class VideoFileError(OSError, ValueError):
    """A file cannot be read as a video, or a video cannot be stored as asked."""

    def __init__(self, path: str | os.PathLike[str], reason: str | None = None) -> None:
        super().__init__(path if reason is None else f"{shown(path)}: {reason}.")


def _container_of(head: bytes) -> str | None:
    if kind_of(head[:HEAD_SIZE], ""):
        return None
    if _SYNC_BYTE * 3 in (head[0::188][:3], head[4::192][:3]):  # camcorders put a time before each
        return "mpegts"
    if head.startswith(_PACK_HEADER):
        return "mpeg"
    if head[4:8] in _FIRST_BOXES and head[8:12] not in _SOUND_BRANDS:
        return "mov"  # which reads MP4 too
    if head[:4] == b"RIFF" and head[8:12] == b"AVI ":
        return "avi"
    return "matroska" if head[:4] == b"\x1a\x45\xdf\xa3" else None


def is_video(path: Path) -> bool:
    """Go by the content, and by the name if that is neither an image nor a video."""
    head = b""
    try:
        if path.is_file():
            with path.open("rb") as file:
                head = file.read(_HEAD_SIZE)
    except OSError:
        pass  # reading it will give the reason
    named = path.suffix.lower() in VIDEO_EXTENSIONS - _AMBIGUOUS and not kind_of(head, path.name)
    return named or _container_of(head) is not None


class Box(NamedTuple):
    name: bytes
    start: int
    content: int  # where that starts
    end: int


def outer_boxes(file: BinaryIO, size: int) -> Iterator[Box]:
    """Walk an MP4's outer boxes. What a camera appends after them is no box, and is let be."""
    start = 0
    for _ in range(_MAX_BOXES):
        file.seek(start)
        head = file.read(16)
        name, is_long = head[4:8], head[:4] == b"\0\0\0\1"
        length = int.from_bytes(head[8:] if is_long else head[:4])
        length = length or (size - start) * (name in _VITAL_BOXES)  # 0 stands for all the rest
        if length < 8 or (start + length > size and name not in _VITAL_BOXES):
            return
        yield Box(name, start, start + 8 + 8 * is_long, start + length)
        start += length


def _boxes_end(file: BinaryIO, size: int) -> int:
    return max((box.end for box in outer_boxes(file, size)), default=0)


def _segment_end(head: bytes) -> int:
    """Return where a Matroska file should end, or 0 if that is not known.

    A recording that was streamed leaves its length open, as all ones.
    """
    start = head.find(_SEGMENT) + len(_SEGMENT)
    if start < len(_SEGMENT) or start >= len(head):
        return 0
    width = min(9 - head[start].bit_length(), 8)
    unknown = 2 ** (7 * width) - 1
    length = int.from_bytes(head[start : start + width]) & unknown
    return 0 if length == unknown else start + width + length


def _riff_end(file: BinaryIO, size: int) -> int:
    """Return where an AVI file should end.

    A long AVI is several chunks. A recording that was streamed leaves the length open.
    """
    end = 0
    while end < size:
        file.seek(end)
        head = file.read(8)
        length = int.from_bytes(head[4:], "little")
        if head[:4] != b"RIFF" or length == 2**32 - 1:
            break
        end += 8 + length
    return end


def check_source(path: Path) -> str:
    """Return the demuxer for a whole, local video. No other is tried, so nothing is fetched."""
    if re.match(r"[A-Za-z][\w+.-]+:", os.fspath(path)) and not path.exists():
        raise VideoFileError(path, "it is a URL. Download the video first, and pass the file")
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise VideoFileError(path, "it is a pipe or a device. Save the video to a file first")
    with path.open("rb") as file:
        head, size = file.read(_HEAD_SIZE), os.fstat(file.fileno()).st_size
        container = _container_of(head)
        if container is None:
            if head.lstrip().startswith((b"#EXTM3U", b"ffconcat", b"[playlist]")):
                raise VideoFileError(path, "it is a playlist. Pass the video file itself")
            raise VideoFileError(
                path, "it is not an MP4, MOV, MKV, WebM, AVI, MTS or MPG video. Convert it to one"
            )
        walk = {"mov": _boxes_end, "avi": _riff_end}.get(container)
        end = walk(file, size) if walk else _segment_end(head) if container == "matroska" else 0
        if end > size:  # MPEG's streams state no length
            raise VideoFileError(path, "it is truncated. Copy it from the camera again")
    return container


def container_for(path: Path) -> str:
    """Return the container that a name asks for."""
    if path.suffix.lower() not in CONTAINERS:
        raise VideoFileError(
            path, "its extension names no video format. Use .mp4, .mov, .mkv or .avi"
        )
    return CONTAINERS[path.suffix.lower()]
