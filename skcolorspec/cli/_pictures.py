"""Read and write the single pictures of ``colorize`` and ``demo``, and print any warnings."""

from dataclasses import replace
from pathlib import Path

from .._batch.files import make_folder, write_result
from .._batch.messages import labelled_notes
from .._batch.settings import Reading, Writing
from .._core.stream import Array
from ..io._atomic import remove_leftovers
from ..io._read import Photo, read_photo
from ..io._write import write_photo
from ._messages import warn


def warn_of(path: Path, notes: list[str]) -> None:
    for note in labelled_notes(path, notes):
        warn(note)


def load(path: Path, reading: Reading) -> Photo:
    photo = read_photo(path, reading.max_pixels)
    warn_of(path, photo.losses)
    return replace(photo, pixels=photo.editable)


def save(path: Path, pixels: Array, writing: Writing, source: Photo | None = None) -> None:
    """Write a picture of our own making, or with its `source` the command's result."""
    make_folder(path.parent)
    remove_leftovers([path])
    if source:
        warn_of(path, write_result(path, pixels, source, writing))
    else:
        warn_of(path, write_photo(path, pixels, None, writing.overwrite))
