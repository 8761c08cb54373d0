"""Find the flat surround of a picture that is turned or warped: a panorama, a map, a skewed scan.

A backdrop surrounds its subject just as well. So the outline must be abrupt, and either that of a
rectangle or a shallow fringe along the sides. Distances are in the levels of `scan_lines`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..filters import quantiles
from ..stream import Array
from .scan_lines import HIDDEN, Side, distance, fractions_within

_MIN_LINES = 24  # from each side
_MAX_GRAIN = 5.0  # of a scanner; only a rectangle may have any
_RINGING = (16.0, 32.0, 64.0)  # tolerances that step over a JPEG's, which grows with the contrast
_MIN_EDGE_FRACTION = 0.04  # of the image's outermost pixels
_MIN_PICTURE = 0.35  # of the area; a square turned by 45° fills half
_MIN_STEP = 10.0
_ABRUPT_FRACTION = 0.7
_STRAIGHT_FRACTION = 0.85
_MIN_SLANT = 0.006  # a third of a degree; what is level is a frame, or a boxy thing
_MAX_SKEW = 8  # degrees; a satellite's scene is a slight parallelogram
_MAX_BEYOND = 0.01  # of the picture's points may lie beyond a straight cut
_FAINT_RINGING = 2.0
_MIN_PLAIN = 0.6  # of the surround is that near its colour; the rest is by the outline
_MAX_SHOWING_THROUGH = 0.08  # of the picture has that colour; a backdrop shows between things
_MAX_REVERSALS = 16  # two for each frame of a panorama
_DEEPEST_FRINGE = 0.27  # of the side
_ENDS = (slice(3), slice(-3, None))  # the lines at a corner


class _Margin(NamedTuple):
    """How deep the surround is on each line from one side."""

    axis: int
    far: bool
    positions: Array
    depths: Array  # the length of the line, where it never meets the picture
    met: Array  # whether the line ends at the picture, and not at a hidden pixel or the far side
    length: int
    start: int  # of the lines, along `axis`

    @classmethod
    def of(cls, side: Side, color: Array, tolerance: float, start: int) -> "_Margin":
        depths = side.run_lengths(color, tolerance)
        met = (depths < side.depth) & ~side.hidden_at(depths)
        return cls(side.axis, side.far, np.array(side.positions), depths, met, side.depth, start)

    @property
    def outline(self) -> Array:
        return (self.depths > 0) & self.met

    def reaches(self, coordinates: list[Array], slack: float) -> Array:
        """Tell which pixels lie in the surround, if it is taken `slack` deeper (or shallower)."""
        # Between two lines, the outline is taken to lie between their depths.
        pick = np.maximum if slack > 0 else np.minimum
        ends = np.clip(2 * self.depths[[0, -1]] - self.depths[[1, -2]], 0, self.length)
        depths = np.concatenate([ends[:1], self.depths, ends[1:]])
        between = pick(depths[:-1], depths[1:])[
            self.positions.searchsorted(coordinates[1 - self.axis])
        ]
        along = coordinates[self.axis] - self.start
        inward = self.length - 1 - along if self.far else along
        return inward < np.where(between > 0, between + slack, 0)


@dataclass(frozen=True)
class NoData:
    """A surround, known by its colour and roughly by its outline."""

    color: Array
    level: float
    tolerance: float
    slack: int  # pixels within which the outline is uncertain, blended or ringing
    margins: list[_Margin]

    def _within(self, coordinates: list[Array], slack: float) -> Array:
        rows, cols = coordinates
        zone = np.zeros((len(rows), len(cols)), bool)
        for margin in self.margins:
            zone |= margin.reaches([rows[:, None], cols], slack)
        return zone

    def near(self, coordinates: list[Array]) -> Array:
        """Tell which pixels of these rows and columns may be tinted by the surround."""
        return self._within(coordinates, self.slack)

    def covers(self, coordinates: list[Array], rgb: Array) -> Array:
        """Tell which of those pixels are the surround."""
        # With no tolerance for grain or ringing, the colour alone decides.
        covered = self._within(coordinates, -self.slack) & (self.tolerance > 1)
        doubtful = self.near(coordinates) & ~covered
        colors = rgb[doubtful] / np.float32(self.level)
        covered[doubtful] = distance(colors, self.color) <= self.tolerance
        return covered


def _surround_color(sides: list[Side]) -> tuple[Array, float, int] | None:
    """Return the commonest of the corners' colours along the edge, its grain, and its corners."""
    edges = [side.colors(0) for side in sides]
    ring = np.concatenate(edges)
    ring = ring[ring[:, 0] < HIDDEN]
    ends = np.sort([edge[part] for edge in edges for part in _ENDS], axis=1)[:, 1]
    corners = ends[ends[:, 0] < HIDDEN]
    if not corners.size:
        return None
    exact = fractions_within(ring, corners, 0.25)
    if exact.max() >= _MIN_EDGE_FRACTION:
        color, grain = corners[exact.argmax()], 0.0
    else:
        commonest = corners[fractions_within(ring, corners, _MAX_GRAIN).argmax()]
        rough = distance(ring, commonest) < 3 * _MAX_GRAIN
        if rough.mean() < 0.8:
            return None
        color = np.median(ring[rough], axis=0)
        grain = float(np.median(distance(ring[rough], color)))
    # Each corner is an end of two sides. A hidden one may be of the surround.
    alike = (distance(ends, color) <= _RINGING[0]) | (ends[:, 0] > HIDDEN)
    return (color, grain, int(alike.sum() + 1) // 2) if grain <= _MAX_GRAIN else None


def _across_neighbours(values: Array) -> Array:
    """Return the change from each value's last neighbour to its next. An end is its own."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    return padded[2:] - padded[:-2]


def _facing(margin: _Margin) -> Array:
    """Tell which lines meet the outline at 45° or more. Other sides see the rest of it better."""
    rise, run = _across_neighbours(margin.depths), _across_neighbours(margin.positions)
    return margin.outline & (np.abs(rise) <= 1.05 * run)


def _is_abrupt(sides: list[Side], margins: list[_Margin], color: Array, blur: int) -> bool:
    verdicts = []
    for side, margin in zip(sides, margins, strict=True):
        lines = np.flatnonzero(_facing(margin))
        if not lines.size:
            continue
        depths = margin.depths[lines, None] + np.arange(4 * blur + 4)
        found = distance(side.colors(depths.clip(0, side.depth - 1), lines[:, None]), color)
        step, further = found[:, : blur + 2].max(axis=1), found[:, blur + 2 :].mean(axis=1)
        verdicts.append((step > _MIN_STEP) & (step > 0.7 * further) & (step < HIDDEN))
    return sum(map(len, verdicts)) >= 8 and np.concatenate(verdicts).mean() >= _ABRUPT_FRACTION


def _is_plain(sides: list[Side], margins: list[_Margin], color: Array, grain: float) -> bool:
    """Tell whether the surround has one colour throughout, and the picture little of it."""
    around, within = [], []
    for near, far in ((0, 1), (2, 3)):
        side = sides[near]
        depths = slice(0, None, max(side.depth // 64, 1))
        found = distance(side.colors(depths), color)
        coordinates = np.arange(side.depth)[depths]
        to_edge = np.minimum(
            coordinates - margins[near].depths[:, None],
            side.depth - 1 - coordinates - margins[far].depths[:, None],
        )
        around.append(found[to_edge < 0] <= 3 * grain + _FAINT_RINGING)
        within.append(found[to_edge >= 0] <= 3 * grain + 0.25)
    inside, outside = np.concatenate(within), np.concatenate(around)
    if inside.size < _MIN_PICTURE * (inside.size + outside.size) or not outside.size:
        return False
    return bool(outside.mean() >= _MIN_PLAIN and inside.mean() <= _MAX_SHOWING_THROUGH)


def _first_points(margins: list[_Margin]) -> tuple[Array, Array]:
    """Return where lines meet the picture, as row + i·column, and which are on the outline."""
    points, on_outline = [], []
    for margin in margins:
        met = margin.met
        along = margin.length - margin.depths if margin.far else margin.depths
        along, across = margin.start + along[met], margin.positions[met] + 0.5
        points.append(along + 1j * across if margin.axis == 0 else across + 1j * along)
        on_outline.append(margin.outline[met])
    return np.concatenate(points), np.concatenate(on_outline)


def _best_line(points: Array, tolerance: float) -> tuple[complex, complex]:
    """Return a point of the line that most points lie on, and the turn that makes it level."""
    # Points that are near in the list are on one side, so try the lines through such pairs.
    gap, stride = max(len(points) // 16, 1), max(len(points) // 48, 1)
    starts, ends = points[:-gap:stride], points[gap::stride]
    turns = np.exp(-1j * np.angle(ends - starts))
    near = np.abs(((points - starts[:, None]) * turns[:, None]).imag) <= 2 * tolerance
    chosen = points[near[near.sum(axis=1).argmax()]]
    for limit in (2 * tolerance, tolerance, tolerance):
        centre = chosen.mean()
        turn = np.exp(-0.5j * np.angle(np.sum((chosen - centre) ** 2)))
        on_line = np.abs(((points - centre) * turn).imag) <= limit
        chosen = points[on_line] if on_line.any() else chosen
    return centre, turn


def _slanted_cuts(margins: list[_Margin], tolerance: float) -> list[complex]:
    """Return the directions of the slanted cuts, if up to four straight ones make the outline."""
    met, on_outline = _first_points(margins)
    points = met[on_outline]
    allowed, cuts = max((1 - _STRAIGHT_FRACTION) * len(points), 1), []
    for _ in range(4):
        centre, turn = _best_line(points, tolerance)
        offsets = ((met - centre) * turn).imag
        inward = np.copysign(1, offsets.mean())
        if np.mean(offsets * inward < -3 * tolerance) > _MAX_BEYOND:
            break
        if min(abs(turn.real), abs(turn.imag)) > _MIN_SLANT:
            cuts.append(turn * inward)
        points = points[np.abs(((points - centre) * turn).imag) > tolerance]
        if len(points) <= allowed:
            return cuts
    return []


def _are_square(cuts: list[complex]) -> bool:
    """Tell whether cuts are different sides of one rectangle."""
    quarters = np.angle(np.array(cuts) / cuts[0]) / (np.pi / 2)
    distinct = len(set(np.round(quarters) % 4)) == len(cuts)
    return distinct and bool(np.abs(quarters - np.round(quarters)).max() <= _MAX_SKEW / 90)


def _is_fringe(margin: _Margin) -> bool:
    """Tell whether a margin is shallow but not level, and runs smoothly along much of its side."""
    lower, upper, deepest = quantiles(margin.depths, [0.25, 0.75, 0.9]) / margin.length
    if deepest > _DEEPEST_FRINGE or upper - lower < _MIN_SLANT:
        return False
    # Where an outline is rough at the scale of pixels, it bends back at every few lines.
    steps = np.diff(margin.depths)
    reversals = np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > 1])))
    facing = _facing(margin)
    smooth = reversals <= _MAX_REVERSALS and facing.sum() >= 0.75 * margin.outline.sum()
    return bool(smooth and facing.mean() >= 0.4)


def _has_known_shape(margins: list[_Margin], grainy: bool, pure_black: bool, blur: int) -> bool:
    cuts = _slanted_cuts(margins, blur + 0.25)
    if grainy:
        return len(cuts) == 4 and _are_square(cuts)
    fringes = [_is_fringe(margin) for margin in margins]
    if pure_black and (cuts or fringes[0] or fringes[1]):
        return True
    # A blown sky may have straight edges, or a smooth one, but it lies along the top alone.
    turned = len(cuts) > 1 and _are_square(cuts) and margins[1].depths.any()
    return bool(turned) or all(fringes[:2]) or all(fringes[2:])


def find_no_data(sides: list[Side], starts: tuple[int, int], blur: int) -> NoData | None:
    """Look for a surround in the top, bottom, left and right of a box that `starts` there."""
    if min(len(side.positions) for side in sides) < _MIN_LINES:
        return None
    found = _surround_color(sides)
    if not found:
        return None
    color, grain, corners = found
    for tolerance in (6 * grain + 0.5, *(level for level in _RINGING if level > 6 * grain)):
        pure_black = tolerance < 1 and not color.any()
        if corners < 2 and not pure_black:
            break
        margins = [_Margin.of(side, color, tolerance, starts[side.axis]) for side in sides]
        if (
            _is_abrupt(sides, margins, color, blur)
            and _has_known_shape(margins, grain > 0, pure_black, blur)
            and _is_plain(sides, margins, color, grain)
        ):
            slack = blur + (1 if tolerance < 1 else 4)
            return NoData(color, sides[0].level, tolerance, slack, margins)
    return None
