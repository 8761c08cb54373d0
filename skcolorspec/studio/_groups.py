"""Actions that change several photos at once. One Undo takes such a change back."""

from collections.abc import Callable, Iterable
from typing import Any

from .._batch.messages import counted
from ._document import Document
from ._editing import card_at
from ._steps import NOTHING, Cards, Decision, corrections, decoding, parsed, text_of
from ._undoing import Snapshot
from ._workbench import Workbench, action


def _snapshot(bench: Workbench, index: int) -> Snapshot:
    entry = bench.album.entries[index]
    return Snapshot(entry.draft, entry.base, bench.album.saved(entry), bench.decision_at(index))


def _show(bench: Workbench, decisions: dict[int, Decision | None]) -> None:
    """Keep the drafts of some photos, and give those that are open their new steps."""
    bench.album.keep_drafts([bench.album.entries[index] for index in decisions])
    for document in list(bench.documents.values()):
        if document.index in decisions:
            bench.impose(document, decisions[document.index] or NOTHING)


def _change_group(
    bench: Workbench, indices: Iterable[int], change: Callable[[int], Decision | None]
) -> None:
    """Call `change` for each photo. It sets the draft, and returns what the photo is to show."""
    before = {index: _snapshot(bench, index) for index in indices}
    _show(bench, {index: change(index) for index in before})
    bench.groups.push(before, {index: _snapshot(bench, index) for index in before})


def _others(bench: Workbench, document: Document, indices: list[Any]) -> list[int]:
    others = [index for index in dict.fromkeys(indices) if index != document.index]
    for index in others:
        bench.album.at(index)  # which refuses a wrong one
    if not others:
        raise ValueError("Select other photos first, with Ctrl or Shift and a click.")
    return others


def _change_cards(bench: Workbench, indices: list[int], new: Callable[[Cards], Cards]) -> None:
    """Give each photo other steps, made from its own. Its strokes stay."""
    own = {index: bench.decision_at(index) or NOTHING for index in indices}
    texts = {steps: text_of(new(parsed(steps))) for steps in {each.steps for each in own.values()}}

    def change(index: int) -> Decision:
        decision = own[index]._replace(steps=texts[own[index].steps])
        bench.album.choose(bench.album.entries[index], decision)
        return decision

    _change_group(bench, indices, change)


@action("groups")
def share_steps(bench: Workbench, document: Document, indices: list[Any]) -> list[str]:
    """Replace the steps of other photos. A step that reads the file stays with its own photo."""
    others, shared = _others(bench, document, indices), corrections(document.cards)
    is_rejected = document.choice.steps == NOTHING.steps
    _change_cards(bench, others, lambda own: () if is_rejected else decoding(own) + shared)
    return [f"these steps are now on {counted(len(others), 'more photo')}"]


@action("groups")
def add_step_to(bench: Workbench, document: Document, step: int, indices: list[Any]) -> list[str]:
    """Add one step to other photos. In one that has a step of that name, it takes its place."""
    others, card = _others(bench, document, indices), card_at(document, step)._replace(is_on=True)
    if not corrections((card,)):
        raise ValueError(f"{card.title} belongs to this photo alone. Choose another step.")

    def with_card(own: Cards) -> Cards:
        if any(each.name == card.name for each in own):
            return tuple(card if each.name == card.name else each for each in own)
        return (*own, card)

    _change_cards(bench, others, with_card)
    return [f"{card.title} is now on {counted(len(others), 'more photo')}"]


@action("groups")
def revert(bench: Workbench, document: Document, everything: bool = False) -> list[str]:
    """Drop the unsaved steps of this photo, or of all."""
    album = bench.album
    indices = [index for index in album.unsaved if everything is True or index == document.index]
    if not indices:
        return ["everything is as it was saved"]

    def change(index: int) -> Decision | None:
        album.entries[index].draft = None
        return album.saved(album.entries[index])

    _change_group(bench, indices, change)
    return [f"went back to the saved steps of {counted(len(indices), 'photo')}"]


def _restore(bench: Workbench, index: int, snapshot: Snapshot) -> None:
    album, entry = bench.album, bench.album.entries[index]
    if album.is_reviewed(entry) and album.saved(entry) == snapshot.saved:
        entry.draft, entry.base = snapshot.draft, snapshot.base
    elif snapshot.shown or album.is_reviewed(entry):  # as after it has been saved meanwhile
        album.choose(entry, snapshot.shown or NOTHING)
    else:
        entry.draft = None


def _move(bench: Workbench, document: Document, distance: int) -> list[str]:
    """Undo or redo. A photo that has been changed by itself since then stays as it is."""
    if not bench.groups.is_next(document.key, distance):
        return bench.edit(document, lambda: document.move(distance), is_new=False)
    expected, wanted = bench.groups.move(distance)
    indices = [
        index
        for index in wanted
        if (bench.decision_at(index) or NOTHING) == (expected[index].shown or NOTHING)
    ]
    for index in indices:
        _restore(bench, index, wanted[index])
    _show(bench, {index: wanted[index].shown for index in indices})
    verb = "took back" if distance < 0 else "repeated"
    notes = [f"{verb} the change to {counted(len(indices), 'photo')}"]
    if len(indices) < len(wanted):
        notes.append("those that you have changed since then stay as they are")
    return notes


@action("groups")
def undo(bench: Workbench, document: Document) -> list[str]:
    return _move(bench, document, -1)


@action("groups")
def redo(bench: Workbench, document: Document) -> list[str]:
    return _move(bench, document, 1)
