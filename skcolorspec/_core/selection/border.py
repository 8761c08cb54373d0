"""What lies around a picture: a frame, then perhaps a slanted surround within it."""

from typing import NamedTuple

from .boxes import Box
from .frame import edge_blur, find_frame
from .no_data import NoData, find_no_data
from .scan_lines import ScanLines


class Border(NamedTuple):
    box: Box  # all that is within the frame
    clean: Box  # that, less the rim that the frame has stained
    no_data: NoData | None = None


def find_border(lines: ScanLines) -> Border:
    sides = list(lines.sides())
    box, clean = find_frame(sides, lines.shape)
    inner = [side.within(box) for side in sides]
    no_data = find_no_data(inner, (box[0].start, box[1].start), edge_blur(lines.shape))
    return Border(box, clean, no_data)
