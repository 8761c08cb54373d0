"""The exposure, shadows and highlights of a photo editor, as one curve of the luminance."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_number
from .._core.colorimetry import decode_srgb, encode_srgb
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import Picture
from .._core.steps import chainable
from .._core.stream import Array
from ._tone import Projection, Tone, ToneCurve

_KNOTS, _MAX_STOPS = 8192, 16
#: A full lift multiplies the darkest tones by this. The curve then keeps about half of its slope.
_SHADOW_GAIN = 3.5
_FADE = 4  # the power by which a change of one end fades, so that middle grey hardly moves


def _lifted(tones: Array, amount: float) -> Array:
    if amount == 0:
        return tones
    return tones * _SHADOW_GAIN ** (amount * (1 - tones) ** _FADE)


@functools.cache
def _light_at_knots() -> Array:
    return decode_srgb(np.linspace(0, 1, _KNOTS))


def _curve(stops: float, shadows: float, highlights: float) -> Array:
    """Return the new luminance at each knot."""
    tones = encode_srgb(2**stops * _light_at_knots())
    white = float(tones[-1])
    if white > 1 and highlights < 0:  # bring back what the exposure took past white
        recovered = tones / (1 + (1 - white**-_FADE) * tones**_FADE) ** (1 / _FADE)
        tones += highlights * (np.minimum(tones, 1) - recovered) - np.maximum(tones - 1, 0)
    return 1 - _lifted(1 - _lifted(tones.clip(0, 1), shadows), -highlights)


@functools.lru_cache(maxsize=8)
def _table(stops: float, shadows: float, highlights: float) -> Array:
    """Return the curve as its kernel takes it. To make it takes longer than a small image does."""
    return np.append(_curve(stops, shadows, highlights), 1)


def _through(tone: Tone, table: Array, picture: Picture) -> Array:
    knots = 0, 1 / (_KNOTS - 1), _KNOTS
    return tone.apply(picture, _kernels.tone.TABLE, tone.exposing(1, 1), knots, table=table)


def _configure(stops: float, shadows: float, highlights: float, projection: str) -> list[ToneCurve]:
    tone = Tone.check(projection, "bt601")
    amounts = (
        check_number("stops", stops, -_MAX_STOPS, _MAX_STOPS),
        check_number("shadows", shadows, -1, 1),
        check_number("highlights", highlights, -1, 1),
    )
    if not any(amounts):
        return [ToneCurve(Picture.as_it_is, strength=0)]
    return [ToneCurve(functools.partial(_through, tone, _table(*amounts)))]


@chainable(_configure)
@per_pixel("image", allow_gray=True)
@documented
def adjust_exposure(
    image: ArrayLike,
    stops: float = 0,
    *,
    shadows: float = 0,
    highlights: float = 0,
    projection: Projection = "auto",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Make a photo, its shadows or its highlights brighter or darker, keeping hue.

    The three form one rising curve. Equal colours stay equal wherever they lie, so there are no
    halos. `~skcolorspec.restoration.enhance_low_light` lifts by the light around each place.

    Parameters
    ----------
    $tones
    stops : float, optional
        Each stop doubles the light of a grey. What passes white becomes white.
    shadows : float, optional
        From -1, which darkens the dark tones, to 1, which lifts them. Black stays black.
    highlights : float, optional
        The same for the bright tones. Below 0, it also brings back what `stops` took past white.
    $projection
    $common

    Returns
    -------
    $same

    Notes
    -----
    A colour gets the luminance that a grey of its luminance would get. For most colours that is
    close to a true change of exposure. But a deep blue has a very low luminance, so one stop less
    darkens it by up to two stops.

    Examples
    --------
    >>> from skcolorspec.exposure import adjust_exposure
    >>> adjust_exposure([0.5, 0.4, 0.3], 1).round(2)
    array([0.69, 0.55, 0.42])
    """
    (curve,) = _configure(stops, shadows, highlights, projection)
    return curve.run(image, channel_axis, workers)
