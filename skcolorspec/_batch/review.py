"""A folder of photos, their results and their plan, as the studio reads and writes them.

It saves through the same code as the command, so each can go on from the other's work.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from .._core.stream import Array
from .._core.threads import resolve_workers
from .._pipeline.treatment import Treatment
from ..io._formats import WRITTEN, shown
from ..io._places import is_within
from .choices import Choice, Choices, steps_text
from .folder import Folder, agreement
from .jobs import Job, copy_path, verdict_on
from .ledger import BY_FLAGS, Ledger
from .pairing import check_names, pair_up
from .photos import write_painted
from .processing import edit, remove_twin
from .settings import Settings
from .task import Task
from .verdict import Action


class SavedState(NamedTuple):
    """What a photo has, apart from unsaved work."""

    steps: str | None  # None if nothing has been chosen
    is_painted: bool = False
    nearly: Sequence[str] = ()  # the operations that the judge has nearly chosen
    is_doubtful: bool = False  # whether the judge was not sure of its choice


class Protected(ValueError):
    """Saving would replace a file that could not be made again."""


def _last_options(folder: Path) -> Mapping[str, Any]:
    records = reversed(Ledger(folder).records.values())
    return next((record.options for record in records if record.options), {})


def _as_last_time(settings: Settings, options: Mapping[str, Any]) -> Settings:
    """Take over the flags with which the folder was filled, such as ``--strip-metadata``."""
    border, quality = options.get("ignore_border"), options.get("quality")
    extension = options.get("format")
    return replace(
        settings,
        inputs=replace(
            settings.inputs,
            recursive=settings.inputs.recursive or bool(options.get("recursive")),
            raw=bool(options.get("raw")),
        ),
        reading=replace(settings.reading, keep_gamut=bool(options.get("keep_gamut"))),
        correcting=replace(
            settings.correcting,
            treatment=Treatment(),
            ignore_border=border if isinstance(border, bool) else None,
        ),
        writing=replace(
            settings.writing,
            names_folder=True,
            format=extension if f".{extension}" in WRITTEN else None,
            quality=quality if quality in range(1, 101) else None,
            strip_metadata=bool(options.get("strip_metadata")),
        ),
    )


def _leads_out(path: Path) -> str:
    return f"{shown(path)}: it is a link that leads out of the folder."


class Review:
    def __init__(self, settings: Settings) -> None:
        check_names(settings)
        self.output, self.plan = settings.writing.output, settings.plan
        settings = _as_last_time(settings, _last_options(self.output) if self.output else {})
        self._settings = settings
        self._named_files, self._searched = set(settings.inputs.paths), settings.inputs.folders
        batch = pair_up(settings)
        self._folder = Folder(batch, settings, travels=True)
        self.sources = [source for source, _ in batch.pairs if self._is_confined(source)]
        outside = self._folder.targets.keys() - set(self.sources)
        self.problems = batch.problems + [_leads_out(source) for source in sorted(outside)]
        self.problems += self._folder.follow_renames(filter(self._may_be_renamed, self.sources))
        if self._folder.plan:
            self.problems += self._folder.plan.warnings
        #: With a plan and no folder: what has been saved, until `update_plan` writes it.
        self._unwritten: dict[Path, Choices] = {}
        self._set_aside: dict[Path, str] = {}

    @property
    def saves(self) -> bool:
        return bool(self.output or self.plan)

    def _is_confined(self, source: Path) -> bool:
        is_named = source in self._named_files
        return is_named or any(is_within(source, folder) for folder in self._searched)

    def check_confined(self, source: Path) -> None:
        """Refuse a photo that has become a link out of its folder."""
        if not self._is_confined(source):
            raise ValueError(_leads_out(source))

    def _may_be_renamed(self, source: Path) -> bool:
        """Tell whether a photo lacks a line or a record. Reading all would delay the start."""
        job = self._job(source)
        return job.record is None or (self.plan is not None and not job.asked)

    def refresh(self) -> None:
        """Look again, since the command may have run, or the plan have been edited."""
        self._folder.refresh()

    def _has_place(self, job: Job) -> bool:
        places = filter(None, (job.target, copy_path(job, self._settings)))
        return self.output is not None and all(is_within(path, self.output) for path in places)

    def _job(self, source: Path) -> Job:
        """Return the job for a photo's saved steps. Its digest is read anew when it is needed."""
        job = self._folder.job(source)._replace(digest="")
        if not self._has_place(job):
            job = job._replace(old=None, record=None)
        return job._replace(asked=agreement(job.asked, self._folder.own_record(job)).used)

    def saved_state(self, source: Path) -> SavedState:
        job = self._job(source)
        record = self._folder.own_record(job)
        made = record.choices if record else ()
        choices = self._unwritten.get(source) or job.asked or made
        if not choices:
            return SavedState(None)
        if steps_text(choices) != steps_text(made):  # no result has these steps yet
            return SavedState(choices[0].text, False, choices[0].nearly, choices[0].is_doubtful)
        return SavedState(made[0].text, made[0].is_painted, made[0].nearly, made[0].is_doubtful)

    def current_result(self, source: Path) -> Path | None:
        """Return a photo's result, unless that is known to show other steps or another photo."""
        job = self._job(source)
        if job.old is None:
            return None
        return None if verdict_on(job, self._settings).why_stale else job.old

    def cautions(self, source: Path) -> list[str]:
        """Say if the result on disk may be other than the steps show."""
        job = self._job(source)._replace(maker="brush")
        if job.old is None:
            return []
        verdict, name = verdict_on(job, self._settings), shown(job.old)
        if verdict.why_protected:
            return [
                f"{name} {verdict.why_protected}, so saving will ask before it replaces that file"
            ]
        if verdict.action is not Action.SKIP and job.record and job.record.chooser != BY_FLAGS:
            return [f"{name} {verdict.why_stale}"]
        return []

    def save(
        self, source: Path, steps: str, base: str | None, painted: Array | None, forced: bool
    ) -> list[str]:
        """Write a result, and return the warnings.

        `base` has the saved steps from which the person started. `painted` is a colorized result.
        """
        self.check_confined(source)
        job, saved = self._job(source), self.saved_state(source).steps
        chosen = [Choice.parsed(steps)._replace(is_painted=painted is not None)]
        is_conflict = source in self._folder.lines and saved not in (base, chosen[0].text)
        if not self.output:
            if painted is not None:
                raise ValueError("A plan cannot hold strokes. Start the studio with -o.")
            self._unwritten[source] = chosen
            if is_conflict:
                self._set_aside[source] = f"the plan had: {saved}"
            return []

        if not self._has_place(job):
            raise ValueError(_leads_out(job.target))
        if self.plan:  # with no line, the record says that it is not known which is newer
            line = "" if is_conflict else steps_text(self._folder.lines.get(source, ()))
        else:
            line = job.record.line if job.record else ""
        job = job._replace(asked=chosen, line=line, maker="studio" if painted is None else "brush")
        job = job.with_digest()
        why_protected = verdict_on(job, self._overwriting()).why_protected
        if why_protected and not forced:
            raise Protected(f"{shown(job.old or '')} {why_protected}.")

        ledger, threads = self._folder.ledger, resolve_workers(self._settings.workers)
        task = Task(job, self._settings, threads, ledger, writes=True)
        outcome = edit(task, chosen) if painted is None else write_painted(task, painted)
        if outcome.result and outcome.record:
            ledger.add(outcome.result, outcome.record)
        remove_twin(task, outcome)
        return outcome.warnings

    def _overwriting(self) -> Settings:
        return replace(self._settings, writing=replace(self._settings.writing, overwrite=True))

    def update_plan(self, saved: list[Path]) -> list[str]:
        """Write saved steps into the plan, all at once, and return warnings of any conflicts.

        If the studio is stopped before this, the next ``enhance`` finds them in the ledger.
        """
        folder = self._folder
        if folder.plan is None:
            return []
        if self.output:
            folder.refresh()
            jobs = [folder.job(source) for source in saved]
            folder.plan.update(new={job.source: job.record.choices for job in jobs if job.record})
            warnings = folder.catch_up(jobs)
        else:
            folder.plan.update(changed=self._unwritten, remarks=self._set_aside)
            warnings = [folder.conflict_text(s, self._unwritten[s], True) for s in self._set_aside]
            self._unwritten, self._set_aside = {}, {}
        folder.refresh()
        return warnings
