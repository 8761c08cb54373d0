"""A folder of photos, their results and their plan, as the studio reads and writes them.

It saves through the same code as the command, so each can go on from the other's work.
"""

import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from .._core.stream import Array
from .._core.threads import resolve_workers
from ..io._formats import WRITTEN, shown
from ._edits import make_result
from ._finding import Finding, Findings, gist
from ._job import FileJob
from ._ledger import Ledger, Maker
from ._pairing import into_folder, list_inputs
from ._plan import Plan
from ._rerun import catch_up, check_names
from ._settings import LASTING, Settings


class Standing(NamedTuple):
    """What a photo has, apart from unsaved work."""

    steps: str | None  # None if nothing has been chosen
    is_painted: bool
    result: Path | None  # if one exists that is not known to have other steps


class Precious(ValueError):
    """Saving would replace a file that could not be made again."""


def _is_within(path: Path, folder: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def _as_last_time(settings: Settings, ledger: Ledger) -> Settings:
    """Take over the flags with which the folder was filled, such as ``--strip-metadata``."""
    known = [record.options for record in ledger.records.values() if record.options]
    found = {
        name: value for name, value in (known or [{}])[-1].items() if name in LASTING and value
    }
    if f".{found.get('format')}" not in WRITTEN:
        found.pop("format", None)
    return replace(settings, **found, ignore_border=(known or [{}])[-1].get("ignore_border"))


class Review:
    def __init__(self, settings: Settings) -> None:
        check_names(settings)
        self.output, self.plan = settings.output, settings.plan
        settings = replace(settings, command="enhance", names_folder=True)
        self._ledger = Ledger(self.output or Path(), travels=True)
        self._settings = settings = (
            _as_last_time(settings, self._ledger) if self.output else settings
        )
        batch = into_folder(self.output, settings) if self.output else list_inputs(settings)
        self.problems, self._targets = batch.problems, dict[Path, Path]()
        folders, files = [path for path in settings.inputs if path.is_dir()], set(settings.inputs)
        for source, target in batch.pairs:
            if source in files or any(_is_within(source, folder) for folder in folders):
                self._targets[source] = target
            else:
                self.problems.append(f"{shown(source)}: it is a link that leads out of the folder.")
        self._plan = Plan(self.plan, dict(batch.pairs)) if self.plan else None
        self._planned: dict[Path, Findings] = {}
        self.refresh()
        self.problems += self._plan.warnings if self._plan else []

    @property
    def sources(self) -> list[Path]:
        return list(self._targets)

    @property
    def saves(self) -> bool:
        return bool(self.output or self.plan)

    def refresh(self) -> None:
        """The command may have run, or the plan been edited, since the last look."""
        self._ledger = Ledger(self.output or Path(), travels=True)
        self._planned = self._plan.read() if self._plan else {}

    def _job(self, source: Path) -> FileJob:
        job = FileJob(source, self._targets[source], self._planned.get(source, ()))
        return job.looked_up(self._ledger, self._settings) if self._has_place(job) else job

    def _has_place(self, job: FileJob) -> bool:
        places = filter(None, (job.target, job.copy_path(self._settings)))
        return self.output is not None and all(_is_within(path, self.output) for path in places)

    def standing(self, source: Path) -> Standing:
        job = self._job(source)
        if job.is_due and not job.is_behind:
            return Standing(job.planned[0].text, False, None if job.record else job.old)
        made = job.record.findings[0].text if job.record and job.record.findings else None
        return Standing(made, bool(job.record and job.record.maker == "brush"), job.old)

    def caution(self, source: Path) -> str | None:
        """Say if the result on disk may be other than its steps show."""
        job = self._job(source)
        if job.old and (why := job.why_precious(paints=True)):
            return f"{shown(job.old)} {why}, so saving will ask before it replaces that file"
        return None

    def save(self, source: Path, steps: str, painted: Array | None, forced: bool) -> list[str]:
        """Write a result, and return the warnings. `painted` is one that was colorized."""
        job, chosen = self._job(source), [Finding.parsed(steps)]
        if not self.output:
            if painted is not None:
                raise ValueError("A plan cannot hold strokes. Start the studio with -o.")
            self._planned[source] = chosen
            if self._plan:
                self._plan.update({source: chosen}, {})
            return []
        if not self._has_place(job):
            raise ValueError(f"{shown(job.target)}: it is a link that leads out of the folder.")
        if job.old and (why := job.why_precious(paints=painted is not None)) and not forced:
            raise Precious(f"{shown(job.old)} {why}.")
        threads = resolve_workers(self._settings.workers)
        done = make_result(job._replace(planned=chosen), self._settings, threads, painted)
        if done.result and done.record:
            line = gist(job.planned) if self._plan else job.record.line if job.record else ""
            record = done.record._replace(findings=chosen, line=line)
            maker: Maker = "studio" if painted is None else "brush"
            self._ledger.add(done.result, record._replace(maker=maker))
        if forced and job.old and job.old != done.result:
            job.old.unlink(missing_ok=True)
        return done.warnings

    def update_plan(self, saved: list[Path]) -> None:
        """If the studio is stopped before this, the next ``enhance`` does it."""
        if self._plan and self.output:
            self.refresh()
            jobs = [self._job(source) for source in saved]
            self._plan.update({}, {job.source: job.record.findings for job in jobs if job.record})
            catch_up(self._plan, self._ledger, jobs)
            self.refresh()
