"""The steps of one file, as a dry run prints them and a plan holds them."""

import functools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from .._operations import RESTORE_JPEG
from .._pipeline.pipeline import Pipeline
from .._pipeline.syntax import NO_STEPS, format_steps, parse_steps, split_restoring
from ..io._formats import shown


@functools.lru_cache(maxsize=1024)  # most lines of a long plan are alike
def _parsed(text: str) -> tuple[tuple[str, ...], Pipeline]:
    restores, rest = split_restoring(text)
    steps = parse_steps(rest)
    pipeline = Pipeline(*(step.as_callable() for step in steps))
    return (*[RESTORE_JPEG] * restores, *format_steps(steps)), pipeline


class Finding(NamedTuple):
    """What was chosen for a photo, or for a run of a video's shots."""

    steps: list[str]  # as ``--steps`` takes them
    reasons: Sequence[str] = ()
    start: float | None = None  # in seconds
    nearly: Sequence[str] = ()  # the operations that were nearly chosen

    @classmethod
    def parsed(cls, text: str, start: float | None = None) -> "Finding":
        """Its `text` is the same however the steps were typed."""
        return cls(list(_parsed(text)[0]), start=start)

    @property
    def text(self) -> str:
        return ",".join(self.steps) or NO_STEPS

    @property
    def pipeline(self) -> Pipeline:
        return _parsed(self.text)[1]

    @property
    def operations(self) -> list[str]:
        return [step.partition(":")[0] for step in self.steps]


#: One for a photo. A video has several if its shots differ.
Findings = Sequence[Finding]


def start_text(finding: Finding, findings: Findings) -> str:
    return f" from {finding.start:.1f} s" if len(findings) > 1 else ""


def gist(findings: Findings) -> str:
    """Return all that decides the result, so that two choices can be compared."""
    return "; ".join(finding.text + start_text(finding, findings) for finding in findings)


def lines_of(source: Path, findings: Findings) -> Iterator[str]:
    name = shown(source)
    if name[0] == "#" or name[0].isspace():  # it would be read as a comment, or be trimmed
        name = f"./{name}"
    for finding in findings:
        line = f"{name}{start_text(finding, findings)}: {finding.text}"
        yield line + f"  # nearly chosen: {', '.join(finding.nearly)}" * bool(finding.nearly)
