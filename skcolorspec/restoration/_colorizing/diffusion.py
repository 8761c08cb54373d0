"""The "auto" method of `colorize`: hints are spread on a coarse grid and met on a finer one."""

import math

import numpy as np

from ... import _kernels
from ..._core.filters import gaussian
from ..._core.picture import Picture
from ..._core.solver import Stopping, warn
from ..._core.stream import Array, enlarge, to_planes
from .._solvers.multigrid import Spreader
from . import tuning as tuned
from .propagate import (
    edge_operator,
    fit_to_luminance,
    headroom,
    render_fit,
    small_luminance,
    working_factor,
)
from .regression import towards_regression

_WORKING_PIXELS = 1_200_000
# Smaller photos are solved as they are: that is quick, and their hints lie close together.
_MIN_TO_HALVE = 300_000
# The headroom of a mid-tone, by which ratios to the headroom keep the size of chroma for the
# tolerance.
MID_TONE_HEADROOM = 0.25
_COLORED, _MIN_SHOWN = 0.03, 0.15  # a chroma, and a fraction of it
NO_HEADROOM = (
    "The strokes lie on white or black, which has no gamut headroom for colour at the same "
    "luminance. For a drawing, choose the method 'line_art'"
)


def pooled_paint(
    rgb: Array, mask: Array, weights: tuple[float, ...], factor: int, threads: int
) -> Array:
    """Return the means over cells of Y, U, V and 1, each times the mask."""
    kernel, sources = _kernels.projection.SPLIT_MASKED, [rgb, mask[..., None]]
    return to_planes(kernel, sources, 4, weights, threads=threads, factor=factor)


class HintGrid:
    """The photo's luminance and the `pooled_paint`, on one grid."""

    def __init__(self, luminance: Array, paint: Array, threads: int) -> None:
        self.threads, self.luminance = threads, luminance
        self.mask = paint[3] > 0
        self._places = np.flatnonzero(self.mask)
        paint, self._under = self._at_hints(paint), self._at_hints(self.luminance[None])[0]
        paint = paint[:3] / paint[3]
        # Paint's chroma counts relative to the headroom at its own luminance.
        self.headrooms = np.maximum(
            headroom(paint[0]), headroom(self._under) / tuned.MAX_CHROMA_GAIN
        )
        self.ratios, self._chroma = paint[1:] / self.headrooms, np.hypot(*paint[1:])

    @property
    def lacks_headroom(self) -> bool:
        """Whether the coloured strokes lie on what is too white or black to show their colour."""
        asked = self._chroma * (self._chroma > _COLORED)
        possible = np.minimum(asked, np.minimum(self._under, 1 - self._under))
        return bool(possible.sum() < _MIN_SHOWN * asked.sum() and np.ptp(self.luminance) > 0)

    def _at_hints(self, planes: Array) -> Array:
        return planes.reshape(len(planes), -1)[:, self._places]

    def residuals(self, fit: Array) -> Array:
        """List the chroma that a `fit_to_luminance` lacks at each hint."""
        fit = self._at_hints(fit)
        return self.ratios * headroom(self._under) - (fit[::2] * self._under + fit[1::2])

    def scattered(self, rows: Array) -> Array:
        """Make planes that hold these values at the hints, and zero elsewhere."""
        planes = np.zeros((len(rows), self.mask.size), np.float32)
        planes[:, self._places] = rows
        return planes.reshape(-1, *self.mask.shape)


def _spread(grid: HintGrid, halved: bool, stopping: Stopping) -> Array:
    luminance, threads = grid.luminance, grid.threads
    spreader = Spreader(edge_operator(luminance, threads, halved), grid.mask, threads)
    if halved:
        chroma = spreader.spread(grid.ratios * MID_TONE_HEADROOM, stopping)
        chroma *= headroom(luminance) / MID_TONE_HEADROOM
    else:
        # One more solve lets hints with little headroom, whose ratios are noisy, count for less.
        chroma = spreader.spread(grid.ratios * grid.headrooms, stopping)
        headrooms = spreader.spread(np.stack([grid.headrooms, grid.headrooms]), stopping)[0]
        chroma *= headroom(luminance) / np.maximum(headrooms, tuned.MIN_HEADROOM)
    chroma = towards_regression(chroma, luminance, grid.mask, grid.ratios, threads)
    # Diffusion leaves a spike at each small hint, and the fit flattens it. Spreading what the fit
    # then misses gives a surface that is smooth and still meets the hints.
    residuals = grid.residuals(fit_to_luminance(luminance, chroma, threads, halved))
    chroma += spreader.spread(residuals, stopping)
    return fit_to_luminance(luminance, chroma, threads, halved)


def _refined(grid: HintGrid, fit: Array) -> Array:
    """Correct a fit near the hints that it misses, by a normalised convolution."""
    blur, residuals = tuned.REFINEMENT_BLUR, grid.residuals(fit)
    near = gaussian(
        grid.scattered(np.stack([*residuals, np.ones_like(residuals[0])])), blur, grid.threads
    )
    near[2] += tuned.REFINEMENT_DAMPING / (2 * math.pi * blur**2)
    chroma = fit[::2] * grid.luminance
    chroma += fit[1::2]
    chroma += near[:2] / near[2]
    return fit_to_luminance(grid.luminance, chroma, grid.threads)


def diffuse(
    gray: Picture, hints: Picture, mask: Array, weights: tuple[float, ...], stopping: Stopping
) -> Array:
    def grid(factor: int) -> HintGrid:
        paint = pooled_paint(hints.rgb, mask, weights, factor, gray.threads)
        return HintGrid(small_luminance(gray, weights, factor), paint, gray.threads)

    factor = working_factor(gray.shape, _WORKING_PIXELS)
    fine = grid(factor)
    if fine.lacks_headroom:
        warn(f"{NO_HEADROOM}.")
    if fine.mask.size < _MIN_TO_HALVE:
        fit = _spread(fine, False, stopping)
    else:
        coarse = _spread(grid(2 * factor), True, stopping)
        fit = _refined(fine, enlarge(coarse, 2, fine.mask.shape, gray.threads))
    return render_fit(gray, fit, factor, weights)
