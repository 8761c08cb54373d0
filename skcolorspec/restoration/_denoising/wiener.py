"""Remove chroma noise by a Wiener filter, guided by luminance, in a wavelet transform.

In each band, and locally, chroma is split into a multiple of the luminance's detail, which is
kept, and a rest. The rest is shrunk along its two principal directions in the U, V plane, each by
the share of its variance that the noise accounts for.
"""

import numpy as np

from ... import _kernels
from ..._core.filters import convolve, gaussian
from ..._core.stream import Array, enlarge, shrink
from . import tuning as tuned
from .noise import SCALES, ChromaNoise

# Coarser scales are smooth enough to be halved each time, at a cost of under 0.05 dB.
_FULL_SIZE_SCALES = 3

# Thinner images are mirrored to this size, so that they have quads at every full-size scale.
_LEAST_SIDE = 16

_SHARPEN = (1.4, -0.2)  # makes up for the blur of shrinking and enlarging

#: A block of a larger image gives the same result if it starts at a multiple of `ALIGNMENT`, in
#: all but its outer `REACH` pixels.
ALIGNMENT = 128
REACH = 384


def _noise_from(yuv: Array, scales: Array, threads: int, scale: int, gap: int) -> Array:
    """Estimate the noise in the U and V planes of `yuv`, at `scale` and all coarser ones."""
    shape = yuv.shape[1:]
    if scale == SCALES or min(shape) < 2 * gap:
        return np.zeros((2, *shape), np.float32)
    kernels = _kernels.wavelet
    low = kernels.low_band(yuv, gap, threads)
    if scale + 1 < _FULL_SIZE_SCALES:
        low = _noise_from(low, scales, threads, scale + 1, 2 * gap)
    else:
        size = low.shape[1:]
        low = shrink(low, 2, threads)
        low = _noise_from(low, scales, threads, scale + 1, gap)
        low = enlarge(convolve(low, _SHARPEN, threads), 2, size, threads)

    window = tuned.WINDOW * tuned.WINDOW_GROWTH**scale * gap / 2**scale
    cells = gaussian(kernels.covariances(yuv, gap, threads), window / kernels.CELL_SIZE, threads)
    variance = max(scales[scale] ** 2 / 4, 1e-14)
    kernels.wiener(cells, tuned.MARGIN * tuned.MARGIN_DECAY**scale * variance, variance, threads)
    return kernels.synthesize(yuv, cells, low, gap, threads)


def wiener_chroma(yuv: Array, noise: ChromaNoise, threads: int) -> Array:
    """Return the denoised U and V planes of the float32 planes `yuv`."""
    rows, cols = yuv.shape[1:]
    if min(rows, cols) < _LEAST_SIDE:
        margins = [(0, max(_LEAST_SIDE - side, 0)) for side in (rows, cols)]
        yuv = np.pad(yuv, [(0, 0), *margins], "symmetric")
    blocking = tuned.BLOCKING_GAIN * noise.blocking * tuned.BLOCKING_DECAY ** np.arange(SCALES)
    scales = np.hypot(noise.scales, blocking)
    chroma = _noise_from(yuv, scales, threads, 0, 1)
    return np.subtract(yuv[1:], chroma, out=chroma)[:, :rows, :cols]
