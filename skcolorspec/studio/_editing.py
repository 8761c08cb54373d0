"""Actions that change a photo's steps and strokes. Each can be undone."""

from pathlib import PurePath
from typing import Any

import numpy as np

from .._core.arguments import check_choice, check_count, check_numbers
from .._core.arrays import white_level
from .._core.stream import Array
from .._operations import Number
from .._pipeline.diagnosis.diagnose import diagnose
from .._pipeline.recipe import parse_recipe
from .._pipeline.treatment import REMEDIES, Treatment
from ..io._formats import shown
from . import _store
from ._document import FORMATS, Document
from ._steps import COLORIZE, Cards, StepCard, cards_of, colorizing, corrections, decoding
from ._strokes import BLANK, Sheet, Stroke
from ._workbench import Workbench, action

_GRAY_PATCH = 0.004  # the radius of what a click averages, as a fraction of the longer side


def card_at(document: Document, index: Any) -> StepCard:
    if not document.cards:
        raise ValueError("There are no steps. Add one first.")
    return document.cards[check_count("index", index, 0, len(document.cards) - 1)]


def _put(document: Document, index: int, *new: StepCard, slider: Any = None) -> None:
    steps = document.cards
    document.change(cards=(*steps[:index], *new, *steps[index + 1 :]), slider=slider)


def _before_corrections(document: Document) -> Cards:
    return colorizing(document.cards) + decoding(document.cards)


