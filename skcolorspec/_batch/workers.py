"""Do tasks on this machine's threads."""

import functools
import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

from .._core.threads import default_workers, thread_pool
from .jobs import Job
from .outcome import Outcome

#: Does a job on so many threads.
Work = Callable[[Job, int], Outcome]


def _photos(jobs: list[Job], work: Work, threads: int) -> Iterator[Outcome]:
    """Work on several files at once, since decoding and encoding use one thread each."""
    at_once = min(threads, len(jobs))
    if at_once < 2:
        yield from (work(job, threads) for job in jobs)
        return
    waiting = iter(jobs)
    running: set[Future[Outcome]] = set()
    with thread_pool(at_once) as pool:
        while True:
            # Nothing is queued, so Ctrl-C has only the files in hand to wait for.
            for job in itertools.islice(waiting, at_once - len(running)):
                running.add(pool.submit(work, job, threads // at_once))
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)


def _limited(work: Work, job: Job, threads: int) -> Outcome:
    """Do a job so that its decoders, which take no count of threads, keep to it too."""
    with default_workers(threads):
        return work(job, threads)


def on_threads(jobs: list[Job], work: Work, threads: int) -> Iterator[Outcome]:
    work = functools.partial(_limited, work)
    yield from _photos([job for job in jobs if not job.is_video], work, threads)
    # A video fills every thread by itself, and in this one Ctrl-C stops it at once.
    yield from (work(job, threads) for job in jobs if job.is_video)


def in_order(outcomes: Iterator[Outcome], jobs: list[Job]) -> Iterator[Outcome]:
    """Yield the photos as they were given, and then the videos, in whatever order they finish."""
    early: dict[Path, Outcome] = {}
    for job in sorted(jobs, key=lambda job: job.is_video):
        while job.source not in early:
            outcome = next(outcomes)
            early[outcome.source] = outcome
        yield early.pop(job.source)
    yield from outcomes  # there are no more, but this lets it shut down
