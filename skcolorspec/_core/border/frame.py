"""Find a frame or bars: bands of one flat colour that end in a straight, abrupt edge.

A sky is flat too, but it ends at a skyline, or fades, or changes colour on its way down. A
backdrop ends at an outline. Distances are in the levels of `scan_lines`.
"""

from typing import NamedTuple

import numpy as np

from ..boxes import Box
from ..filters import quantiles
from ..stream import Array
from .scan_lines import HIDDEN, Side, distance

_MAX_GRAIN = 14.0  # the ringing of a JPEG of quality 50 beside a strong edge; scanners have less
_MIN_STEP = 3.0  # from the band to the picture; the banding of an 8-bit sky is 1 or 2
_STEP_OVER_GRAIN = 2.5
_DRIFT = 2.5  # how far a band's own colour may wander, which is less than a clear sky's does
_RINGING_REACH = 8  # pixels: one JPEG block
_PIXELS_PER_BLUR = 600  # a scanned edge is blurred over this fraction of the side, or one pixel

# The fraction of the lines that must meet the edge: for a band by itself, and for one beside
# another of its colour. The rest are where the picture has the band's colour too.
_ALONE, _SUPPORTED = 0.8, 0.15
_SAME_COLOR = 6.0

# The deepest band, as a fraction of the side: upright video in a wide frame has bars of 34%.
_DEEPEST = 0.42
_DEEPEST_LONE_SKY = 0.2  # a pale band along the top alone, if deeper, is a sky over a level horizon
_DARK = 40.0
# A band this deep may be a backdrop, unless it and its opposite are met by nearly every line.
_DEEP, _UNBROKEN, _FLAWLESS = 0.1, 0.95, 0.98
_MAX_SHOWING_THROUGH = 0.08
_HAIRLINE = 0.012  # of the side
_SPECKLE = 4.0  # from pixel to pixel, which the smooth chroma of a JPEG does not reach
_BLOTCHES, _BLED = 8.0, 0.4  # from line to line; and the correlation of bled colour with its source
_MAX_LAYERS = 4  # a keyline within a mat within bars, and one to spare
_MIN_LINES = 12


