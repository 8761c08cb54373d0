"""Corrections that are worked out on a miniature, and their way back to full size.

The full-size photo gets the look of the restored miniature as a local function of luminance, which
follows edges but not noise. Fine detail is what such a function misses, and has a gain of its own.
In sky and open water it is only noise, so there it gets none.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ... import _kernels
from ..stream import Array
from ..weights import BT601
from .block import Block
from .grid import Maps
from .miniature import Miniature, Miniatures, ramp

# `Miniature.grain` is below the first in sky and open water, and above the second on any texture.
_FLAT, _TEXTURED = 0.0015, 0.005
_GAIN_BLUR = 0.01  # of the longer side, so that the gain of detail does not itself draw edges
_FIT_EPS = 1e-4  # differences of luminance below about its root are taken for noise


class LocalMethod(NamedTuple):
    """A method in two parts, so that pixels which do not count can be edited and have no say."""

    #: Smooth planes, from a miniature of the pixels that count and its colours after `first`.
    fields: Callable[[Miniature, Array], Array]
    #: The new R, G and B, given colours after `first` and those fields; and the gain of detail.
    restore: Callable[[Array, Array], tuple[Array, Array | float]]
    #: The values of the photo, and of the result, that stand for 1 in those two.
    whites: tuple[float, float]
    #: The share of the way to go, from the photo to its restoration.
    strength: float = 1
    #: What is done to every colour alike, before the fields are found.
    first: Callable[[Array], Array] = np.asarray


def _maps(
    method: LocalMethod, small: Miniature, colors: Array, fields: Array, widening: float
) -> Maps:
    """Return a gain for R, G and B, and a slope and offset against luminance for each."""
    restored, gain = method.restore(colors, fields)
    gains = 1 + small.blur(ramp(small.grain, _FLAT, _TEXTURED), _GAIN_BLUR) * (gain - 1)
    planes = np.concatenate([gains[None], small.fit(restored - gains * small.rgb, 1, _FIT_EPS)])
    before, after = method.whites
    scales = method.strength * after * np.array([1 / before, *(1 / before, 1) * 3])
    planes *= scales.astype(np.float32)[:, None, None]
    planes[0] += (1 - method.strength) / widening  # the photo as it is stored
    return Maps(planes, small.grid)


class LocalLook(NamedTuple):
    whole: Maps
    shown: Maps | None  # for the pixels that count, if a mask or alpha hides others
    fields: Maps

    @classmethod
    def of(cls, method: LocalMethod, view: Miniatures) -> "LocalLook":
        studied = view.studied.scaled(method.whites[0])
        colors = method.first(studied.rgb)
        fields = method.fields(studied, colors)

        def maps(small: Miniature) -> Maps:
            if small is view.studied:
                return _maps(method, studied, colors, fields, view.selection.widening)
            small, carried = (
                small.scaled(method.whites[0]),
                studied.grid.resample(fields, small.grid, small.threads),
            )
            return _maps(method, small, method.first(small.rgb), carried, view.selection.widening)

        shown = None if view.shown is None else maps(view.shown)
        return cls(maps(view.whole), shown, Maps(fields, studied.grid))

    def render(self, block: Block) -> Array:
        def draw(maps: Maps) -> Array:
            return block.picture.render(_kernels.haze.LOCAL_AFFINE, maps.sources(block), BT601)

        result = draw(self.whole)
        if self.shown is not None and (shown := block.shown) is not None:
            where = shown if block.picture.is_gray else shown[..., None]
            np.copyto(result, draw(self.shown), where=where)
        return result
