"""Make a record of each frame, with valid pixels that do not change from one to the next."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.arrays import white_level
from .._core.blocked.array_image import ArrayImage
from .._core.blocked.block import Selection
from .._core.boxes import Box, is_empty, overlap
from .._core.picture import Picture
from .._core.selection.select import select_pixels
from .._core.stream import Array
from ._shots import FrameRecord, differences, min_jump, signature

_PATIENCE = 8  # frames in which a new border must be found in one place before it is believed
_PLAIN_CUT = 3  # times the least jump; then it is believed at once
# Bars are still there if all but this fraction of their pixels are within this of what they were.
_STRAYS, _CODEC_NOISE = 0.02, 4 / 255
_ALONG, _ACROSS = 64, 4  # pixels taken from each bar

#: Frames, each with its time in seconds.
Timed = Iterable[tuple[float, Array]]
Selections = dict[bool, Selection]


def _with_border_of(selection: Selection, earlier: Selection) -> Selection:
    valid_box = earlier.valid_box
    valid_box = overlap(valid_box, selection.valid_box) if selection.uses_alpha else valid_box
    moved = replace(selection, edited_box=earlier.edited_box, valid_box=valid_box)
    return selection if is_empty(valid_box) else replace(moved, border=earlier.border)


def _bars(picture: Picture, box: Box) -> Array:
    found = [np.zeros(0)]
    for rgb, inner in zip((picture.rgb, picture.rgb.swapaxes(0, 1)), box, strict=True):
        for bar in (rgb[: inner.start], rgb[inner.stop :]):
            found.append(bar[:: len(bar) // _ACROSS + 1, :: bar.shape[1] // _ALONG + 1].ravel())
    return np.concatenate(found) / white_level(picture.dtype)


class _StableSelection:
    """A dark scene hides its bars, and for a frame a plain wall can pass for one."""

    def __init__(self) -> None:
        self._held: Selection | None = None
        self._bars = self._last = np.zeros(0)
        self._proposed: Box | None = None
        self._votes = 0

    def _is_outdated(self, held: Selection, picture: Picture, box: Box) -> bool:
        self._votes, self._proposed = self._votes + 1 if box == self._proposed else 1, box
        if box == held.edited_box:
            return True
        if self._bars.size:
            moved = np.abs(_bars(picture, held.edited_box) - self._bars) > _CODEC_NOISE
            return bool(moved.mean() > _STRAYS)
        now = signature(picture, held)
        is_cut = differences(self._last, now)[0] > _PLAIN_CUT * min_jump(self._last, now)
        return is_cut or self._votes >= _PATIENCE

    def choose(self, picture: Picture, found: Selection) -> tuple[Selection, Array]:
        """Return the selection to use for the next frame, and that frame's signature."""
        held = self._held if self._held and self._held.shape == found.shape else None
        if held and held.widening < found.widening:  # a dim frame has as many bits as the others
            found = replace(found, widening=held.widening)
        if held and not self._is_outdated(held, picture, found.edited_box):
            found = _with_border_of(found, held)
        if not held or found.edited_box is not held.edited_box:
            self._bars = _bars(picture, found.edited_box)
        self._held, self._last = found, signature(picture, found)
        return found, self._last


def records(
    timed: Timed,
    open_frame: Callable[[Array], ArrayImage],
    borders: Collection[bool],
    few_bits: bool,
    measure: Callable[[float, ArrayImage, Selections, Selections], Any],
) -> Iterator[FrameRecord]:
    """Yield a record for each frame.

    `measure` gets a frame's time, the frame, its own selections, and the steady ones.

    `borders` and `few_bits` are those of `select_pixels`. No pixels are kept.
    """
    stabilizer, last, main = _StableSelection(), None, max(borders)
    for time, frame in timed:
        image = open_frame(frame)
        own = select_pixels(image, borders, few_bits)
        stable, now = stabilizer.choose(image.input, own[main])
        steady = {k: replace(s, widening=stable.widening) for k, s in own.items()} | {main: stable}
        parameters, shape = measure(time, image, own, steady), image.shape
        del frame, image  # or they would be held while earlier frames are rendered
        moved = (0.0, 0.0) if last is None else differences(last, now)
        yield FrameRecord(time, now, moved, parameters, shape)
        last = now
