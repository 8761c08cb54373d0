"""A step: one of our public functions with its options, and the corrections that these make."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .arguments import check_switch
from .correction import Correction, NoChange, Scope
from .picture import Picture
from .typed import KeepsDask

Corrections = Sequence[Correction]

#: The keywords that belong to a whole call and not to a step, with their defaults.
CALL_OPTIONS: dict[str, Any] = {
    "mask": None,
    "ignore_border": None,
    "channel_axis": -1,
    "workers": None,
}

#: For each public function that can be a step: what makes its corrections from its options.
_CONFIGURE: dict[Callable[..., Any], Callable[..., Corrections]] = {}


def chainable(configure: Callable[..., Corrections]) -> KeepsDask:
    """Let a public function be a step of a pipeline. `configure` takes its options by name."""

    def register(function: Any) -> Any:
        _CONFIGURE[function] = configure
        return function

    return register


def is_chainable(function: Any) -> bool:
    return inspect.isfunction(function) and function in _CONFIGURE


@functools.cache
def options_of(function: Callable[..., Any]) -> Mapping[str, Any]:
    """Return the keywords that say what a function does as a step, with their defaults."""
    if not is_chainable(function):
        return {}
    parameters = inspect.signature(function).parameters
    names = inspect.signature(_CONFIGURE[function]).parameters
    return {name: parameters[name].default for name in names}


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_equal, a, b))
    return np.array_equal(a, b)


@dataclass(frozen=True, eq=False)
class Step:
    """The one form that a step has inside the package."""

    #: What it does to the pixels. The last is the method itself. Any others prepare the image.
    corrections: Corrections
    #: As it was given, to the step or to the call. None leaves it to the method.
    ignore_border: bool | None = None
    #: The public function, and the options that were given for it. A step that lasts only for one
    #: call of that function has neither.
    function: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)
    #: If the step works on the file, this reads it in place of `read_photo`. Such a step has no
    #: corrections, and is the first.
    decode: Callable[..., Any] | None = None

    @property
    def method(self) -> Correction:
        return self.corrections[-1]

    @property
    def ignores_border(self) -> bool:
        return check_switch("ignore_border", self.ignore_border, self.method.finds_border)

    @property
    def is_fitted(self) -> bool:
        return any(correction.fit for correction in self.corrections)

    @property
    def keywords(self) -> dict[str, Any]:
        """All that was given, in its order, as the function takes it."""
        if self.ignore_border is None:
            return dict(self.options)
        return {**self.options, "ignore_border": self.ignore_border}

    @property
    def all_options(self) -> dict[str, Any]:
        """The value of every option, given or not."""
        return {**options_of(self.function), **self.options, "ignore_border": self.ignore_border}

    @property
    def fits(self) -> tuple[Any, ...]:
        return tuple(correction.fit for correction in self.corrections)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Step):
            return NotImplemented
        if self.function is not other.function or not _equal(self.fits, other.fits):
            return False
        others = other.all_options
        return all(_equal(value, others[name]) for name, value in self.all_options.items())

    def __hash__(self) -> int:
        return hash(self.function)


Steps = tuple[Step, ...]


def _name(function: Any) -> str:
    return getattr(function, "__name__", None) or repr(function)


def make_step(function: Callable[..., Any], keywords: Mapping[str, Any]) -> Step:
    """Check a function and its options. Bad values are refused now, and not at the first image."""
    if not is_chainable(function):
        raise TypeError(
            f"{_name(function)} is not a correction that can be chained. Pass a function such "
            f"as `color.white_balance`, or a `functools.partial` of one."
        )
    options = dict(keywords)
    ignore_border = options.pop("ignore_border", None)
    defaults = options_of(function)
    for name in options.keys() - defaults.keys():
        if name in CALL_OPTIONS:
            raise TypeError(
                f"`{name}` belongs to the call of the pipeline, and not to {_name(function)}."
            )
        raise TypeError(
            f"{_name(function)} has no option `{name}` as a step; choose among "
            f"{', '.join(defaults)}."
        )
    values = {**defaults, **options}
    for name, value in values.items():
        if value is inspect.Parameter.empty:
            raise TypeError(f"{_name(function)} needs a value for `{name}`.")
    check_switch("ignore_border", ignore_border, False)
    return Step(_CONFIGURE[function](**values), ignore_border, function, dict(keywords))


def unwrap_partial(function: Any) -> tuple[Any, dict[str, Any]]:
    """Return the function inside any `functools.partial`, and the keywords that it was given."""
    keywords: dict[str, Any] = {}
    while isinstance(function, functools.partial):
        if function.args:
            raise TypeError(
                f"{_name(function.func)} has positional arguments in its partial, where the "
                f"image goes. Pass its options by name."
            )
        keywords = function.keywords | keywords
        function = function.func
    return function, keywords


def steps_to_run(steps: Iterable[Step], ignore_border: bool | None = None) -> Steps:
    """Return the steps that work on pixels, and at least one. A call's `ignore_border` rules."""
    chosen = [step for step in steps if step.corrections]
    if not chosen:
        chosen = [Step([NoChange(Picture.as_it_is, strength=0)])]
    if ignore_border is None:
        return tuple(chosen)
    return tuple(replace(step, ignore_border=ignore_border) for step in chosen)


def corrections_of(steps: Iterable[Step]) -> list[Correction]:
    return [correction for step in steps for correction in step.corrections]


def are_global(steps: Iterable[Step]) -> bool:
    """Tell whether a colour gets the same result wherever it lies."""
    return all(each.scope is Scope.COLOR or each.is_idle for each in corrections_of(steps))


def all_take_gray(steps: Iterable[Step]) -> bool:
    """Tell whether a grey image can go through the steps as one channel."""
    return all(step.method.takes_gray for step in steps_to_run(steps))


def may_tint(steps: Iterable[Step]) -> bool:
    """Tell whether the steps can give a grey image a colour."""
    return any(correction.may_tint for correction in corrections_of(steps))
