"""Low-light enhancement by an illumination map (Guo, Li and Ling 2017), with its quick solver."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import _kernels
from ..._core.blocked.block import Block, Selection
from ..._core.blocked.image import BlockedImage
from ..._core.colorimetry import BT601
from ..._core.correction import BitDepth, Correction
from ..._core.filters import gaussian, guided_coefficients
from ..._core.solver import Stopping
from ..._core.stream import Array
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.sampling import mean_thumbnail
from ..._core.thumbnail.thumbnail import Thumbnail
from .._solvers.multigrid import relax_towards, tied_neighbors

_ALPHA, _SIGMA, _GAMMA = 0.15, 2, 0.8
# These are ours: the size of the copy, what keeps divisions finite, and the fit to full size.
_SIDE, _EPS, _FIT_EPS = 800, 1e-3, 1e-3
_STOPPING = Stopping(40, 1e-4, quiet=True)


def _ties(initial: Array, axis: int, threads: int) -> Array:
    """Tie neighbours firmly in texture, whose steps cancel nearby, and loosely at an edge."""
    steps = np.diff(initial, axis=axis, append=initial.take([-1], axis))
    ties = _ALPHA / ((np.abs(gaussian(steps, _SIGMA, threads)) + _EPS) * (np.abs(steps) + _EPS))
    return np.delete(ties, -1, axis)


def refined(initial: Array, threads: int) -> Array:
    """Smooth the first estimate of the illumination by weighted least squares."""
    operator = tied_neighbors(_ties(initial, 0, threads), _ties(initial, 1, threads))
    both = np.stack([initial, initial])  # the solver takes pairs
    return relax_towards(operator, np.ones_like(initial), both, _STOPPING, threads)[0]


@dataclass(frozen=True)
class Lime(Correction):
    bit_depth = BitDepth.FILLED
    fits_on_mosaic = True
    takes_gray = True
    prepares_maps = True

    def summarize(self, image: BlockedImage) -> Any:
        return mean_thumbnail(image, _SIDE)

    def estimate(self, thumbnail: Thumbnail, selection: Selection) -> tuple[()]:
        """Return no parameters, since the method is wholly local."""
        return ()

    def prepare(self, thumbnail: Thumbnail, selection: Selection, parameters: tuple[()]) -> Maps:
        initial, threads = thumbnail.rgb.max(axis=0).clip(0, 1), thumbnail.threads
        fit = guided_coefficients(initial, refined(initial, threads), 1, _FIT_EPS, threads)
        return Maps(fit, thumbnail.grid)

    def apply(self, block: Block, maps: Maps) -> Array:
        kernel, constants = _kernels.light.DIVIDE_BY_ILLUMINATION, (_GAMMA * self.strength, _EPS)
        return block.picture.render(kernel, maps.sources(block), (*BT601, *constants))
