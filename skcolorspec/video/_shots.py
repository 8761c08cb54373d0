"""Tell cuts from motion, flashes and blank frames, by tiny copies of the frames."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.arrays import white_level
from .._core.blocked.block import Selection
from .._core.parameters import layout
from .._core.picture import Picture
from .._core.stream import Array

_CELLS, _SAMPLES = 12, 8  # cells along each side, and pixels taken along each side of a cell
_BLANK = 0.025  # no cell of a black or white frame is further from it; a codec leaves a few levels

# A change must reach this fraction of the cells. What covers less is a object in the scene.
_WIDESPREAD = 0.4
# A jump is at least this fraction of the brightness, and at least two levels...
_MIN_JUMP, _MIN_LEVELS = 0.04, 2 / 255
# ...and this many times the steps around it: in place, or in tones alone, which a pan hardly moves.
_PLACE_RATIO, _TONE_RATIO = 3.0, 4.0
#: Frames either side that those steps are taken from. It spans the repeats of 15 frames in 60.
NEIGHBOURS = 4
# After a flash, the picture is this near to what it was, as a fraction of the jump.
_RETURNED = 0.4
_MOSTLY_TONE = 0.7  # of a flash's change in place


def signature(picture: Picture, selection: Selection) -> Array:
    """Return the R, G and B of each cell of the valid part of the picture, shaped (cells, 3)."""
    count = _CELLS * _SAMPLES
    places = [
        s.start + (2 * np.arange(count) + 1) * (s.stop - s.start) // (2 * count)
        for s in selection.valid_box
    ]
    sample = (
        picture.rgb[np.ix_(*places)].astype(np.float32).reshape(_CELLS, _SAMPLES, -1).mean(axis=1)
    )
    cells = sample.reshape(-1, _SAMPLES, 3).mean(axis=1)
    return np.clip(cells * (selection.widening / white_level(picture.dtype)), 0, 1)


def _widespread(a: Array, b: Array) -> float:
    changes = np.sort(np.abs(a - b).max(axis=1))
    return float(changes[round((1 - _WIDESPREAD) * len(changes))])


def min_jump(a: Array, b: Array) -> float:
    return max(_MIN_JUMP * float(a.mean() + b.mean()) / 2, _MIN_LEVELS)


def differences(a: Array, b: Array) -> tuple[float, float]:
    """Say how far two signatures differ in place, and in their tones wherever those lie."""
    return _widespread(a, b), _widespread(np.sort(a, axis=0), np.sort(b, axis=0))


@dataclass(eq=False)
class FrameRecord:
    """What is kept of a frame. `Shots` fills in the last four."""

    time: float
    signature: Array
    differences: tuple[float, float]  # from the frame before
    parameters: Any
    shape: tuple[int, ...]
    shot: int = -1
    jumps: bool = False  # whether the picture has nothing to do with the one before
    exposure: float = 0  # its logarithm, counted from the start of the shot
    depth: float = 0  # the same for the distance from white, which a fade to white shrinks

    def __post_init__(self) -> None:
        self.layout = self.shape, layout(self.parameters)
        self.level = float(self.signature.mean())
        self.is_white = bool(self.signature.min() > 1 - _BLANK)
        #: Whether it is all black or all white, as at the end of a fade.
        self.is_blank = self.is_white or bool(self.signature.max() < _BLANK)


def _jumps(
    record: FrameRecord, before: Sequence[FrameRecord], after: Sequence[FrameRecord]
) -> bool:
    (place, tone), least = record.differences, min_jump(before[-1].signature, record.signature)
    if place <= least:
        return False
    # The largest step nearby may be the other end of a flash, so the next one counts.
    nearby = [other.differences for other in (*before[-NEIGHBOURS:], *after[:NEIGHBOURS])]
    usual_place, usual_tone = np.sort([(0, 0), *nearby], axis=0)[-2]
    return bool(place > _PLACE_RATIO * usual_place or tone > max(_TONE_RATIO * usual_tone, least))


def _return_of(
    last: FrameRecord, record: FrameRecord, after: Sequence[FrameRecord]
) -> FrameRecord | None:
    """Find the frame that comes back to the picture of `last`, if `record` has left it."""
    if record.differences[0] <= min_jump(last.signature, record.signature):
        return None
    near = _RETURNED * record.differences[0]
    return next((m for m in after if _widespread(last.signature, m.signature) < near), None)


def _changes_the_light(last: FrameRecord, record: FrameRecord) -> bool:
    """Tell whether the light has changed suddenly.

    A shaking camera leaves a picture and comes back to it too, but keeps its tones.
    """
    place, tone = record.differences
    is_sudden = last.jumps or place > _PLACE_RATIO * last.differences[0]
    return is_sudden and tone > max(
        _MOSTLY_TONE * place, 2 * min_jump(last.signature, record.signature)
    )


def _exposure_change(a: FrameRecord, b: FrameRecord) -> float:
    before, after = (record.signature.mean(axis=1) + _MIN_LEVELS for record in (a, b))
    return float(np.median(np.log(after / before)))


def _depth_change(a: FrameRecord, b: FrameRecord) -> float:
    before, after = (1 + _BLANK - record.signature.min(axis=1) for record in (a, b))
    return float(np.median(np.log(after / before)))


class Shots:
    """Numbers the shots. A flash is a shot of its own, and the one that it breaks goes on."""

    def __init__(self) -> None:
        self._count = 0
        self._resumes: dict[
            FrameRecord, FrameRecord
        ] = {}  # the frame after a flash, and the one before it

    def label(
        self, record: FrameRecord, before: Sequence[FrameRecord], after: Sequence[FrameRecord]
    ) -> None:
        """Label the frame that follows those `before`. A flash ends within those `after`."""
        last = self._resumes.pop(record, None)
        resumes, record.jumps = last is not None, True
        if before:
            end = _return_of(before[-1], record, after)
            is_flash = end is not None and _changes_the_light(before[-1], record)
            record.jumps = resumes or is_flash or _jumps(record, before, after)
            if end is not None and record.jumps and not resumes:
                self._resumes.setdefault(end, before[-1])
            if not record.jumps and (record.is_blank or not before[-1].is_blank):
                last = before[-1]  # but another shot follows a fade
        if last is None:
            record.shot = self._count = self._count + 1
        else:
            record.shot = last.shot
            record.exposure = last.exposure + _exposure_change(last, record)
            record.depth = last.depth + _depth_change(last, record)
