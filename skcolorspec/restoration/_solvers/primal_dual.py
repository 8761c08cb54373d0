"""The primal-dual solver that the coupled total variation models share.

It minimises ``TV(x) + ‖mask · (x − data)‖² / (2 · weight)`` over the colours that a projection
kernel allows, where ``TV(x) = Σ √(coupling · |∇Y|² + |∇x|²)``.
"""

import math
from collections.abc import Sequence

import numpy as np

from ... import _kernels
from ..._core.solver import Stopping
from ..._core.stream import Array, Kernel

# A call of the kernel covers at most this many pixel-iterations, so that Ctrl-C is answered.
_BATCH_PIXELS = 60_000_000


class CoupledTV:
    """The solver's state. Fill ``"x"``, ``"data"``, ``"luminance"`` and any ``"mask"``; `solve`.

    ``solver[name]`` is a writable view of those planes, shaped (rows, columns, channels).
    """

    def __init__(
        self,
        shape: tuple[int, ...],
        channels: int,
        *,
        float64: bool,
        threads: int,
        masked: bool = False,
        linearizable: bool = False,
    ) -> None:
        self._counts = {"x": channels, "extrapolated": channels, "data": channels}
        self._counts |= {"dual": 2 * channels + 1, "luminance": 1, "edges": 1}
        if masked:
            self._counts["mask"] = 1
        if linearizable:
            self._counts["frozen"] = 2 * channels + 2
        starts = np.cumsum([0, *self._counts.values()])
        self._layout = dict(zip(self._counts, starts.tolist(), strict=False))
        self._shape, self._float64, self._threads = shape, float64, threads

        rows, cols = shape
        margin = _kernels.tv.ROW_MARGIN
        dtype = np.dtype(np.float64 if float64 else np.float32)
        vectors = -(-cols // margin)
        self._inside = (np.arange(vectors * margin) < cols - 1).astype(dtype)
        # An odd number of vectors keeps the planes of a row out of each other's cache sets.
        pitch = ((vectors + 2) | 1) * margin
        size = rows * int(starts[-1]) * pitch
        memory = np.zeros(size + 16, dtype)
        skip = -memory.ctypes.data % 64 // dtype.itemsize
        self._state = memory[skip : skip + size].reshape(rows, -1, pitch)

    def __getitem__(self, name: str) -> Array:
        first, margin = self._layout[name], _kernels.tv.ROW_MARGIN
        planes = self._state[:, first : first + self._counts[name]]
        return planes[..., margin : margin + self._shape[1]].transpose(0, 2, 1)

    def solve(
        self,
        project: Kernel,
        parameters: Sequence[float],
        weight: float,
        coupling: float,
        tau: float,
        stopping: Stopping,
        *,
        accelerate: bool = False,
    ) -> None:
        """Iterate from the present ``"x"`` and ``"dual"``, with a first primal step of `tau`."""
        layout = {name: first for name, first in self._layout.items() if name != "frozen"}
        _kernels.tv.measure_edges(self._state, self._inside, layout, coupling, self._threads)
        self._iterate(layout, project[self._float64], parameters, weight, tau, stopping, accelerate)

    def differentiate(
        self, direction: Array, weight: float, tau: float, stopping: Stopping
    ) -> None:
        """Replace the solution in ``"x"`` by its derivative as the data move along `direction`.

        This is Algorithm 3 of Pierre 2017, which leaves the gamut constraint out.
        """
        self["extrapolated"][:] = self["x"]
        _kernels.tv.freeze(self._state, self._inside, self._layout, 1 / (8 * tau), self._threads)
        self["x"][:] = self["data"][:] = direction
        self["dual"][:] = 0
        self._iterate(self._layout, None, (0.0,), weight, tau, stopping, False)

    def _iterate(
        self,
        layout: dict[str, int],
        project: object,
        parameters: Sequence[float],
        weight: float,
        tau: float,
        stopping: Stopping,
        accelerate: bool,
    ) -> None:
        self["extrapolated"][:] = self["x"]
        pixels = math.prod(self._shape)

        def advance(count: int) -> Array:
            nonlocal tau
            steps = np.empty((count, 3))
            for step in steps:
                # With all data given the model is (1 / weight)-strongly convex. Using about a
                # third of that constant is quicker in practice than using all of it.
                theta = (1 + 0.7 * tau / weight) ** -0.5 if accelerate else 1.0
                step[:] = 1 / (8 * tau), tau, theta  # ‖∇‖² ≤ 8
                tau *= theta
            squares = _kernels.tv.iterate(
                self._state,
                self._inside,
                layout,
                steps,
                1 / weight,
                project,
                np.array(parameters, np.float64),
                self._threads,
            )
            # The root-mean-square change per unit of step: how far x is from stationary.
            return np.sqrt(squares / pixels) / steps[:, 1]

        stopping.run(advance, min(max(_BATCH_PIXELS // pixels, 1), _kernels.tv.MAX_ITERATIONS))