def patch_at(document: Document, small: Array, x: Any, y: Any, radius: int = 0) -> Array:
    """Return the RGB of a small copy around a point of the photo."""
    x, y = check_numbers("the point", (x, y), 2)
    if not (0 <= y < document.shape[0] and 0 <= x < document.shape[1]):
        raise ValueError("That is outside the photo.")
    row, col = int(y // document.factor), int(x // document.factor)
    around = (slice(max(n - radius, 0), n + radius + 1) for n in (row, col))
    patch = np.atleast_3d(small[*around])[..., :3]
    return np.broadcast_to(patch, (*patch.shape[:2], 3))


# Steps


@action("edits")
def add_step(document: Document, name: str) -> list[str]:
    step = StepCard.new(name, document.stays_gray)
    if name != COLORIZE:
        document.change(cards=(*document.cards, step))
    elif not colorizing(document.cards):
        document.change(cards=(step, *document.cards))
    warning = "this photo has colours, and your first stroke replaces all of them"
    return [warning] if name == COLORIZE and not document.is_gray else []


@action("edits")
def add_suggested(document: Document, name: str) -> None:
    """Add a step as the judge would have: with its options, and in its order."""
    remedies = {remedy.operation: remedy for remedy in REMEDIES.values()}
    new = cards_of([Treatment().step_for(remedies[check_choice("name", name, remedies)])])
    earlier, own = list(remedies)[: list(remedies).index(name)], corrections(document.cards)
    place = next((k for k, card in enumerate(own) if card.name not in earlier), len(own))
    document.change(cards=_before_corrections(document) + own[:place] + new + own[place:])


@action("edits")
def remove_step(document: Document, index: int) -> None:
    card_at(document, index)
    _put(document, index)


@action("edits")
def switch_step(document: Document, index: int, on: bool) -> None:
    _put(document, index, card_at(document, index)._replace(is_on=bool(on)))


@action("edits")
def move_step(document: Document, index: int, to: int) -> None:
    why_pinned = card_at(document, index).why_pinned or card_at(document, to).why_pinned
    if why_pinned:
        raise ValueError(why_pinned)
    steps = list(document.cards)
    steps.insert(to, steps.pop(index))
    document.change(cards=tuple(steps))


@action("edits")
def set_option(document: Document, index: int, keyword: str, value: Any) -> None:
    card = card_at(document, index).with_value(keyword, value)
    kind = card.option(keyword).kind
    slides = value is not None and isinstance(kind, Number) and kind.slider is not None
    _put(document, index, card, slider=(index, keyword) if slides else None)


@action("edits")
def reset_step(document: Document, index: int) -> None:
    _put(document, index, StepCard.new(card_at(document, index).name, document.stays_gray))


@action("edits")
def pick_gray(document: Document, index: int, x: float, y: float) -> None:
    """Take the grey at a point, from what the earlier steps have made of the photo."""
    small = document.preview(index)
    patch = patch_at(document, small, x, y, round(_GRAY_PATCH * max(small.shape)) + 1)
    gray = patch.mean(axis=(0, 1), dtype=float) / white_level(patch.dtype)
    if not gray.any():
        raise ValueError("That is black, so it shows no light. Pick something grey or white.")
    set_option(document, index, "gray", gray.clip(0, 1).round(5).tolist())


@action("edits")
def auto(document: Document) -> list[str]:
    """Add the steps that the judge finds, before those that are there."""
    pixels, mask = document.pixels, document.photo.with_data
    treatment = Treatment()
    ruled_out = treatment.ruled_out(document.photo.is_from_camera)
    found = diagnose(pixels, mask, None, -1, document.workers, ruled_out)
    steps = cards_of(treatment.steps(found))
    document.nearly = treatment.nearly_chosen(found)
    own = corrections(document.cards)
    new = tuple(step for step in steps if step.name not in {each.name for each in own})
    document.change(cards=_before_corrections(document) + new + own)
    kept = ["the steps that were there are kept"] if own else []
    if not steps:
        return ["nothing seems to be wrong with this photo", *(kept or ["you can still add steps"])]
    return [f"found in this photo: {', '.join(treatment.chosen(found))}", *kept]


@action("edits")
def load_recipe(document: Document, name: str, content: bytes) -> None:
    document.change(
        cards=_before_corrections(document) + cards_of(parse_recipe(content, str(name)))
    )


@action("edits")
def reset(document: Document) -> None:
    document.change(BLANK if document.has_strokes else None, cards=(), by_exemplar=False)


@action("edits")
def set_format(document: Document, extension: str) -> None:
    document.extension = check_choice("extension", extension, FORMATS)


# Strokes


def _check_colorizes(document: Document) -> None:
    if not colorizing(document.cards):
        raise ValueError("Strokes belong to the step Colorize. Add that first.")


@action("edits")
def stroke(document: Document, points: Any, width: float, rgb: list[int] | None) -> list[str]:
    line = Stroke.checked(points, width, rgb, document.shape)
    _check_colorizes(document)
    if not line.cover(document.shape)[1].any():
        return []
    document.change(line, by_exemplar=False)
    return document.advice


@action("edits")
def clear(document: Document) -> None:
    document.change(BLANK if document.has_strokes else None)


@action("edits")
def load_strokes(bench: Workbench, document: Document, name: str, content: bytes) -> None:
    _check_colorizes(document)
    origin, paint = bench.read(name, content)
    (rows, cols), (own_rows, own_cols) = paint.pixels.shape[:2], document.shape
    if (rows, cols) != document.shape:
        raise ValueError(
            f"{shown(origin.name)}: it is {cols}×{rows} pixels, but the photo is "
            f"{own_cols}×{own_rows}. Load strokes that were painted on it."
        )
    sheet = Sheet.detected(document.pixels, paint.editable)
    if not len(sheet.places):
        raise ValueError(f"{shown(origin.name)}: no strokes were found in it.")
    document.change(sheet, by_exemplar=False)


@action("edits")
def open_second(bench: Workbench, document: Document, name: str, content: bytes) -> list[str]:
    origin, photo = bench.read(name, content)
    if photo.pixels.ndim == 2:
        raise ValueError(f"{shown(origin.name)}: it is grey. Choose a photo that has colours.")
    suffix, notes = PurePath(origin.name).suffix.lower(), list(photo.notes)
    stored = f"{origin.digest}-second{suffix if suffix.strip('.').isalnum() else ''}"
    try:
        _store.write(bench.folder / stored, content)
    except OSError as error:
        notes.append(f"the second photo cannot be kept for next time ({error.strerror})")
    document.history.second = stored, origin.name
    document.set_second(photo.editable)
    return notes


@action("edits")
def use_exemplar(document: Document, on: bool) -> None:
    document.change(by_exemplar=bool(on) and document.second is not None)
