"""The boundary constraint and contextual regularisation of Meng et al. 2013.

The numbers are those of the authors' program, which differ from the paper's.
"""

import numpy as np

from ..._core.filters import maximum, minimum
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail
from .model import MIN_AIRLIGHT, PATCH, as_planes, at_full_size

_DARKEST, _BRIGHTEST = 30 / 255, 300 / 255  # C₀ and C₁, between which the radiance lies
_FIDELITY, _COLOR_SCALE, _POWER = 2, 0.5, 0.85  # λ, σ and δ
LEAST = 1e-4**_POWER  # of the transmission
_PENALTIES = [8 ** (step / 2) for step in range(6)]  # β
_MARGIN = 16  # the transform wraps around, so a mirrored margin keeps opposite borders apart


def airlight(thumbnail: Thumbnail) -> Array:
    """Take the largest value of each minimum-filtered channel."""
    return np.array(
        [thumbnail.values(thumbnail.minimum(p, PATCH)).max() for p in thumbnail.rgb], np.float64
    )


def _compass_filters() -> Array:
    """Return Kirsch's eight operators, each of unit length."""
    ring = ([0, 0, 0, 1, 2, 2, 2, 1], [0, 1, 2, 2, 2, 1, 0, 0])
    kernels = np.zeros((8, 3, 3), np.float32)
    for turn, kernel in enumerate(kernels):
        kernel[ring] = np.roll([5, 5, 5, -3, -3, -3, -3, -3], turn)
    return kernels / np.linalg.norm(kernels[0])


def _regularized(rough: Array, rgb: Array) -> Array:
    """Minimise λ/2·‖t − rough‖² + the mean of ‖W ∘ (D ∗ t)‖₁ over the D, by variable splitting."""
    # With several workers, the rounding of an FFT on ARM depends on their number.
    from scipy import fft  # slow to import, and "auto" does without

    margins = [
        (_MARGIN, fft.next_fast_len(n + 2 * _MARGIN, real=True) - n - _MARGIN) for n in rough.shape
    ]
    planes = np.pad(np.concatenate([rough[None], rgb]), [(0, 0), *margins], "symmetric")
    shape = planes.shape[1:]
    target, *channels = fft.rfft2(planes)
    operators = fft.rfft2(_compass_filters(), shape)

    def derivatives(spectrum: Array) -> Array:
        return fft.irfft2(operators * spectrum, shape)

    weights = np.exp(-sum(derivatives(channel) ** 2 for channel in channels) / (2 * _COLOR_SCALE))
    spectral_weight, spectrum = (np.abs(operators) ** 2).sum(axis=0), target
    for beta in _PENALTIES:
        slopes, threshold = derivatives(spectrum), weights / (beta * len(operators))
        slopes -= np.clip(slopes, -threshold, threshold)
        divergence = (operators.conj() * fft.rfft2(slopes)).sum(axis=0)
        spectrum = (_FIDELITY / beta * target + divergence) / (_FIDELITY / beta + spectral_weight)
    return fft.irfft2(spectrum, shape)[*(slice(_MARGIN, _MARGIN + n) for n in rough.shape)]


def transmission(thumbnail: Thumbnail, airlight: Array) -> Array:
    airlight, threads = as_planes(airlight), thumbnail.threads
    below = (airlight - thumbnail.rgb) / np.maximum(airlight - _DARKEST, MIN_AIRLIGHT)
    above = (thumbnail.rgb - airlight) / (_BRIGHTEST - airlight)
    bound = np.minimum(np.maximum(below, above).max(axis=0), 1)
    closed = minimum(maximum(bound, 1, threads), 1, threads)
    return at_full_size(thumbnail, np.abs(_regularized(closed, thumbnail.rgb)) ** _POWER)
