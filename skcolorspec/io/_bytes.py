"""Reading a file's own structure, with a bound on every walk."""

import struct
import zlib
from typing import Any

#: No ordinary file has more parts of one kind, and this many are walked in well under a second.
MAX_PARTS = 20_000
#: The most bytes of metadata that are unpacked from one file.
MAX_UNPACKED = 64 * 2**20


class Damaged(Exception):
    """A structure that makes no sense. The message completes "truncated or damaged (...)"."""


class Unreadable(Exception):
    """A sound file that is not taken. The message gives the cause and the remedy."""


class TooLarge(Unreadable):
    """A picture with more pixels than the caller allows."""


class Budget:
    """An allowance of parts or bytes, so that no count in a file is believed."""

    def __init__(self, what: str, amount: int = MAX_PARTS) -> None:
        self._what, self.left = what, amount

    def spend(self, amount: int = 1) -> None:
        self.left -= amount
        if self.left < 0:
            raise Damaged(f"it has an absurd number of {self._what}")

    def inflate(self, packed: bytes | memoryview) -> bytes:
        try:
            content = zlib.decompressobj().decompress(packed, max(self.left, 0) + 1)
        except zlib.error as error:
            raise Damaged(str(error)) from None
        self.spend(len(content))
        return content


class Cursor:
    """Reads bytes in order, and fails rather than run past their end."""

    def __init__(self, content: bytes | memoryview, order: str = ">") -> None:
        self._content, self._order, self.position = memoryview(content), order, 0

    @property
    def left(self) -> int:
        return len(self._content) - self.position

    def take(self, count: int) -> memoryview:
        if not 0 <= count <= self.left:
            raise Damaged("a part of it runs past its end")
        self.position += count
        return self._content[self.position - count : self.position]

    def rest(self) -> memoryview:
        return self.take(self.left)

    def unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(self._order + layout, self.take(struct.calcsize(self._order + layout)))

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size), "big" if self._order == ">" else "little")

    def text(self, longest: int = 1024) -> bytes:
        """Read up to a zero byte, or to the end."""
        found = bytes(self._content[self.position : self.position + longest]).partition(b"\0")[0]
        self.take(min(len(found) + 1, self.left))
        return found
