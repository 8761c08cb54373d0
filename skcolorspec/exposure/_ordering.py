"""Exact histogram specification, by a strict order of all pixels."""

import abc
from dataclasses import dataclass

import numpy as np

from .._core.blocked.block import Block
from .._core.correction import Scope
from .._core.stream import Array
from ._tone import ToneCorrection


def strict_quantiles(plane: Array, valid: Array | None) -> Array:
    """Give each counted pixel a quantile of its own, (rank + ½) / count, keeping their order.

    Ties are broken by a faint smoothing, so that a pixel among brighter ones ranks higher: five
    fixed-point iterations with the constants of M. Nikolova and G. Steidl, "Fast Ordering
    Algorithm for Exact Histogram Specification", 2014, doi:10.1109/TIP.2014.2364119. Excluded
    pixels get the quantile that their value has among the others.
    """
    alpha, beta = 0.05, 0.4 / max(2 * plane.ndim, 4)
    levels = np.atleast_1d(plane * np.float64(255))
    selected = np.broadcast_to(True if valid is None else valid, levels.shape)
    shift = np.zeros_like(levels)
    for _ in range(5):
        smoothed, divergence = levels + shift, np.zeros_like(levels)
        for axis in range(levels.ndim):
            flow = np.moveaxis(np.diff(smoothed, axis=axis), axis, 0)
            flow *= beta / (alpha + np.abs(flow))
            if valid is not None:
                ends = np.moveaxis(selected, axis, 0)
                flow *= ends[:-1] & ends[1:]
            np.moveaxis(divergence, axis, 0)[:-1] += flow
            np.moveaxis(divergence, axis, 0)[1:] -= flow
        shift = alpha * divergence / (1 - np.abs(divergence))

    values = levels[selected]
    order = np.lexsort((shift[selected], values))
    ranks = np.empty(order.size)
    ranks[order] = np.arange(order.size) + 0.5
    quantiles = np.empty_like(levels)
    quantiles[selected] = ranks
    ordered, rest = values[order], levels[~selected]
    quantiles[~selected] = (ordered.searchsorted(rest) + ordered.searchsorted(rest, "right")) / 2
    return (quantiles / order.size).reshape(plane.shape)


@dataclass(frozen=True)
class Ordering(ToneCorrection):
    halo = None
    scope = Scope.PLACE
    takes_dask = False
    has_parameters = False
    why_not_fitted = "it works out each whole image by itself"
    why_not_smoothed = "`exact` ranks each frame's own pixels, so it would flicker. Leave it out."

    @abc.abstractmethod
    def luminance_at(self, quantiles: Array, dtype: np.dtype) -> Array: ...

    def apply(self, block: Block, parameters: tuple[()]) -> Array:
        picture, valid = block.picture, block.valid_anywhere
        plane = self.tone.unclipped(picture)
        target = self.luminance_at(strict_quantiles(plane, valid), picture.dtype)
        whites = (
            float(np.max(p, initial=0, where=True if valid is None else valid))
            for p in (plane, target)
        )
        return self.tone.replace(picture, target, self.tone.exposing(*whites))
