"""What each batch command does to one file."""

from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path

from .._core.stream import Array
from .._operations import OPERATIONS
from ..io._formats import shown
from ..io._read import read_photo
from ..io._write import write_photo
from ._figure import side_by_side
from ._mask import check_fits
from ._report import FAILURES, describe


@dataclass(frozen=True)
class Outcome:
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


def _edit(pixels: Array, options: Namespace, workers: int) -> Array:
    common = {"mask": options.counted, "ignore_border": options.ignore_border, "workers": workers}
    return OPERATIONS[options.command].apply(pixels, vars(options), **common)


def edit_file(source: Path, target: Path, options: Namespace, workers: int) -> Outcome:
    """Read, edit and write. Trouble with the file is returned, so that the rest can go on."""
    try:
        photo = read_photo(source, options.max_megapixels * 1e6)
        check_fits(options.counted, photo.pixels, source)
        result = _edit(photo.pixels, options, workers)
        if options.compare:
            result = side_by_side([[("input", photo.pixels), (options.command, result)]])
        target.parent.mkdir(parents=True, exist_ok=True)
        notes = write_photo(target, result, photo.exif, options.overwrite)
    except FileExistsError as error:
        # A task is run again if its worker dies, even after it has written its result.
        done = options.scheduler and target.is_file()
        return Outcome(None if done else describe(error, target))
    except FAILURES as error:
        return Outcome(describe(error, source))
    warnings = [f"{shown(source)}: {note}." for note in photo.notes]
    return Outcome(None, warnings + [f"{shown(target)}: {note}." for note in notes])
