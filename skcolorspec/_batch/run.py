"""One run of a command over its files."""

from collections import Counter
from collections.abc import Generator, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from .._core.steps import Steps
from .._core.threads import resolve_workers
from .._pipeline.naming import described
from ..io._atomic import remove_leftovers
from ..io._formats import shown
from ..io._video_formats import is_video
from . import photos
from .choices import Choices
from .files import check_free
from .folder import Folder
from .jobs import Job, known_choices, verdict_on
from .messages import MOVE_IT, Progress, Warn, counted, no_progress
from .outcome import Outcome
from .pairing import check_names, pair_up
from .processing import process
from .settings import Settings
from .summary import totals
from .task import Task
from .verdict import EDITED, UNKNOWN, Action
from .workers import in_order, on_threads

if TYPE_CHECKING:
    from .series import FileSeries

# Importing takes longer than mending a small photo. So the modules for reports, series, saving and
# clusters are imported only by a run that needs them.


class Run:
    """The jobs of one run. The constructor checks all output paths, and writes no result.

    Call `prepare`, go through `outcomes`, and then call `finish`.
    """

    def __init__(self, settings: Settings, warn: Warn, progress: Progress = no_progress) -> None:
        self._warn, self._progress = warn, progress
        self.settings = settings
        self._check_outputs()
        self.batch = pair_up(settings)
        if settings.report:
            from .previews import preview_side

            self.settings = replace(settings, preview_side=preview_side(len(self.batch.pairs)))
        travels = self.batch.is_folder and settings.plan is not None
        self._folder = Folder(self.batch, settings, travels)
        self.jobs = self._current_jobs()
        remove_leftovers(self._targets())  # they may fill the disk

    def _check_outputs(self) -> None:
        settings = self.settings
        if settings.report:
            from .report import check_report

            check_report(settings.report, settings.writing, self._warn)
        if not settings.saving.paths:
            check_names(settings)
            return
        from .saving import check_replaceable, check_saving

        check_saving(settings)
        check_names(settings)
        for path in settings.saving.paths:
            check_replaceable(path, settings, self._warn)

    def _current_jobs(self) -> list[Job]:
        """Bring the plan and the ledger up to date, and return the jobs as they then are."""
        folder, settings, warnings = self._folder, self.settings, []
        if settings.correcting.treatment and not settings.sharing.is_asked:
            warnings += folder.follow_renames(folder.targets)
        jobs = [folder.job(source) for source in folder.targets]
        if folder.plan:
            folder.ledger.move_in()
            warnings += folder.catch_up(jobs) + folder.plan.warnings
            jobs = [folder.job(job.source)._replace(digest=job.digest) for job in jobs]
        for warning in warnings:
            self._warn(warning)
        return jobs

    def _targets(self) -> Iterator[Path]:
        settings = self.settings
        yield from filter(None, (settings.report, settings.plan, *settings.saving.paths))
        if settings.writes_results:
            yield from (job.target for job in self.jobs)

    # Before the files

    def _check_single(self) -> None:
        """Refuse to skip a result that was named by ``-o``, unless it is what is asked for."""
        settings = self.settings
        if not settings.writes_results or self.batch.is_folder or settings.plan:
            return
        (job,) = self.jobs
        if job.old is None:
            return
        verdict, record, name = verdict_on(job, settings), job.record, shown(job.old)
        # The record of an older release tells less, so it must be of the very same command.
        is_known = record and (record.flags is not None or record.command == settings.fingerprint)
        if verdict.action is Action.MAKE or (verdict.action is Action.SKIP and is_known):
            return
        if verdict.why_protected == EDITED:
            raise ValueError(f"{name}: it {EDITED}. {MOVE_IT}")
        if verdict.why_stale and verdict.why_protected != UNKNOWN:
            raise ValueError(
                f"{name}: it exists, and {verdict.why_stale}. Choose another name, or move that "
                f"file away: --overwrite would destroy it."
            )
        check_free(job.old, False)

    def _judged_alone(self, source: Path) -> Steps:
        """Judge one file now. If it is an input, it is not judged again."""
        settings = self.settings
        choices: Choices
        if is_video(source):
            from . import videos

            task = Task(Job(source, source), settings, settings.workers, progress=self._progress)
            choices, corrector = videos.judge(task)
            steps = videos.middle_steps(choices, corrector)
        else:
            opened = photos.read(source, (), settings, settings.workers)
            choices = [photos.judge(opened, settings.correcting, settings.workers)]
            steps = choices[0].steps
        if not settings.sharing.is_asked:
            self.jobs = [job._replace(judged=choices) for job in self.jobs]
        return tuple(step for step in steps if step.corrections)

    def _common_steps(self, files: "FileSeries") -> Steps:
        """Return the steps to fit or to save. Of several choices, that is the most frequent."""
        settings = self.settings
        treatment = settings.correcting.treatment
        if treatment is None:
            return settings.correcting.steps
        jobs = (job.with_digest() if job.record else job for job in self.jobs)
        known = [known_choices(job, settings) for job in jobs]
        counts = Counter(choices[0].steps for choices in known if choices)
        if not counts:
            is_alone = len(files) == 1
            return self._judged_alone(files.sources[0]) if is_alone else files.judged(treatment)
        ((steps, count),) = counts.most_common(1)
        if count < len(known):
            self._warn(
                f"{shown(settings.saving.lut or '')}: the photos have different steps. It holds "
                f"the most frequent ones, which {count} of {len(known)} have."
            )
        return steps

    def prepare(self) -> None:
        """Do what needs all inputs at once: fit the steps for a series, and save the correction."""
        settings, saving = self.settings, self.settings.saving
        if not (settings.sharing.is_asked or saving.lut or saving.recipe):
            self._check_single()
            return
        from .saving import save_parameters, save_recipe, save_table
        from .series import FileSeries

        files = FileSeries([job.source for job in self.jobs], settings)
        steps = fitted = self._common_steps(files)
        if settings.sharing.is_asked:
            self.settings = replace(settings, correcting=files.with_one_estimate(steps))
            fitted = self.settings.correcting.steps
        self._check_single()
        if saving.lut:
            for warning in save_table(saving.lut, fitted, files, settings):
                self._warn(warning)
        if saving.recipe:
            save_recipe(saving.recipe, steps, settings)
        if saving.parameters and settings.sharing.is_asked:
            found = {
                "fitted_on": list(map(str, files.sources)),
                "steps": [described(step) for step in fitted if step.corrections],
            }
            save_parameters(saving.parameters, found, settings)
        if not self.jobs_to_do:  # otherwise each gets its message when its turn comes
            for problem in files.problems:
                self._warn(f"{problem} It is left out.")

    # The files

    @property
    def jobs_to_do(self) -> list[Job]:
        settings = self.settings
        has_work = settings.writing.output or settings.dry_run or settings.saves_own_parameters
        return self.jobs if has_work else []

    def _work(self, job: Job, threads: int) -> Outcome:
        return process(Task(job, self.settings, threads, self._folder.ledger, self._progress))

    def _on_cluster(self) -> Iterator[Outcome]:
        from .cluster import on_cluster

        for outcome in on_cluster(self.jobs_to_do, self.settings):
            if outcome.result and outcome.record:
                self._folder.ledger.add(outcome.result, outcome.record)
            yield outcome
        remove_leftovers(self._targets())  # a worker may have been killed

    def outcomes(self) -> Generator[Outcome, None, None]:
        """Do the files. Close this iterator, so that the plan gets its lines even after Ctrl-C."""
        jobs, settings = self.jobs_to_do, self.settings
        if settings.scheduler:
            outcomes = self._on_cluster()
        else:
            outcomes = on_threads(jobs, self._work, resolve_workers(settings.workers))
        lines: dict[Path, Choices] = {}
        try:
            for outcome in in_order(outcomes, jobs) if settings.dry_run else outcomes:
                lines[outcome.source] = outcome.choices
                yield outcome
        finally:
            if self._folder.plan:
                self._folder.plan.update(new={j.source: lines.get(j.source, ()) for j in jobs})

    # After the files

    def finish(self, outcomes: list[Outcome]) -> None:
        """Save each file's parameters, and write the report."""
        settings = self.settings
        if settings.saving.parameters and settings.saves_own_parameters:
            from .saving import save_parameters

            known = {str(o.source): o.parameters for o in outcomes if o.parameters is not None}
            save_parameters(
                settings.saving.parameters, {"files": dict(sorted(known.items()))}, settings
            )
        others = sum(outcome.is_stale or outcome.is_edited for outcome in outcomes)
        for path in settings.saving.paths if others else ():
            self._warn(
                f"{shown(path)}: it may not describe {counted(others, 'result')} that this run "
                f"has left as found."
            )
        if settings.report:
            from .report import write_report

            text = totals(outcomes, self.batch, settings)
            write_report(settings.report, outcomes, self.batch.problems, text, settings.command)
