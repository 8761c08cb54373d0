"""Go through a video's packets without decoding them, to plan the result before it is encoded."""

from collections import Counter, defaultdict
from typing import Any

from ._reader import Reader, Source
from ._timeline import length_of, time_of

_SAMPLES = 4  # packets of each track, which are enough to try a container with
MAX_GROWTH = 1.5
_AIM = 0.98 * MAX_GROWTH  # since the container's share is only estimated
_HEADER_BYTES, _INDEX_BYTES = 2500, 16  # of a file, and for each of its packets
_FEWEST_BYTES = 8000  # below this there is nothing to save, and a picture to lose


class Inventory:
    def __init__(self, source: Source) -> None:
        self.bytes: Counter[int] = Counter()
        self.samples: dict[int, list[Any]] = defaultdict(list)
        #: When each track starts to play, in seconds.
        self.starts: dict[int, float] = {}
        #: The start and the end of each packet of sound that starts before 0, in seconds.
        self.early: dict[int, list[tuple[float, float]]] = defaultdict(list)
        self._packets, first, last = 0, None, 0.0
        with Reader(source, 1) as reader:
            self._picture = reader.stream.index
            for packet in reader.packets():
                index, time = packet.stream.index, time_of(packet)
                if len(self.samples[index]) < _SAMPLES and packet.stream.type == "audio":
                    self.samples[index].append(packet)
                if time is not None and time < 0 and packet.stream.type == "audio":
                    self.early[index].append((float(time), float(time + length_of(packet))))
                if time is not None and time + length_of(packet) > 0:
                    self.starts.setdefault(index, float(time))
                if index == self._picture and time is not None:
                    first, last = float(time) if first is None else first, float(time)
                self.bytes[index] += packet.size
                self._packets += 1
            self.seconds = max(last - (first or 0), 0) + float(1 / reader.rate)
        self.size = self.bytes.total() if source.is_trimmed else source.path.stat().st_size
        # After a seek, the frames from the key frame before the start were counted too.
        self._seconds_shown = self.seconds + (min(first or 0, 0) if source.start else 0)

    def allowance(self, other_bytes: float) -> tuple[float, float]:
        """Return the bits that the picture may take beside the other tracks, and its seconds."""
        overhead = _HEADER_BYTES + _INDEX_BYTES * self._packets
        left = max(_AIM * self.size - other_bytes - overhead, self.bytes[self._picture])
        shown = max(self._seconds_shown, self.seconds / 100)
        return 8 * max(left * shown / self.seconds, _FEWEST_BYTES), shown
