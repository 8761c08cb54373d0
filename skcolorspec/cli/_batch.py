"""Run a plan, on this machine's threads or on a Dask cluster."""

import itertools
import os
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from pathlib import Path

from .._core.threads import resolve_workers
from ..io._atomic import remove_leftovers
from ..io._formats import shown
from ._cluster import on_cluster
from ._edits import edit_file, is_video_job
from ._files import check_free
from ._messages import describe, progress, say, tell
from ._outcome import Jobs, Outcome, counted, dry_run_lines, summary_lines, totals
from ._plan import BatchPlan, list_inputs, make_plan
from ._settings import Settings


def _photos(jobs: Jobs, settings: Settings, threads: int) -> Iterator[Outcome]:
    """Work on several files at once, since decoding and encoding use one thread each."""
    at_once = min(threads, len(jobs))
    if at_once < 2:
        yield from (edit_file(*job, settings, threads) for job in jobs)
        return
    waiting = iter(jobs)
    running: set[Future[Outcome]] = set()
    with ThreadPoolExecutor(at_once) as pool:
        # Nothing is queued, so Ctrl-C has only the files in hand to wait for.
        while running := running | {
            pool.submit(edit_file, *job, settings, threads // at_once)
            for job in itertools.islice(waiting, at_once - len(running))
        }:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)


def _locally(jobs: Jobs, settings: Settings) -> Iterator[Outcome]:
    threads = resolve_workers(settings.workers)
    yield from _photos([job for job in jobs if not is_video_job(job)], settings, threads)
    # A video fills every thread by itself, and in this one Ctrl-C stops it at once.
    yield from (edit_file(*job, settings, threads) for job in filter(is_video_job, jobs))


def _in_order(outcomes: Iterator[Outcome], jobs: Jobs) -> Iterator[Outcome]:
    """Files finish in any order. List the photos as they were given, and then the videos."""
    early: dict[Path, Outcome] = {}
    for source, _ in sorted(jobs, key=is_video_job):
        while source not in early:
            outcome = next(outcomes)
            early[outcome.source] = outcome
        yield early.pop(source)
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


def _run(jobs: Jobs, settings: Settings, failures: list[OSError]) -> Iterator[Outcome]:
    outcomes = (on_cluster if settings.scheduler else _locally)(jobs, settings)
    with progress(len(jobs), " files") as count:
        for outcome in _in_order(outcomes, jobs) if settings.dry_run else outcomes:
            for warning in outcome.warnings:
                say(f"warning: {warning}")
            if outcome.error:
                say(outcome.error)
            if settings.dry_run:
                _print(dry_run_lines(outcome), failures if settings.report else None)
            count()
            yield outcome


def _is_done(source: Path, target: Path, settings: Settings) -> bool:
    """A report and the parameters are also of the files that an earlier run has done."""
    if settings.overwrite or settings.dry_run or settings.report or settings.own_parameters:
        return False
    if settings.command != "enhance":
        return os.path.lexists(target)
    from ._enhance import existing_result

    return existing_result(source, target, settings) is not None


def _check_report(path: Path, overwrite: bool) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"{shown(path)}: a report is a web page. End its name in .html.")
    check_free(path, overwrite)


def _targets(plan: BatchPlan, settings: Settings) -> Iterator[Path]:
    yield from filter(None, (settings.report, *settings.saved))
    yield from (
        () if settings.dry_run or not settings.output else (target for _, target in plan.jobs)
    )


def _plan(settings: Settings) -> BatchPlan:
    """Refuse what cannot be done before anything is written."""
    if settings.report:
        _check_report(settings.report, settings.overwrite)
    if settings.saved:
        from ._saving import check_saving

        check_saving(settings)
    output = None if settings.dry_run else settings.output
    plan = make_plan(output, settings) if output else list_inputs(settings)
    remove_leftovers(_targets(plan, settings))  # they may fill the disk
    return plan


def _share_and_save(inputs: list[Path], settings: Settings) -> Settings:
    """Do what needs all inputs at once. With ``--same`` or ``--like``, the steps become fitted."""
    from . import _saving, _series

    sources, pipeline = _series.sources_of(inputs, settings), settings.pipeline
    if settings.command == "enhance":
        pipeline = _saving.suggested(sources, settings)
    shared = _series.with_one_estimate(pipeline, sources, settings) if settings.is_shared else None
    if settings.save_lut:
        _saving.save_table(
            settings.save_lut, shared.pipeline if shared else pipeline, sources, settings
        )
    if settings.save_recipe:
        _saving.save_steps(settings.save_recipe, pipeline, settings)
    if settings.save_parameters and shared:
        found = {"fitted_on": list(map(str, sources)), "steps": shared.pipeline.parameters}
        _saving.save_parameters(settings.save_parameters, found, settings.overwrite)
    return shared or settings


def _save_own_parameters(path: Path, outcomes: list[Outcome], settings: Settings) -> None:
    from ._saving import save_parameters

    known = sorted((str(o.source), o.parameters) for o in outcomes if o.parameters is not None)
    save_parameters(path, {"files": dict(known)}, settings.overwrite)


def run_batch(settings: Settings) -> int:
    plan, jobs, outcomes = _plan(settings), [], []
    if settings.report:
        from ._report import preview_side

        settings = replace(settings, preview_side=preview_side(len(plan.jobs)))
    for problem in plan.problems:
        say(problem)
    if settings.is_shared or settings.save_lut or settings.save_recipe:
        settings = _share_and_save([source for source, _ in plan.jobs], settings)
    for job in plan.jobs if settings.output or settings.dry_run or settings.own_parameters else ():
        if _is_done(*job, settings):
            outcomes.append(Outcome(job[0], "skipped"))
        else:
            jobs.append(job)
    failures: list[OSError] = []
    outcomes += _run(jobs, settings, failures)
    if settings.scheduler:  # a worker may have been killed
        remove_leftovers(_targets(plan, settings))
    if clipped := sum(outcome.clipped for outcome in outcomes):
        files = counted(clipped, "file")
        say(f"{files} had colours outside sRGB, which were clipped. --keep-gamut keeps them.")
    summary = summary_lines(outcomes, plan, settings)
    if settings.dry_run:  # its output is the list alone
        for line in summary:
            say(line)
    else:
        _print(summary, failures)
    for failure in failures[:1]:
        say(describe(failure))
    if settings.own_parameters:
        _save_own_parameters(settings.own_parameters, outcomes, settings)
    if settings.report:
        from ._report import write_report

        text = totals(outcomes, plan, settings)
        write_report(settings.report, outcomes, plan.problems, text, settings.overwrite)
    return 1 if failures or plan.problems or any(outcome.error for outcome in outcomes) else 0
