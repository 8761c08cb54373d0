"""Edit files on a Dask cluster."""

import contextlib
import itertools
import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..io._formats import shown
from .jobs import Job
from .outcome import Outcome
from .processing import process
from .settings import Settings
from .task import Task

_CONNECT_SECONDS = 15
# A scheduler keeps some kilobytes for each task, so a long list is fed to it as files finish. These
# many keep every thread busy, and show an adaptive cluster with no workers that there is work.
_TASKS_PER_THREAD, _MIN_TASKS = 4, 64


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise ValueError(
            "--scheduler needs Dask. Install skcolorspec with its `dask` extra."
        ) from None
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise ValueError(
            f"No Dask scheduler answers at {address}. Check that it runs there."
        ) from None


@contextlib.contextmanager
def _unlogged() -> Iterator[None]:
    """Silence Dask's client, which logs tracebacks of the troubles that we report in a line."""
    logger = logging.getLogger("distributed")
    loggers = {each: each.level for each in (logger, logger.getChild("client"))}
    try:
        for each in loggers:
            each.setLevel(logging.CRITICAL)
        yield
    finally:
        for each, level in loggers.items():
            each.setLevel(level)


def _outcomes(client: Any, jobs: list[Job], settings: Settings) -> Iterator[Outcome]:
    import distributed

    output = settings.writing.output
    settings = replace(
        settings,
        inputs=replace(settings.inputs, paths=()),
        writing=replace(settings.writing, output=output and output.absolute()),
    )
    waiting, finished = iter(jobs), distributed.as_completed(loop=client.loop)
    sources: dict[Any, Path] = {}

    def top_up() -> None:
        most = max(_TASKS_PER_THREAD * sum(client.nthreads().values()), _MIN_TASKS)
        for job in itertools.islice(waiting, max(most - len(sources), 0)):
            there = job._replace(source=job.source.absolute(), target=job.target.absolute())
            there = there._replace(old=job.old and job.old.absolute())
            future = client.submit(
                process, Task(there, settings, settings.workers or 1), pure=False
            )
            sources[future] = job.source
            finished.add(future)

    top_up()
    for batch in finished.batches():
        for future in batch:
            source = sources.pop(future)
            if future.cancelled():
                raise ConnectionError
            try:
                yield replace(future.result(), source=source)
            except Exception as error:  # it killed its workers, or they lack the package
                yield Outcome(
                    source,
                    "failed",
                    f"{shown(source)}: the cluster failed on it ({type(error).__name__}). "
                    "Check the workers' logs, and run the command again.",
                )
            future.release()
        top_up()


def on_cluster(jobs: list[Job], settings: Settings) -> Iterator[Outcome]:
    client = _connect(settings.scheduler or "")
    with _unlogged(), client:
        try:
            yield from _outcomes(client, jobs, settings)
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError):
                raise
            raise ValueError(
                f"The Dask scheduler at {settings.scheduler} went away. Finished files are whole; "
                f"run the same command again to do the rest."
            ) from None
