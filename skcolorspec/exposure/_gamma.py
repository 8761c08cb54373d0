"""A power of the luminance."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_number
from .._core.colorimetry import Weights
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import Picture
from .._core.steps import chainable
from .._core.stream import Array
from ._signed import hands_on_signed_gray
from ._tone import LEVELS, LevelTable, Projection, Tone, ToneCurve

_WORTH_A_TABLE = 2**23  # samples; looking luminance up is quicker than its power


def _power(tone: Tone, gamma: float, gain: float, picture: Picture) -> Array:
    if picture.pixels.dtype == np.uint8 and picture.pixels.size > _WORTH_A_TABLE:
        table = gain * np.linspace(0, 1, LEVELS, dtype=np.float32) ** gamma
        return LevelTable(table, 1, gain).apply(tone, picture)
    return tone.apply(picture, _kernels.tone.GAMMA, tone.exposing(1, gain), (gamma, gain))


def _configure(gamma: float, gain: float, projection: str, weights: Weights) -> list[ToneCurve]:
    curve = check_number("gamma", gamma, 0, 1e6), check_number("gain", gain, 0, 1e6)
    function = functools.partial(_power, Tone.check(projection, weights), *curve)
    return [ToneCurve(function)]


@chainable(_configure)
@hands_on_signed_gray
@per_pixel("image", allow_gray=True)
@documented
def adjust_gamma(
    image: ArrayLike,
    gamma: float = 1,
    gain: float = 1,
    *,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Replace the luminance Y by ``gain * Y**gamma``, keeping hue.

    Parameters
    ----------
    $tones
    gamma : float, optional
        Below 1 brightens, above 1 darkens.
    gain : float, optional
        A factor applied afterwards. Luminance that it takes past 1 becomes white.
    $projection
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec.color import luminance
    >>> from skcolorspec.exposure import adjust_gamma
    >>> float(luminance(adjust_gamma([0.25, 0.25, 0.25], 0.5)).round(6))
    0.5
    """
    (curve,) = _configure(gamma, gain, projection, weights)
    return curve.run(image, channel_axis, workers)
