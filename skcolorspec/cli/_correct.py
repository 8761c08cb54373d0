"""The commands that correct files and folders. They run `_batch`, and print what happens."""

import contextlib
from collections.abc import Iterable

from .._batch.choices import lines_of
from .._batch.messages import counted, describe
from .._batch.outcome import Outcome
from .._batch.run import Run
from .._batch.settings import Settings
from .._batch.summary import summary_lines
from ._flags import Flags, settings_from_flags
from ._messages import progress, say, tell, warn


class _Printer:
    """The standard output. If it takes nothing, that need not stop the work."""

    def __init__(self) -> None:
        self.failure: OSError | None = None

    def print(self, lines: Iterable[str], goes_on: bool = True) -> None:
        try:
            for line in lines:
                tell(line)
        except OSError as error:
            if not goes_on:
                raise
            self.failure = self.failure or error


def _do_files(run: Run, output: _Printer) -> list[Outcome]:
    settings, done = run.settings, []
    has_other_outputs = bool(settings.report or settings.plan)
    with (
        progress(len(run.jobs_to_do), " files") as count,
        contextlib.closing(run.outcomes()) as outcomes,
    ):
        for outcome in outcomes:
            for warning in outcome.warnings:
                warn(warning)
            if outcome.error:
                say(outcome.error)
            if settings.dry_run:
                output.print(lines_of(outcome.source, outcome.choices), has_other_outputs)
            count()
            done.append(outcome)
    return done


def _summarize(run: Run, outcomes: list[Outcome], output: _Printer) -> None:
    clipped = sum(outcome.clipped for outcome in outcomes)
    if clipped:
        files = counted(clipped, "file")
        say(f"{files} had colours outside sRGB, which were clipped. --keep-gamut keeps them.")
    lines = summary_lines(outcomes, run.batch, run.settings)
    if run.settings.dry_run:  # its standard output has only its list
        for line in lines:
            say(line)
    else:
        output.print(lines)
    if output.failure:
        say(describe(output.failure))


def run_correction(flags: Flags) -> int:
    return run_files(settings_from_flags(flags))


def run_files(settings: Settings) -> int:
    run, output = Run(settings, warn, progress), _Printer()
    for problem in run.batch.problems:
        say(problem)
    run.prepare()
    outcomes = _do_files(run, output)
    _summarize(run, outcomes, output)
    run.finish(outcomes)
    has_failed = output.failure or run.batch.problems or any(each.error for each in outcomes)
    return 1 if has_failed else 0
