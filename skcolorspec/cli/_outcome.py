"""What became of each file of a batch, and what the command says of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ..io._formats import shown
from ._folders import Left
from ._plan import BatchPlan
from ._settings import Settings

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
    nearly: Sequence[str] = ()  # the operations that were nearly chosen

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
    parameters: list[dict[str, Any]] | None = None

    @property
    def operations(self) -> list[str]:
        return list(dict.fromkeys(name for found in self.findings for name in found.operations))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _passed_over(kind: Left, number: int, verb: str = "") -> str:
    noun, flag = kind.value
    return counted(number, noun) + verb + (f" (add {flag})" if flag else "")


def steps_text(finding: Finding) -> str:
    return ",".join(finding.steps) or "none"


def start_text(finding: Finding, outcome: Outcome) -> str:
    """Say when a finding begins, if its video has several."""
    return f" from {finding.start:.1f} s" if len(outcome.findings) > 1 else ""


def dry_run_lines(outcome: Outcome) -> Iterator[str]:
    for finding in outcome.findings:
        line = f"{shown(outcome.source)}{start_text(finding, outcome)}: {steps_text(finding)}"
        yield line + f"  # nearly chosen: {', '.join(finding.nearly)}" * bool(finding.nearly)


def step_counts(outcomes: Sequence[Outcome]) -> list[tuple[str, int]]:
    """Count the files for each operation, and last those that need none."""
    judged = [outcome.operations for outcome in outcomes if outcome.findings]
    counts = Counter(name for operations in judged for name in operations).most_common()
    return counts + [("none", judged.count([]))] * ([] in judged)


def totals(outcomes: Sequence[Outcome], plan: BatchPlan, settings: Settings) -> str:
    actions: Counter[str] = Counter(outcome.action for outcome in outcomes)
    first = "judged" if settings.dry_run or not settings.output else "written"
    parts = [
        (True, f"{actions[first]} {first}"),
        (actions["copied"], f"{actions['copied']} copied unchanged"),
        (
            actions["skipped"],
            f"{actions['skipped']} skipped as they exist (--overwrite redoes them)",
        ),
        (plan.left[Left.VIDEO], _passed_over(Left.VIDEO, plan.left[Left.VIDEO], " passed over")),
        (True, f"{actions['failed'] + len(plan.problems)} failed"),
    ]
    return ", ".join(text for applies, text in parts if applies)


def summary_lines(
    outcomes: Sequence[Outcome], plan: BatchPlan, settings: Settings
) -> Iterator[str]:
    if counts := step_counts([outcome for outcome in outcomes if outcome.action != "skipped"]):
        yield "steps: " + ", ".join(f"{name} {count}" for name, count in counts)
    if kinds := [kind for kind in Left if plan.left[kind] and kind is not Left.VIDEO]:
        yield "passed over: " + ", ".join(_passed_over(kind, plan.left[kind]) for kind in kinds)
    if len(outcomes) > 1 or plan.left or any(o.action == "skipped" for o in outcomes):
        yield totals(outcomes, plan, settings)
