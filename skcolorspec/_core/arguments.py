"""Checks of scalar arguments, with messages that name the argument and the remedy."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any

import numpy as np

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_BRIEF.maxlevel = 1


def shown(value: Any) -> str:
    """Write a value for a message, in one short line however large it is."""
    shape = getattr(value, "shape", ())
    if isinstance(shape, tuple) and (len(shape) > 1 or math.prod(shape) > _BRIEF.maxlist):
        return f"an array of shape {tuple(shape)}"
    return _BRIEF.repr(value)


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"`{name}` is {shown(value)}; choose one of {listed}.")
    return value


def check_number(
    name: str,
    value: Any,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    above: bool = False,
) -> float:
    """Return a finite number from `low` (excluded if `above`) to `high`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise TypeError(f"`{name}` is {shown(value)}; pass a number.")
    number = float(value)
    if not (-math.inf < number < math.inf and low <= number <= high) or (above and number == low):
        limits = []
        if low > -math.inf:
            limits.append(f" above {low:g}" if above else f" of at least {low:g}")
        if high < math.inf:
            limits.append(f" at most {high:g}")
        raise ValueError(f"`{name}` is {number:g}; pass a finite number{' and'.join(limits)}.")
    return number


def check_count(name: str, value: Any, low: int = 1, high: float = math.inf) -> int:
    if not isinstance(value, (int, numbers.Integral)) or isinstance(value, bool):
        raise TypeError(f"`{name}` is {shown(value)}; pass a whole number.")
    if not low <= int(value) <= high:
        limits = f"of at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"`{name}` is {value}; pass a whole number {limits}.")
    return int(value)


def check_callback(callback: Any, arguments: str) -> None:
    if callback is not None and not callable(callback):
        raise TypeError(f"`callback` is {shown(callback)}; pass a function of ({arguments}).")


def check_numbers(
    name: str, value: Any, count: int, low: float = -math.inf, high: float = math.inf
) -> tuple[float, ...]:
    if isinstance(value, str) or not hasattr(value, "__len__") or np.shape(value) != (count,):
        raise ValueError(f"`{name}` is {shown(value)}; pass {count} numbers.")
    return tuple(check_number(name, item, low, high) for item in value)


def check_turns(name: str, value: Any) -> None:
    """Refuse a single hue that is plainly in degrees."""
    if isinstance(value, int | float) and abs(check_number(name, value)) > 8:
        raise ValueError(f"`{name}` is {value}, but hue is in turns. Divide degrees by 360.")


def check_switch(name: str, value: Any, default: bool) -> bool:
    """Return True or False; None stands for `default`."""
    if value is not None and not isinstance(value, bool | np.bool_):
        raise TypeError(f"`{name}` is {shown(value)}; pass True or False.")
    return default if value is None else bool(value)


def check_sigma(sigma: float | None) -> float | None:
    """Check a level of noise. None asks for it to be measured."""
    if sigma is not None and check_number("sigma", sigma, 0) > 1:
        raise ValueError(f"`sigma` is {sigma}, but it is on the [0, 1] scale. Divide it by 255.")
    return None if sigma is None else float(sigma)
