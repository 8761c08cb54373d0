"""Actions that tell the page what to show."""

from typing import Any

import numpy as np

from .._core.arguments import check_choice, check_count, check_numbers
from .._core.boxes import is_empty, overlap, whole
from .._pipeline.treatment import REMEDIES
from .._samples import SAMPLES
from ..io._formats import shown
from ..io._samples import for_display
from . import _code
from ._document import FORMATS, Document
from ._editing import patch_at
from ._pictures import as_jpeg, as_png, view_of
from ._steps import NOTHING, TOOLS, StepCard, described_tools, in_words, why_not_added
from ._strokes import Stroke, overlay
from ._workbench import Answer, Workbench, action

_REPAIRS = {remedy.operation for remedy in REMEDIES.values()}
_THUMBNAIL, _WIDEST_VIEW, _RECENT_STROKES = 480, 4096, 100


@action("reads")
def setup(bench: Workbench) -> Answer:
    """Tell what never changes."""
    samples = [{"name": name, "title": sample.title} for name, sample in SAMPLES.items()]
    fields = {"tools": described_tools(), "samples": samples, "formats": FORMATS}
    return Answer(fields | {"shell": _code.own_shell(), "folder": shown(bench.folder)})


def _step(step: StepCard, document: Document) -> dict[str, Any]:
    tool, is_gray = step.operation.tool, document.stays_gray
    return {
        "name": step.name,
        "title": step.title,
        "on": step.is_on,
        "values": step.values,
        "whyPinned": step.why_pinned,
        "isDefault": not tool or StepCard.new(step.name, is_gray).values == step.values,
        "idle": step.why_idle(is_gray),
        "idleControls": step.idle_controls(is_gray, document.by_exemplar),
    }


def _code_of(bench: Workbench, document: Document) -> dict[str, Any]:
    files = _code.Files.of(document, bench.folder)
    commands = _code.commands(document, files)
    return {
        "commands": {shell: _code.script(commands, shell) for shell in _code.SHELLS},
        "python": _code.python(document, files),
        "knowsFolder": bool(document.origin.path or not document.origin.digest),
    }


def _recent_colors(document: Document) -> list[Any]:
    marks = document.history.marks[: document.history.now.marks][-_RECENT_STROKES:]
    colors = (mark.rgba[:3] for mark in marks[::-1] if isinstance(mark, Stroke) and mark.rgba[3])
    return list(dict.fromkeys(tuple(rgb) for rgb in colors if len(set(rgb)) > 1))


def _nearly_chosen(bench: Workbench, document: Document) -> list[dict[str, str]]:
    """Return the steps that the judge has nearly chosen, and that the photo does not have."""
    review, source = bench.album.review, bench.album.entries[document.index].source
    saved = review.saved_state(source).nearly if review and source else ()
    present = {card.name for card in document.cards}
    names = [name for name in dict.fromkeys([*saved, *document.nearly]) if name not in present]
    return [{"name": name, "title": in_words(name)} for name in names if name in _REPAIRS]


def state_of(bench: Workbench, document: Document) -> dict[str, Any]:
    history, (height, width) = document.history, document.shape
    photo = {"key": document.key, "name": shown(document.origin.name), "factor": document.factor}
    reasons = {name: why_not_added(tool, document.stays_gray) for name, tool in TOOLS.items()}
    return {
        "photo": photo | {"height": height, "width": width, "isGray": document.is_gray},
        "photos": [(key, shown(each.origin.name)) for key, each in bench.documents.items()],
        "index": document.index,
        "count": len(bench.album.entries),
        "unsaved": bench.album.unsaved,
        "isReviewed": bench.album.is_reviewed(bench.album.entries[document.index]),
        "isOriginal": document.choice == NOTHING,
        "revision": document.revision,
        "steps": [_step(step, document) for step in document.cards],
        "idleTools": {name: reason for name, reason in reasons.items() if reason},
        "recent": _recent_colors(document),
        "hasStrokes": document.has_strokes,
        "second": history.second[0] if history.second and document.second is not None else None,
        "byExemplar": document.by_exemplar,
        "canUndo": history.can_move(-1) or bench.groups.is_next(document.key, -1),
        "canRedo": history.can_move(1) or bench.groups.is_next(document.key, 1),
        "nearly": _nearly_chosen(bench, document),
        "extension": document.extension,
    } | _code_of(bench, document)


@action("reads")
def state(bench: Workbench, document: Document) -> Answer:
    with bench.editing:
        return Answer(state_of(bench, document))


@action("reads")
def sample(name: str) -> Answer:
    pixels = SAMPLES[check_choice("name", name, SAMPLES)].make()
    return Answer({}, view_of(pixels, whole(pixels.shape[:2]), _THUMBNAIL))


@action("reads")
def picture(document: Document, of: str) -> Answer:
    """Return a small copy of the photo, the strokes or the second photo."""
    if check_choice("of", of, ("photo", "strokes", "second")) == "photo":
        return Answer({}, as_jpeg(document.small))
    if of == "strokes":
        return Answer({}, as_png(overlay(document.layer, document.factor)))
    pixels = document.small if document.second is None else document.second
    return Answer({}, view_of(pixels, whole(pixels.shape[:2]), _THUMBNAIL))


@action("reads")
def preview(bench: Workbench, document: Document) -> Answer:
    check = bench.ticket(document, "preview")
    with bench.editing:
        check()
        return Answer({}, as_jpeg(document.preview(), quick=True))


@action("reads")
def detail(bench: Workbench, document: Document, of: str, box: list[int], width: int) -> Answer:
    """Return a part of the photo or of its true result, for the screen."""
    check = bench.ticket(document, check_choice("of", of, ("photo", "result")))
    left, top, cols, rows = map(int, check_numbers("box", box, 4))
    part = overlap((slice(top, top + rows), slice(left, left + cols)), whole(document.shape))
    if is_empty(part):
        raise ValueError("That is outside the photo.")
    pixels = document.pixels
    if of == "result":
        with bench.rendering:
            check()
            pixels = bench.current_result(document)
    return Answer({}, view_of(pixels, part, min(check_count("width", width), _WIDEST_VIEW)))


@action("reads")
def color_at(bench: Workbench, document: Document, x: float, y: float) -> Answer:
    """Return the paint that lies at a point, or else the colour there before later steps."""
    with bench.editing:
        rgb = for_display(np.array(patch_at(document, document.colorized(True), x, y)))[0, 0]
        *paint, alpha = document.layer[int(y), int(x)].tolist()
    return Answer({"rgb": paint if alpha else rgb.tolist()})
