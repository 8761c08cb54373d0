"""Spread values from fixed pixels along a nine-point operator, in linear time and memory."""

import functools
import math
from collections.abc import Iterator

import numpy as np

from ... import _kernels
from ..._core.filters import maximum
from ..._core.solver import Stopping
from ..._core.stream import Array, shrink

# Cycles whose results are mixed (Anderson acceleration). The operator is not symmetric, and a
# few slow modes would otherwise outlast all the rest.
_HISTORY = 4

# When the cycles go wrong, points are tied to zero and the solve starts again. Among millions of
# pixels, a few spots can make the coarse correction overshoot. There the next few levels get this
# fraction of their ties to their neighbours, which leaves the solution as it is.
_COARSE_TIE, _CALMED_LEVELS, _MAX_SPOTS = 0.02, 4, 4
# If they diverge or stall all the same, a region is walled off from every hint by more than float32
# resolves, as in an image one pixel high. Then every pixel is tied, as weakly as will do.
_LEAKS = (1e-7, 1e-5, 1e-3, 1e-1)

_DIVERGED, _SETTLED = 10, 2e-4  # residuals: chroma is below 1, and float32 may stall at the second
_LINK_ROUNDS = 4
_PATIENCE = 8  # cycles in which the residual must fall by 30%


class _Level:
    """An operator, and all that a cycle needs of it and of the coarser ones."""

    def __init__(self, operator: Array, threads: int) -> None:
        self._operator, self._threads = operator, threads
        self._build()

    def _build(self) -> None:
        operator, threads = self._operator, self._threads
        self._factors = _kernels.relax.factor(operator, threads)
        self._smoothed = np.zeros((2, *operator.shape[1:]), np.float32)
        self._coarser: _Level | None = None
        # On 2 × 2 points the incomplete factors are complete.
        if max(operator.shape[1:]) - 2 * _kernels.relax.BORDER > 2:
            self._prolongation, self._restriction, coarse = _kernels.coarsen.coarsen(
                operator, threads
            )
            self._coarser = _Level(coarse, threads)
            self._residual, self._error = np.zeros((2, 2, *coarse.shape[1:]), np.float32)

    def leak(self, tie: float) -> None:
        _inner(self._operator)[len(self._operator) // 2] += tie
        self._build()

    def calm(self, spots: Array, depth: int = _CALMED_LEVELS) -> None:
        coarser, threads = self._coarser, self._threads
        if coarser is not None and depth:
            spots = maximum(shrink(spots[None], 2, threads)[0], 1, threads) > 0
            stencils = _inner(coarser._operator)
            stencils[len(stencils) // 2, spots] += _COARSE_TIE * stencils[:, spots].sum(axis=0)
            coarser._factors = _kernels.relax.factor(coarser._operator, threads)
            coarser.calm(spots, depth - 1)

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
    """Accelerated cycles for one pair of right-hand sides."""

    def __init__(self, finest: _Level, b: Array, leaks: Iterator[float], threads: int) -> None:
        self.x = np.zeros_like(b)
        self._finest, self._b, self._threads = finest, b, threads
        self._results, self._changes = np.zeros((2, _HISTORY, *b.shape), np.float32)
        self._products = np.zeros((2, _HISTORY, _HISTORY))
        self._residuals: list[float] = []
        self._spots, self._leaks = 0, leaks

    def _recover(self, residual: float, changes: Array) -> bool:
        """Mend the levels if this cycle shows a need for it, and tell whether it did."""
        past = self._residuals
        if past and 0.8 * past[-1] < residual < _DIVERGED and self._spots < _MAX_SPOTS:
            change = np.abs(_inner(changes)).max(axis=0)
            if change.max() > max(10 * residual, 0.5):
                self._finest.calm(change > 0.01 * change.max())
                self._spots += 1
                return True
        earlier, lately = past[: 1 - _PATIENCE], [*past[1 - _PATIENCE :], residual]
        stalled = len(earlier) > _PATIENCE and min(lately) > max(0.7 * min(earlier), _SETTLED)
        if residual < _DIVERGED and not stalled:
            return False
        leak = next(self._leaks, None)
        if leak is None:
            raise FloatingPointError(
                "The multigrid solver diverged. Please report this, with the image."
            )
        self._finest.leak(leak)
        self._spots = 0
        return True

    def advance(self, _count: int) -> list[float]:
        relax, threads, cycles = _kernels.relax, self._threads, len(self._residuals)
        slot, used = cycles % _HISTORY, min(cycles + 1, _HISTORY)
        self._finest.cycle(self._b, self.x, self._results[slot])
        latest = relax.record_change(
            self.x, self._results[slot], self._changes[:used], slot, threads
        )
        residual = math.sqrt(latest[:, slot].sum() / _inner(self.x)[0].size)
        if self._recover(residual, self._changes[slot]):
            self._residuals.clear()
            self.x[:] = self._results[:] = self._changes[:] = 0  # they may have overflowed
            return [residual if residual < _DIVERGED else _DIVERGED]
        self._residuals.append(residual)
        # Mix the results in the proportions that make the mixed change smallest.
        self._products[:, slot, :used] = self._products[:, :used, slot] = latest
        gram = self._products[:, :used, :used]
        weights = np.linalg.solve(gram + np.eye(used) * (1e-6 * gram + 1e-30), np.ones(used))
        weights /= weights.sum(axis=1, keepdims=True)
        relax.combine(self._results[:used], weights.astype(np.float32), slot, self.x, threads)
        return [residual]


def _inner(planes: Array) -> Array:
    border = _kernels.relax.BORDER
    return planes[..., border:-border, border:-border]


def _solve(
    finest: _Level,
    b: Array,
    leaks: Iterator[float],
    stopping: Stopping,
    threads: int,
    start: Array | float = 0,
) -> Array:
    iteration = _Iteration(finest, b, leaks, threads)
    _inner(iteration.x)[:] = start
    stopping.run(iteration.advance)
    return _inner(iteration.x)


class Spreader:
    """Makes planes weighted means of their neighbours, except on a mask. `operator` is overwritten.

    The levels are built once, for any number of pairs of planes.
    """

    def __init__(self, operator: Array, mask: Array, threads: int) -> None:
        self._ties = _kernels.relax.pin(operator, np.ascontiguousarray(mask).view(np.uint8))
        self._places, self._shape = np.flatnonzero(mask), (2, *operator.shape[1:])
        self._operator, self._threads, self._leaks = operator, threads, iter(_LEAKS)

    def _sides(self, given: Array) -> Array:
        sides = np.zeros(self._shape, np.float32)
        _kernels.relax.add_data_term(*self._ties, np.ascontiguousarray(given, np.float32), sides)
        return sides

    @functools.cached_property
    def _finest(self) -> _Level:
        return _Level(self._operator, self._threads)

    def given(self, planes: Array) -> Array:
        """List what planes hold on the mask."""
        return planes.reshape(len(planes), -1)[:, self._places]

    def spread(self, given: Array, stopping: Stopping, start: Array | None = None) -> Array:
        """Spread two rows of values, one for each pixel of the mask, from any earlier solution.

        The residual that `stopping` sees is the root-mean-square change that a cycle makes.
        """
        mean = given.mean(axis=1, dtype=np.float64).astype(np.float32)[:, None]
        sides = self._sides(given - mean)
        first = 0 if start is None else start - mean[..., None]
        return (
            _solve(self._finest, sides, self._leaks, stopping, self._threads, first)
            + mean[..., None]
        )


def spread(operator: Array, mask: Array, values: Array, stopping: Stopping, threads: int) -> Array:
    """Spread what two planes hold on `mask`, once."""
    spreader = Spreader(operator, mask, threads)
    return spreader.spread(spreader.given(values), stopping)


def relax_towards(
    operator: Array, stiffness: Array, values: Array, stopping: Stopping, threads: int
) -> Array:
    """Smooth two planes of `values`, each pixel tied to its own with a positive `stiffness`.

    `operator` is overwritten.
    """
    border = _kernels.relax.BORDER
    operator[len(operator) // 2] = np.pad(stiffness, border)
    b = np.pad(values * stiffness, [(0, 0), (border, border), (border, border)])
    return _solve(
        _Level(operator, threads),
        np.ascontiguousarray(b, np.float32),
        iter(_LEAKS),
        stopping,
        threads,
    )


def four_neighbors(guide: Array, smoothness: float, floor: float) -> Array:
    """Return the operator that ties neighbours by `smoothness` / (‖Δguide‖² + `floor`)."""
    return tied_neighbors(
        *(smoothness / ((np.diff(guide, axis=a) ** 2).sum(axis=0) + floor) for a in (1, 2))
    )


def tied_neighbors(vertical: Array, horizontal: Array) -> Array:
    """Return the operator with these ties between rows, and these between columns."""
    operator = np.zeros((9, len(horizontal), vertical.shape[1]), np.float32)
    operator[1, 1:] = operator[7, :-1] = vertical
    operator[3, :, 1:] = operator[5, :, :-1] = horizontal
    border = (_kernels.relax.BORDER,) * 2
    return np.pad(operator, [(0, 0), border, border])


def relax_with_links(
    operator: Array,
    stiffness: Array,
    values: Array,
    links: tuple[Array, Array, Array],
    threads: int,
) -> Array:
    """Do as `relax_towards` for one plane, with ties between distant pixels too.

    `links` are their two flat indices and their weights. No stencil holds those, so each round ties
    a pixel to the value that its partner had in the round before.
    """
    ends, partners = np.concatenate(links[:2]), np.concatenate(links[1::-1])
    weights, stopping = np.tile(links[2], 2), Stopping(30, 1e-3, quiet=True)

    def gathered(amounts: Array) -> Array:
        return np.bincount(ends, amounts, values.size).reshape(values.shape)

    def solve(stiffness: Array, values: Array) -> Array:
        pair = np.stack([values, np.zeros_like(values)])
        return relax_towards(operator.copy(), stiffness, pair, stopping, threads)[0]

    found, tied = solve(stiffness, values), stiffness + gathered(weights)
    for _ in range(_LINK_ROUNDS):
        found = solve(tied, (stiffness * values + gathered(weights * found.flat[partners])) / tied)
    return found
