"""`skimage.restoration.denoise_tv_chambolle`.

A. Chambolle, "An Algorithm for Total Variation Minimization and Applications", 2004,
doi:10.1023/B:JMIV.0000011325.36760.1e.
"""

import math
from typing import Any

import numpy as np

from .. import _kernels
from .._core.stream import Array
from .passes import (
    FLOATS,
    NUMBERS,
    require,
    require_array,
    require_numbers,
    threads_for,
    value_range,
    with_channels_last,
)

_MOST_AXES = 3
#: Of the weight and of the image's values. Beyond these, squares could overflow or vanish.
_SCALES = (1e-6, 1e6)
_BAND_PIXELS = 2**15  # a thread's piece of work, which starts with a slice that it reads twice
_BAND_SLICES = 16
#: How far NumPy's sums may be from ours, in units of the last place of the energy.
_ROUNDING = 8


class Chambolle:
    """The state of the iteration on one channel, in the flat arrays of chambolle.pyx."""

    def __init__(self, image: Array, weight: float, sums_as_numpy: bool) -> None:
        shape = image.shape if image.ndim > 1 else (image.size, 1)
        strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
        self.shape, self.weight, self.step = image.shape, weight, 1 / (2 * image.ndim)
        self.image, self.strides = image.ravel(), np.array(strides, np.intp)
        self.result = np.zeros(image.size + strides[0], image.dtype)
        self.dual = np.zeros((len(shape), len(self.result)), image.dtype)
        continues = np.full(shape, 2 ** len(shape) - 1, np.uint8)
        for axis in range(len(shape)):
            continues.swapaxes(0, axis)[-1] -= 2**axis
        self.continues = continues.ravel()
        self.band = strides[0] * max(
            min(_BAND_SLICES, shape[0] // 8), _BAND_PIXELS // strides[0], 1
        )
        self.terms = np.empty((2, image.size), image.dtype) if sums_as_numpy else None
        self.threads = threads_for(4 * image.size)  # a pixel costs more than in a conversion
        self.iterate = _kernels.chambolle.iterate["float" if image.itemsize == 4 else "double"]

    def advance(self) -> Any:
        """Do one iteration, and return the energy of its result for each pixel."""
        energies = np.zeros((-(-self.image.size // self.band), 2))
        self.iterate(
            self.image,
            self.result,
            self.dual,
            self.continues,
            self.strides,
            self.step,
            self.step / self.weight,
            self.band,
            energies,
            self.terms,
            self.threads,
        )
        if self.terms is None:
            change, variation = energies.sum(axis=0).tolist()
        else:
            change, variation = self.terms[0].sum(), self.terms[1].sum()
        return (change + self.weight * variation) / float(self.image.size)

    def denoised(self) -> Array:
        return self.result[: self.image.size].reshape(self.shape)


def _denoise(
    image: Array, weight: float, eps: float, max_num_iter: int, sums_as_numpy: bool = False
) -> Array:
    """Iterate until the energy changes by less than `eps` times its first value.

    If that decision is ever so close that the order of a sum could turn it, start again with
    NumPy's own sums, which are slower. One iteration more would change the result visibly.
    """
    solver = Chambolle(image, weight, sums_as_numpy)
    previous = solver.advance()
    tolerance, rounding = eps * previous, _ROUNDING * float(np.finfo(image.dtype).eps)
    for _ in range(max_num_iter - 1 if previous > 0 else 0):
        energy = solver.advance()
        change = abs(previous - energy)
        if not sums_as_numpy and eps > 0 and abs(change - tolerance) < rounding * energy:
            return _denoise(image, weight, eps, max_num_iter, sums_as_numpy=True)
        if change < tolerance:
            break
        previous = energy
    return solver.denoised()


def denoise_tv_chambolle(
    image: Array,
    weight: float = 0.1,
    eps: float = 2.0e-4,
    max_num_iter: int = 200,
    *,
    channel_axis: int | None = None,
) -> Array:
    from skimage.util import img_as_float

    require_array(image, NUMBERS)
    require_numbers(weight, within=_SCALES)
    require_numbers(eps)
    require(isinstance(max_num_iter, int | np.integer) and max_num_iter >= 1)
    require(1 <= image.ndim - (channel_axis is not None) <= _MOST_AXES)
    floats = image if image.dtype in FLOATS else img_as_float(image)
    low, high = value_range(floats)
    require(low == high == 0 or _SCALES[0] <= max(-low, high) <= _SCALES[1])
    if channel_axis is None:
        return _denoise(floats, weight, eps, max_num_iter)
    result = np.empty_like(floats)
    channels, denoised = (with_channels_last(a, channel_axis) for a in (floats, result))
    for c in range(channels.shape[-1]):
        denoised[..., c] = _denoise(channels[..., c], weight, eps, max_num_iter)
    return result
