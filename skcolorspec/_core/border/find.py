"""The border of a picture: a frame, and any no-data within it."""

from typing import NamedTuple

import numpy as np

from ..boxes import Box
from ..stream import Array
from .frame import edge_blur, find_frame
from .no_data import NoData, find_no_data
from .scan_lines import Side


class Border(NamedTuple):
    box: Box  # all that is within the frame
    clean: Box  # that, less the rim into which the frame's colour has bled
    no_data: NoData | None

    def encloses(self, coordinates: list[Array], rgb: Array) -> Array:
        """Tell which pixels at these rows and columns are picture."""
        rows, cols = (
            (s.start <= at) & (at < s.stop) for at, s in zip(coordinates, self.box, strict=True)
        )
        inside = np.outer(rows, cols)
        return inside if self.no_data is None else inside & ~self.no_data.covers(coordinates, rgb)


def find_border(sides: list[Side], shape: tuple[int, ...]) -> Border:
    box, clean = find_frame(sides, shape)
    inner = [side.within(box) for side in sides]
    return Border(box, clean, find_no_data(inner, (box[0].start, box[1].start), edge_blur(shape)))
