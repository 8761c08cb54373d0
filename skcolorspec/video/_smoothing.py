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
# Frames count for less as their exposure differs, by a Gaussian this wide in its logarithm. That
# keeps out the start of a fade before its end is in sight, and a flash that was not recognised.
_EXPOSURE_WIDTH = 0.2
_UNFADED = 0.97  # of the highest brightness within reach of the black frame
# Bounds the memory, and the time, if frame times are nonsense. It is a second of slow motion.
_MAX_FRAMES_A_SECOND = 240


class Smoothed(NamedTuple):
    parameters: Any  # None if there is nothing to correct, as in a black frame
    fade: float = 1  # the fraction of its brightness that a fade has left the frame


def _windows(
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
    for before, record, after in _windows(records, 0, min(LONGEST_FLASH, seconds), NEIGHBOURS):
        shots.label(record, before, after)
        yield record


def _fade_end(run: Sequence[FrameRecord], at: int, seconds: float) -> FrameRecord | None:
    """If ``run[at]`` is fading from a black frame earlier in the run, return where that ends."""
    black = next((k for k in range(at, -1, -1) if run[k].is_black), None)
    if black is None:
        return None
    rise = [run[black]]
    for record in run[black + 1 :]:
        if abs(record.time - run[black].time) > seconds or record.is_black:
            break
        rise.append(record)
    top = _UNFADED * max(record.level for record in rise)
    end = next(k for k, record in enumerate(rise) if record.level >= top)
    return rise[end] if black + end > at else None


def _unfaded(
    before: list[FrameRecord], now: FrameRecord, after: list[FrameRecord], seconds: float
) -> FrameRecord:
    """Return the frame whose correction this one is to have: itself, unless it is in a fade."""
    run = [*before, now, *after]
    start = max((k for k in range(len(before) + 1) if run[k].jumps), default=0)
    stop = next((k for k in range(len(before) + 1, len(run)) if run[k].jumps), len(run))
    run, at = run[start:stop], len(before) - start
    return _fade_end(run, at, seconds) or _fade_end(run[::-1], len(run) - 1 - at, seconds) or now


def _mean_parameters(records: Sequence[FrameRecord], centre: FrameRecord, seconds: float) -> Any:
    """Each frame stands for the time nearest to it, and the shot's ends for all time beyond."""
    alike = [
        m for m in records if (m.shot, m.layout) == (centre.shot, centre.layout) and not m.is_black
    ]
    times, exposures = np.transpose([(m.time, m.exposure) for m in alike])
    between = ((times[1:] + times[:-1]) / 2 - centre.time) / seconds
    edges = np.concatenate([[-1], np.clip(between, -1, 1), [1]])
    weights = np.diff(edges)  # of all windows, a flat one makes the least steps of a sudden change
    weights *= np.exp(-0.5 * ((exposures - centre.exposure) / _EXPOSURE_WIDTH) ** 2)
    used = np.flatnonzero(weights > 0)
    return average([alike[k].parameters for k in used], weights[used].tolist())


def smooth(records: Iterable[FrameRecord], seconds: float) -> Iterator[Smoothed]:
    """Yield what to correct each frame by, from the frames within `seconds` of it."""
    if seconds == 0:
        yield from (Smoothed(record.parameters) for record in records)
        return
    for before, now, after in _windows(labelled(records, seconds), 2 * seconds, seconds):
        if now.is_black or now.parameters is None:
            yield Smoothed(None)
            continue
        centre = _unfaded(before, now, after, seconds)
        centre = centre if centre.layout == now.layout else now
        yield Smoothed(
            _mean_parameters([*before, now, *after], centre, seconds), now.level / centre.level
        )
