"""Compare a run with what earlier ones have left, so that a command can always run again."""

import os
from collections.abc import Iterator
from pathlib import Path

from ..io._formats import shown
from ..io._state import file_digest
from ._files import check_free
from ._finding import Findings, gist
from ._job import FileJob
from ._ledger import Ledger, Record
from ._messages import say
from ._outcome import Outcome
from ._pairing import list_inputs, pair_up
from ._plan import Plan
from ._settings import Settings

_MOVE_IT = "Choose another name, or move that file away."


def catch_up(plan: Plan, ledger: Ledger, jobs: list[FileJob]) -> list[FileJob]:
    """Bring the plan and the ledger to agree, wherever no result has to change for it."""
    newer = {job.source: job.record.findings for job in jobs if job.record and job.is_behind}
    plan.update(newer, {})
    jobs = [job._replace(planned=newer.get(job.source, job.planned)) for job in jobs]
    for job in jobs:
        made = gist(job.record.findings) if job.record else ""
        if job.old and job.record and made and job.record.line != made and not job.is_due:
            ledger.add(job.old, job.record._replace(line=made))
    return jobs


def check_names(settings: Settings) -> None:
    given = (*settings.inputs, *settings.like, settings.output)
    taken = [os.path.realpath(path) for path in given if path]
    for path in filter(None, (settings.report, settings.plan, *settings.saved)):
        if os.path.realpath(path) in taken:
            raise ValueError(f"{shown(path)}: it is named for two files. Give each its own name.")
        taken.append(os.path.realpath(path))


class Run:
    """Making one refuses what cannot be done, before any file is written."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._lines = settings, dict[Path, Findings]()
        self._output = output = None if settings.dry_run else settings.output
        if settings.report:
            from ._report import check_report

            check_report(settings.report, settings)
        if settings.saved:
            from ._saving import check_saving

            check_saving(settings)
        check_names(settings)
        for path in settings.saved:
            self._check_saved(path)
        self.batch = pair_up(output, settings) if output else list_inputs(settings)
        folder = self.batch.folder or (output.parent if output else Path())
        self._ledger = Ledger(folder, travels=bool(self.batch.folder and settings.plan))
        self._plan = settings.plan and Plan(settings.plan, dict(self.batch.pairs))
        self.jobs = list(self._jobs())
        if output and not (self.batch.folder or settings.plan):
            self._check_single(self.jobs[0])
        if self._plan:
            self._ledger.settle()
            self.jobs = catch_up(self._plan, self._ledger, self.jobs)

    def _refuse(self, path: Path, record: Record | None) -> None:
        """Name ``--overwrite`` only where it would touch no other file."""
        if record and not record.describes(path):
            raise ValueError(f"{shown(path)}: it was changed after it was written. {_MOVE_IT}")
        if self._output and os.path.isdir(self._output):
            raise ValueError(f"{shown(path)}: it exists, and is not this command's. {_MOVE_IT}")
        check_free(path, False)

    def _check_saved(self, path: Path) -> None:
        check_free(path, True)
        if os.path.lexists(path):
            record = Ledger(path.parent).get(path)
            is_intact = record is not None and record.describes(path)
            if self._settings.overwrite:
                if not is_intact:
                    say(f"warning: {shown(path)}: --overwrite replaces it, though it is not ours.")
            elif not (record and is_intact and record.command == self._settings.fingerprint):
                self._refuse(path, record)

    def _check_single(self, job: FileJob) -> None:
        """One named file is skipped only if it is what the command asks for."""
        record, settings = job.record, self._settings
        if job.old is None or settings.overwrite:
            return
        asked = settings.fingerprint, file_digest(job.source)
        if record is None or (record.command, record.source) != asked:
            self._refuse(job.old, record)

    def _jobs(self) -> Iterator[FileJob]:
        planned = self._plan.read() if self._plan else {}
        for warning in self._plan.warnings if self._plan else ():
            say(f"warning: {warning}")
        for source, target in self.batch.pairs:
            job = FileJob(source, target, planned.get(source, ()))
            yield job.looked_up(self._ledger, self._settings) if self._output else job

    @property
    def targets(self) -> Iterator[Path]:
        yield from filter(None, (self._settings.report, self._settings.plan, *self._settings.saved))
        yield from (job.target for job in self.jobs if self._output)

    def noted(self, outcome: Outcome) -> Outcome:
        if outcome.result and outcome.record:
            self._ledger.add(outcome.result, outcome.record)
        self._lines[outcome.source] = outcome.findings
        return outcome

    def note_saved(self, path: Path) -> None:
        Ledger(path.parent).add(path, Record(file_digest(path), command=self._settings.fingerprint))

    def complete_plan(self) -> None:
        """Add the lines of the files that have been done, in the order of the inputs."""
        if self._plan:
            self._plan.update(
                {}, {job.source: self._lines.get(job.source, ()) for job in self.jobs}
            )
