"""Average what was measured over nearby frames, and carry it through a fade."""

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.parameters import average
from ._shots import NEIGHBOURS, FrameRecord, Shots

LONGEST_FLASH = 0.2  # seconds
# Frames count for less as their exposure or depth differs, by a Gaussian this wide. That keeps out
# the start of a fade before its end is in sight, and a flash that was not recognised.
_EXPOSURE_WIDTH = 0.2
_UNFADED = 0.97  # of the largest distance from a blank frame's level, within reach of that frame
# Bounds the memory, and the time, if frame times are nonsense. It is a second of slow motion.
_MAX_FRAMES_A_SECOND = 240


class Smoothed(NamedTuple):
    parameters: Any  # None if there is nothing to correct, as in a blank frame
    blank: float = 0  # as in `Fade`
    left: float = 1


class Fade(NamedTuple):
    unfaded: FrameRecord  # the nearest frame that it has not touched
    blank: float = 0  # what it fades to: 0 for black, and 1 for white
    left: float = 1  # the fraction of the picture that it has left in a frame


def windows(
    records: Iterable[FrameRecord], behind: float, ahead: float, least: int = 0
) -> Iterator[tuple[list[FrameRecord], FrameRecord, list[FrameRecord]]]:
    """Yield each frame between those that are so many seconds, or `least` frames, from it."""
    past: deque[FrameRecord] = deque(maxlen=least + math.ceil(behind * _MAX_FRAMES_A_SECOND))
    coming: deque[FrameRecord] = deque()
    most = least + math.ceil(ahead * _MAX_FRAMES_A_SECOND)

    def is_ready() -> bool:
        seen = len(coming) - 1
        return seen >= most or (seen >= least and coming[-1].time - coming[0].time >= ahead - 1e-6)

    for record in itertools.chain(records, [None]):
        if record is not None:
            coming.append(record)
        while coming and (record is None or is_ready()):
            now = coming.popleft()
            while len(past) > least and now.time - past[0].time > behind:
                past.popleft()
            yield list(past), now, list(coming)
            past.append(now)


def labelled(records: Iterable[FrameRecord], seconds: float) -> Iterator[FrameRecord]:
    shots = Shots()
    for before, record, after in windows(records, 0, min(LONGEST_FLASH, seconds), NEIGHBOURS):
        shots.label(record, before, after)
        yield record


def _fade(run: Sequence[FrameRecord], at: int, seconds: float) -> Fade | None:
    """Return the fade from a blank frame earlier in the run, if ``run[at]`` lies in one."""
    first = next((k for k in range(at, -1, -1) if run[k].is_blank), None)
    if first is None:
        return None
    rise, blank = [run[first]], float(run[first].is_white)
    for record in run[first + 1 :]:
        if abs(record.time - run[first].time) > seconds or record.is_blank:
            break
        rise.append(record)
    distances = [abs(record.level - blank) for record in rise]
    end = next(k for k, distance in enumerate(distances) if distance >= _UNFADED * max(distances))
    if first + end <= at or rise[end].layout != run[at].layout:
        return None
    return Fade(rise[end], blank, distances[at - first] / distances[end])


def _fade_around(
    before: list[FrameRecord], now: FrameRecord, after: list[FrameRecord], seconds: float
) -> Fade:
    """Return the fade in or out that a frame lies in. Without one, the frame is its own end."""
    run = [*before, now, *after]
    start = max((k for k in range(len(before) + 1) if run[k].jumps), default=0)
    stop = next((k for k in range(len(before) + 1, len(run)) if run[k].jumps), len(run))
    run, at = run[start:stop], len(before) - start
    return _fade(run, at, seconds) or _fade(run[::-1], len(run) - 1 - at, seconds) or Fade(now)


def _mean_parameters(records: Sequence[FrameRecord], centre: FrameRecord, seconds: float) -> Any:
    """Average the parameters of the frames around one.

    Each frame stands for the time nearest to it, and the shot's ends for all time beyond.
    """
    alike = [
        m for m in records if (m.shot, m.layout) == (centre.shot, centre.layout) and not m.is_blank
    ]
    times, exposures, depths = np.transpose([(m.time, m.exposure, m.depth) for m in alike])
    between = ((times[1:] + times[:-1]) / 2 - centre.time) / seconds
    edges = np.concatenate([[-1], np.clip(between, -1, 1), [1]])
    weights = np.diff(edges)  # of all windows, a flat one makes the least steps of a sudden change
    distances = np.hypot(exposures - centre.exposure, depths - centre.depth)
    weights *= np.exp(-0.5 * (distances / _EXPOSURE_WIDTH) ** 2)
    used = np.flatnonzero(weights > 0)
    return average([alike[k].parameters for k in used], weights[used].tolist())


def smooth(records: Iterable[FrameRecord], seconds: float) -> Iterator[Smoothed]:
    """Yield what to correct each frame by, from the frames within `seconds` of it."""
    if seconds == 0:
        yield from (Smoothed(record.parameters) for record in records)
        return
    for before, now, after in windows(labelled(records, seconds), 2 * seconds, seconds):
        if now.is_blank or now.parameters is None:
            yield Smoothed(None)
            continue
        unfaded, blank, left = _fade_around(before, now, after, seconds)
        yield Smoothed(_mean_parameters([*before, now, *after], unfaded, seconds), blank, left)
