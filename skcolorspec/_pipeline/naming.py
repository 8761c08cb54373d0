"""From a name in the table of operations to a step, and back."""

import functools
import importlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._core.arguments import shown
from .._core.steps import Step, make_step, options_of
from .._operations import OPERATIONS, Number, Operation, dashed, underscored


def keywords_of(typed: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Return typed options under the spelling of their keywords, and refuse any that repeat."""
    found: dict[str, Any] = {}
    for key, value in typed:
        if underscored(key) in found:
            raise ValueError(f'"{key}" is given twice. Remove one.')
        found[underscored(key)] = value
    return found


@functools.cache
def load_function(path: str) -> Any:
    """Import a function that the table names."""
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(f"..{module}", __package__), name)


def _chosen_function(operation: Operation, options: dict[str, Any]) -> Any:
    """Return the function that the options choose, and remove the switch from them."""
    alternative = operation.alternative
    if alternative is None:
        return load_function(operation.function)
    is_chosen = options.pop(alternative.switch, False)
    if not isinstance(is_chosen, bool):
        raise TypeError(f"`{alternative.switch}` is {shown(is_chosen)}; pass true or false.")
    return load_function(alternative.function if is_chosen else operation.function)


def step_named(name: Any, options: Mapping[str, Any], lenient: bool = False) -> Step:
    """Look up an operation. Nothing but the table's own functions is ever imported.

    If it is `lenient`, an option of the operation's other function is passed over.
    """
    if not isinstance(name, str) or dashed(name) not in OPERATIONS:
        raise ValueError(f"{name!r} is not an operation; choose one of {', '.join(OPERATIONS)}.")
    operation = OPERATIONS[dashed(name)]
    options = {k: underscored(v) if isinstance(v, str) else v for k, v in options.items()}
    function = _chosen_function(operation, options)
    if operation.decoder:
        if options:
            raise TypeError(f"{operation.name} has no options as a step. Leave them out.")
        return Step((), function=function, decode=load_function(operation.decoder))
    if lenient:
        for option in operation.options:
            if option.keyword not in options_of(function):
                options.pop(option.keyword, None)
    return make_step(function, operation.own_defaults | options)


def _is_at(function: Any, path: str) -> bool:
    """Tell whether a path of the table means a function, without importing anything."""
    return path.endswith(f".{function.__name__}")


def operation_of(step: Step) -> Operation | None:
    """Return a step's row in the table. One that needs a LUT or a reference has none."""
    for operation in OPERATIONS.values():
        if any(_is_at(step.function, path) for path in operation.functions):
            return operation
    return None


def _plain(operation: Operation, keyword: str, value: Any) -> Any:
    """Return the value of an option as JSON has it."""
    if isinstance(value, type | np.dtype):
        return np.dtype(value).name
    array = np.asarray(value)
    if array.dtype == object and value is not None:
        raise ValueError(f"`{keyword}` is not a number, a name or a short list, as a recipe needs.")
    kind = next((option.kind for option in operation.options if option.keyword == keyword), None)
    if isinstance(kind, Number) and kind.is_color and array.dtype.kind == "u":
        array = array / np.iinfo(array.dtype).max
    return array.tolist()


class Named(NamedTuple):
    """A step as recipes and plans spell it."""

    name: str
    options: dict[str, Any]  # those that differ from the defaults of the operation


def named(step: Step) -> Named:
    operation = operation_of(step)
    if operation is None:
        raise ValueError(
            f"{step.function.__name__} is not an operation that a recipe can name. "
            f"Write a LUT with `io.write_lut`."
        )
    of_function: dict[str, Any] = {**options_of(step.function), "ignore_border": None}
    given = {keyword: of_function[keyword] for keyword in operation.own_defaults}
    given |= {key: _plain(operation, key, value) for key, value in step.keywords.items()}
    defaults = of_function | operation.own_defaults

    options: dict[str, Any] = {}
    if operation.alternative and _is_at(step.function, operation.alternative.function):
        options[operation.alternative.switch] = True
    for keyword, value in given.items():
        if not np.array_equal(value, defaults[keyword]):
            options[keyword] = value
    return Named(operation.name, options)


def described(step: Step) -> dict[str, Any]:
    """Return the name of a step's operation and what was fitted, as JSON has them."""
    operation = operation_of(step)
    found = {"operation": operation.name if operation else dashed(step.function.__name__)}
    for correction in step.corrections:
        if correction.fit and correction.fit.parameters is not None:
            found |= correction.describe(correction.fit)
    return {name: np.asarray(value).tolist() for name, value in found.items()}
