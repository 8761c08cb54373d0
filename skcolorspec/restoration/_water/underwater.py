"""Enhancement of underwater photos."""

from dataclasses import dataclass
from types import ModuleType
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arguments import check_choice, check_number, check_switch
from ..._core.blocked.block import Block, Selection
from ..._core.correction import BitDepth, Correction, Fit
from ..._core.docs import documented
from ..._core.running import correct
from ..._core.steps import Corrections, chainable
from ..._core.stream import Array
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.thumbnail import Thumbnail
from ...color._compensate import Compensation
from .._haze.model import COMPENSATION, PublishedMethod, apply_affine
from . import haze_lines, wavelength_compensation
from .balance import WaterRemoval
from .fusion import Fusion

#: Each has ``estimate(thumbnail)``, and ``restored(thumbnail, parameters)``.
METHODS: dict[str, ModuleType] = {
    "haze_lines": haze_lines,
    "wavelength_compensation": wavelength_compensation,
}


@dataclass(frozen=True)
class PublishedWater(PublishedMethod):
    name: str

    bit_depth = BitDepth.FILLED
    fits_on_mosaic = True

    def estimate(self, thumbnail: Thumbnail, selection: Selection) -> Any:
        return METHODS[self.name].estimate(thumbnail)

    def prepare(self, thumbnail: Thumbnail, selection: Selection, parameters: Any) -> Maps:
        affine = METHODS[self.name].restored(thumbnail, parameters)
        return affine.maps(thumbnail, self.strength, selection.widening)

    def describe(self, fit: Fit) -> dict[str, Any]:
        if self.name != "haze_lines":
            return {"airlight": fit.parameters / fit.widening}
        gains, offsets, light, ratios = map(np.ravel, fit.parameters)
        found = {"gains": gains * fit.widening, "offsets": offsets, "attenuation_ratios": ratios}
        return {"airlight": (light - offsets) / found["gains"]} | found

    def apply(self, block: Block, maps: Maps) -> Array:
        return apply_affine(maps, block)


def _configure(method: str, strength: float, compensate: bool) -> Corrections:
    check_choice("method", method, ("auto", "fusion", *METHODS))
    strength = check_number("strength", strength, 0, 1)
    correction: Correction
    if method == "auto":
        correction = WaterRemoval(strength=strength)
    elif method == "fusion":
        correction = Fusion(strength=strength)
    else:
        correction = PublishedWater(method, strength=strength)
    if check_switch("compensate", compensate, False) and strength:
        return [Compensation((strength, strength * COMPENSATION)), correction]
    return [correction]


@chainable(_configure)
@documented
def enhance_underwater(
    image: ArrayLike,
    *,
    method: Literal["auto", "fusion", "haze_lines", "wavelength_compensation"] = "auto",
    strength: float = 1,
    compensate: bool = False,
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Remove the cast and veil of green, blue or turbid water.

    Parameters
    ----------
    $photo
    method : str, optional
        "auto" at present stretches each channel, rebuilds a lost one from the luminance, and evens
        out cast and contrast locally. It keeps open water blue.
        The others are "fusion" [1]_, "haze_lines" [2]_ and "wavelength_compensation" [3]_.
        The formulas of "fusion" and "wavelength_compensation" were never checked against their
        papers or their authors' programs. :doc:`/published` has the details.
    strength : float, optional
        How far to go from the image towards its correction: from 0, which gives it back, to 1.
    compensate : bool, optional
        Whether to apply `skcolorspec.color.compensate_channels` first [4]_.
    $mask
    $border
    $common

    Returns
    -------
    $same

    References
    ----------
    .. [1] C. O. Ancuti, C. Ancuti, C. De Vleeschouwer and P. Bekaert, "Color Balance and Fusion
       for Underwater Image Enhancement", 2018. :DOI:`10.1109/TIP.2017.2759252`
    .. [2] D. Berman, T. Treibitz and S. Avidan, "Diving into Haze-Lines: Color Restoration of
       Underwater Images", British Machine Vision Conference, 2017.
    .. [3] J. Y. Chiang and Y.-C. Chen, "Underwater Image Enhancement by Wavelength Compensation and
       Dehazing", 2012. :DOI:`10.1109/TIP.2011.2179666`
    .. [4] $ancuti2020

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.restoration import enhance_underwater
    >>> dive = data.astronaut() / 255 * [0.1, 0.5, 0.4] + [0.02, 0.35, 0.3]
    >>> enhance_underwater(dive).mean(axis=(0, 1)).round(1)
    array([0.4, 0.4, 0.4])
    """
    corrections = _configure(method, strength, compensate)
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
