"""Bounds on the colours that the correction under water may give to wide areas.

A stretch of each channel turns what is only darker than the rest into the opposite of the water's
colour: a dull corner becomes brick red, and a diver in a green sea violet. It can also make a blue
sea grey. Small things, such as a fish, keep whatever colour they get.
"""

import numpy as np

from ..._core.stream import Array, enlarge, shrink
from ..._core.thumbnail.thumbnail import Thumbnail, luma, ramp
from . import tuning as tuned

_CELL = 4  # of the blurred planes
_DARK = 0.02  # keeps a ratio of channels finite
_VISIBLE = 0.03  # an excess from which a cell counts in full
_TOWARDS_AZURE = np.array([-0.5, 0.158, 0.5], np.float32)[:, None, None]  # at one luminance


def _widespread(thumbnail: Thumbnail, excess: Array) -> Array:
    """Keep an excess where much of the neighbourhood has one too."""
    shares = thumbnail.blur(shrink((excess / _VISIBLE).clip(max=1), _CELL, 1), tuned.WIDE / _CELL)
    weights = ramp(shares, tuned.WIDE_SHARE / 3, tuned.WIDE_SHARE)
    return excess * enlarge(weights, _CELL, excess.shape[1:], 1)


def _periphery(thumbnail: Thumbnail) -> Array:
    """Return 0 in the middle, where a wide red area is mostly a red thing, and 1 near the sides."""
    valid = thumbnail.valid_cells
    offsets = []
    for axis in (1, 0):
        used = np.flatnonzero(valid.any(axis=axis))
        first, last = used[[0, -1]] if used.size else (0, 0)
        places = np.arange(valid.shape[1 - axis], dtype=np.float32)
        offsets.append((2 * places - int(first + last)) / int(last - first + 1))
    return ramp(np.hypot(offsets[0][:, None], offsets[1]), *tuned.PERIPHERY)


def _false_chroma(thumbnail: Thumbnail, restored: Array, wet: Array) -> Array:
    """Return the fraction of each cell's chroma that goes beyond the bounds on red and blue."""
    red, green, blue = thumbnail.rgb
    most_red = tuned.MAX_REDNESS + (red / (green + _DARK) - tuned.LEAST_RED).clip(0)
    most_blue = tuned.MAX_BLUENESS + (blue - green).clip(0)
    leads = restored[::2] - restored[1]  # of red and of blue, over green
    excess = wet * (leads - np.stack([most_red, most_blue])).clip(0)
    excess[0] *= _periphery(thumbnail)
    return (_widespread(thumbnail, excess) / leads.clip(_DARK)).max(axis=0)


def _lost_blue(thumbnail: Thumbnail, restored: Array, wet: Array) -> Array:
    """Return how much bluer each cell must be, if a blue sea as a whole has turned grey."""
    red, green, blue = thumbnail.rgb
    sea_blue = tuned.SEA_BLUE_KEPT * wet * (2 * blue - green - red).clip(0)
    wanted, kept = (
        float(thumbnail.values(p).mean()) for p in (sea_blue, restored[2] - restored[0])
    )
    # The water behind things is the brighter part.
    return sea_blue * luma(restored) * (1 - float(ramp(kept, 0, wanted + 1e-6)))


def bounding_offsets(thumbnail: Thumbnail, restored: Array, wet: Array) -> Array:
    """Return what to add to the `restored` R, G and B. It leaves their luminance alone."""
    paler = _false_chroma(thumbnail, restored, wet) * (luma(restored) - restored)
    return paler + _lost_blue(thumbnail, restored, wet) * _TOWARDS_AZURE
