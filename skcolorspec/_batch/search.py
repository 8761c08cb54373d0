"""Find the photos and videos in a folder, and count everything else."""

import enum
import os
import stat
from collections import Counter, deque
from collections.abc import Iterator
from pathlib import Path

from ..io._formats import EXTENSIONS, RAW_EXTENSIONS, sniff
from ..io._places import identity, is_same_file, is_within
from ..io._video_formats import VIDEO_EXTENSIONS, is_video
from .messages import describe
from .settings import Inputs

# Where operating systems, network drives and cameras keep thumbnails and deleted files.
_SYSTEM_FOLDERS = {"@eadir", "@__thumb", "thmbnl", "__macosx", "system volume information"}
_SYSTEM_FOLDERS |= {"#recycle", "@recycle", "$recycle.bin", "recycler", "recycled", "lost+found"}
_SYSTEM_FOLDERS |= {"#snapshot", "@recently-snapshot"}
_PREVIEWS = {".thm", ".lrv", ".lrf", ".lrdata"}  # of cameras, drones and Lightroom


class SkipReason(enum.Enum):
    """Why something in a folder is passed over: its name, and the flag that would include it."""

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
    """Tell a hidden file, by its name or by the flag that Windows and macOS have."""
    try:
        status = path.lstat()
    except OSError:
        return False
    on_windows = getattr(status, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
    on_macos = getattr(status, "st_flags", 0) & stat.UF_HIDDEN
    return bool(path.name.startswith(".") or on_windows or on_macos)


class Search:
    """Lists folders. `skipped` counts what was passed over, and `problems` has what failed."""

    def __init__(self, inputs: Inputs, output: Path | None, own_files: list[Path]) -> None:
        """Search the `inputs`. The folder `output` and the command's `own_files` are left out."""
        self.skipped: Counter[SkipReason] = Counter()
        self.problems: list[str] = []
        self._inputs = inputs
        self._output = output
        self._own_files = own_files

    def _is_own(self, path: Path) -> bool:
        return any(path.name == own.name and is_same_file(path, own) for own in self._own_files)

    def _why_not_file(self, path: Path) -> SkipReason | None:
        suffix = path.suffix.lower()
        if _is_hidden(path):
            return SkipReason.HIDDEN_FILE
        if suffix in _PREVIEWS:
            return SkipReason.THUMBNAIL
        if suffix in VIDEO_EXTENSIONS and is_video(path):
            kind, is_wanted = SkipReason.VIDEO, self._inputs.videos
        elif is_raw(path):
            kind, is_wanted = SkipReason.RAW, self._inputs.raw
        else:
            return None if is_image(path) and not self._is_own(path) else SkipReason.OTHER
        if self._inputs.only_photos:
            return SkipReason.OTHER
        return None if is_wanted else kind

    def _why_not_folder(self, path: Path) -> SkipReason | None:
        if path.name.lower() in _SYSTEM_FOLDERS or path.suffix.lower() in _PREVIEWS:
            return SkipReason.SYSTEM_FOLDER
        if _is_hidden(path):
            return SkipReason.HIDDEN_FOLDER
        return None if self._inputs.recursive else SkipReason.SUBFOLDER

    def _holds_results(self, folder: Path, root: Path) -> bool:
        output = self._output
        return output is not None and is_within(folder, output) and not is_within(root, output)

    def _listed(self, folder: Path, root: Path) -> tuple[list[Path], list[Path]]:
        """Return the files and the subfolders that are taken from one folder."""
        files: list[Path] = []
        folders: list[Path] = []
        try:
            entries = sorted(folder.iterdir(), key=lambda path: path.name)
        except OSError as error:
            self.problems.append(describe(error))
            return files, folders
        for path in entries:
            if not os.path.isdir(path):
                reason, taken = self._why_not_file(path), files
            elif not self._holds_results(path, root):
                reason, taken = self._why_not_folder(path), folders
            else:
                continue
            if reason:
                self.skipped[reason] += 1
            else:
                taken.append(path)
        return files, folders

    def files(self, folder: Path) -> Iterator[Path]:
        """Yield the files to do. Links come last, so a folder with two names has its own one."""
        root, waiting = folder.resolve(), deque([folder])
        visited = set(map(identity, root.parents))  # a link to one of these would lead back here
        while waiting:
            parent = waiting.popleft()
            if identity(parent) in visited:
                self.skipped[SkipReason.REPEATED] += 1
                continue
            visited.add(identity(parent))
            files, folders = self._listed(parent, root)
            yield from files
            waiting.extendleft(path for path in reversed(folders) if not path.is_symlink())
            waiting.extend(path for path in folders if path.is_symlink())
