"""The folder in which work is kept, so that it outlasts the program."""

import os
import secrets
from pathlib import Path

import numpy as np

from .._core.stream import Array
from ..io._atomic import atomic_file
from ..io._formats import shown
from ..io._state import digest, state_folder
from . import _history
from ._history import History
from ._strokes import Mark

FOLDER_VARIABLE = "SKCOLORSPEC_STUDIO_DIR"


def default_folder() -> Path:
    return Path(os.environ.get(FOLDER_VARIABLE) or state_folder() / "studio").absolute()


def key_of(pixels: Array) -> str:
    """Name a photo by its pixels, so that it may be moved, renamed or tagged."""
    return digest(f"{pixels.shape}{digest(np.ascontiguousarray(pixels).data)}".encode())


def write(path: Path, content: bytes) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with atomic_file(path, overwrite=True) as file:
        file.write(content)


def _stamp(path: Path) -> tuple[int, ...] | None:
    """Return what shows that a file has changed, or None if there is no file."""
    if not path.exists():
        return None
    status = path.stat()
    return status.st_mtime_ns, status.st_size


class WorkFile:
    """The file of one photo. One that another studio has written, or is damaged, is never replaced.

    Its name also has the digest of the photo's file, since a later decoder may round otherwise.
    """

    def __init__(self, folder: Path, key: str, file_digest: str) -> None:
        self._folder, self._key, self._file_digest = folder, key, file_digest
        self._path = self._new_path()
        self._stamp: tuple[int, ...] | None = None
        self._encoded: list[tuple[Mark, str]] = []

    def _new_path(self) -> Path:
        return self._folder / f"{self._key}-{self._file_digest}-{secrets.token_hex(3)}.json"

    def load(self, shape: tuple[int, ...], notes: list[str]) -> History | None:
        """Return the newest work on this photo that can be read."""
        patterns = f"{self._key}-*.json", f"*-{self._file_digest}-*.json"
        try:
            found = {path for pattern in patterns for path in self._folder.glob(pattern)}
            for path in sorted(found, key=os.path.getmtime, reverse=True):
                try:
                    stamp, history = _stamp(path), _history.decode(path.read_bytes(), shape)
                except ValueError as error:
                    notes.append(f"the earlier work in {shown(path)} is left alone: {error}")
                    continue
                self._path, self._stamp = path, stamp
                return history
        except OSError as error:
            notes.append(f"earlier work in {shown(self._folder)} cannot be read ({error.strerror})")
        return None

    def save(self, history: History, name: str) -> None:
        known = {id(mark): text for mark, text in self._encoded}
        self._encoded = [
            (mark, known.get(id(mark)) or _history.encode_mark(mark)) for mark in history.marks
        ]
        if _stamp(self._path) != self._stamp:
            self._path = self._new_path()
        write(self._path, _history.encode(history, name, [text for _, text in self._encoded]))
        self._stamp = _stamp(self._path)
