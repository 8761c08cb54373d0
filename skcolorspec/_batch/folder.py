"""The photos of a run, with the results, the ledger and the plan that they have so far."""

import contextlib
import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from .._pipeline.syntax import NO_STEPS
from ..io._formats import shown
from ..io._places import is_same_file
from ..io._state import file_digest
from .choices import Choice, Choices, steps_text
from .jobs import Job, copy_path
from .ledger import Ledger, Record
from .pairing import Batch
from .plan import Plan
from .settings import Settings


class Agreement(NamedTuple):
    """Which of a plan's line and a choice from the studio counts."""

    used: Choices
    set_aside: Choices = ()  # the other one, if both have changed since they last agreed
    is_from_studio: bool = False


def agreement(line: Choices, record: Record | None) -> Agreement:
    made = steps_text(record.choices) if record else ""
    if not (record and line and made) or made in (steps_text(line), record.line):
        return Agreement(line)
    # The studio has saved a choice that the plan has not heard of.
    if record.line == steps_text(line):
        return Agreement(record.choices, is_from_studio=True)
    if not record.line:  # it is not known which is newer
        return Agreement(record.choices, line, is_from_studio=True)
    return Agreement(line, record.choices)


class _Former(NamedTuple):
    """What a renamed photo had under its old name."""

    source: Path
    result: Path
    record: Record


