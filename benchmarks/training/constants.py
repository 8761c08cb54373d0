"""Refit the tuned numbers of an "auto" method, and score them on photos that the fit did not see.

CMA-ES moves all the numbers together, to lower the loss on the first half of each set. The new
values are printed, to be put into the method's ``tuning.py``. ``--ablate`` instead takes each
number out in turn, by making it tiny or huge, and prints the cost on the held-out half.
"""

import argparse
import contextlib
import importlib
import multiprocessing
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..measure import halves, sized
from .objectives import JOBS, Term

_SPREAD = 0.08  # of the first trials, in the logarithm of each number
#: The cost of a squared step in that logarithm. The sets are small, and with a twentieth of it
#: dehazing loses 0.8 dB on held-out photos.
_INERTIA = 0.6
_EXTREME = 1000

Values = dict[str, Any]
_study: "Study"  # the worker processes inherit it


class Study:
    def __init__(self, job: str, data: Path, only: Sequence[str] | None = None) -> None:
        self.tuning = importlib.import_module(f"skcolorspec.{JOBS[job].module}")
        self.terms: list[Term] = JOBS[job].terms(data)
        self.start: Values = {
            name: value
            for name, value in vars(self.tuning).items()
            if name.isupper() and (isinstance(value, float) or name == "KERNELS")
            if (name in only if only else JOBS[job].fits(name))
        }

    def scaled(self, logs: np.ndarray) -> Values:
        """Multiply each number, also within tuples, by the exponential of its entry."""
        sizes = np.cumsum([np.size(value) for value in self.start.values()])
        values = {}
        for (name, start), part in zip(self.start.items(), np.split(logs, sizes), strict=False):
            exact = np.ravel(start) * np.exp(part)
            values[name] = np.reshape([float(f"{x:.3g}") for x in exact], np.shape(start)).tolist()
        return values

    def losses(self, values: Values, held_out: bool) -> list[float]:
        vars(self.tuning).update(self.start | values)
        with threadpool_limits(1), np.errstate(all="ignore"):
            return [float(np.mean([*map(t.loss, halves(t.cases)[held_out])])) for t in self.terms]

    def total(self, values: Values, held_out: bool = False) -> float:
        with contextlib.suppress(ArithmeticError, ValueError, MemoryError):
            total = np.dot(self.losses(values, held_out), [term.weight for term in self.terms])
            return float(total) if np.isfinite(total) else np.inf
        return np.inf

    def report(self, stage: str, values: Values) -> None:
        for part in ("fitted", "held out"):
            losses = zip(self.terms, self.losses(values, part == "held out"), strict=True)
            print(
                f"{stage}, {part}:", "; ".join(f"{t.name} {x:.2f}" for t, x in losses), flush=True
            )


def _total(values: Values, held_out: bool) -> float:
    return _study.total(values, held_out)


@contextlib.contextmanager
def _scorer(study: Study, processes: int) -> Iterator[Callable[[list[Values], bool], list[float]]]:
    global _study
    _study = study
    if processes == 1:
        yield lambda trials, held_out: [_total(values, held_out) for values in trials]
        return
    with multiprocessing.get_context("fork").Pool(processes) as pool:
        yield lambda trials, held_out: pool.starmap(_total, [(v, held_out) for v in trials], 1)


def refit(study: Study, trials: int, processes: int) -> Values:
    with warnings.catch_warnings(action="ignore"):  # that it cannot draw plots
        import cma

    size = sum(np.size(value) for value in study.start.values())
    search = cma.CMAEvolutionStrategy(np.zeros(max(size, 2)), _SPREAD, {"seed": 1, "verbose": -9})
    with _scorer(study, processes) as score:
        while search.countevals < trials:
            steps = search.ask()
            totals = score([study.scaled(step) for step in steps], False)
            search.tell(steps, [t + _INERTIA * s @ s for t, s in zip(totals, steps, strict=True)])
    return study.scaled(search.mean)


def ablate(study: Study, processes: int) -> None:
    names = [name for name, value in study.start.items() if isinstance(value, float)]
    names = names[: sized(None, 1)]
    trials = [{name: study.start[name] * f} for name in names for f in (1 / _EXTREME, _EXTREME)]
    with _scorer(study, processes) as score:
        whole, *totals = score([{}, *trials], True)
    for name, (tiny, huge) in zip(names, np.reshape(totals, (-1, 2)) - whole, strict=True):
        print(f"{name}: {tiny:+.2f} if tiny, {huge:+.2f} if huge")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.training.constants", description=__doc__
    )
    add = parser.add_argument
    add("job", choices=JOBS)
    add("--data", type=Path, required=True, help="as for the quality benchmarks")
    add("--only", nargs="+", metavar="NAME", help="default: all of the job's numbers")
    add("--trials", type=int, default=sized(600, 1))
    add("--processes", type=int, default=sized(os.cpu_count() if os.name == "posix" else 1, 1))
    add("--ablate", action="store_true")
    options = parser.parse_args(arguments)
    study = Study(options.job, options.data, options.only)
    study.report("before", {})
    if options.ablate:
        ablate(study, options.processes)
    elif options.trials:
        study.report("after", values := refit(study, options.trials, options.processes))
        for name, value in values.items():
            print(f"{name} = {value}  # was {study.start[name]}")
    vars(study.tuning).update(study.start)


if __name__ == "__main__":
    main()
