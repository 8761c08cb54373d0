"""Carry files to and from a notebook in pieces, since Jupyter drops a large message."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from ._actions import Answer

PIECE_BYTES = 2**19  # widget.js has the same


class Pieces:
    """A request may follow messages that say "part". An answer's rest is fetched with "more"."""

    def __init__(self, handle: Callable[[Any, Any, bytes], Answer]) -> None:
        self._handle = handle
        self._coming: dict[str, list[bytes]] = defaultdict(list)
        self._going: dict[str, memoryview] = {}

    def answer(self, message: dict[str, Any], content: bytes) -> tuple[dict[str, Any], bytes]:
        name, fields = message["id"], dict[str, Any]()
        if message.get("part"):
            self._coming[name].append(content)
            return {"id": name}, b""
        if not message.get("more"):
            whole = b"".join([*self._coming.pop(name, []), content])
            fields, content = self._handle(message["action"], message["arguments"], whole)
            self._going[name] = memoryview(content)
        left = self._going.pop(name)
        if has_more := len(left) > PIECE_BYTES:
            self._going[name] = left[PIECE_BYTES:]
        return {"id": name, "fields": fields, "more": has_more}, bytes(left[:PIECE_BYTES])