class _Band(NamedTuple):
    depth: int
    rim: int  # further pixels that are picture, but blended with the band or ringing from it
    color: Array
    fraction: float  # of the lines that meet its edge
    step: float  # the typical height of that edge
    noisy: bool  # whether it is a hairline under the picture's own noise
    side: Side

    def is_even(self) -> bool:
        """Tell whether it keeps its colour along its length and across its width."""
        quiet = max(self.depth - _RINGING_REACH, (self.depth + 1) // 2)
        colors = self.side.colors(slice(0, quiet, max(quiet // 32, 1)))
        parts = np.array_split(colors, 4)
        color, *stretches = (quantiles(p.reshape(-1, 3).T, 0.5) for p in (colors, *parts))
        drift = distance(np.vstack([stretches, quantiles(colors.transpose(1, 2, 0), 0.5)]), color)
        return bool(drift.max() <= _DRIFT + 0.05 * self.step * (self.depth <= _RINGING_REACH))


def edge_blur(shape: tuple[int, ...]) -> int:
    return max(max(shape) // _PIXELS_PER_BLUR, 1)


def _fraction(chosen: Array) -> float:
    """Return the fraction that is True. On so few values, `numpy.mean` is several times slower."""
    return np.count_nonzero(chosen) / chosen.size


def _median(values: Array) -> float:
    return float(quantiles(values.ravel(), 0.5))


def _flat_part(side: Side, color: Array, beyond: int) -> Array:
    """Return the distances from `color`, until `beyond` pixels after most lines have left it."""
    deepest, depth = int(_DEEPEST * side.depth), 8
    while depth < deepest:
        if _fraction(side.distances(slice(depth, depth + 1), color) > _MAX_GRAIN) >= 0.3:
            break
        depth *= 2
    return side.distances(slice(min(depth, deepest) + beyond + 1), color)


def _edge_depth(distances: Array, blur: int) -> int:
    """Return the depth of the largest jump out of a flat band; 0 if there is none."""
    typical = np.sort(distances, axis=0)[[len(distances) * 3 // 4, len(distances) * 7 // 8]]
    depths = np.arange(1, distances.shape[1] - 4 * blur)
    grain = np.maximum.accumulate(typical[0])[np.maximum(depths - 1 - blur, 0)]
    step = typical[1, depths + blur - 1]
    possible = (grain <= _MAX_GRAIN) & (step >= _STEP_OVER_GRAIN * grain + _MIN_STEP)
    if not possible.any():
        return 0
    # Ringing and grain jump too, but less than the edge does.
    rise = np.diff(np.minimum(distances, 64).mean(axis=0))[depths - 1]
    return int(depths[np.argmax(np.where(possible, rise, -np.inf))])


def _is_noisy_hairline(side: Side, depth: int) -> bool:
    """Tell whether a very thin band has the same speckle of colour as the picture beside it.

    It then came before that noise, and would stand out if it alone were left as it is.
    """
    if depth > _HAIRLINE * side.depth:
        return False
    colors = side.colors(slice(depth + _RINGING_REACH))
    chroma = colors[..., 2] - colors[..., 1]
    band = _median(np.abs(np.diff(chroma[:, 0])))
    picture = _median(np.abs(np.diff(chroma[:, depth + 1 :], 2, axis=1))) / np.sqrt(3)
    if picture > _SPECKLE:
        return bool(band > 0.4 * picture)
    # Blotches are smooth, as is the colour that a JPEG bleeds into a band. That is the picture's.
    own, beside = np.diff(chroma[:, [0, -1]], axis=0).T
    bled = own @ beside > _BLED * np.linalg.norm(own) * np.linalg.norm(beside)
    return bool(band > _BLOTCHES and not bled)


def _find_band(side: Side, blur: int) -> _Band | None:
    if len(side.positions) < _MIN_LINES or side.depth < 16 * blur:
        return None
    outermost = side.colors(0)
    color = quantiles(outermost.T, 0.5).astype(np.float32)
    if _fraction(distance(outermost, color) > _MAX_GRAIN) > 0.25:
        return None
    distances = _flat_part(side, color, 4 * blur)
    depth = _edge_depth(distances, blur)
    if not depth:
        return None

    band = distances[:, : max(depth - blur, 1)]
    grain = float(quantiles(band[:, -_RINGING_REACH:].ravel(), 0.75))
    steps = distances[:, depth : depth + blur + 1].max(axis=1)
    beyond = distances[:, depth + blur : depth + 4 * blur + 1]
    meets = (steps >= _STEP_OVER_GRAIN * grain + _MIN_STEP) & (steps > 0.6 * beyond.mean(axis=1))
    meets &= beyond[:, -1] > 0.1 * steps  # a step, and not a thin line across more of the same
    meets &= (band[:, -1] < steps / _STEP_OVER_GRAIN) & (steps < HIDDEN)
    # Subtitles and dust may lie on a band, but not much of them.
    if not meets.any() or _fraction(band > 2 * _MAX_GRAIN) > 0.1:
        return None
    # Lines that run inside the band of another side never meet the picture.
    whole = side.distances(slice(0, None, max(side.depth // 24, 1)), color)
    crossing = (whole > 2 * grain + _MIN_STEP).sum(axis=1) > 0.1 * whole.shape[1]
    fraction = np.count_nonzero(meets) / np.count_nonzero(crossing | meets)
    exact = _fraction(distances[:, depth - 1] < 0.25) > 0.9 and (
        _median(distances[meets, depth] / np.maximum(distances[meets, depth + 1], 1)) > 0.9
    )
    rim, step = 0 if exact else blur + _RINGING_REACH // 2, _median(steps[meets])
    return _Band(depth, rim, color, fraction, step, _is_noisy_hairline(side, depth), side)


def _alike(a: _Band, b: _Band) -> bool:
    return bool(distance(a.color, b.color) <= _SAME_COLOR)


def _is_backdrop(sides: list[Side], bands: list[_Band | None], band: _Band) -> bool:
    """Tell whether a deep, pale band is only the backdrop of a boxy thing.

    The edge of such a thing is soft and faint or broken, or the backdrop shows between its parts.
    """
    alike = [other if other and _alike(band, other) else None for other in bands]
    depths = [other.depth if other else 0 for other in alike]
    deep = any(depth > _DEEP * side.depth for depth, side in zip(depths, sides, strict=True))
    if not deep or all(alike) or band.color.max() <= _DARK:
        return False
    for a, b in (alike[:2], alike[2:]):
        if a and b and a.fraction + b.fraction >= 2 * _UNBROKEN:
            return False
    deepest = alike[int(np.argmax(depths))] or band
    if deepest.rim and (deepest.fraction < _FLAWLESS or deepest.step < 2 * _MAX_GRAIN):
        return True
    rows, cols = sides[0].depth, sides[2].depth
    box = slice(depths[0], rows - depths[1]), slice(depths[2], cols - depths[3])
    inside = sides[2].within(box).colors(slice(0, None, max(cols // 64, 1)))
    showing = distance(inside, band.color) <= _MIN_STEP
    return bool(np.count_nonzero(showing) > _MAX_SHOWING_THROUGH * showing.size)


def _convincing(sides: list[Side], bands: list[_Band | None]) -> list[bool]:
    """Judge the bands of the top, bottom, left and right together."""

    def by_itself(k: int, band: _Band) -> bool:
        opposite = bands[k ^ 1]
        if opposite and _alike(band, opposite):
            if min(band.fraction, opposite.fraction) >= _ALONE:
                return True
            if band.rim == opposite.rim == 0 and band.depth == opposite.depth:
                return min(band.fraction, opposite.fraction) >= _SUPPORTED
        like_sky = k == 0 and band.depth > _DEEPEST_LONE_SKY * sides[k].depth
        is_sky = like_sky and band.color.max() > _DARK
        return band.fraction >= _ALONE and not is_sky and band.is_even()

    def beside_another(band: _Band) -> bool:
        alike = any(_alike(band, other) for other in sure)
        return alike and band.fraction >= _SUPPORTED and band.is_even()

    sure = [band for k, band in enumerate(bands) if band and by_itself(k, band)]
    sure = [band for band in sure if not _is_backdrop(sides, bands, band)]
    return [
        band is not None and (any(band is other for other in sure) or beside_another(band))
        for band in bands
    ]


def find_frame(sides: list[Side], shape: tuple[int, ...]) -> tuple[Box, Box]:
    """Return the box of the picture, and the part of it that the frame has not stained."""
    blur = edge_blur(shape)
    depths, kept, rims = np.zeros((3, 2, 2), int)

    def box(insets: Array) -> Box:
        return tuple(slice(int(a), int(n - b)) for (a, b), n in zip(insets, shape, strict=True))

    for _ in range(_MAX_LAYERS):
        inner = [side.within(box(depths)) for side in sides]
        bands = [_find_band(side.entering(), blur) for side in inner]
        found = _convincing(inner, bands)
        if not any(found):
            break
        for k in np.flatnonzero(found):
            band = bands[k]
            assert band is not None
            if kept.flat[k] == depths.flat[k] and not band.noisy:
                kept.flat[k] += band.depth
            depths.flat[k] += band.depth
            rims.flat[k] = band.rim
    room = (np.array(shape) - depths.sum(axis=1)) // 4
    return box(kept), box(depths + np.minimum(rims, room[:, None]))
