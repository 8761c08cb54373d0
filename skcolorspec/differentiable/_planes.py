"""Arithmetic on the three channels of an image, each of which is an array: a *plane*.

``xp`` is the namespace of their library. Constants are Python numbers, so nothing is copied to a
device, and no matrix product can fall to a lower precision there.
"""

from collections.abc import Sequence
from typing import Any

Namespace = Any
Tensor = Any
Planes = Sequence[Tensor]
Matrix = Sequence[Sequence[float]]

#: The least divisor. The gradient of a quotient has its square, which must fit in float32.
TINY = 1e-12


def at_least(xp: Namespace, x: Tensor, low: float) -> Tensor:
    return xp.where(x < low, low, x)


def clip(xp: Namespace, x: Tensor, low: float = 0.0, high: float = 1.0) -> Tensor:
    """Limit `x` to a range. Unlike the libraries' own, it has the slope 1 at both ends in all."""
    return xp.where(x > high, high, at_least(xp, x, low))


def largest(xp: Namespace, planes: Planes) -> Tensor:
    first, second, third = planes
    return xp.maximum(xp.maximum(first, second), third)


def smallest(xp: Namespace, planes: Planes) -> Tensor:
    first, second, third = planes
    return xp.minimum(xp.minimum(first, second), third)


def transform(matrix: Matrix, planes: Planes) -> Planes:
    first, second, third = planes
    return [a * first + b * second + c * third for a, b, c in matrix]


def luma(rgb: Planes, weights: Sequence[float]) -> Tensor:
    """Return the luminance, in a form that is exact for grey."""
    red, green, blue = rgb
    return green + weights[0] * (red - green) + weights[2] * (blue - green)
