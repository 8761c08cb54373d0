"""Find the strokes in what a person has painted."""

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arrays import check_mask, require_selection
from ..._core.colorimetry import BT601
from ..._core.docs import documented
from ..._core.filters import box, maximum, minimum
from ..._core.picture import Picture, check_picture, check_same_shape
from ..._core.stream import Array, to_planes

_LEVEL = 1 / 255
_CANVAS = 0.95  # a white canvas stays above this through JPEG


def _sample(planes: Array) -> Array:
    """Take about 200 000 pixels, at a prime stride that no regular pattern of hints will share."""
    flat = planes.reshape(len(planes), -1)
    stride = next(p for p in (1009, 211, 53, 13, 1) if flat.shape[1] // p >= 200_000 or p == 1)
    return flat[:, ::stride]


def _is_lossless(change: Array) -> bool:
    """Tell whether unpainted pixels came back unchanged, rather than with a little noise."""
    size = np.abs(_sample(change)).max(axis=0)
    slight = np.count_nonzero((size > 0.7 * _LEVEL) & (size < 3 * _LEVEL))
    unchanged = np.count_nonzero(size <= 0.7 * _LEVEL)
    return bool(slight < 0.1 * unchanged and slight <= 0.5 * (size.size - slight - unchanged))


def _remove_tint(change: Array, luminance: Array) -> float:
    """Subtract the change that unpainted pixels share: a scan's tint, or another tone curve.

    Return how much of it may be left, as it is where a tint has been clipped.
    """
    sample = _sample(change)[:, ::5].astype(np.float64)
    powers = np.vander(_sample(luminance[None])[0, ::5].astype(np.float64), 3)
    fit = np.vstack([np.zeros((2, 3)), np.median(sample, axis=1)])
    for _ in range(4):
        residual = np.abs(sample.T - powers @ fit).max(axis=1)
        unpainted = residual <= max(2 * np.median(residual), 1.5 * _LEVEL)
        fit = np.linalg.lstsq(powers[unpainted], sample.T[unpainted], rcond=1e-4)[0]
    tint = float(np.abs(powers[unpainted] @ fit).max())
    # A copy that is mostly paint has no tint to find.
    if np.median(residual) > 6 * _LEVEL or not 0.5 * _LEVEL < tint < 0.12:
        return 0.0
    for plane, (a, b, c) in zip(change, fit.T.astype(np.float32), strict=True):
        plane -= (a * luminance + b) * luminance + c
    return 0.7 * float(np.abs(powers @ fit).max())


def _strength(change: Array) -> Array:
    return np.sqrt(change[1] * change[1] + change[2] * change[2])


def _lossy_strokes(
    change: Array, chroma: Array, luminance: Array, slack: float, threads: int
) -> Array:
    """Find strokes through compression noise, from the changes of luminance and of chroma."""
    # Compression errors in luminance cancel over a few pixels, and a stroke's change does not.
    lightness = np.abs(box(change, 1, threads))
    noise = np.quantile(_sample(lightness[None]), 0.3), np.quantile(_sample(chroma[None]), 0.3)
    light_limit = min(max(14 * float(noise[0]), 4 * _LEVEL), 24 * _LEVEL) + slack
    colour_limit = min(max(4 * float(noise[1]), 3 * _LEVEL), 8 * _LEVEL) + slack
    # Strong colour rings through the 16-pixel blocks around it, and where that is clipped, the
    # luminance rings too.
    ringing = maximum(chroma, 16, threads)
    texture = box(np.abs(luminance - box(luminance, 1, threads)), 3, threads)
    repainted = lightness > light_limit + 0.04 * ringing + texture
    repainted &= np.abs(change) > 0.7 * lightness
    return repainted | (chroma > colour_limit + 0.35 * ringing)


def _is_canvas(change: Array, luminance: Array) -> bool:
    """Tell a white canvas from a painted copy: where the photo is not white, it does not show."""
    change, luminance = (_sample(plane[None])[0] for plane in (change, luminance))
    white, dark = luminance + change > _CANVAS, luminance < _CANVAS - 0.1
    copied = dark & (np.abs(change) < 3 * _LEVEL)
    return bool(
        (white & dark).sum() > max(0.25 * dark.sum(), 4 * copied.sum()) and white.mean() > 0.25
    )


def _on_canvas(hints: Picture) -> Array:
    """Find all that is not white, less each stroke's blended rim."""
    depth = 1 - to_planes(None, [hints.rgb], 3, threads=hints.threads).min(axis=0)
    painted, strongest = depth > 1.5 * (1 - _CANVAS), maximum(depth, 2, hints.threads)
    return painted & ((depth > 0.85 * strongest) | (minimum(painted, 2, hints.threads) > 0))


def _painted_on(gray: Picture, hints: Picture) -> Array:
    threads = gray.threads
    kernel = _kernels.projection.SPLIT_DIFFERENCE
    planes = to_planes(kernel, [gray.rgb, hints.rgb], 4, BT601, threads=threads)
    change = planes[:3]
    if _is_canvas(change[0], planes[3]):
        return _on_canvas(hints)
    slack = _remove_tint(change, planes[3])
    chroma = _strength(change)
    if _is_lossless(change):
        painted, rim = np.maximum(np.abs(change[0]), chroma) > 1.5 * _LEVEL + slack, 1
    else:
        painted, rim = _lossy_strokes(change[0], chroma, planes[3], slack, threads), 2
    del planes, change
    # A stroke's rim is blended with the photo, and would spread a washed-out colour.
    pale = chroma + 1.5 * _LEVEL < 0.85 * maximum(chroma, rim + 1, threads)
    return painted & ~(pale & (minimum(painted, rim + 1, threads) == 0))


def _find_mask(gray: Picture, hints: Picture) -> Array:
    alpha = hints.alpha
    if alpha is None or alpha.min() == alpha.max() > 0:
        return _painted_on(gray, hints)
    covered = alpha > alpha.max() / 2
    if covered.mean() > 0.25:  # perhaps no layer, but a painted copy of a cut-out
        painted = _painted_on(gray, hints) & covered
        if painted.sum() < 0.5 * covered.sum():
            return painted
    return covered


def check_hint_mask(hint_mask: ArrayLike, shape: tuple[int, ...]) -> Array:
    mask = check_mask("hint_mask", hint_mask, shape)
    require_selection("hint_mask", mask.any())
    return mask


def check_hints(
    gray: ArrayLike,
    hints: ArrayLike,
    hint_mask: ArrayLike | None,
    channel_axis: int,
    workers: int | None,
) -> tuple[Picture, Picture, Array]:
    """Check the photo and its hints, and return them with the mask, which may be empty."""
    photo = check_picture("gray", gray, channel_axis, workers, spatial=True, allow_gray=True)
    paint = check_picture("hints", hints, channel_axis, workers, spatial=True, allow_gray=True)
    check_same_shape("hints", paint, "gray", photo)
    if hint_mask is None:
        return photo, paint, _find_mask(photo, paint)
    return photo, paint, check_hint_mask(hint_mask, photo.shape)


@documented
def detect_hints(
    gray: ArrayLike, hints: ArrayLike, *, channel_axis: int = -1, workers: int | None = None
) -> Array:
    """Find the pixels that `colorize` takes as hints when it is given no mask.

    Parameters
    ----------
    gray : (M, N) or (M, N, 3 or 4) array
        The photo.
    hints : (M, N, 3 or 4) array
        Strokes on a transparent layer or a white canvas, or a painted copy of `gray`.
    $common

    Returns
    -------
    (M, N) array of bool
        True where a colour is given. It can be edited and passed back as `hint_mask`.

    Notes
    -----
    In a layer, a hint is a pixel at least half as opaque as the most opaque one. On a canvas it is
    one that is not white. In a copy it is a pixel that differs from `gray` by more than the copy's
    tint and compression noise, so white, grey and black strokes count too. The blended rim of a
    stroke is left out. JPEG can hide a stroke that is thinner than three pixels, or nearly the
    colour of the photo under it.

    Examples
    --------
    >>> from skimage import color, data
    >>> from skcolorspec.restoration import detect_hints
    >>> painted = color.gray2rgb(data.camera())
    >>> painted[20:25, 100:200] = 90, 150, 230
    >>> int(detect_hints(data.camera(), painted).sum())
    500
    """
    return check_hints(gray, hints, None, channel_axis, workers)[2]
