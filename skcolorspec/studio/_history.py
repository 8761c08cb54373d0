"""All that has been done to one photo, and its JSON file. The manual describes that format."""

import base64
import json
import math
import zlib
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from .._core.arguments import check_count
from ._steps import COLORIZE, Cards, StepCard
from ._strokes import Mark, Sheet, Stroke

_MAX_STATES = 500


class State(NamedTuple):
    cards: Cards = ()
    marks: int = 0  # how many of the history's marks are painted
    by_exemplar: bool = False  # whether the second photo gives the colours, and not the strokes


@dataclass
class History:
    """The states of one photo. It holds no picture, so it costs little once that is closed."""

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


FORMAT = 1
_RECORD = np.dtype([("place", "<u8"), ("rgba", "u1", 4)])  # of one pixel in a sheet


def encode_mark(mark: Mark) -> str:
    if isinstance(mark, Stroke):
        rgb = mark.rgba[:3] if mark.rgba[3] else None
        return json.dumps({"points": mark.points.tolist(), "width": mark.width, "rgb": rgb})
    records = np.empty(len(mark.places), _RECORD)
    records["place"], records["rgba"] = mark
    return json.dumps({"sheet": base64.b64encode(zlib.compress(records.tobytes(), 1)).decode()})


def encode(history: History, name: str, marks: list[str]) -> bytes:
    """Return the content of the file. The `marks` are already encoded: there may be thousands."""
    states = [
        {
            "steps": [{"operation": s.name, "options": s.options, "on": s.is_on} for s in steps],
            "marks": count,
            "exemplar": by_exemplar,
        }
        for steps, count, by_exemplar in history.states
    ]
    fields = {"format": FORMAT, "name": name, "second": history.second}
    head = json.dumps(fields | {"position": history.position, "states": states})
    return f'{head[:-1]}, "marks": [{", ".join(marks)}]}}\n'.encode()


def _mark(entry: dict[str, Any], shape: tuple[int, ...]) -> Mark:
    if "sheet" not in entry:
        return Stroke.checked(entry["points"], entry["width"], entry["rgb"], shape)
    most = math.prod(shape) * _RECORD.itemsize
    content = zlib.decompressobj().decompress(base64.b64decode(entry["sheet"]), most)
    records = np.frombuffer(content, _RECORD)
    if (records["place"] >= math.prod(shape)).any():
        raise ValueError("a stroke lies outside the photo")
    return Sheet(records["place"].astype(np.intp), records["rgba"])


def _state(entry: dict[str, Any], marks: int) -> State:
    steps = tuple(
        StepCard(step["operation"], dict(step["options"]), bool(step["on"])).checked()
        for step in entry["steps"]
    )
    if any(step.name == COLORIZE for step in steps[1:]):
        raise ValueError("colorizing is not the first step")
    return State(steps, check_count("marks", entry["marks"], 0, marks), bool(entry["exemplar"]))


def decode(content: bytes, shape: tuple[int, ...]) -> History:
    try:
        work = json.loads(content)
        if work["format"] == FORMAT:
            marks = [_mark(entry, shape) for entry in work["marks"]]
            states = [_state(entry, len(marks)) for entry in work["states"]]
            position = check_count("position", work["position"], 0, len(states) - 1)
            second = work["second"] and (PurePath(work["second"][0]).name, str(work["second"][1]))
            return History(states, position, marks, second or None)
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError, zlib.error):
        raise ValueError("it is damaged") from None
    raise ValueError(f"it has format {work['format']!r}, which needs a newer skcolorspec")
