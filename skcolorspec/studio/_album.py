"""All the photos that the studio has been given, and their unsaved steps. Few are open."""

import contextlib
import json
import os
import shutil
import tempfile
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._core.arguments import check_count
from ..io._formats import shown
from ..io._read import Photo
from ..io._state import digest
from . import _store
from ._document import Origin
from ._steps import Decision

if TYPE_CHECKING:
    from ..cli._review import Review

FORMAT = 1


@dataclass
class AlbumEntry:
    name: str
    source: Path | None = None  # if it was named to the command
    load: Callable[[], tuple[Origin, Photo]] | None = None  # for any other
    identity: str = ""
    draft: Decision | None = None  # not yet saved, or not yet applied to a photo that is closed
    base: str | None = None  # the saved steps when the draft was made


class Album:
    def __init__(self, folder: Path) -> None:
        self.entries: list[AlbumEntry] = []
        self.review: Review | None = None
        self._folder = folder
        self._spool: Path | None = None

    def at(self, index: Any) -> AlbumEntry:
        return self.entries[check_count("index", index, 0, len(self.entries) - 1)]

    def add(self, name: str, identity: str, load: Callable[[], tuple[Origin, Photo]]) -> int:
        """A photo that comes a second time keeps its place."""
        for index, entry in enumerate(self.entries):
            if (entry.name, entry.identity) == (shown(name), identity):
                return index
        self.entries.append(AlbumEntry(shown(name), None, load, identity))
        return len(self.entries) - 1

    def spooled(self, content: bytes) -> Path:
        """Keep an uploaded file out of memory, for as long as the album lasts."""
        if self._spool is None:
            self._spool = Path(tempfile.mkdtemp(prefix="skcolorspec-"))
            weakref.finalize(self, shutil.rmtree, self._spool, ignore_errors=True)
        (path := self._spool / digest(content)).write_bytes(content)
        return path

    # A review

    def take(self, review: "Review") -> None:
        self.review = review
        names = [source.name for source in review.sources]
        are_unique = len(set(names)) == len(names)
        self.entries = [AlbumEntry(shown(s.name if are_unique else s), s) for s in review.sources]
        self._load_drafts()

    def is_reviewed(self, entry: AlbumEntry) -> bool:
        """Whether its steps are those of a folder or a plan, into which it is saved."""
        return bool(self.review and self.review.saves and entry.source)

    def saved(self, entry: AlbumEntry) -> Decision | None:
        if not (self.review and entry.source and self.is_reviewed(entry)):
            return None
        steps, is_painted, _ = self.review.standing(entry.source)
        return None if steps is None else Decision(steps, is_painted)

    def wanted(self, entry: AlbumEntry) -> Decision | None:
        return entry.draft or self.saved(entry)

    def choose(self, entry: AlbumEntry, choice: Decision) -> None:
        """Strokes may have changed, though the steps have not."""
        saved = self.saved(entry)
        entry.draft = None if choice == saved and not choice.is_painted else choice
        entry.base = saved.steps if saved else None

    @property
    def unsaved(self) -> list[int]:
        return [
            k for k, entry in enumerate(self.entries) if entry.draft and self.is_reviewed(entry)
        ]

    # Unsaved choices outlast the program

    @property
    def _drafts_path(self) -> Path:
        place = self.review and (self.review.output or self.review.plan)
        return self._folder / f"unsaved-{digest(os.fsencode(os.path.realpath(place or '')))}.json"

    def _stored(self) -> dict[str, Any]:
        with contextlib.suppress(OSError, ValueError, TypeError, LookupError):
            if (stored := json.loads(self._drafts_path.read_bytes()))["format"] == FORMAT:
                return dict(stored["photos"])
        return {}

    def _load_drafts(self) -> None:
        """A draft is dropped if its photo has got other steps since."""
        stored = self._stored()
        for entry in self.entries if stored else ():
            with contextlib.suppress(TypeError, LookupError):
                found, saved = stored[os.path.abspath(entry.source or "")], self.saved(entry)
                if self.is_reviewed(entry) and found["base"] == (saved.steps if saved else None):
                    self.choose(entry, Decision(str(found["steps"]), bool(found["painted"])))

    def keep_drafts(self, changed: list[AlbumEntry]) -> None:
        if not (changed := list(filter(self.is_reviewed, changed))):
            return
        photos = self._stored()
        for entry in changed:
            photos.pop(name := os.path.abspath(entry.source or ""), None)
            if draft := entry.draft:
                photos[name] = {
                    "steps": draft.steps,
                    "painted": draft.is_painted,
                    "base": entry.base,
                }
        with contextlib.suppress(OSError):  # each change has already told of such a folder
            _store.write(
                self._drafts_path, json.dumps({"format": FORMAT, "photos": photos}).encode()
            )
