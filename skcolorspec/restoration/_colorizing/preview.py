"""A quick likeness of "auto" colorization, for someone who is still painting."""

import numpy as np

from ..._core.boxes import Box
from ..._core.colorimetry import BT601
from ..._core.picture import Picture
from ..._core.solver import Stopping
from ..._core.stream import Array
from .._solvers.multigrid import Spreader
from .diffusion import MID_TONE_HEADROOM, HintGrid, pooled_paint
from .propagate import (
    edge_operator,
    fit_to_luminance,
    headroom,
    render_fit,
    small_luminance,
    working_factor,
)
from .regression import towards_regression

_WORKING_PIXELS = 24_000
_MAX_CYCLES, _TOLERANCE = 12, 4e-3


class QuickPreview:
    """Colours `small`, a copy of a photo that is `factor` times smaller, from full-size strokes.

    It keeps the luminance, the edge weights, the pooled strokes and its last solution.
    """

    def __init__(self, small: Picture, factor: int) -> None:
        self._small, self._further = small, working_factor(small.shape, _WORKING_PIXELS)
        self._cell = factor * self._further
        self._luminance = small_luminance(small, BT601, self._further).clip(0, 1)
        self._operator = edge_operator(self._luminance, small.threads, halved=True)
        self._paint = np.zeros((4, *self._luminance.shape), np.float32)
        self._last: Array | None = None

    def repaint(self, layer: Array, changed: Box) -> None:
        """Take in a part of an RGBA layer."""
        cell = self._cell
        cells = tuple(slice(run.start // cell, -(-run.stop // cell)) for run in changed)
        part = layer[*(slice(run.start * cell, run.stop * cell) for run in cells)]
        self._paint[:, *cells] = pooled_paint(
            part[..., :3], part[..., 3], BT601, cell, self._small.threads
        )

    @property
    def lacks_headroom(self) -> bool:
        return HintGrid(self._luminance, self._paint, 1).lacks_headroom

    def render(self) -> Array:
        threads, grid = (
            self._small.threads,
            HintGrid(self._luminance, self._paint, self._small.threads),
        )
        chroma = np.zeros((2, *grid.mask.shape), np.float32)
        if grid.mask.any():
            spreader = Spreader(self._operator.copy(), grid.mask, threads)
            stopping = Stopping(_MAX_CYCLES, _TOLERANCE, quiet=True)
            self._last = spreader.spread(grid.ratios * MID_TONE_HEADROOM, stopping, self._last)
            chroma = self._last * (headroom(self._luminance) / MID_TONE_HEADROOM)
            chroma = towards_regression(chroma, self._luminance, grid.mask, grid.ratios, threads)
        fit = fit_to_luminance(self._luminance, chroma, threads, halved=True)
        return render_fit(self._small, fit, self._further, BT601)
