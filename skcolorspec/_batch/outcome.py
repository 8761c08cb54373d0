"""What became of each file of a batch, and what the command says of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ._finding import Findings
from ._folders import Left
from ._ledger import Record
from ._pairing import Batch
from ._settings import Settings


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
    findings: Findings = ()
    previews: Previews | None = None
    parameters: list[dict[str, Any]] | None = None
    result: Path | None = None
    record: Record | None = None  # of a result that is new
    is_edited: bool = False  # whether `result` may be other than its `findings` say
    replaced_unknown: bool = False  # whether a file of which there was no record is gone

    @property
    def operations(self) -> list[str]:
        findings = () if self.is_edited else self.findings
        return list(dict.fromkeys(name for found in findings for name in found.operations))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _passed_over(kind: Left, number: int, verb: str = "") -> str:
    noun, flag = kind.value
    return counted(number, noun) + verb + (f" (add {flag})" if flag else "")


def step_counts(outcomes: Sequence[Outcome]) -> list[tuple[str, int]]:
    """Count the files for each operation, and last those that need none."""
    judged = [
        outcome.operations for outcome in outcomes if outcome.findings and not outcome.is_edited
    ]
    counts = Counter(name for operations in judged for name in operations).most_common()
    return counts + [("none", judged.count([]))] * ([] in judged)


def totals(outcomes: Sequence[Outcome], batch: Batch, settings: Settings) -> str:
    actions: Counter[str] = Counter(outcome.action for outcome in outcomes)
    first = "judged" if settings.dry_run or not settings.output else "written"
    unknown = sum(outcome.replaced_unknown for outcome in outcomes)
    parts = [
        (True, f"{actions[first]} {first}"),
        (actions["copied"], f"{actions['copied']} copied unchanged"),
        (actions["skipped"], f"{actions['skipped']} skipped as they exist"),
        (actions["kept"], f"{actions['kept']} kept against the plan"),
        (unknown, f"{unknown} replaced that may have been someone's work"),
        (batch.left[Left.VIDEO], _passed_over(Left.VIDEO, batch.left[Left.VIDEO], " passed over")),
        (True, f"{actions['failed'] + len(batch.problems)} failed"),
    ]
    return ", ".join(text for applies, text in parts if applies)


def summary_lines(outcomes: Sequence[Outcome], batch: Batch, settings: Settings) -> Iterator[str]:
    done = [outcome for outcome in outcomes if outcome.action not in ("skipped", "kept")]
    if settings.command == "enhance" and (counts := step_counts(done)):
        yield "steps: " + ", ".join(f"{name} {count}" for name, count in counts)
    if kinds := [kind for kind in Left if batch.left[kind] and kind is not Left.VIDEO]:
        yield "passed over: " + ", ".join(_passed_over(kind, batch.left[kind]) for kind in kinds)
    if len(outcomes) > 1 or batch.left or len(done) < len(outcomes):
        yield totals(outcomes, batch, settings)
