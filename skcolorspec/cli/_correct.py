"""Do a batch of files, on this machine's threads or on a Dask cluster."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path

from .._core.threads import resolve_workers
from ..io._atomic import remove_leftovers
from ._cluster import on_cluster
from ._edits import edit_file
from ._finding import lines_of
from ._job import FileJob
from ._messages import describe, progress, say, tell
from ._outcome import Outcome, counted, summary_lines, totals
from ._rerun import Run
from ._settings import Settings


def _photos(
    jobs: list[FileJob], edit: Callable[[FileJob, int], Outcome], threads: int
) -> Iterator[Outcome]:
    """Work on several files at once, since decoding and encoding use one thread each."""
    at_once = min(threads, len(jobs))
    if at_once < 2:
        yield from (edit(job, threads) for job in jobs)
        return
    waiting = iter(jobs)
    running: set[Future[Outcome]] = set()
    with ThreadPoolExecutor(at_once) as pool:
        # Nothing is queued, so Ctrl-C has only the files in hand to wait for.
        while running := running | {
            pool.submit(edit, job, threads // at_once)
            for job in itertools.islice(waiting, at_once - len(running))
        }:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)


def _locally(jobs: list[FileJob], settings: Settings, run: Run) -> Iterator[Outcome]:
    def edit(job: FileJob, threads: int) -> Outcome:
        return run.noted(edit_file(job, settings, threads))

    threads = resolve_workers(settings.workers)
    yield from _photos([job for job in jobs if not job.is_video], edit, threads)
    # A video fills every thread by itself, and in this one Ctrl-C stops it at once.
    yield from (edit(job, threads) for job in jobs if job.is_video)


def _in_order(outcomes: Iterator[Outcome], jobs: list[FileJob]) -> Iterator[Outcome]:
    """Files finish in any order. List the photos as they were given, and then the videos."""
    early: dict[Path, Outcome] = {}
    for job in sorted(jobs, key=lambda job: job.is_video):
        while job.source not in early:
            outcome = next(outcomes)
            early[outcome.source] = outcome
        yield early.pop(job.source)
    yield from outcomes  # there are no more, but this lets it shut down


def _print(lines: Iterable[str], failures: list[OSError] | None) -> None:
    """With a list for `failures`, an output that takes nothing does not stop the work."""
    try:
        for line in lines:
            tell(line)
    except OSError as error:
        if failures is None:
            raise
        failures.append(error)


def _do(run: Run, settings: Settings, failures: list[OSError]) -> Iterator[Outcome]:
    jobs = run.jobs if settings.output or settings.dry_run or settings.own_parameters else []
    if settings.scheduler:
        outcomes: Iterator[Outcome] = map(run.noted, on_cluster(jobs, settings))
    else:
        outcomes = _locally(jobs, settings, run)
    goes_on = failures if settings.report or settings.plan else None
    with progress(len(jobs), " files") as count:
        for outcome in _in_order(outcomes, jobs) if settings.dry_run else outcomes:
            for warning in outcome.warnings:
                say(f"warning: {warning}")
            if outcome.error:
                say(outcome.error)
            if settings.dry_run:
                _print(lines_of(outcome.source, outcome.findings), goes_on)
            count()
            yield outcome


def _share_and_save(run: Run, settings: Settings) -> Settings:
    """Do what needs all inputs at once. With ``--same`` or ``--like``, the steps become fitted."""
    from . import _saving, _series

    sources = _series.sources_of([job.source for job in run.jobs], settings)
    pipeline, renewing = settings.pipeline, replace(settings, overwrite=True)
    if len(run.jobs) == 1 and run.jobs[0].planned:
        pipeline = run.jobs[0].planned[0].pipeline
    elif settings.command == "enhance":
        pipeline = _saving.suggested(sources, settings)
    shared = _series.with_one_estimate(pipeline, sources, settings) if settings.is_shared else None
    if path := settings.save_lut:
        _saving.save_table(path, shared.pipeline if shared else pipeline, sources, renewing)
        run.note_saved(path)
    if path := settings.save_recipe:
        _saving.save_steps(path, pipeline, renewing)
        run.note_saved(path)
    if (path := settings.save_parameters) and shared:
        found = {"fitted_on": list(map(str, sources)), "steps": shared.pipeline.parameters}
        _saving.save_parameters(path, found)
        run.note_saved(path)
    return shared or settings


def _summarize(outcomes: list[Outcome], run: Run, settings: Settings) -> list[OSError]:
    if clipped := sum(outcome.clipped for outcome in outcomes):
        files = counted(clipped, "file")
        say(f"{files} had colours outside sRGB, which were clipped. --keep-gamut keeps them.")
    failures: list[OSError] = []
    for line in summary_lines(outcomes, run.batch, settings):
        say(line) if settings.dry_run else _print(
            [line], failures
        )  # a dry run prints only its list
    return failures


def run_batch(settings: Settings) -> int:
    run = Run(settings)
    problems, failures = run.batch.problems, list[OSError]()
    remove_leftovers(run.targets)  # they may fill the disk
    if settings.report:
        from ._report import preview_side

        settings = replace(settings, preview_side=preview_side(len(run.jobs)))
    for problem in problems:
        say(problem)
    if settings.is_shared or settings.save_lut or settings.save_recipe:
        settings = _share_and_save(run, settings)
    try:
        outcomes = list(_do(run, settings, failures))
    finally:
        run.complete_plan()
    if settings.scheduler:  # a worker may have been killed
        remove_leftovers(run.targets)
    failures += _summarize(outcomes, run, settings)
    for failure in failures[:1]:
        say(describe(failure))
    if path := settings.own_parameters:
        from ._saving import save_parameters

        known = sorted((str(o.source), o.parameters) for o in outcomes if o.parameters is not None)
        save_parameters(path, {"files": dict(known)})
        run.note_saved(path)
    if settings.report:
        from ._report import write_report

        text = totals(outcomes, run.batch, settings)
        write_report(settings.report, outcomes, problems, text, settings.command)
    return 1 if failures or problems or any(outcome.error for outcome in outcomes) else 0
