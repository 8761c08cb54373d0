"""Find the photos and videos in a folder, and count everything else."""

import enum
import os
import stat
from collections import Counter, deque
from collections.abc import Iterator
from pathlib import Path

from ..io._formats import EXTENSIONS, RAW_EXTENSIONS, sniff
from ..io._video_formats import VIDEO_EXTENSIONS, is_video
from ._messages import describe
from ._settings import Settings

# Where operating systems, network drives and cameras keep thumbnails and deleted files.
_SYSTEM_FOLDERS = {"@eadir", "@__thumb", "thmbnl", "__macosx", "system volume information"}
_SYSTEM_FOLDERS |= {"#recycle", "@recycle", "$recycle.bin", "recycler", "recycled", "lost+found"}
_SYSTEM_FOLDERS |= {"#snapshot", "@recently-snapshot"}
_PREVIEWS = {".thm", ".lrv", ".lrf", ".lrdata"}  # of cameras, drones and Lightroom


class Left(enum.Enum):
    """What is passed over: its name, and the flag that would include it."""

    VIDEO = "video", "--videos"
    RAW = "raw file", "--raw"
    SUBFOLDER = "subfolder", "--recursive"
    HIDDEN_FILE = "hidden file", None
    HIDDEN_FOLDER = "hidden folder", None
    SYSTEM_FOLDER = "thumbnail or recycle folder", None
    THUMBNAIL = "thumbnail", None
    REPEATED = "circular or repeated link", None
    OTHER = "other file", None


def is_raw(path: Path) -> bool:
    return path.suffix.lower() in RAW_EXTENSIONS


def is_image(path: Path) -> bool:
    """Tell images, and files that claim to be, from the other things that lie in photo folders."""
    if path.suffix.lower() in EXTENSIONS or is_raw(path):
        return os.path.isfile(path) or not os.path.exists(path)
    try:
        return path.is_file() and sniff(path) is not None
    except OSError:
        return True  # reading it will give the reason


def _is_hidden(path: Path) -> bool:
    """Windows and macOS can also hide a file by a flag."""
    try:
        status = path.lstat()
    except OSError:
        return False
    on_windows = getattr(status, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
    on_macos = getattr(status, "st_flags", 0) & stat.UF_HIDDEN
    return bool(path.name.startswith(".") or on_windows or on_macos)


class Search:
    """`left` counts what was passed over, and `problems` gathers what could not be listed."""

    def __init__(self, settings: Settings, left: Counter[Left], problems: list[str]) -> None:
        self._options, self._left, self._problems = settings, left, problems
        self._output = settings.output and settings.output.resolve()

    def _why_not_file(self, path: Path) -> Left | None:
        settings, suffix = self._options, path.suffix.lower()
        if _is_hidden(path):
            return Left.HIDDEN_FILE
        if suffix in _PREVIEWS:
            return Left.THUMBNAIL
        if suffix in VIDEO_EXTENSIONS and is_video(path):
            kind, is_wanted = Left.VIDEO, settings.videos
        elif is_raw(path):
            kind, is_wanted = Left.RAW, settings.raw
        else:
            return None if is_image(path) else Left.OTHER
        return Left.OTHER if settings.restores_jpeg else None if is_wanted else kind

    def _why_not_folder(self, path: Path) -> Left | None:
        if path.name.lower() in _SYSTEM_FOLDERS or path.suffix.lower() in _PREVIEWS:
            return Left.SYSTEM_FOLDER
        if _is_hidden(path):
            return Left.HIDDEN_FOLDER
        return None if self._options.recursive else Left.SUBFOLDER

    def _is_taken(self, reason: Left | None) -> bool:
        self._left.update([reason] if reason else [])
        return reason is None

    def _holds_results(self, real: Path, root: Path) -> bool:
        if not self._output or root.is_relative_to(self._output):
            return False
        return real.is_relative_to(self._output)

    def files(self, folder: Path) -> Iterator[Path]:
        """Links come after real folders, so a folder with two names is done under its own."""
        root, waiting = folder.resolve(), deque([folder])
        visited = set(root.parents)  # a link to one of these would lead back here
        while waiting:
            if (real := (parent := waiting.popleft()).resolve()) in visited:
                self._left[Left.REPEATED] += 1
                continue
            visited.add(real)
            try:
                entries = sorted(parent.iterdir(), key=lambda path: path.name)
            except OSError as error:
                self._problems.append(describe(error))
                continue
            folders = []
            for path in entries:
                if not os.path.isdir(path):
                    yield from [path] * self._is_taken(self._why_not_file(path))
                elif not self._holds_results(path.resolve(), root):
                    folders += [path] * self._is_taken(self._why_not_folder(path))
            waiting.extendleft(path for path in reversed(folders) if not path.is_symlink())
            waiting.extend(path for path in folders if path.is_symlink())
