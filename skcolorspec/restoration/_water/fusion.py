"""Colour balance and fusion for underwater images (Ancuti et al. 2018)."""

import numpy as np

from ... import _kernels
from ..._core.filters import convolve, gaussian
from ..._core.miniature import luma
from ..._core.picture import Picture
from ..._core.stream import Array, enlarge, interleaved, shrink, to_planes
from ...color._lab import lab_matrices

_BINOMIAL = (6 / 16, 4 / 16, 1 / 16)
_GAMMA = 1.5  # the paper gives no value


def _balanced(picture: Picture) -> Array:
    """Make up red, and blue if turbid water has taken that too; then apply grey world."""
    threads = picture.threads
    red, green, blue = to_planes(None, [picture.rgb], 3, threads=threads).mean(axis=(1, 2))
    gains = (max(green - red, 0), max(green - blue, 0))
    rgb = to_planes(_kernels.cast.BORROW_GREEN, [picture.rgb], 3, gains, threads=threads)
    means = rgb.mean(axis=(1, 2), keepdims=True)
    rgb *= means.mean() / np.maximum(means, means.max() / 8 + 1e-9)
    return np.clip(rgb, 0, 1, out=rgb)


def _sharpened(rgb: Array, threads: int) -> Array:
    """Normalised unsharp masking: the mean of the image and its detail stretched to [0, 1]."""
    detail = rgb - gaussian(rgb, 0.03 * max(rgb.shape[1:]), threads)
    stride = max(max(rgb.shape[1:]) // 512, 1)
    reach = max(float(np.quantile(np.abs(detail[:, ::stride, ::stride]), 0.995)), 0.05)
    return (rgb + np.clip(0.5 + detail / (2 * reach), 0, 1)) / 2


def _weight(rgb: Array, threads: int) -> Array:
    """Add up Laplacian contrast, saliency and saturation, and the paper's δ = 0.1."""
    y = luma(rgb)
    contrast = np.abs(y - convolve(y, (1 / 3, 1 / 3), threads)) * 9
    lab = to_planes(_kernels.lab.FROM_RGB, [interleaved(rgb)], 3, lab_matrices(), threads=threads)
    lab = convolve(lab, _BINOMIAL, threads) - lab.mean(axis=(1, 2), keepdims=True)
    saliency = np.sqrt((lab * lab).sum(axis=0)) / 100
    return contrast + saliency + np.sqrt(((rgb - y) ** 2).mean(axis=0)) + 0.1


def _weighted_bands(planes: Array, weight: Array, threads: int) -> Array:
    """Multiply each level of a Laplacian pyramid by that level of the weight's, and collapse."""
    shape = planes.shape[1:]
    if max(shape) <= 16:
        return planes * weight
    small, small_weight = (
        shrink(convolve(p, (0.5, 0.25), threads), 2, threads) for p in (planes, weight)
    )
    band = weight * (planes - enlarge(small, 2, shape, threads))
    return band + enlarge(_weighted_bands(small, small_weight, threads), 2, shape, threads)


def fuse(picture: Picture) -> Array:
    threads = picture.threads
    rgb = _balanced(picture)
    darkened, sharpened = rgb**_GAMMA, _sharpened(rgb, threads)
    del rgb
    share = _weight(darkened, threads)
    share /= share + _weight(sharpened, threads)
    # The two shares sum to 1, so one pyramid, of the difference, does the work of two.
    darkened -= sharpened
    sharpened += _weighted_bands(darkened, share[None], threads)
    return picture.render(None, [interleaved(np.clip(sharpened, 0, 1, out=sharpened))])
