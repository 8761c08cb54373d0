"""Red for an underwater photo, borrowed from its green."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_number
from .._core.arrays import white_level
from .._core.blocked.block import Block, Selection
from .._core.blocked.image import BlockedImage
from .._core.correction import Correction, Fit, Scope
from .._core.docs import documented
from .._core.running import correct
from .._core.steps import Corrections, chainable
from .._core.stream import Array


def _totals(block: Block) -> Array:
    """Return the sums of R, G and B over the valid pixels, and their number."""
    part = block.valid_part
    rgb, where = part.picture.rgb, True if part.valid is None else part.weights
    # Summing down the rows first keeps NumPy's inner loop long.
    sums = rgb.sum(axis=0, dtype=np.float64, where=where).sum(axis=0) / white_level(rgb.dtype)
    return np.append(sums, rgb[..., 0].size if part.valid is None else part.valid.sum())


@dataclass(frozen=True)
class RedCompensation(Correction):
    """The parameters are the means of R, G and B."""

    alpha: float = 1

    scope = Scope.COLOR

    def summarize(self, image: BlockedImage) -> Any:
        return image.reduce(_totals, sum)

    def estimate(self, totals: Array, selection: Selection) -> Array:
        return totals[:3] / totals[3]

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"means": fit.parameters / fit.widening}

    def apply(self, block: Block, parameters: Array) -> Array:
        gains = self.alpha * (parameters[1] - parameters[0]), 0
        return block.picture.render(_kernels.cast.COMPENSATE_FROM_GREEN, [block.picture.rgb], gains)


def _configure(alpha: float) -> Corrections:
    return [RedCompensation(check_number("alpha", alpha, 0, 1e6))]


@chainable(_configure)
@documented
def compensate_red(
    image: ArrayLike,
    *,
    alpha: float = 1.0,
    mask: ArrayLike | None = None,
    ignore_border: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    r"""Restore the red that water has absorbed, from the green channel.

    Parameters
    ----------
    $photo
    alpha : float, optional
        The strength of the correction.
    $mask
    $border_if_asked
    $common

    Returns
    -------
    $same

    Notes
    -----
    This is equation (3) of [1]_: :math:`R' = R + \alpha\, (\bar G - \bar R)\, (1 - R)\, G`.

    References
    ----------
    .. [1] $ancuti2020

    Examples
    --------
    >>> from skcolorspec.color import compensate_red
    >>> compensate_red([[[0.0, 0.5, 0.6]]]).round(3)
    array([[[0.25, 0.5 , 0.6 ]]])
    """
    return correct(_configure(alpha), image, mask, ignore_border, channel_axis, workers)
