"""Check what a caller gives as a step, and make its corrections."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._core.arguments import check_switch
from .._core.correction import ToneCurve
from .._core.steps import CONFIGURE, Corrections, Step, as_step, options_of

#: The keywords that belong to a whole run and not to a step, with their defaults.
COMMON: dict[str, Any] = {"mask": None, "ignore_border": None, "channel_axis": -1, "workers": None}


def _name(function: Any) -> str:
    return getattr(function, "__name__", None) or repr(function)


class Bound(NamedTuple):
    """A chainable function with the options that were given for it."""

    function: Callable[..., Any]
    options: dict[str, Any]

    @classmethod
    def of(cls, step: Any) -> "Bound":
        function: Any = step
        options: dict[str, Any] = {}
        while isinstance(function, functools.partial):
            if function.args:
                raise TypeError(
                    f"{_name(function.func)} has positional arguments in its partial, where the "
                    f"image goes. Pass its options by name."
                )
            options, function = function.keywords | options, function.func
        if not (inspect.isfunction(function) and function in CONFIGURE):
            raise TypeError(
                f"{_name(function)} is not a correction that can be chained. Pass a function such "
                f"as `color.white_balance`, or a `functools.partial` of one."
            )
        known = options_of(function)
        for name in options.keys() - known.keys() - {"ignore_border"}:
            raise TypeError(
                f"`{name}` belongs to the call of the pipeline, and not to {_name(function)}."
                if name in COMMON
                else f"{_name(function)} has no option `{name}` as a step; choose among "
                f"{', '.join(known)}."
            )
        for name, value in (known | options).items():
            if value is inspect.Parameter.empty:
                raise TypeError(f"{_name(function)} needs a value for `{name}`.")
        check_switch("ignore_border", options.get("ignore_border"), False)
        bound = cls(function, options)
        bound.corrections()  # bad values are refused now, and not at the first image
        return bound

    def corrections(self) -> Corrections:
        own = {name: value for name, value in self.options.items() if name != "ignore_border"}
        return CONFIGURE[self.function](**options_of(self.function) | own)

    def as_step(self, ignore_border: bool | None) -> Step:
        """A step's own `ignore_border` counts unless the call gives one."""
        own = self.options.get("ignore_border")
        return as_step(self.corrections(), own if ignore_border is None else ignore_border)

    def as_callable(self) -> Callable[..., Any]:
        return functools.partial(self.function, **self.options) if self.options else self.function


def as_steps(bound: list[Bound], ignore_border: bool | None) -> list[Step]:
    """With no steps, an image is still checked and copied."""
    nothing = ToneCurve(np.asarray, strength=0)
    return [step.as_step(ignore_border) for step in bound] or [as_step([nothing], ignore_border)]
