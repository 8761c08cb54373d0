"""Coupled total variation in RGB under a luminance constraint."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_choice, check_number
from ..._core.arrays import check_plane
from ..._core.colorimetry import PROJECTIONS, Weights, resolve_weights
from ..._core.docs import documented
from ..._core.picture import check_picture
from ..._core.solver import Callback, Stopping
from ..._core.stream import Array, Port, enlarged, interleaved, stream, to_planes
from ...color._luminance import working_luminance
from .._solvers.primal_dual import CoupledTV
from .hints import check_hint_mask

_COARSEST_SIDE = 64
_STEP = 0.04  # τ; steps from 0.02 to 0.1 converge about equally fast on photos


@dataclass(frozen=True)
class RgbModel:
    """Model (9) of Pierre 2015, and the projection that solves it."""

    weight: float
    coupling: float
    projection: str
    weights: tuple[float, ...]
    threads: int

    def __post_init__(self) -> None:
        check_number("weight", self.weight, 0, 1e12, above=True)
        check_number("coupling", self.coupling, 0, 1e12)
        check_choice("projection", self.projection, ("oblique", "orthogonal"))

    @property
    def parameters(self) -> tuple[float, ...]:
        return (*self.weights, PROJECTIONS[self.projection])

    def solve(
        self, rgb: Array, luminance: Array, mask: Array | None, stopping: Stopping, float64: bool
    ) -> Array:
        """Return the regularized colours. `luminance` is a source of one channel."""
        start = None if mask is None else self._first_guess(rgb, luminance, mask, stopping)
        solver = CoupledTV(
            rgb.shape[:2], 3, float64=float64, threads=self.threads, masked=mask is not None
        )
        kernels, threads = _kernels.projection, self.threads
        stream(None, [rgb], [solver["data"]], threads=threads)
        stream(None, [luminance], [solver["luminance"]], threads=threads)
        np.clip(solver["luminance"], 0, 1, out=solver["luminance"])
        if mask is None:
            sources = [rgb, luminance]
            stream(kernels.SPECIFY, sources, [solver["x"]], self.parameters, threads=threads)
        else:
            assert start is not None
            solver["mask"][..., 0] = mask
            stream(kernels.MERGE, [luminance, start], [solver["x"]], self.weights, threads=threads)
        solver.solve(kernels.SPECIFY, self.parameters, self.weight, self.coupling, _STEP, stopping)
        return solver["x"]

    def _first_guess(
        self, rgb: Array, luminance: Array, mask: Array, stopping: Stopping
    ) -> Array | Port:
        """Guess U and V everywhere: from the nearest hint if small, else by solving at half size.

        An iteration carries colour one pixel, so a large image would take thousands from grey.
        """
        kernels, threads = _kernels.projection, self.threads
        if max(mask.shape) <= _COARSEST_SIDE:
            from scipy import ndimage  # slow to import, and only hints need it

            planes = to_planes(kernels.SPLIT, [rgb], 3, self.weights, threads=threads)
            rows, cols = ndimage.distance_transform_edt(
                ~mask, return_distances=False, return_indices=True
            )
            return interleaved(planes[1:, rows, cols])
        sources = [rgb, mask[..., None]]
        small = to_planes(kernels.SPLIT_MASKED, sources, 4, self.weights, threads=threads, factor=2)
        small_mask = small[3] > 0
        small = small[:3] / np.maximum(small[3], 0.25)
        small[0] = to_planes(None, [luminance], 1, threads=threads, factor=2)[0]
        hints = np.empty((*small_mask.shape, 3), np.float32)
        stream(kernels.MERGE, [interleaved(small)], [hints], self.weights, threads=threads)
        solved = self.solve(hints, small[0, ..., None], small_mask, stopping.preparatory(), False)
        return enlarged(to_planes(kernels.SPLIT, [solved], 3, self.weights, threads=threads)[1:], 2)


@documented
def regularize_color(
    image: ArrayLike,
    luminance: ArrayLike | None = None,
    *,
    hint_mask: ArrayLike | None = None,
    weight: float = 0.1,
    coupling: float = 25.0,
    projection: Literal["oblique", "orthogonal"] = "oblique",
    max_num_iter: int = 10_000,
    eps: float = 3e-4,
    callback: Callback | None = None,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    r"""Smooth or fill in colours by total variation, under a given luminance.

    Parameters
    ----------
    $photo
    luminance : float or (M, N) array, optional
        The luminance of the result; by default, that of `image`.
    hint_mask : (M, N) array of bool, optional
        True where `image` gives a colour. By default it does so everywhere.
    weight : float, optional
        The larger, the smoother. The paper's λ corresponds to ``1 / (255 * λ)``.
    coupling : float, optional
        γ: the larger, the more colour edges are drawn to luminance edges.
    projection : {"oblique", "orthogonal"}, optional
        "oblique" keeps hue at each iteration (Algorithm 3 of [1]_). "orthogonal" finds the exact
        minimum (Algorithm 2), which invents green and violet fringes.
    max_num_iter : int, optional
        The most iterations at each scale. A warning is given if they do not suffice.
    eps : float, optional
        Stop when the root-mean-square change of a pixel, divided by the step size, is below
        this. With 0, exactly `max_num_iter` iterations are run.
    $callback
    $weights
    $common

    Returns
    -------
    $same

    Notes
    -----
    Over the images :math:`u` in the RGB cube whose luminance is :math:`Y`, the model's energy is

    .. math:: \sum \sqrt{\gamma |\nabla Y|^2 + |\nabla u|^2}
              + \frac{\|M (u - c)\|^2}{2\,\mathrm{weight}}

    for the data :math:`c` and the mask :math:`M`. Only "orthogonal" reaches that minimum. "oblique"
    runs the same iteration, and stops at an image with more energy and truer hues. With a mask
    both start from the nearest hints and work from coarse to fine; `callback` follows the finest
    scale.

    References
    ----------
    .. [1] $pierre2015

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.restoration import regularize_color
    >>> regularize_color(data.chelsea(), weight=0.2).shape
    (300, 451, 3)
    """
    picture = check_picture("image", image, channel_axis, workers, spatial=True)
    model = RgbModel(weight, coupling, projection, resolve_weights(weights), picture.threads)
    stopping = Stopping(max_num_iter, eps, callback)
    if luminance is None:
        target = working_luminance(picture, model.weights)
    else:
        target = check_plane(
            "luminance", luminance, picture.shape, picture.channel_axis, picture.threads
        )
    mask = None if hint_mask is None else check_hint_mask(hint_mask, picture.shape)
    return picture.render(None, [model.solve(picture.rgb, target, mask, stopping, picture.float64)])