class Folder:
    """The photos of a `Batch`, and what is known of their earlier results.

    `batch` has the photos. If it has no `results_folder`, there are no results to look for.
    """

    def __init__(self, batch: Batch, settings: Settings, travels: bool) -> None:
        self._settings, self._travels = settings, travels
        self._results_folder = batch.results_folder
        self.targets = dict(batch.pairs)
        self._digests: dict[Path, str] = {}
        self._inherited: dict[Path, Choices] = {}  # by renamed photos, if there is no plan
        self.plan = None
        if settings.plan:
            results = {self._old(source): source for source in self.targets}
            existing = {old: source for old, source in results.items() if old}
            self.plan = Plan(settings.plan, self.targets, settings.inputs.folders, existing)
        self.refresh()

    def refresh(self) -> None:
        """Read the ledger and the plan again."""
        self.ledger = Ledger(self._results_folder or Path(), self._travels)
        self.lines = self.plan.read() if self.plan else {}

    # Jobs

    def _old(self, source: Path) -> Path | None:
        """Find a photo's result, which is a copy under another name if it got no steps."""
        if self._results_folder is None:
            return None
        target = self.targets[source]
        if os.path.lexists(target):
            return target
        copy = copy_path(Job(source, target), self._settings)
        if copy and os.path.exists(copy) and not is_same_file(source, copy):
            return copy
        return None

    def _record(self, source: Path, old: Path) -> Record | None:
        """Find a result's record. For a plan, an unknown copy of the photo is taken for ours."""
        record = self.ledger.get(old)
        if record is None and self.plan:
            digest = file_digest(old)
            if digest and digest == file_digest(source):
                record = Record(digest, digest, [Choice.of(())], NO_STEPS)
                self.ledger.add(old, record)
        return record

    def _outliving_record(self, source: Path) -> Record | None:
        """Find the record of a result that is gone, if only that holds a person's choice."""
        if self._results_folder is None:
            return None
        target = self.targets[source]
        for path in filter(None, (target, copy_path(Job(source, target), self._settings))):
            record = self.ledger.get(path)
            if record and record.is_persons_choice:
                is_in_plan = self.plan and record.line == steps_text(record.choices)
                return None if is_in_plan else record
        return None

    def job(self, source: Path) -> Job:
        old = self._old(source)
        job = Job(
            source,
            self.targets[source],
            asked=self.lines.get(source) or self._inherited.get(source, ()),
            digest=self._digests.pop(source, ""),
            old=old,
            record=self._record(source, old) if old else self._outliving_record(source),
            key=self.ledger.key(source),
        )
        if job.is_video and job.asked and job.asked[0].start:  # it has no steps until then
            job = job._replace(asked=[Choice.parsed(NO_STEPS, 0.0), *job.asked])
        return job

    def own_record(self, job: Job) -> Record | None:
        """Return a job's record, unless that has gone to another name with its photo."""
        photo = job.record.photo if job.record else ""
        is_elsewhere = photo not in ("", job.key) and self.ledger.path(photo).exists()
        return None if is_elsewhere else job.record

    # The plan and the studio

    def _agree(self, records: dict[Path, tuple[Path, Record]]) -> list[str]:
        """Bring lines and records to agree. Each photo has the path of a result, and its record."""
        if self.plan is None:
            return []
        changed, remarks, warnings = {}, {}, []
        for source, (_, record) in records.items():
            line = self.lines.get(source, ())
            used, set_aside, is_from_studio = agreement(line, record)
            is_made = bool(line) and steps_text(line) == steps_text(record.choices)
            is_unheard_of = record.line != steps_text(record.choices)
            needs_mark = is_made and len(line) == 1 and (is_unheard_of or record.maker == "brush")
            if is_from_studio or needs_mark or (is_unheard_of and not line):
                changed[source] = record.choices
            if set_aside:
                other = "the plan" if is_from_studio else "the studio"
                remarks[source] = f"{other} had: {steps_text(set_aside)}"
                warnings.append(self.conflict_text(source, used, is_from_studio))
        if changed or remarks:
            self.plan.update(changed=changed, remarks=remarks)
            self.lines = self.plan.read()
        for result, record in records.values():
            made = steps_text(record.choices)
            if made and record.line != made:
                self.ledger.add(result, record._replace(line=made))
        return warnings

    def conflict_text(self, source: Path, used: Choices, is_from_studio: bool) -> str:
        winner, other = ("studio", "plan") if is_from_studio else ("plan", "studio")
        return (
            f"{shown(source)}: the plan and the studio have both changed its steps. Those of the "
            f"{winner} are used ({steps_text(used)}). Those of the {other} are kept as a comment "
            f"on its line in {shown(self._settings.plan or '')}."
        )

    def catch_up(self, jobs: Iterable[Job]) -> list[str]:
        """Tell the plan of what the studio has saved, and return warnings of any conflicts."""
        records = {}
        for job in jobs:
            record = self.own_record(job)
            if record:
                records[job.source] = job.old or job.target, record
        return self._agree(records)

    # Renamed photos

    def _digest(self, path: Path) -> str:
        if path not in self._digests:
            self._digests[path] = ""
            with contextlib.suppress(OSError):  # it gets its message when its turn comes
                self._digests[path] = file_digest(path)
        return self._digests[path]

    def _formers(self, suspects: Iterable[Path]) -> dict[Path, _Former]:
        """Find the photos whose content the ledger knows only under another name."""
        ledger = self.ledger
        by_digest: dict[str, list[str]] = defaultdict(list)
        for key, record in ledger.records.items():
            if record.source and record.choices:
                by_digest[record.source].append(key)
        if not by_digest:
            return {}
        by_key = {ledger.key(source): source for source in self.targets}
        by_result = {ledger.key(self._old(s) or target): s for s, target in self.targets.items()}
        root = next(iter(self._settings.inputs.folders), Path())

        def photo_of(key: str, suffix: str) -> Path:
            photo = ledger.records[key].photo
            if photo:
                return by_key.get(photo) or ledger.path(photo)
            return by_result.get(key) or (root / key).with_suffix(suffix)  # of an older release

        found = {}
        known: dict[tuple[str, str], tuple[set[Path], _Former | None]] = {}
        for source in suspects:
            digest = self._digest(source)
            if (digest, source.suffix) not in known:  # a folder may hold many equal files
                photos = {photo_of(key, source.suffix): key for key in by_digest.get(digest, ())}
                left = [
                    _Former(photo, ledger.path(key), ledger.records[key])
                    for photo, key in photos.items()
                    if self._digest(photo) != digest
                ]
                known[digest, source.suffix] = set(photos), left[-1] if left else None
            own_names, former = known[digest, source.suffix]
            if former and source not in own_names:
                found[source] = former
        return found

    def _rename_text(self, source: Path, former: _Former) -> str:
        text = f"{shown(source)}: it was renamed, and keeps its steps."
        if not former.result.exists():
            return text
        is_lost = former.record.maker == "brush" or not former.record.describes(former.result)
        work = ", with the work that was done on it by hand" if is_lost else ""
        name = self.ledger.key(former.result)
        return f"{text} Its old result {shown(name)} stays in the output folder{work}."

    def follow_renames(self, suspects: Iterable[Path]) -> list[str]:
        """Give each of these photos the choice that it had under another name. Return warnings."""
        if self._results_folder is None:
            return []
        formers = self._formers(suspects)
        if not formers:
            return []
        warnings = []
        if self.plan:
            moved = self.plan.rename({source: each.source for source, each in formers.items()})
            had_own = self.lines.keys() - moved
            self.plan.update(new={source: each.record.choices for source, each in formers.items()})
            self.lines = self.plan.read()
            for source, (_, result, record) in formers.items():
                self.ledger.add(result, record._replace(photo=self.ledger.key(source)))
            formers = {source: each for source, each in formers.items() if source not in had_own}
            records = {
                source: (result, self.ledger.get(result) or record)
                for source, (_, result, record) in formers.items()
            }
            warnings = self._agree(records)
        else:
            formers = {s: each for s, each in formers.items() if each.record.is_persons_choice}
            self._inherited |= {source: each.record.choices for source, each in formers.items()}
        return warnings + [
            self._rename_text(source, former)
            for source, former in formers.items()
            if self.ledger.key(former.result) != self.ledger.key(self._old(source) or source)
        ]
