"""What we wrote into a folder, so that a later run can tell it from what someone has changed.

It is a stored format, with a line of JSON for each file. The manual describes it.
"""

import contextlib
import functools
import json
import os
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from ..io._state import digest, file_digest, state_folder
from ._finding import Finding, Findings

FORMAT, NAME = 1, ".skcolorspec-results"
_APPENDING = os.O_WRONLY | os.O_APPEND | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0)
Maker = Literal["command", "studio", "brush"]


class Record(NamedTuple):
    digest: str  # of the file as it was written; empty if we only found it there
    source: str = ""  # the digest of its photo
    findings: Findings = ()  # none, if no line of a plan can say how it was made
    line: str = ""  # the `gist` of its line. A studio that lacks the plan leaves this behind.
    maker: Maker = "command"
    command: str = ""  # the `fingerprint` of the settings
    options: Mapping[str, Any] = MappingProxyType({})  # the flags that the studio takes over

    def describes(self, path: Path) -> bool:
        return self.digest == file_digest(path)


def _record(entry: dict[str, Any]) -> Record:
    findings = [
        Finding.parsed(",".join(steps) or "none", start)._replace(reasons=reasons, nearly=nearly)
        for steps, reasons, start, nearly in entry["findings"]
    ]
    record = Record(*(entry[name] for name in Record._fields))
    return record._replace(findings=findings, options=dict(record.options))


class Ledger:
    """It lies in the user's state folder, so that `folder` holds only results.

    If it `travels`, it moves into `folder` for good, and so goes along to other computers. A record
    that is lost costs nothing but trust: its file then counts as someone's work.
    """

    def __init__(self, folder: Path, travels: bool = False) -> None:
        self._folder, self._travels = os.path.realpath(folder), travels
        self._within = Path(self._folder, NAME)
        self._apart = state_folder() / "results" / digest(os.fsencode(self._folder))

    def _key(self, path: Path) -> str:
        whole = Path(os.path.realpath(path.parent), path.name)
        with contextlib.suppress(ValueError):  # it is on another drive
            whole = Path(os.path.relpath(whole, self._folder))
        return whole.as_posix()

    def _content(self) -> bytes:
        for path in (self._within, self._apart):
            with contextlib.suppress(OSError):
                return b"" if path.is_symlink() else path.read_bytes()
        return b""

    @functools.cached_property
    def records(self) -> dict[str, Record]:
        """The newest is the last. A line that a crash has cut off is passed over."""
        found: dict[str, Record] = {}
        for line in self._content().splitlines():
            with contextlib.suppress(ValueError, TypeError, LookupError, RecursionError):
                if (entry := json.loads(line))["format"] == FORMAT:
                    found.pop(entry["file"], None)
                    found[entry["file"]] = _record(entry)
        return found

    def get(self, path: Path) -> Record | None:
        return self.records.get(self._key(path))

    def settle(self) -> None:
        """Move into the folder, if it is to travel."""
        if self._travels and not os.path.lexists(self._within) and (content := self._content()):
            self._append(self._within, content)

    def add(self, path: Path, record: Record) -> None:
        """Threads and other runs may add at the same time."""
        if "records" in vars(self):
            self.records[self._key(path)] = record
        fields = record._asdict() | {"options": dict(record.options)}
        line = json.dumps({"format": FORMAT, "file": self._key(path)} | fields)
        self.settle()
        is_within = self._travels or os.path.lexists(self._within)
        self._append(self._within if is_within else self._apart, f"\n{line}".encode())

    @staticmethod
    def _append(path: Path, content: bytes) -> None:
        with contextlib.suppress(OSError):
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with open(os.open(path, _APPENDING, 0o666), "wb", buffering=0) as file:
                file.write(content)
