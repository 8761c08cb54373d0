"""From HDR to SDR."""

import math
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_number
from .._core.colorimetry import BT709, BT2020, DISPLAY_P3, Points, adaptation, rgb_to_xyz
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import check_colors
from .._core.stream import Array

# Luminances in cd/m²: PQ's highest, the reference display of HLG, and diffuse white (BT.2408).
PQ_PEAK, TYPICAL_PEAK, REFERENCE_WHITE = 10_000, 1000, 203
_LOWEST_WHITE = 50  # below about this, the curve's knee would fall under black

_PRIMARIES = {"bt2020": BT2020, "p3": DISPLAY_P3, "bt709": BT709}
_M1, _M2, _C1, _C2, _C3 = 1305 / 8192, 2523 / 32, 107 / 128, 2413 / 128, 299 / 16


def pq_signal(luminance: float | Array) -> Array:
    x = np.power(luminance / PQ_PEAK, _M1)
    return ((_C1 + _C2 * x) / (1 + _C3 * x)) ** _M2


def system_gamma(peak: float) -> float:
    """Return the power by which an HLG display raises the luminance of the scene."""
    return 1.2 * 1.111 ** math.log2(peak / TYPICAL_PEAK)


class Hdr(NamedTuple):
    """How a picture is coded."""

    transfer: str
    primaries: Points = BT2020
    peak: float = TYPICAL_PEAK

    def with_stated_peak(self, peak: float) -> "Hdr":
        """Take a file's word for its peak. HLG has none of its own, and 0 is unknown."""
        is_useful = self.transfer == "pq" and peak >= REFERENCE_WHITE
        return self._replace(peak=min(peak, PQ_PEAK)) if is_useful else self

    def to_sdr(
        self,
        image: ArrayLike,
        workers: int | None,
        white: float = REFERENCE_WHITE,
        channel_axis: int = -1,
    ) -> Array:
        picture = check_colors(image, channel_axis, workers)
        source, target = rgb_to_xyz(self.primaries), rgb_to_xyz(BT709)
        source = adaptation(source.sum(axis=1), target.sum(axis=1)) @ source
        parameters: list[Any] = [
            *(self.transfer == "hlg", *source[1], *np.linalg.solve(target, source).ravel()),
            *(self.peak / PQ_PEAK, system_gamma(self.peak), white / PQ_PEAK),
            *(pq_signal(max(self.peak, white)), pq_signal(white)),
        ]
        return picture.render(_kernels.hdr.TONE_MAP, [picture.rgb], parameters)


@per_pixel("image")
@documented
def tone_map(
    image: ArrayLike,
    *,
    transfer: Literal["hlg", "pq"] = "hlg",
    primaries: Literal["bt2020", "p3", "bt709"] = "bt2020",
    peak: float = TYPICAL_PEAK,
    white: float = REFERENCE_WHITE,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Convert an HDR picture to ordinary sRGB, keeping hue.

    Parameters
    ----------
    image : (..., 3 or 4) array
        The HDR signal as RGB or RGBA: `uint8`, `uint16`, or float in [0, 1]. Samples of 10 or 12
        bits must first be scaled to fill their dtype.
    transfer : {"hlg", "pq"}, optional
        The curve that it is coded with [1]_. Phones record video in HLG.
    primaries : {"bt2020", "p3", "bt709"}, optional
        Its colour space. "p3" is Display P3.
    peak : float, optional
        Its highest luminance in cd/m², from 100 to 10 000. Anything brighter becomes white. For
        HLG, this is the peak of the display that it is rendered for.
    white : float, optional
        The luminance in cd/m² that the result's white stands for, from 50 to 10 000. A higher one
        gives a darker result with more colour and detail in its highlights.
    $common

    Returns
    -------
    $same

    Notes
    -----
    The luminance goes through the EETF of [2]_. By default that leaves everything below 88 cd/m² as
    it is, and compresses the rest. R, G and B are scaled together in linear light. A colour that
    sRGB cannot show then moves towards the grey of its luminance, by the oblique projection. For a
    colour that is too bright, this is done on the roots of the channels, since in linear light a
    paler orange would look pink.

    References
    ----------
    .. [1] Recommendation ITU-R BT.2100, on the parameters of HDR television.
    .. [2] Report ITU-R BT.2390, on HDR television. Its EETF has since moved to annex 5 of Report
       ITU-R BT.2408.

    Examples
    --------
    In HLG, a grey card is recorded at 38% and white paper at 75%:

    >>> from skcolorspec.color import tone_map
    >>> tone_map([[0.38] * 3, [0.75] * 3, [1.0] * 3])[:, 0].round(2)
    array([0.39, 0.9 , 1.  ])
    """
    hdr = Hdr(
        check_choice("transfer", transfer, ("hlg", "pq")),
        _PRIMARIES[check_choice("primaries", primaries, tuple(_PRIMARIES))],
        check_number("peak", peak, 100, PQ_PEAK),
    )
    return hdr.to_sdr(
        image, workers, check_number("white", white, _LOWEST_WHITE, PQ_PEAK), channel_axis
    )
