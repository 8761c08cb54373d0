"""Definitions of luminance, and the projections that set it."""

from collections.abc import Sequence

import numpy as np

from .arguments import check_choice, check_numbers

Weights = str | Sequence[float] | np.ndarray

BT601 = (0.299, 0.587, 0.114)
_NAMED = {"bt601": BT601, "bt709": (0.2125, 0.7154, 0.0721), "intensity": (1 / 3, 1 / 3, 1 / 3)}

#: The codes of projection.pyx.
PROJECTIONS = {"oblique": 0, "multiplicative": 1, "orthogonal": 2}


def resolve_weights(weights: Weights) -> tuple[float, ...]:
    """Turn the `weights` argument into three positive numbers that sum to 1."""
    if isinstance(weights, str):
        return _NAMED[check_choice("weights", weights, _NAMED)]
    values = check_numbers("weights", weights, 3)
    if min(values) <= 0 or abs(sum(values) - 1) > 1e-6:
        raise ValueError(f"`weights` is {values}; pass three positive numbers that sum to 1.")
    return tuple(value / sum(values) for value in values)
