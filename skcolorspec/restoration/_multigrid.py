"""Spread values from fixed pixels along a nine-point operator, in linear time and memory."""

import numpy as np

from .. import _kernels
from .._core.solver import Stopping
from .._core.stream import Array

# Cycles whose results are mixed (Anderson acceleration). The operator is not symmetric, and a
# few slow modes would otherwise outlast all the rest.
_HISTORY = 4


class _Level:
    """An operator, and all that a cycle needs of it and of the coarser ones."""

    def __init__(self, operator: Array, threads: int) -> None:
        self._operator, self._threads = operator, threads
        self._factors = _kernels.relax.factor(operator, threads)
        self._smoothed = np.zeros((2, *operator.shape[1:]), np.float32)
        self._coarser = None
        # On 2 × 2 points the incomplete factors are complete.
        if max(operator.shape[1:]) - 2 * _kernels.relax.BORDER > 2:
            self._prolongation, self._restriction, coarse = _kernels.coarsen.coarsen(
                operator, threads
            )
            self._coarser = _Level(coarse, threads)
            self._residual, self._error = np.zeros((2, 2, *coarse.shape[1:]), np.float32)

    def cycle(self, b: Array, x: Array | None, out: Array) -> None:
        """Improve `x`, or zero, by one V-cycle."""
        relax, threads, smoothed = _kernels.relax, self._threads, self._smoothed
        relax.smooth(self._operator, self._factors, b, x, smoothed, threads)
        if self._coarser is not None:
            relax.restrict_residual(
                self._operator, self._restriction, b, smoothed, self._residual, threads
            )
            self._coarser.cycle(self._residual, None, self._error)
            relax.prolong(self._prolongation, self._error, smoothed, threads)
        relax.smooth(self._operator, self._factors, b, smoothed, out, threads)


def _solve(finest: _Level, b: Array, stopping: Stopping, threads: int) -> Array:
    relax, border = _kernels.relax, _kernels.relax.BORDER
    pixels = (b.shape[1] - 2 * border) * (b.shape[2] - 2 * border)
    x = np.zeros_like(b)
    results, changes = np.zeros((2, _HISTORY, *b.shape), np.float32)
    products = np.zeros((2, _HISTORY, _HISTORY))
    cycles = 0

    def advance(_count: int) -> list[float]:
        nonlocal cycles
        slot, used = cycles % _HISTORY, min(cycles + 1, _HISTORY)
        cycles += 1
        finest.cycle(b, x, results[slot])
        latest = relax.record_change(x, results[slot], changes[:used], slot, threads)
        products[:, slot, :used] = products[:, :used, slot] = latest
        # Mix the results in the proportions that make the mixed change smallest.
        gram = products[:, :used, :used]
        shares = np.linalg.solve(gram + np.eye(used) * (1e-6 * gram + 1e-30), np.ones(used))
        shares /= shares.sum(axis=1, keepdims=True)
        relax.combine(results[:used], shares.astype(np.float32), slot, x, threads)
        return [float(np.sqrt(latest[:, slot].sum() / pixels))]

    stopping.run(advance)
    return x[:, border:-border, border:-border]


def spread(operator: Array, mask: Array, values: Array, stopping: Stopping, threads: int) -> Array:
    """Make each plane of `values` a weighted mean of its neighbours, except on `mask`.

    There must be an even number of planes. `operator` is overwritten. The residual that
    `stopping` sees is the root-mean-square change that a cycle makes.
    """
    pairs = np.ascontiguousarray(values, np.float32).reshape(-1, 2, *mask.shape)
    sides = _kernels.relax.pin(operator, np.ascontiguousarray(mask).view(np.uint8), pairs, threads)
    finest = _Level(operator, threads)
    return np.concatenate([_solve(finest, b, stopping, threads) for b in sides])


def relax_towards(
    operator: Array, stiffness: Array, values: Array, stopping: Stopping, threads: int
) -> Array:
    """Smooth two planes of `values`, each pixel tied to its own with a positive `stiffness`.

    `operator` is overwritten.
    """
    border = _kernels.relax.BORDER
    operator[len(operator) // 2] = np.pad(stiffness, border)
    b = np.pad(values * stiffness, [(0, 0), (border, border), (border, border)])
    return _solve(_Level(operator, threads), np.ascontiguousarray(b, np.float32), stopping, threads)
