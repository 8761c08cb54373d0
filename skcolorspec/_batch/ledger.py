"""What we wrote into a folder, so that a later run can tell it from what someone has changed.

It is a stored format, with a line of JSON for each record. The manual describes it.
"""

import contextlib
import errno
import functools
import json
import os
import unicodedata
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, get_args

from .._pipeline.syntax import NO_STEPS, format_step
from ..io._atomic import atomic_file
from ..io._state import digest, file_digest, state_folder
from .choices import Choice, Choices

FORMAT, NAME = 1, ".skcolorspec-results"
Maker = Literal["command", "studio", "brush"]
#: Values of `Record.chooser`. Any other describes the options of the judge.
BY_PERSON, BY_FLAGS = "person", "flags"

_APPENDING = os.O_WRONLY | os.O_APPEND | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0)
_NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
_DAMAGE = ValueError, TypeError, LookupError, RecursionError


class Record(NamedTuple):
    """What one file was made from. Older releases did not store the last three fields."""

    digest: str  # of the file as it was written; empty if we only found it there
    source: str = ""  # the digest of its photo
    choices: Choices = ()  # none, if no line of a plan can say how it was made
    line: str = ""  # the `steps_text` of its line. A studio that lacks the plan leaves this behind.
    maker: Maker = "command"
    command: str = ""  # the `fingerprint` of the settings
    options: Mapping[str, Any] = MappingProxyType({})  # the flags that the studio takes over
    photo: str = ""  # where its photo lay, as a key of the ledger
    chooser: str = ""  # who chose its steps
    flags: Mapping[str, Any] | None = None  # all else that decided the result

    def describes(self, path: Path) -> bool:
        return self.digest == file_digest(path)

    @property
    def is_persons_choice(self) -> bool:
        return self.maker != "command" or self.chooser == BY_PERSON


def _typed(value: Any, kind: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError
    return value


def _texts(values: Any) -> list[str]:
    return [_typed(value, str) for value in _typed(values, list)]


def _decoded(entry: dict[str, Any]) -> Record:
    """Turn a line's object into a record. If it is damaged, raise one of `_DAMAGE`."""
    if entry["maker"] not in get_args(Maker):
        raise ValueError
    choices = []
    for steps, reasons, start, nearly in entry["findings"]:
        start = _typed(start, int | float | None) if len(entry["findings"]) == 1 else float(start)
        choice = Choice.parsed(",".join(_texts(steps)) or NO_STEPS, start)
        choice = choice._replace(reasons=_texts(reasons), nearly=_texts(nearly))
        choices.append(choice._replace(is_painted=entry["maker"] == "brush"))
    return Record(
        digest=_typed(entry["digest"], str),
        source=_typed(entry["source"], str),
        choices=choices,
        line=_typed(entry["line"], str),
        maker=entry["maker"],
        command=_typed(entry["command"], str),
        options=_typed(entry["options"], dict),
        photo=_typed(entry.get("photo", ""), str),
        chooser=_typed(entry.get("chooser", ""), str),
        flags=_typed(entry.get("flags"), dict | None),
    )


def _encoded(key: str, record: Record, is_pending: bool) -> bytes:
    entry = {"format": FORMAT, "file": key} | record._asdict() | {"options": dict(record.options)}
    del entry["choices"]
    entry["findings"] = [
        [list(map(format_step, choice.steps)), choice.reasons, choice.start, choice.nearly]
        for choice in record.choices
    ]
    if is_pending:
        entry["pending"] = True
    return f"\n{json.dumps(entry)}".encode()  # it starts a line, in case the last one was cut off


def _normal(key: str) -> str:
    """Compose accents, which macOS may store apart from their letters."""
    return unicodedata.normalize("NFC", key)


def _content(path: Path) -> bytes:
    with contextlib.suppress(OSError):
        if not path.is_symlink():
            return path.read_bytes()
    return b""


class Ledger:
    """The records of one folder. They lie in the user's state folder, so that it has only results.

    If it `travels`, it moves into `folder` for good, and so goes along to other computers. A record
    that is lost costs nothing but trust: its file then counts as someone's work.
    """

    def __init__(self, folder: Path, travels: bool = False) -> None:
        self._folder = os.path.realpath(folder)
        self._travels = travels
        self._within = Path(self._folder, NAME)
        self._apart = state_folder() / "results" / digest(os.fsencode(self._folder))

    def key(self, path: Path) -> str:
        """Return the name under which a file is recorded: its path from the folder."""
        whole = Path(os.path.realpath(path.parent), path.name)
        with contextlib.suppress(ValueError):  # it is on another drive
            whole = Path(os.path.relpath(whole, self._folder))
        return _normal(whole.as_posix())

    def path(self, key: str) -> Path:
        return Path(os.path.normpath(os.path.join(self._folder, key)))

    @functools.cached_property
    def records(self) -> dict[str, Record]:
        """The record for each key, with the newest last. A damaged line is passed over."""
        found: dict[str, Record] = {}
        pending: dict[str, list[Record]] = defaultdict(list)
        for line in (_content(self._apart) + b"\n" + _content(self._within)).splitlines():
            with contextlib.suppress(*_DAMAGE):
                entry = json.loads(line)
                if entry["format"] != FORMAT:
                    continue
                key, record = _normal(entry["file"]), _decoded(entry)
                if entry.get("pending"):
                    pending[key].append(record)
                    continue
                pending.pop(key, None)
                found.pop(key, None)
                found[key] = record
        # These runs were stopped. Only the file can tell whether it still got its name.
        for key, records in pending.items():
            with contextlib.suppress(OSError):
                on_disk = file_digest(self.path(key))
                found.update((key, record) for record in records if record.digest == on_disk)
        return found

    def get(self, path: Path) -> Record | None:
        return self.records.get(self.key(path))

    def move_in(self) -> None:
        """Move into the folder, if it is to travel. It arrives whole or not at all."""
        if not self._travels or os.path.lexists(self._within):
            return
        content = _content(self._apart)
        if content:
            with contextlib.suppress(OSError), atomic_file(self._within, False) as file:
                file.write(content)

    def announce(self, path: Path, record: Record) -> None:
        """Record a file that is about to get its name, so that a kill cannot disown it.

        If the disk is full, this raises, and the file must then not get its name.
        """
        try:
            self._append(_encoded(self.key(path), record, is_pending=True))
        except OSError as error:
            if error.errno in _NO_ROOM:
                raise

    def add(self, path: Path, record: Record) -> None:
        """Record a file that is there. Threads and other runs may add at the same time."""
        key = self.key(path)
        self.records[key] = record
        with contextlib.suppress(OSError):
            self._append(_encoded(key, record, is_pending=False))

    def _append(self, line: bytes) -> None:
        self.move_in()
        is_new = self._travels and not os.path.exists(self._apart)
        path = self._within if is_new or os.path.lexists(self._within) else self._apart
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(os.open(path, _APPENDING, 0o666), "wb") as file:
            file.write(line)
