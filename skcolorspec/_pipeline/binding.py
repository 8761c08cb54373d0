"""A step as a function with options, and as a name in the table of operations."""

import functools
import importlib
import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._core.arguments import check_switch
from .._core.correction import Fit, ToneCurve
from .._core.steps import CONFIGURE, Corrections, Step, as_step, options_of
from .._operations import OPERATIONS, Operation, dashed, underscored

#: The keywords that belong to a whole run and not to a step, with their defaults.
COMMON: dict[str, Any] = {"mask": None, "ignore_border": None, "channel_axis": -1, "workers": None}


def _name(function: Any) -> str:
    return getattr(function, "__name__", None) or repr(function)


def keywords_of(typed: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in typed:
        if underscored(key) in found:
            raise ValueError(f'"{key}" is given twice. Remove one.')
        found[underscored(key)] = value
    return found


def _load(path: str) -> Callable[..., Any]:
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"..{module}", __package__), name)


def _functions(operation: Operation) -> dict[str, str]:
    """Return each of its functions, by the switch that chooses it. The usual one has none."""
    return dict([("", operation.function), *filter(None, [operation.alternative])])


def _own_defaults(operation: Operation, function: Callable[..., Any]) -> dict[str, Any]:
    """Return the defaults of an operation where they are not those of its function."""
    own = options_of(function)
    return {
        option.keyword: option.default
        for option in operation.options
        if own.get(option.keyword) not in (None, inspect.Parameter.empty, option.default)
        and option.default is not None
    }


def _plain(name: str, value: Any) -> Any:
    """Return a value as JSON has it."""
    if isinstance(value, type | np.dtype):
        return np.dtype(value).name
    if name == "airlight" and getattr(value, "dtype", np.dtype(float)).kind == "u":
        value = value / np.iinfo(value.dtype).max
    if (array := np.asarray(value)).ndim > 1 + (name == "matrix") or (
        array.dtype == object and value is not None
    ):
        raise ValueError(f"`{name}` is not a number, a name or a short list, as a recipe needs.")
    return array.tolist()


@dataclass(frozen=True, eq=False)
class Bound:
    """A chainable function with the options that were given for it, and perhaps fitted."""

    function: Callable[..., Any]
    options: dict[str, Any]
    fits: tuple[Fit | None, ...] = ()  # for each of its corrections

    def __call__(self, image: Any, **common: Any) -> Any:
        from .pipeline import Pipeline

        return Pipeline(self)(image, **common)

    @classmethod
    def of(cls, step: Any) -> "Bound":
        if isinstance(step, Bound):
            return step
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

    @classmethod
    def named(cls, name: Any, options: Mapping[str, Any], lenient: bool = False) -> "Bound":
        """Look up an operation. Nothing but the table's own functions is ever imported.

        If it is `lenient`, an option of the operation's other function is passed over.
        """
        if not isinstance(name, str) or dashed(name) not in OPERATIONS:
            raise ValueError(
                f"{name!r} is not an operation; choose one of {', '.join(OPERATIONS)}."
            )
        operation = OPERATIONS[dashed(name)]
        options = {k: underscored(v) if isinstance(v, str) else v for k, v in options.items()}
        switch, path = list(_functions(operation).items())[-1]
        if not isinstance(chosen := options.pop(switch, False) if switch else False, bool):
            raise TypeError(f"`{switch}` is {chosen!r}; pass true or false.")
        function = _load(path if chosen else operation.function)
        for option in operation.options if lenient else ():
            if option.keyword not in options_of(function):
                options.pop(option.keyword, None)
        return cls.of(functools.partial(function, **_own_defaults(operation, function) | options))

    def as_named(self) -> tuple[str, dict[str, Any]]:
        """Return the operation, and the options that differ from its defaults."""
        for operation in OPERATIONS.values():
            for switch, path in _functions(operation).items():
                if self._is(path):
                    own: dict[str, Any] = options_of(self.function) | {"ignore_border": None}
                    changed = _own_defaults(operation, self.function)
                    given = {k: own[k] for k in changed}
                    given |= {k: _plain(k, value) for k, value in self.options.items()}
                    usual = own | changed
                    kept = {k: v for k, v in given.items() if not np.array_equal(v, usual[k])}
                    return operation.name, ({switch: True} if switch else {}) | kept
        raise ValueError(
            f"{self.function.__name__} is not an operation that a recipe can name. "
            f"Write a LUT with `io.write_lut`."
        )

    def corrections(self) -> Corrections:
        own = {name: value for name, value in self.options.items() if name != "ignore_border"}
        made = CONFIGURE[self.function](**options_of(self.function) | own)
        if not self.fits:
            return made
        return [
            replace(correction, fit=fit) for correction, fit in zip(made, self.fits, strict=True)
        ]

    def described(self) -> dict[str, Any]:
        """Return the name of the operation and what was fitted, as JSON has them."""
        rows = (o for o in OPERATIONS.values() for path in _functions(o).values() if self._is(path))
        found = {"operation": next((row.name for row in rows), dashed(self.function.__name__))}
        for correction in self.corrections() if self.fits else ():
            if correction.fit and correction.fit.parameters is not None:
                found |= correction.describe(correction.fit)
        return {name: np.asarray(value).tolist() for name, value in found.items()}

    def _is(self, path: str) -> bool:
        return path.endswith(f".{self.function.__name__}")

    def as_step(self, ignore_border: bool | None) -> Step:
        """A step's own `ignore_border` counts unless the call gives one."""
        own = self.options.get("ignore_border")
        return as_step(self.corrections(), own if ignore_border is None else ignore_border)

    def as_callable(self) -> Callable[..., Any]:
        if self.fits:
            return self
        return functools.partial(self.function, **self.options) if self.options else self.function


def as_steps(bound: list[Bound], ignore_border: bool | None) -> list[Step]:
    """With no steps, an image is still checked and copied."""
    nothing = ToneCurve(np.asarray, strength=0)
    return [step.as_step(ignore_border) for step in bound] or [as_step([nothing], ignore_border)]
