"""Average the parameters of several images: numbers, arrays, or tuples of them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

_MANY_VALUES = 2000  # from here on, stacking them costs more than a loop


def averageable(parameters: Any) -> Any:
    """A record on a scale of its own has this method, which puts it on one that all share."""
    return parameters.averageable() if hasattr(parameters, "averageable") else parameters


def average(parameters: Sequence[Any], weights: Sequence[float]) -> Any:
    """Take the weighted mean of records of one `layout`."""
    if isinstance(first := parameters[0], tuple):
        means = (average(values, weights) for values in zip(*parameters, strict=True))
        return getattr(first, "_make", tuple)(means)
    dtype, fractions = np.result_type(first, np.float32), np.divide(weights, sum(weights))
    if np.size(first) < _MANY_VALUES:
        return np.average(parameters, axis=0, weights=fractions).astype(dtype)
    total = np.zeros_like(first, dtype)
    for values, fraction in zip(parameters, fractions.tolist(), strict=True):
        total += fraction * values
    return total


def layout(parameters: Any) -> Any:
    """Return what must be equal for parameters to be averaged."""
    if isinstance(parameters, tuple):
        return type(parameters), *map(layout, parameters)
    return np.shape(parameters)
