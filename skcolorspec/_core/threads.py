"""How many threads a call may use."""

import contextlib
import functools
import math
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from pathlib import Path

from .. import _forks, _kernels
from .arguments import check_count
from .solver import warn

# Far beyond any gain, and a runtime that cannot start the threads it is asked for aborts.
_MAX_THREADS = 256

_default: ContextVar[int | None] = ContextVar("default_workers", default=None)


def _quotas(root: Path, membership: str) -> Iterator[float]:
    """Yield the CPU quota of each control group that holds the process, and of their parents."""
    for line in membership.splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        names = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        relative = Path(group.lstrip("/"))
        for folder in (relative, *relative.parents):
            try:
                text = " ".join((root / controllers / folder / name).read_text() for name in names)
                quota, period = map(int, text.split())
            except (OSError, ValueError):  # no such group here, or "max"
                continue
            if quota > 0:
                yield quota / period


@functools.cache
def _cgroup_cpus(
    root: Path = Path("/sys/fs/cgroup"), membership: Path = Path("/proc/self/cgroup")
) -> int:
    try:
        return math.ceil(min(_quotas(root, membership.read_text()), default=_MAX_THREADS))
    except (OSError, ValueError):
        return _MAX_THREADS


def usable_cpus() -> int:
    """Count the CPUs that affinity and the control group's quota leave to this process."""
    # Under OMP_PROC_BIND or OMP_PLACES, this thread's own affinity is only the first place.
    cpus = _kernels.cpu.bound_cpus()
    if not cpus and hasattr(os, "sched_getaffinity"):
        cpus = os.sched_getaffinity(0)
    return min(len(cpus) or os.cpu_count() or 1, _cgroup_cpus())


def _unbind() -> None:
    """Let this thread run on any place. OpenMP would bind all of Python's threads to the first."""
    cpus = _kernels.cpu.bound_cpus()
    if cpus and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, cpus)


def thread_pool(threads: int) -> ThreadPoolExecutor:
    """Return a pool whose threads can run at the same time, also where OpenMP binds its own."""
    return ThreadPoolExecutor(threads, initializer=_unbind)


@contextlib.contextmanager
def default_workers(count: int) -> Iterator[None]:
    """Let the calls of this thread that do not give `workers` use so many."""
    earlier = _default.set(count)
    try:
        yield
    finally:
        _default.reset(earlier)


def resolve_workers(workers: int | None) -> int:
    """Turn the `workers` argument into a thread count."""
    if workers is not None:
        workers = check_count("workers", workers)
    if _forks.forked and _kernels.cpu.OPENMP and (workers or 1) > 1:
        warn(
            f"`workers` is {workers}, but a forked process runs on one thread, since OpenMP would "
            f"hang there. Leave it out, or start processes by the method 'spawn'.",
            RuntimeWarning,
        )
    if _forks.forked or not _kernels.cpu.OPENMP:
        return 1
    if workers is None:
        return _default.get() or min(usable_cpus(), _kernels.cpu.openmp_threads())
    return min(workers, _MAX_THREADS)
