"""A few whole rows and columns of an image, in which its border is looked for.

They show a frame one pixel wide on an image of any size, at the cost of a small one.
"""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import _kernels
from ..arrays import white_level
from ..boxes import Box, both
from ..colorimetry import BT601
from ..stream import Array, repeated

_LINES = 96  # each way; a corner of no-data that is 5% of a side wide meets four of them

#: Hidden pixels are given a colour beyond this, and so are at least this far from any other.
HIDDEN = 1e6

# Those of luminance, and then that of chroma. JPEG bleeds chroma many pixels into a frame.
_WEIGHTS = np.array([*BT601, 0.25], np.float32)


def line_positions(length: int) -> range:
    step = max(length // _LINES, 1)
    return range(step // 2, length, step)


def distance(colors: Array, color: Array) -> Array:
    """Say how far colours are from one colour, in their own unit."""
    lines, color = colors.reshape(1, -1, 3), np.ascontiguousarray(color, np.float32)
    return _kernels.border.distances(lines, color, _WEIGHTS, 1).reshape(colors.shape[:-1])


def fractions_within(colors: Array, centres: Array, radius: float) -> Array:
    """Return for each centre the fraction of the colours whose `distance` is below `radius`."""
    return _kernels.border.count_within(colors, centres, _WEIGHTS, radius) / len(colors)


@dataclass(frozen=True)
class Side:
    """The lines that enter an image from one side: (lines, depth, 3), the outermost first."""

    axis: int  # the one that the lines run along
    far: bool  # whether they enter at its end
    positions: range | Array  # on the other axis
    pixels: Array
    visible: Array | None  # False where a pixel is hidden, and must not be looked at
    level: float  # the stored value of one level, as of 255 in an image that fills its range

    @property
    def depth(self) -> int:
        return self.pixels.shape[1]

    def colors(self, depths: Array | slice | int, lines: Array | slice = slice(None)) -> Array:
        """Return colours in levels. Hidden ones are so far from any other that a run ends there."""
        colors = self.pixels[lines, depths] * np.float32(1 / self.level)
        if self.visible is not None:
            colors = np.where(self.visible[lines, depths][..., None], colors, 2 * HIDDEN)
        return colors.astype(np.float32, copy=False)

    def distances(self, depths: slice, color: Array) -> Array:
        """Return the `distance` of `colors` from one colour of float32, without making them."""
        found = _kernels.border.distances(self.pixels[:, depths], color, _WEIGHTS, 1 / self.level)
        if self.visible is not None:
            found[~self.visible[:, depths]] = 2 * HIDDEN
        return found

    def run_lengths(self, color: Array, tolerance: float) -> Array:
        """Return how many pixels each line stays within `tolerance` of `color`."""
        visible = self.visible
        if visible is None:
            visible = repeated(np.array(True), self.pixels.shape[:2])
        return _kernels.border.run_lengths(
            self.pixels,
            visible.view(np.uint8),
            color.astype(np.float32),
            _WEIGHTS,
            1 / self.level,
            tolerance,
        )

    def entering(self) -> "Side":
        """Drop the lines whose first pixel is hidden."""
        if self.visible is None or self.visible[:, 0].all():
            return self
        kept = self.visible[:, 0]
        positions = np.array(self.positions)[kept]
        return replace(
            self, positions=positions, pixels=self.pixels[kept], visible=self.visible[kept]
        )

    def hidden_at(self, depths: Array) -> Array:
        """Tell which lines have a hidden pixel at their own one of `depths`."""
        if self.visible is None:
            return np.zeros(len(depths), bool)
        return ~self.visible[np.arange(len(depths)), np.minimum(depths, self.depth - 1)]

    def within(self, box: Box) -> "Side":
        """Keep the lines that cross a box, from where they enter it."""
        along, across = box[self.axis], box[1 - self.axis]
        lines = slice(
            bisect.bisect_left(self.positions, across.start),
            bisect.bisect_left(self.positions, across.stop),
        )
        depths = slice(self.depth - along.stop, self.depth - along.start) if self.far else along
        pixels = self.pixels[lines, depths]
        visible = None if self.visible is None else self.visible[lines, depths]
        return Side(self.axis, self.far, self.positions[lines], pixels, visible, self.level)


def _level(pixels: Array, visible: Array | None) -> float:
    """Return the unit in which differences of colour are measured.

    A dim image has the same border as a bright one, so levels follow the peak of its rows.
    """
    sparse = np.s_[::3, :: max(pixels.shape[1] // _LINES, 1)]
    values = pixels[sparse] if visible is None else pixels[sparse][visible[sparse]]
    white = white_level(values.dtype)
    return min(max(2 * float(values[..., :3].max(initial=0)), 1e-4 * white), white) / 255


def sides_of(lines: Sequence[Sequence[Any]], by_alpha: bool, by_mask: bool) -> list[Side]:
    """Return the top, bottom, left and right, and hide pixels by their alpha or by the mask.

    `lines` holds the columns and the rows at `line_positions`: for each, the pixels as (lines,
    length, channels) and the mask's values on them.
    """
    columns, rows = (
        (pixels, both(mask if by_mask else None, pixels[..., 3] > 0 if by_alpha else None))
        for pixels, mask in lines
    )
    level, sides = _level(*rows), []
    for axis, ((pixels, visible), (others, _)) in enumerate([(columns, rows), (rows, columns)]):
        rgb = np.broadcast_to(pixels[..., :3], (*pixels.shape[:2], 3))
        positions = line_positions(others.shape[1])
        backwards = None if visible is None else visible[:, ::-1]
        sides.append(Side(axis, False, positions, rgb, visible, level))
        sides.append(Side(axis, True, positions, rgb[:, ::-1], backwards, level))
    return sides
