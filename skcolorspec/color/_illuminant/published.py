"""The published estimators of the colour of the illuminant.

Each takes planes of linear R, G and B, the mask of the pixels that may be used, and a thread
count, and returns a colour of any length; zero if it has nothing to go on.
"""

from collections.abc import Callable

import numpy as np

from ... import _kernels
from ..._core.filters import box, flat, flat_mask, gaussian, listed, minimum
from ..._core.stream import Array
from .bayesian import bayesian

Estimator = Callable[[Array, Array, int], Array]

_TINY = 1e-12
# Of the Grayness Index: its limits on pixels, and the gain of its derivative over SciPy's.
_BRIGHT, _DARK, _FLAT, _GRADIENT_SCALE = 0.95, 0.0315, 1e-4, 0.514


def minkowski_mean(values: Array, p: float, weights: Array | None = None) -> Array:
    """Return the Minkowski mean of each row."""
    if values.size == 0:
        return np.zeros(3)
    powers = values.astype(np.float64) ** p
    return (powers if weights is None else powers * weights**p).mean(axis=1) ** (1 / p)


def inside(usable: Array, radius: int, threads: int) -> Array:
    return minimum(usable, radius, threads) > 0


def _derivatives(rgb: Array, usable: Array, threads: int) -> Array:
    """Return the two Gaussian derivatives, (2, 3, n), of the pixels away from unusable ones."""
    smooth = np.pad(gaussian(rgb, 1.0, threads), [(0, 0), (1, 1), (1, 1)], "edge")
    chosen = inside(usable, 3, threads)
    dy = smooth[:, 2:, 1:-1] - smooth[:, :-2, 1:-1]
    dx = smooth[:, 1:-1, 2:] - smooth[:, 1:-1, :-2]
    return np.stack([dy[:, chosen], dx[:, chosen]])


def _length(derivatives: Array) -> Array:
    return np.sqrt(np.sum(derivatives * derivatives, axis=0))


def gray_world(rgb: Array, usable: Array, threads: int) -> Array:
    sums = _kernels.estimates.masked_sums(flat(rgb), flat_mask(usable))
    return sums / max(np.count_nonzero(usable), 1)


def max_rgb(rgb: Array, usable: Array, threads: int) -> Array:
    return listed(rgb, usable).max(axis=1)


def shades_of_gray(rgb: Array, usable: Array, threads: int) -> Array:
    return minkowski_mean(listed(rgb, usable), 6)


def gray_edge(rgb: Array, usable: Array, threads: int) -> Array:
    return minkowski_mean(_length(_derivatives(rgb, usable, threads)), 1)


def weighted_gray_edge(rgb: Array, usable: Array, threads: int) -> Array:
    """Weigh edges by how specular they look under the estimate so far, and repeat."""
    derivatives, illuminant = _derivatives(rgb, usable, threads), np.ones(3)
    for _ in range(10):
        corrected = derivatives / illuminant.astype(np.float32)[:, None]
        edges = _length(corrected)
        specular = _length(corrected.sum(axis=1)) / (np.sqrt(3) * _length(edges) + _TINY)
        update = minkowski_mean(edges, 1, specular**10)
        if not update.any():
            return update
        update = np.maximum(update / update.max(), 1e-2)
        illuminant *= update
        if update.min() > 0.999:
            break
    return illuminant


def pca(rgb: Array, usable: Array, threads: int) -> Array:
    """Take the first principal axis of the brightest and darkest 3.5% along the mean colour."""
    colors = listed(rgb, usable).astype(np.float64)
    along = np.einsum("c,cn->n", colors.mean(axis=1), colors)
    dark, bright = np.quantile(along, [0.035, 0.965])
    chosen = colors[:, (along <= dark) | (along >= bright)]
    return np.abs(np.linalg.eigh(np.einsum("an,bn->ab", chosen, chosen))[1][:, -1])


def grayness_index(rgb: Array, usable: Array, threads: int) -> Array:
    """Take the mean of the 0.1% of pixels whose log chromaticity changes least."""
    from scipy import ndimage  # slow to import

    def gradient(planes: Array) -> Array:
        slopes = [ndimage.gaussian_gradient_magnitude(plane, 0.5) for plane in planes]
        return _GRADIENT_SCALE * np.stack(slopes)

    smooth = np.stack([box(plane, 3, threads) for plane in rgb])
    chosen = usable & (rgb.max(axis=0) < _BRIGHT) & (rgb.sum(axis=0) > _DARK)
    chosen &= (smooth > 0).all(axis=0) & (gradient(smooth) > _FLAT).any(axis=0)
    if not chosen.any():
        return np.zeros(3)
    index = np.hypot(*gradient(np.log((smooth[::2] + _TINY) / (smooth.sum(axis=0) + _TINY))))
    index = box(np.where(chosen, index, index[usable].max()), 3, threads)[chosen]
    count = min(max(int(usable.sum()) // 1000, 1), len(index))
    return rgb[:, chosen][:, index <= np.partition(index, count - 1)[count - 1]].mean(axis=1)


PUBLISHED: dict[str, Estimator] = {
    "gray_world": gray_world,
    "max_rgb": max_rgb,
    "shades_of_gray": shades_of_gray,
    "gray_edge": gray_edge,
    "weighted_gray_edge": weighted_gray_edge,
    "pca": pca,
    "grayness_index": grayness_index,
    "bayesian": bayesian,
}
