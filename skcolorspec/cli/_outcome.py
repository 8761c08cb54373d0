"""What became of one file of a batch."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

Jobs = list[tuple[Path, Path]]


class Previews(NamedTuple):
    """Small copies for the report, as WebP files."""

    before: bytes
    after: bytes | None  # None if nothing changed
    size: tuple[int, int]
    change: float  # the mean CIEDE2000 between them


class Finding(NamedTuple):
    """What ``enhance`` chose for a photo, or for a run of a video's shots."""

    steps: list[str]  # as ``--steps`` takes them
    reasons: list[str]
    start: float | None = None  # in seconds

    @property
    def operations(self) -> list[str]:
        return [step.partition(":")[0] for step in self.steps]


@dataclass(frozen=True)
class Outcome:
    source: Path
    action: Literal["written", "copied", "skipped", "judged", "failed"] = "written"
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    clipped: bool = False  # whether colours outside sRGB were lost
    findings: list[Finding] = field(default_factory=list)
    previews: Previews | None = None

    @property
    def operations(self) -> list[str]:
        return list(dict.fromkeys(name for found in self.findings for name in found.operations))
