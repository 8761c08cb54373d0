"""Changes to several photos at once, and their place among each photo's own changes."""

from collections import Counter
from typing import NamedTuple

from ._steps import Decision


class Snapshot(NamedTuple):
    """What one photo of the album had at some moment."""

    draft: Decision | None
    base: str | None
    saved: Decision | None
    shown: Decision | None  # what it came to


class GroupChange(NamedTuple):
    before: dict[int, Snapshot]  # by the index in the album
    after: dict[int, Snapshot]
    #: How many changes of its own each photo had then, by its key.
    depths: Counter[str]


class GroupHistory:
    """Undo takes back whichever is newer: the open photo's own change, or one to a group."""

    def __init__(self) -> None:
        self._done: list[GroupChange] = []
        self._undone: list[GroupChange] = []
        self._depths: Counter[str] = Counter()

    def count(self, key: str, distance: int, is_new: bool) -> None:
        """Note that a photo has moved in its own history. A new change ends all redoing."""
        self._depths[key] += distance
        if is_new:
            self._undone.clear()

    def push(self, before: dict[int, Snapshot], after: dict[int, Snapshot]) -> None:
        self._done.append(GroupChange(before, after, self._depths.copy()))
        self._undone.clear()

    def is_next(self, key: str, distance: int) -> bool:
        """Tell whether an Undo, at −1, or a Redo, at 1, on this photo is for a group."""
        if distance < 0:
            return bool(self._done) and self._depths[key] <= self._done[-1].depths[key]
        return bool(self._undone) and self._depths[key] >= self._undone[-1].depths[key]

    def move(self, distance: int) -> tuple[dict[int, Snapshot], dict[int, Snapshot]]:
        """Undo or redo. Return what the photos should have now, and what they are to get."""
        if distance < 0:
            self._undone.append(self._done.pop())
            return self._undone[-1].after, self._undone[-1].before
        self._done.append(self._undone.pop())
        return self._done[-1].before, self._done[-1].after
