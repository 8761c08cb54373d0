"""Translate between a step and its name in the table of operations."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._core.steps import options_of
from .._operations import STEPS, Call, Operation, dashed, underscored
from .binding import Bound


def _defaults(operation: Operation, function: Any) -> dict[str, Any]:
    """Return what each option is if a recipe leaves it out: the default of the command."""
    own, table = options_of(function), {o.keyword: o.default for o in operation.options}
    return {name: own[name] if table.get(name) is None else table[name] for name in own}


def keywords_of(typed: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in typed:
        if underscored(key) in found:
            raise ValueError(f'"{key}" is given twice. Remove one.')
        found[underscored(key)] = value
    return found


def step_named(name: Any, options: Mapping[str, Any]) -> Bound:
    """Look up an operation. Nothing but the table's own functions is ever imported."""
    if not isinstance(name, str) or dashed(name) not in STEPS:
        raise ValueError(f"{name!r} is not an operation; choose one of {', '.join(STEPS)}.")
    operation, options = STEPS[dashed(name)], dict(options)
    options |= {key: underscored(word) for key, word in options.items() if isinstance(word, str)}
    switch = operation.alternative[0] if operation.alternative else ""
    chosen = options.pop(switch, False) if switch else False
    if not isinstance(chosen, bool):
        raise TypeError(f"`{switch}` is {chosen!r}; pass true or false.")
    function = operation.call_for({switch: chosen}).load()
    own = options_of(function)
    implied = {
        keyword: value
        for keyword, value in _defaults(operation, function).items()
        if own[keyword] is not None and own[keyword] != value
    }
    return Bound.of(functools.partial(function, **implied | options))


def _plain(name: str, value: Any) -> Any:
    """Return a value as JSON has it."""
    if isinstance(value, type | np.dtype):
        return np.dtype(value).name
    if name == "airlight" and getattr(value, "dtype", np.dtype(float)).kind == "u":
        value = value / np.iinfo(value.dtype).max
    if (array := np.asarray(value)).ndim > 1 or (array.dtype == object and value is not None):
        raise ValueError(f"`{name}` is not a number, a name or a short list, as a recipe needs.")
    return array.tolist()


def name_of(step: Bound) -> tuple[str, dict[str, Any]]:
    """Return the operation, and the options that differ from its defaults."""
    for name, operation in STEPS.items():
        calls: list[tuple[dict[str, Any], Call]] = [({}, operation.call)]
        if operation.alternative:
            calls.append(({operation.alternative[0]: True}, operation.alternative[1]))
        for switch, call in calls:
            if call.function.endswith(f".{step.function.__name__}"):
                own, defaults = options_of(step.function), _defaults(operation, step.function)
                implied = {k: v for k, v in own.items() if v is not None and v != defaults[k]}
                options = implied | {k: _plain(k, v) for k, v in step.options.items()}
                usual: dict[str, Any] = defaults | {"ignore_border": None}
                kept = {k: v for k, v in options.items() if not np.array_equal(v, usual[k])}
                return name, switch | kept
    raise ValueError(
        f"{step.function.__name__} is not an operation that a recipe can name. "
        f"Write a LUT with `io.write_lut`."
    )
