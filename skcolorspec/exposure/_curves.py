"""The logarithmic and sigmoid curves of the luminance."""

import functools

from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_number
from .._core.arrays import FLOAT_LIMIT
from .._core.colorimetry import Weights
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import Picture
from .._core.steps import chainable
from .._core.stream import Array
from ._signed import hands_on_signed_gray
from ._tone import Projection, Tone, ToneCurve


def _logarithm(tone: Tone, gain: float, inv: bool, picture: Picture) -> Array:
    return tone.apply(picture, _kernels.tone.LOGARITHM, tone.exposing(1, gain), (gain, inv))


def _sigmoid(tone: Tone, cutoff: float, gain: float, picture: Picture) -> Array:
    return tone.apply(picture, _kernels.tone.SIGMOID, tone.exposing(1, 1), (cutoff, gain))


def _configure_log(gain: float, inv: bool, projection: str, weights: Weights) -> list[ToneCurve]:
    gain, tone = check_number("gain", gain, 0, 1e6), Tone.check(projection, weights)
    function = functools.partial(_logarithm, tone, gain, bool(inv))
    return [ToneCurve(function)]


def _configure_sigmoid(
    cutoff: float, gain: float, inv: bool, projection: str, weights: Weights
) -> list[ToneCurve]:
    cutoff = check_number("cutoff", cutoff, -FLOAT_LIMIT, FLOAT_LIMIT)
    gain, tone = check_number("gain", gain, -1e6, 1e6), Tone.check(projection, weights)
    function = functools.partial(_sigmoid, tone, cutoff, -gain if inv else gain)
    return [ToneCurve(function)]


@chainable(_configure_log)
@hands_on_signed_gray
@per_pixel("image", allow_gray=True)
@documented
def adjust_log(
    image: ArrayLike,
    gain: float = 1,
    inv: bool = False,
    *,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Replace the luminance Y by ``gain * log2(1 + Y)``, keeping hue.

    Parameters
    ----------
    $tones
    gain : float, optional
        A factor applied afterwards. Luminance that it takes past 1 becomes white.
    inv : bool, optional
        Use the inverse curve, ``gain * (2**Y - 1)``, which darkens.
    $projection
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec.exposure import adjust_log
    >>> adjust_log([0.5, 0.5, 0.5]).round(3)
    array([0.585, 0.585, 0.585])
    """
    (curve,) = _configure_log(gain, inv, projection, weights)
    return curve.run(image, channel_axis, workers)


@chainable(_configure_sigmoid)
@hands_on_signed_gray
@per_pixel("image", allow_gray=True)
@documented
def adjust_sigmoid(
    image: ArrayLike,
    cutoff: float = 0.5,
    gain: float = 10,
    inv: bool = False,
    *,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Replace the luminance Y by ``1 / (1 + exp(gain * (cutoff - Y)))``, keeping hue.

    Parameters
    ----------
    $tones
    cutoff : float, optional
        The luminance that becomes one half, on the [0, 1] scale.
    gain : float, optional
        Four times the contrast there.
    inv : bool, optional
        Use 1 less that curve, which makes a negative of the tones and still keeps hue.
    $projection
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> from skcolorspec.exposure import adjust_sigmoid
    >>> adjust_sigmoid([0.6, 0.6, 0.6]).round(3)
    array([0.731, 0.731, 0.731])
    """
    (curve,) = _configure_sigmoid(cutoff, gain, inv, projection, weights)
    return curve.run(image, channel_axis, workers)
