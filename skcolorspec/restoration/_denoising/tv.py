"""Coupled total variation on U and V inside the gamut, and its debiasing."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_number, shown
from ..._core.blocked.block import Block
from ..._core.blocked.image import BlockedImage
from ..._core.colorimetry import BT601
from ..._core.correction import BitDepth, Correction, Scope
from ..._core.docs import documented
from ..._core.picture import Picture
from ..._core.running import correct
from ..._core.solver import Callback, Stopping
from ..._core.steps import Corrections, chainable
from ..._core.stream import Array, stream
from .._solvers.primal_dual import CoupledTV
from .noise import ChromaNoise, estimate_noise
from .wiener import wiener_chroma

DEFAULT_STOPPING = Stopping(5000, 3e-4)

# τ. Acceleration shrinks the first; a larger one would move x too little for its residual to show.
_FIRST_STEP, _LINEAR_STEP = 0.2, 0.015


def solve_chroma(
    picture: Picture, weight: float, coupling: float, stopping: Stopping, linearizable: bool
) -> CoupledTV:
    """Minimise model (1) of Pierre 2017."""
    kernels, threads = _kernels.projection, picture.threads
    solver = CoupledTV(
        picture.shape, 2, float64=picture.float64, threads=threads, linearizable=linearizable
    )
    luminance, data = solver["luminance"], solver["data"]
    stream(kernels.SPLIT, [picture.rgb], [luminance, data], BT601, threads=threads)
    stream(kernels.NEAREST_CHROMA, [data, luminance], [solver["x"]], BT601, threads=threads)
    tau = min(weight, _FIRST_STEP)
    solver.solve(kernels.NEAREST_CHROMA, BT601, weight, coupling, tau, stopping, accelerate=True)
    return solver


def jacobian_product(
    solver: CoupledTV, direction: Array, weight: float, stopping: Stopping
) -> Array:
    """Return the derivative of the solution as the data move along `direction`."""
    solver.differentiate(direction, weight, _LINEAR_STEP, stopping)
    return solver["x"]


def _best_step(direction: Array, goal: Array, fallback: float) -> float:
    """Return the multiple of `direction` that is nearest to `goal`."""
    length = np.einsum("ijk,ijk->", direction, direction, dtype=np.float64)
    along = np.einsum("ijk,ijk->", direction, goal, dtype=np.float64)
    return float(along / length) if length > 1e-20 * direction.size else fallback


def tv_chroma(
    picture: Picture,
    weight: float,
    coupling: float,
    debias: ChromaNoise | Literal["clear"] | None,
    stopping: Stopping,
) -> Array:
    """Render the solution of the model: as it is, debiased by (9), or debiased given the noise."""
    kernels = _kernels.projection
    solver = solve_chroma(picture, weight, coupling, stopping, bool(debias))
    if not debias:
        return picture.render(kernels.REPLACE_CHROMA, [picture.rgb, solver["x"]], BT601)

    biased = solver["x"].copy()
    residual = solver["data"] - biased
    refit = jacobian_product(solver, residual, weight, stopping)
    if isinstance(debias, str):
        rho = _best_step(refit, residual, 1.0)
    else:
        # (9) steps towards the noisy data. Step towards an estimate of the clean data instead.
        del residual
        rho = max(_best_step(refit, wiener_chroma(picture, debias) - biased, 0.0), 0.0)
    return picture.render(kernels.ADVANCE_CHROMA, [picture.rgb, biased, refit], (*BT601, rho))


@dataclass(frozen=True)
class TvChroma(Correction):
    weight: float
    coupling: float
    debias: bool | Literal["clear"]
    stopping: Stopping

    halo = None
    scope = Scope.DETAIL
    bit_depth = BitDepth.STORED
    takes_dask = False
    why_not_fitted = "it works out each whole image by itself"
    why_not_smoothed = "denoise_tv_chroma cannot be smoothed. Use denoise_chroma."

    def summarize(self, image: BlockedImage) -> Any:
        return estimate_noise(image) if self.debias and self.debias != "clear" else ()

    def apply(self, block: Block, parameters: ChromaNoise | tuple[()]) -> Array:
        stopping = replace(self.stopping)  # each image counts its iterations from the start

        def draw(part: Block) -> Array:
            debias = self.debias if isinstance(self.debias, str) else parameters or None
            return tv_chroma(part.filled(part.known), self.weight, self.coupling, debias, stopping)

        return block.apply_separately(draw)


def _configure(
    weight: float,
    coupling: float,
    debias: bool | Literal["clear"],
    max_num_iter: int,
    eps: float,
    callback: Callback | None,
) -> Corrections:
    weight = check_number("weight", weight, 1e-12, 1e12)
    coupling = check_number("coupling", coupling, 0, 1e12)
    if np.ndim(debias) or not (isinstance(debias, bool | np.bool_) or debias == "clear"):
        raise ValueError(f"`debias` is {shown(debias)}; choose one of False, True, 'clear'.")
    stopping = Stopping(max_num_iter, eps, callback)
    return [TvChroma(weight, coupling, debias, stopping)]


@chainable(_configure)
@documented
def denoise_tv_chroma(
    image: ArrayLike,
    weight: float = 0.1,
    *,
    coupling: float = 0.1,
    debias: bool | Literal["clear"] = False,
    max_num_iter: int = DEFAULT_STOPPING.max_num_iter,
    eps: float = DEFAULT_STOPPING.eps,
    callback: Callback | None = None,
    mask: ArrayLike | None = None,
    ignore_border: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    r"""Denoise U and V by total variation coupled to the luminance, which is kept.

    `denoise_chroma` needs no parameters and gives better results; this is the model of [1]_.

    Parameters
    ----------
    $photo
    weight : float, optional
        The larger, the smoother. The paper's λ in (3) corresponds to ``1 / (255 * λ)``.
    coupling : float, optional
        γ: the larger, the more colour edges are drawn to luminance edges.
    debias : bool or "clear", optional
        Restore the colourfulness that total variation takes away, by the refitting of [2]_.
        "clear" takes the step ρ of equation (9) in [1]_, which brings back any noise that a
        small `weight` has left. True takes the step that comes nearest to a separate estimate
        of the clean image, and is safe at any `weight`.
    max_num_iter : int, optional
        The most iterations of the model, and again of the debiasing. A warning is given if they
        do not suffice.
    eps : float, optional
        Stop when the root-mean-square change of a pixel, divided by the step size, is below
        this. With 0, exactly `max_num_iter` iterations are run.
    $callback
    $mask
    $border_if_asked
    $common

    Returns
    -------
    $same

    Notes
    -----
    Over the :math:`x = (U, V)` that are in gamut at each pixel's luminance :math:`Y`, the model
    minimises, for the data :math:`y`,

    .. math:: \sum \sqrt{\gamma |\nabla Y|^2 + |\nabla x|^2}
              + \frac{\|x - y\|^2}{2\,\mathrm{weight}}.

    Debiasing returns :math:`\hat x + \rho J (y - \hat x)`, with :math:`J` the Jacobian of the
    solution :math:`\hat x`. Each pixel stops short where that would leave the gamut.

    References
    ----------
    .. [1] $pierre2017
    .. [2] C.-A. Deledalle, N. Papadakis, J. Salmon and S. Vaiter, "CLEAR: Covariant LEAst-Square
       Refitting with Applications to Image Restoration", 2017.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.restoration import denoise_tv_chroma
    >>> denoise_tv_chroma(data.chelsea(), 0.2, debias=True).shape
    (300, 451, 3)
    """
    corrections = _configure(weight, coupling, debias, max_num_iter, eps, callback)
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
