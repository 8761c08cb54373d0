"""What became of one file."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from .choices import Choices
from .ledger import Record
from .verdict import EDITED, UNKNOWN, Action, Verdict


class Previews(NamedTuple):
    """Small copies for the report, as WebP files."""

    before: bytes
    after: bytes | None  # None if nothing changed
    size: tuple[int, int]
    change: float  # the mean CIEDE2000 between them


@dataclass(frozen=True)
class Outcome:
    source: Path
    action: Literal["written", "copied", "skipped", "kept", "judged", "failed"] = "written"
    error: str | None = None
    warnings: list[str] = field(default_factory=list)
    clipped: bool = False  # whether colours outside sRGB were lost
    choices: Choices = ()
    previews: Previews | None = None
    parameters: list[dict[str, Any]] | None = None
    result: Path | None = None
    record: Record | None = None  # of a result that is new
    verdict: Verdict | None = None  # on a result that was left alone
    replaced_unknown: bool = False  # whether a file of which there was no record is gone

    @property
    def is_stale(self) -> bool:
        """Whether a result was left that is known not to be what was asked for."""
        return self.verdict is not None and self.verdict.action is Action.KEEP

    @property
    def is_unknown(self) -> bool:
        """Whether a result was left of which nothing is known."""
        return self.verdict is not None and self.verdict.why_protected == UNKNOWN

    @property
    def is_edited(self) -> bool:
        """Whether `result` may be other than its `choices` say."""
        return self.verdict is not None and self.verdict.why_protected in (EDITED, UNKNOWN)

    @property
    def operations(self) -> list[str]:
        choices = () if self.is_edited else self.choices
        return list(dict.fromkeys(name for choice in choices for name in choice.operations))
