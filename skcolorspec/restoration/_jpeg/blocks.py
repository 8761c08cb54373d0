"""Remove blocking and ringing from one channel, within what its coefficients allow.

Both show on the file's grid alone. On any other, they are small coefficients that can be shrunk
away (Nosratinia 2001).
"""

import numpy as np

from ... import _kernels
from ..._core.filters import padded_for_dct
from ..._core.stream import Array, enlarge, shrink
from ...io._codecs.jpeg_coefficients import Channel
from . import tuning as tuned

LOWEST, HIGHEST = -128, 127

_AS_STORED = (0, 1, 0, 1)
_BAND_CELL = 4


def coarseness(channel: Channel) -> float:
    return float(np.exp(np.log(channel.quantization[[1, 2, 8, 9, 16]]).mean()))


def project(plane: Array, channel: Channel, shrinkage: tuple[float, ...], threads: int) -> Array:
    fraction = min((channel.quantization.mean() - 1) / (tuned.FINE_STEP - 1), 1)
    limits = np.multiply(shrinkage, (fraction, 1, fraction, 1), dtype=np.float32)
    _kernels.dct.project(plane, channel.blocks, channel.quantization, limits, threads)
    return plane


def _shrunk(plane: Array, thresholds: Array, threads: int) -> Array:
    padded = padded_for_dct(plane.shape, lambda inner: np.copyto(inner, plane))
    return _kernels.dct.shrink(padded, thresholds.astype(np.float32), threads)


def deblocked(
    channel: Channel, threshold: float, shrinkage: tuple[float, ...], threads: int
) -> Array:
    """Return the samples of all blocks that hold any of the picture, less 128."""
    plane = project(np.zeros(channel.shape, np.float32), channel, _AS_STORED, threads)
    np.clip(plane, LOWEST, HIGHEST, out=plane)  # in print and drawings, that is half of the ringing
    threshold *= coarseness(channel) ** tuned.COARSENESS_POWER
    plane = _shrunk(plane, threshold * channel.quantization**tuned.STEP_POWER, threads)

    small = shrink(plane[None], _BAND_CELL, threads)[0]
    bands = (
        _shrunk(small, np.full(64, tuned.BAND_THRESHOLD * channel.quantization[0]), threads) - small
    )
    plane += enlarge(bands[None], _BAND_CELL, plane.shape, threads)[0]
    return project(plane, channel, shrinkage, threads)
