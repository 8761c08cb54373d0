"""The lines that sum up a run."""

from collections import Counter
from collections.abc import Iterator, Sequence

from .._pipeline.syntax import NO_STEPS
from ..io._formats import shown
from .messages import counted
from .outcome import Outcome
from .pairing import Batch
from .search import SkipReason
from .settings import Settings

_MOST_NAMES = 5


def _passed_over(kind: SkipReason, number: int, verb: str = "") -> str:
    noun, flag = kind.value
    return counted(number, noun) + verb + (f" (add {flag})" if flag else "")


def step_counts(outcomes: Sequence[Outcome]) -> list[tuple[str, int]]:
    """Count the files for each operation, and last those that need none."""
    judged = [each.operations for each in outcomes if each.choices and not each.is_edited]
    counts = Counter(name for operations in judged for name in operations).most_common()
    if [] in judged:
        counts.append((NO_STEPS, judged.count([])))
    return counts


def totals(outcomes: Sequence[Outcome], batch: Batch, settings: Settings) -> str:
    actions: Counter[str] = Counter(outcome.action for outcome in outcomes)
    first = "written" if settings.writes_results else "judged"
    stale = sum(outcome.is_stale and outcome.action == "skipped" for outcome in outcomes)
    unknown = sum(outcome.replaced_unknown for outcome in outcomes)
    videos = batch.skipped[SkipReason.VIDEO]
    parts = [
        (True, f"{actions[first]} {first}"),
        (actions["copied"], f"{actions['copied']} copied unchanged"),
        (actions["skipped"], f"{actions['skipped']} skipped as they exist"),
        (stale, f"{stale} of them out of date"),
        (actions["kept"], f"{actions['kept']} kept against the plan"),
        (unknown, f"{unknown} replaced that may have been someone's work"),
        (videos, _passed_over(SkipReason.VIDEO, videos, " passed over")),
        (True, f"{actions['failed'] + len(batch.problems)} failed"),
    ]
    return ", ".join(text for applies, text in parts if applies)


def summary_lines(outcomes: Sequence[Outcome], batch: Batch, settings: Settings) -> Iterator[str]:
    done = [outcome for outcome in outcomes if outcome.action not in ("skipped", "kept")]
    counts = step_counts(done)
    if settings.correcting.treatment and counts:
        yield "steps: " + ", ".join(f"{name} {count}" for name, count in counts)
    kinds = [kind for kind in SkipReason if batch.skipped[kind] and kind is not SkipReason.VIDEO]
    if kinds:
        yield "passed over: " + ", ".join(_passed_over(kind, batch.skipped[kind]) for kind in kinds)
    unknown = sorted(o.result for o in outcomes if o.result and o.is_unknown and not o.is_stale)
    if unknown:
        more = f" and {len(unknown) - _MOST_NAMES} more" if len(unknown) > _MOST_NAMES else ""
        names = ", ".join(map(shown, unknown[:_MOST_NAMES]))
        yield f"not known to be ours, so they may be out of date: {names}{more}"
    if len(outcomes) > 1 or batch.skipped or len(done) < len(outcomes):
        yield totals(outcomes, batch, settings)
