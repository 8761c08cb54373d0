"""A job while it is being done, and how its result gets into the folder and the ledger."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from .._core.steps import Steps
from .._core.stream import Array
from .._pipeline.naming import described
from .._pipeline.photos import in_color
from ..io._atomic import Announce
from ..io._places import is_same_file
from ..io._state import file_digest
from .choices import Choices, with_text
from .files import copy_file, dated_like, make_folder
from .jobs import Job, copy_path, record_of
from .ledger import Ledger
from .messages import Progress, no_progress
from .outcome import Outcome
from .settings import Settings, Writing

#: Writes a job's target, and returns the warnings.
Write = Callable[[Writing, Announce], list[str]]


@dataclass(frozen=True)
class Task:
    job: Job
    settings: Settings
    threads: int | None
    #: A worker of a cluster has none. Its results are recorded once their outcomes have come back.
    ledger: Ledger | None = None
    progress: Progress = no_progress
    writes: bool = False  # if not, it only finds the steps, the parameters or the previews

    @property
    def previews_the_steps(self) -> bool:
        """Whether the report is to show what the steps would make, and not a file."""
        return self.settings.dry_run and self.settings.report is not None

    def parameters(self, steps: Steps, pixels: Array, mask: Array | None) -> list[dict[str, Any]]:
        """Return what the steps estimate from an image."""
        from .._pipeline.fitting import check_fittable, fit_steps
        from .._pipeline.series import Series

        steps = tuple(step for step in steps if step.corrections)
        check_fittable(steps)
        border = self.settings.correcting.ignore_border
        series = Series([(in_color(pixels), mask)], border, workers=self.threads)
        return [described(step) for step in fit_steps(steps, series)]

    def deliver(self, choices: Choices, write: Write) -> Outcome:
        """Write the result, or copy a file that gets no steps. It takes the old result's place."""
        job, settings = self.job, self.settings
        choices = with_text(choices)
        is_unchanged = bool(choices) and not any(choice.steps for choice in choices)
        copy = copy_path(job, settings) if is_unchanged and job.maker != "brush" else None
        result = copy or job.target
        writing = settings.writing
        writing = replace(writing, overwrite=writing.overwrite or result == job.old)
        record = record_of(job, settings, choices, job.digest)

        def announce(whole_file: Path) -> None:
            nonlocal record
            record = record._replace(digest=file_digest(whole_file))
            if self.ledger:
                self.ledger.announce(result, record)

        warnings = []
        if not (copy and is_same_file(job.source, copy)):
            make_folder(result.parent)
            with dated_like(job.source, result, writing):
                if copy:
                    copy_file(job.source, copy, writing, announce)
                else:
                    warnings = write(writing, announce)
        return Outcome(
            job.source,
            "copied" if copy else "written",
            warnings=warnings,
            choices=choices,
            result=result,
            record=record,
        )
