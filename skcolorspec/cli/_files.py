"""Reading and writing one file, for the commands that take no folders."""

import errno
import os
from argparse import Namespace
from pathlib import Path

from .._core.stream import Array
from ..io._atomic import remove_leftovers
from ..io._formats import format_for, shown
from ..io._read import Photo, read_photo
from ..io._write import write_photo
from ._report import say


def check_output(path: Path, overwrite: bool) -> None:
    """Refuse an output before any work is done for it."""
    format_for(path)
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    if not overwrite and os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)


def warn_of(path: Path, notes: list[str]) -> None:
    for note in notes:
        say(f"warning: {shown(path)}: {note}.")


def load(path: Path, options: Namespace) -> Photo:
    photo = read_photo(path, options.max_megapixels * 1e6)
    warn_of(path, photo.notes)
    return photo


def save(path: Path, pixels: Array, exif: bytes | None, options: Namespace) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    remove_leftovers([path])
    warn_of(path, write_photo(path, pixels, exif, options.overwrite))
