"""Actions that hand the page a file."""

import contextlib
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path

import numpy as np

from .._core.steps import are_global
from .._pipeline.pipeline import Pipeline
from .._pipeline.recipe import recipe_of
from ..io._luts import write_lut
from ..io._write import write_photo
from . import _store
from ._code import Files, file_name
from ._document import FORMATS, Document
from ._opening import CLIPPED
from ._pictures import as_png
from ._workbench import Answer, Workbench, action

_NOT_COLORIZING = "colorizing belongs to this photo alone, so it is not in that file"
#: For each photo, the `paint_revision` of the strokes that its code would read.
_written: "weakref.WeakKeyDictionary[Document, int]" = weakref.WeakKeyDictionary()


def _as_file(extension: str, write: Callable[[Path], list[str] | None]) -> tuple[bytes, list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"result.{extension}")
        notes = write(path)
        return path.read_bytes(), notes or []


def _write_strokes(bench: Workbench, document: Document) -> None:
    with bench.editing:
        is_read = document.colorizing_method not in (None, "exemplar")
        if is_read and _written.get(document) != document.paint_revision:
            _store.write(Path(Files.of(document, bench.folder).colors), as_png(document.layer))
            _written[document] = document.paint_revision


@action("reads")
def write_inputs(bench: Workbench, document: Document) -> Answer:
    """Write what the shown code reads: the strokes, and a photo that has no file."""
    _write_strokes(bench, document)
    path = Path(Files.of(document, bench.folder).photo)
    if not (document.origin.digest or path.exists()):
        pixels = document.pixels
        _store.write(
            path, _as_file(path.suffix[1:], lambda to: write_photo(to, pixels, None, False))[0]
        )
    return Answer({})


@action("reads")
def save(bench: Workbench, document: Document) -> Answer:
    """Return what the command would write, and its notes on what the format cannot keep."""
    pixels = bench.result(document)
    metadata, extension = document.photo.metadata, document.extension
    quality = metadata.quality_in(FORMATS[extension])
    content, notes = _as_file(
        extension, lambda path: write_photo(path, pixels, metadata, False, quality=quality)
    )
    with contextlib.suppress(OSError):  # each change has already told of such a folder
        _write_strokes(bench, document)
    if document.photo.clipped:
        notes.append(CLIPPED)
    return Answer({"name": file_name(document), "notes": notes}, content)


@action("reads")
def save_strokes(bench: Workbench, document: Document) -> Answer:
    with bench.editing:
        return Answer({"name": file_name(document, "strokes", "png")}, as_png(document.layer))


@action("reads")
def save_recipe(document: Document) -> Answer:
    notes = [_NOT_COLORIZING] if document.colorizing_method else []
    content = recipe_of(document.steps)
    return Answer({"name": file_name(document, "recipe", "json"), "notes": notes}, content)


@action("reads")
def save_lut(bench: Workbench, document: Document) -> Answer:
    with bench.editing:
        steps, pixels = document.steps, document.colorized(False)
    pixels = pixels if pixels.ndim == 3 else np.dstack([pixels] * 3)
    lut = Pipeline(*steps).to_lut(pixels, mask=document.photo.with_data, workers=document.workers)
    content, notes = _as_file("cube", lambda path: write_lut(path, lut))
    if document.colorizing_method:
        notes.append(_NOT_COLORIZING)
    if not are_global(steps):
        notes.append(
            "a LUT holds only the change of colour, and not what differs from place to place"
        )
    return Answer({"name": file_name(document, "colours", "cube"), "notes": notes}, content)
