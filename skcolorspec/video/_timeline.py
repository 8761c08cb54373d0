"""Put the packets of all tracks on the clock of the result, which may be a part of the source."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

# A clock that moves further than this, in seconds, was reset: two recordings have been joined.
_LEAP_BACK, _LEAP_FORWARD = 0.5, 10
_INTERLEAVE = 10  # seconds by which one track may lie behind another in a file


def time_of(packet: Any) -> Fraction | None:
    """Return when a packet is decoded, in seconds."""
    ticks = packet.pts if packet.dts is None else packet.dts
    return None if ticks is None else ticks * packet.time_base


def length_of(packet: Any) -> Fraction:
    """Return how long a packet lasts, in seconds, or 0 if it does not say."""
    return (packet.duration or 0) * packet.time_base


def _move(packet: Any, seconds: Fraction) -> None:
    ticks = round(seconds / packet.time_base)
    if ticks:
        packet.pts = None if packet.pts is None else packet.pts + ticks
        packet.dts = None if packet.dts is None else packet.dts + ticks


def retimed(packets: Iterable[Any], origin: Fraction, may_leap: bool) -> Iterator[Any]:
    """Make `origin` the time 0, and close the gaps where the clock was reset.

    The first track to meet a reset settles the shift of the new recording, and the others follow.
    """
    shifts, recording, ends = [-origin], Counter[int](), dict[int, Fraction]()
    for packet in packets:
        time, index = time_of(packet), packet.stream.index
        if may_leap and time is not None and packet.stream.type in ("video", "audio"):
            now = time + shifts[recording[index]]
            end = ends.setdefault(index, now)
            if not end - _LEAP_BACK <= now <= max(ends.values()) + _LEAP_FORWARD:
                recording[index] += 1
                if recording[index] == len(shifts):
                    shifts.append(end - time)
            ends[index] = time + shifts[recording[index]] + length_of(packet)
        _move(packet, shifts[recording[index] if index in ends else -1])
        yield packet


def until(packets: Iterable[Any], end: float, tracks: set[int]) -> Iterator[Any]:
    """Stop reading once all of these tracks have reached the `end`."""
    waiting = set(tracks)
    for packet in packets:
        time = time_of(packet) if end < math.inf else None
        if time is None or time < end:
            yield packet
            continue
        waiting.discard(packet.stream.index)
        if not waiting or (packet.stream.index in tracks and time > end + _INTERLEAVE):
            return
