"""Run a plan, on this machine's threads or on a Dask cluster."""

import itertools
import os
from argparse import Namespace
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path

from .._core.threads import resolve_workers
from ..io._atomic import remove_leftovers
from ..io._formats import shown
from ._cluster import on_cluster
from ._edits import edit_file, is_video_job
from ._files import check_free
from ._mask import read_mask
from ._messages import describe, progress, say, tell
from ._outcome import Jobs, Outcome
from ._plan import BatchPlan, list_inputs, make_plan
from ._steps import settle_steps
from ._summary import counted, dry_run_lines, summary_lines, totals


def _photos(jobs: Jobs, options: Namespace, threads: int) -> Iterator[Outcome]:
    """Work on several files at once, since decoding and encoding use one thread each."""
    at_once = min(threads, len(jobs))
    if at_once < 2:
        yield from (edit_file(*job, options, threads) for job in jobs)
        return
    waiting = iter(jobs)
    running: set[Future[Outcome]] = set()
    with ThreadPoolExecutor(at_once) as pool:
        # Nothing is queued, so Ctrl-C has only the files in hand to wait for.
        while running := running | {
            pool.submit(edit_file, *job, options, threads // at_once)
            for job in itertools.islice(waiting, at_once - len(running))
        }:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)


def _locally(jobs: Jobs, options: Namespace) -> Iterator[Outcome]:
    threads = resolve_workers(options.workers)
    yield from _photos([job for job in jobs if not is_video_job(job)], options, threads)
    # A video fills every thread by itself, and in this one Ctrl-C stops it at once.
    yield from (edit_file(*job, options, threads) for job in filter(is_video_job, jobs))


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


def _run(jobs: Jobs, options: Namespace, failures: list[OSError]) -> Iterator[Outcome]:
    outcomes = (on_cluster if options.scheduler else _locally)(jobs, options)
    with progress(len(jobs), " files") as count:
        for outcome in _in_order(outcomes, jobs) if options.dry_run else outcomes:
            for warning in outcome.warnings:
                say(f"warning: {warning}")
            if outcome.error:
                say(outcome.error)
            if options.dry_run:
                _print(dry_run_lines(outcome), failures if options.report else None)
            count()
            yield outcome


def _is_done(source: Path, target: Path, options: Namespace) -> bool:
    """A report also shows the files that an earlier run has done, so it takes them all."""
    if options.overwrite or options.dry_run or options.report:
        return False
    if options.command != "enhance":
        return os.path.lexists(target)
    from ._enhance import existing_result

    return existing_result(source, target, options) is not None


def _check_report(options: Namespace) -> None:
    if options.report.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"{shown(options.report)}: a report is a web page. End its name in .html.")
    check_free(options.report, options.overwrite)


def _targets(plan: BatchPlan, options: Namespace) -> Iterator[Path]:
    yield from filter(None, (options.report, options.save_lut, options.save_recipe))
    yield from () if options.dry_run else (target for _, target in plan.jobs)


def _plan(options: Namespace) -> BatchPlan:
    """Refuse what cannot be done before anything is written."""
    options.valid = options.mask and read_mask(options.mask, options.max_megapixels * 1e6)
    settle_steps(options)
    if options.report:
        _check_report(options)
    if saves := options.save_lut or options.save_recipe:
        from ._saving import check_saving, save_requested

        check_saving(options)
    if options.dry_run:
        plan = list_inputs(options)
    else:
        plan = make_plan(options) if options.output else BatchPlan()
    remove_leftovers(_targets(plan, options))  # they may fill the disk
    if saves:
        save_requested(options)
    if options.report:
        from ._previews import preview_side

        options.preview_side = preview_side(len(plan.jobs))
    return plan


def run_batch(options: Namespace) -> int:
    plan, jobs, outcomes = _plan(options), [], []
    for problem in plan.problems:
        say(problem)
    for job in plan.jobs:
        if _is_done(*job, options):
            outcomes.append(Outcome(job[0], "skipped"))
        else:
            jobs.append(job)
    failures: list[OSError] = []
    outcomes += _run(jobs, options, failures)
    if options.scheduler:  # a worker may have been killed
        remove_leftovers(_targets(plan, options))
    if clipped := sum(outcome.clipped for outcome in outcomes):
        files = counted(clipped, "file")
        say(f"{files} had colours outside sRGB, which were clipped. --keep-gamut keeps them.")
    summary = summary_lines(outcomes, plan, options)
    if options.dry_run:  # its output is the list alone
        for line in summary:
            say(line)
    else:
        _print(summary, failures)
    for failure in failures[:1]:
        say(describe(failure))
    if options.report:
        from ._report import write_report

        text = totals(outcomes, plan, options)
        write_report(options.report, outcomes, plan.problems, text, options.overwrite)
    return 1 if failures or plan.problems or any(outcome.error for outcome in outcomes) else 0
