"""All that has been done to one photo, for undo and redo."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ._steps import Steps
from ._strokes import Mark

_MAX_STATES = 500


class State(NamedTuple):
    steps: Steps = ()
    marks: int = 0  # how many of the history's marks are painted
    by_exemplar: bool = False  # whether the second photo gives the colours, and not the strokes


@dataclass
class History:
    """It holds no picture, so it costs little to keep for a photo that has been closed."""

    states: list[State]
    position: int = 0
    marks: list[Mark] = field(default_factory=list)
    #: The name of the second photo's file in the store, and the name that it came with.
    second: tuple[str, str] | None = None

    @property
    def now(self) -> State:
        return self.states[self.position]

    def can_move(self, distance: int) -> bool:
        return 0 <= self.position + distance < len(self.states)

    def push(self, state: State, mark: Mark | None = None, replaces: bool = False) -> None:
        """Forget what was undone, and go on to a new state."""
        self.marks[self.now.marks :] = [] if mark is None else [mark]
        self.states[self.position + 1 - replaces :] = [state._replace(marks=len(self.marks))]
        del self.states[:-_MAX_STATES]
        self.position = len(self.states) - 1
