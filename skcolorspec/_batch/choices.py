"""The steps of one file, as a dry run prints them and a plan holds them."""

import functools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from .._core.steps import Steps
from .._pipeline.naming import operation_of
from .._pipeline.syntax import format_steps, parse_steps
from .._pipeline.treatment import DOUBT
from ..io._formats import shown

NEARLY = "nearly chosen: "
#: The comment that marks a line of a plan. A line cannot hold the strokes themselves.
PAINTED = "colorized in the studio"


@functools.lru_cache(maxsize=1024)  # most lines of a long plan are alike
def _parsed(text: str) -> tuple[Steps, str]:
    steps = parse_steps(text)
    return steps, format_steps(steps)


class Choice(NamedTuple):
    """What was chosen for a photo, or for a run of a video's shots."""

    steps: Steps
    #: As ``--steps`` takes them, and the same however they were typed. It is empty if a step needs
    #: a LUT or a reference.
    text: str
    reasons: Sequence[str] = ()
    start: float | None = None  # in seconds
    nearly: Sequence[str] = ()  # the operations that were nearly chosen
    is_painted: bool = False  # whether the photo was colorized before these steps

    @classmethod
    def of(cls, steps: Steps) -> "Choice":
        has_text = all(operation_of(step) for step in steps)
        return cls(steps, format_steps(steps) if has_text else "")

    @classmethod
    def parsed(cls, text: str, start: float | None = None) -> "Choice":
        return cls(*_parsed(text), start=start)

    @property
    def is_doubtful(self) -> bool:
        """Whether the judge has nearly chosen another step, or was not certain of one."""
        return bool(self.nearly) or any(reason.endswith(DOUBT) for reason in self.reasons)

    @property
    def operations(self) -> list[str]:
        return [operation.name for operation in map(operation_of, self.steps) if operation]


#: One for a photo. A video has several if its shots differ.
Choices = Sequence[Choice]


def with_text(choices: Choices) -> Choices:
    """Return the choices if a plan or a ledger can hold them, and otherwise none."""
    return choices if all(choice.text for choice in choices) else ()


def start_text(choice: Choice, choices: Choices) -> str:
    return f" from {choice.start:.1f} s" if len(choices) > 1 else ""


def steps_text(choices: Choices) -> str:
    """Return the steps of all shots as one text, by which two choices can be compared."""
    return "; ".join(choice.text + start_text(choice, choices) for choice in choices)


def name_in_plan(source: Path) -> str:
    name = shown(source)
    would_be_misread = name[0] == "#" or name[0].isspace()  # as a comment, or be trimmed
    return f"./{name}" if would_be_misread else name


def lines_of(source: Path, choices: Choices) -> Iterator[str]:
    """Yield the lines of a plan for one file."""
    for choice in choices:
        line = f"{name_in_plan(source)}{start_text(choice, choices)}: {choice.text}"
        if choice.nearly:
            line += f"  # {NEARLY}{', '.join(choice.nearly)}"
        if choice.is_painted:
            line += f"  # {PAINTED}"
        yield line
