"""Spread values from fixed pixels along a nine-point operator, in linear time and memory."""

import math

import numpy as np

from ... import _kernels
from ..._core.filters import maximum
from ..._core.solver import Stopping
from ..._core.stream import Array, shrink

# Cycles whose results are mixed (Anderson acceleration). The operator is not symmetric, and a
# few slow modes would otherwise outlast all the rest.
_HISTORY = 4
_CALMED_LEVELS, _MOST_CALMINGS = 4, 4


class _IllConditioned(ArithmeticError):
    """The cycles diverge or stall."""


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

    def calm(self, unstable: Array, depth: int = _CALMED_LEVELS) -> None:
        """Stiffen the coarser operators on a mask, where their correction overshoots.

        That changes how the cycles get to the solution, but not the solution.
        """
        coarser, threads = self._coarser, self._threads
        if coarser is not None and depth:
            unstable = maximum(shrink(unstable[None], 2, threads)[0], 1, threads) > 0
            stencils = _inner(coarser._operator)
            stencils[len(stencils) // 2, unstable] += 0.02 * stencils[:, unstable].sum(axis=0)
            coarser._factors = _kernels.relax.factor(coarser._operator, threads)
            coarser.calm(unstable, depth - 1)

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


class _Iteration:
    """Accelerated cycles for one pair of right-hand sides, starting from zero."""

    def __init__(self, finest: _Level, b: Array, threads: int) -> None:
        self.x = np.zeros_like(b)
        self._finest, self._b, self._threads = finest, b, threads
        self._results, self._changes = np.zeros((2, _HISTORY, *b.shape), np.float32)
        self._products = np.zeros((2, _HISTORY, _HISTORY))
        self._residuals: list[float] = []
        self._calmings = 0

    def advance(self, _count: int) -> list[float]:
        relax, threads, cycles = _kernels.relax, self._threads, len(self._residuals)
        slot, used = cycles % _HISTORY, min(cycles + 1, _HISTORY)
        self._finest.cycle(self._b, self.x, self._results[slot])
        latest = relax.record_change(
            self.x, self._results[slot], self._changes[:used], slot, threads
        )
        residual = math.sqrt(latest[:, slot].sum() / _inner(self.x)[0].size)
        if cycles and 0.8 * self._residuals[-1] < residual < 10 and self._calmings < _MOST_CALMINGS:
            # Among millions of pixels, a few spots can make the coarse correction overshoot.
            change = np.abs(_inner(self._changes[slot])).max(axis=0)
            if change.max() > max(10 * residual, 0.5):
                self._finest.calm(change > 0.01 * change.max())
                self._calmings += 1
                self._residuals.clear()
                self.x[:] = 0
                return [residual]
        self._residuals.append(residual)
        stalled = cycles > 15 and min(self._residuals[-8:]) > max(
            0.7 * min(self._residuals[:-8]), 2e-4
        )
        if stalled or not residual < 10:
            raise _IllConditioned
        # Mix the results in the proportions that make the mixed change smallest.
        self._products[:, slot, :used] = self._products[:, :used, slot] = latest
        gram = self._products[:, :used, :used]
        shares = np.linalg.solve(gram + np.eye(used) * (1e-6 * gram + 1e-30), np.ones(used))
        shares /= shares.sum(axis=1, keepdims=True)
        relax.combine(self._results[:used], shares.astype(np.float32), slot, self.x, threads)
        return [residual]


def _inner(planes: Array) -> Array:
    border = _kernels.relax.BORDER
    return planes[..., border:-border, border:-border]


def _solve(operator: Array, sides: Array, stopping: Stopping, threads: int) -> Array:
    """Solve for each pair of right-hand sides, and stack the planes.

    A region can be walled off from every hint by more than float32 resolves, as it is in an image
    one pixel high. Only then is a little leak added, which pulls such regions to zero.
    """
    for leak in (1e-7, 1e-5, 1e-3, 1e-1):
        finest, solutions = _Level(operator, threads), []
        try:
            for b in sides:
                iteration = _Iteration(finest, b, threads)
                stopping.run(iteration.advance)
                solutions.append(_inner(iteration.x))
                del iteration
            return np.concatenate(solutions)
        except _IllConditioned:
            _inner(operator)[len(operator) // 2] += leak
    raise FloatingPointError("The multigrid solver diverged. Please report this, with the image.")


def spread(operator: Array, mask: Array, values: Array, stopping: Stopping, threads: int) -> Array:
    """Make each plane of `values` a weighted mean of its neighbours, except on `mask`.

    There must be an even number of planes. `operator` is overwritten. The residual that
    `stopping` sees is the root-mean-square change that a cycle makes.
    """
    mean = values[:, mask].mean(axis=1, dtype=np.float64).astype(np.float32)[:, None, None]
    pairs = np.ascontiguousarray(values - mean, np.float32).reshape(-1, 2, *mask.shape)
    sides = _kernels.relax.pin(operator, np.ascontiguousarray(mask).view(np.uint8), pairs, threads)
    del pairs
    return _solve(operator, sides, stopping, threads) + mean


def relax_towards(
    operator: Array, stiffness: Array, values: Array, stopping: Stopping, threads: int
) -> Array:
    """Smooth two planes of `values`, each pixel tied to its own with a positive `stiffness`.

    `operator` is overwritten.
    """
    border = _kernels.relax.BORDER
    operator[len(operator) // 2] = np.pad(stiffness, border)
    b = np.pad(values * stiffness, [(0, 0), (border, border), (border, border)])
    return _solve(operator, np.ascontiguousarray(b[None], np.float32), stopping, threads)
