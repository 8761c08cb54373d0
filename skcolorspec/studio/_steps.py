"""The studio's list of steps, which has a recipe's names and options."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from .._core.arguments import check_choice
from .._operations import COLORIZE_METHODS, STEPS
from .._pipeline.binding import Bound
from .._pipeline.naming import name_of, step_named
from .._pipeline.pipeline import Pipeline

#: It replaces all colours, and is no part of a pipeline. So it can only be the first step.
COLORIZE = "colorize"


class Step(NamedTuple):
    name: str
    options: dict[str, Any]  # never changed in place, since the history shares it
    is_on: bool = True

    def bound(self) -> Bound:
        """A step remembers options that its present function lacks, for when they count again."""
        operation, options = STEPS.get(self.name), self.options
        if operation and operation.alternative:
            switch, other = operation.alternative
            unused = operation.call if options.get(switch) else other
            own = operation.call_for({switch: options.get(switch)}).keywords
            options = {k: v for k, v in options.items() if k in own or k not in unused.keywords}
        return step_named(self.name, options)

    def checked(self) -> "Step":
        if self.name == COLORIZE:
            check_choice("method", self.options.get("method", "auto"), COLORIZE_METHODS["hints"])
        else:
            self.bound()
        return self


Steps = tuple[Step, ...]


def steps_of(bound: Iterable[Bound]) -> Steps:
    return tuple(Step(*name_of(step)) for step in bound)


def colorizing(steps: Steps) -> Steps:
    return tuple(step for step in steps[:1] if step.name == COLORIZE)


def corrections(steps: Steps) -> Steps:
    return steps[len(colorizing(steps)) :]


def pipeline_of(steps: Steps) -> Pipeline:
    return Pipeline(*(step.bound().as_callable() for step in corrections(steps) if step.is_on))
