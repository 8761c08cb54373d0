"""Find the shots of a grey film. Flicker, a flash and a splice do not start a new one."""

import functools
import itertools
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._core.blocked.opening import open_image
from ..._core.picture import Picture
from ..._core.stream import Array
from ...restoration._colorizing.propagate import small_luminance, working_factor
from .._records import records
from .._shots import FrameRecord, differences
from .._smoothing import LONGEST_FLASH, labelled, windows
from . import tuning as tuned

_RATE = 25  # frames a second. Only the length of a flash depends on it.


class GrayFrame(NamedTuple):
    """What is needed of a frame until it is coloured."""

    luminance: Array  # reduced
    key: Array | None = None  # the whole frame in colour
    pixels: Array | None = None  # the whole frame, if it cannot be read again
    is_blank: bool = False
    is_flash: bool = False  # it interrupts its shot, which then goes on


def reduction(shape: tuple[int, ...]) -> int:
    return working_factor(shape, tuned.WORKING_PIXELS)


def reduced_luminance(picture: Picture, weights: tuple[float, ...]) -> Array:
    return small_luminance(picture, weights, reduction(picture.shape))


def _without_flicker(found: Iterable[FrameRecord]) -> Iterator[FrameRecord]:
    last = None
    for record in found:
        cells = record.signature - record.signature.mean()
        gain = tuned.SIGNATURE_DEVIATION / (cells.std() + 0.02)  # but noise is not blown up
        record.signature = np.clip(tuned.SIGNATURE_MEAN + gain * cells, 0, 1)
        if last is not None:
            record.differences = differences(last, record.signature)
        last = record.signature
        yield record


def _with_cuts_before(frames: Iterable[GrayFrame]) -> Iterator[tuple[int, GrayFrame]]:
    """Yield the number of cuts so far with each frame, and fill in `is_blank` and `is_flash`."""
    held: deque[GrayFrame] = deque()

    def timed() -> Iterator[tuple[float, Array]]:
        for number, frame in enumerate(frames):
            held.append(frame)
            yield number / _RATE, (255 * frame.luminance + 0.5).astype(np.uint8)

    open_frame: Any = functools.partial(
        open_image, mask=None, channel_axis=-1, workers=1, allow_gray=True
    )
    found = _without_flicker(records(timed(), open_frame, [True], False, lambda *_: None))
    shot, cuts, was_blank = -1, 0, False
    for _, record, after in windows(labelled(found, LONGEST_FLASH), 0, LONGEST_FLASH):
        goes_on = shot in (each.shot for each in (record, *after))
        is_slight = record.differences[0] < tuned.MIN_CUT and not was_blank
        if not goes_on:
            shot = record.shot
            cuts += not is_slight
        yield cuts, held.popleft()._replace(is_blank=record.is_blank, is_flash=record.shot != shot)
        was_blank = record.is_blank


def shots(frames: Iterable[GrayFrame]) -> Iterator[Iterator[tuple[int, GrayFrame]]]:
    """Yield the frames of each shot with their numbers. This reads about ten frames ahead."""
    numbered = enumerate(_with_cuts_before(frames))
    for _, shot in itertools.groupby(numbered, lambda item: item[1][0]):
        yield ((number, frame) for number, (_, frame) in shot)
