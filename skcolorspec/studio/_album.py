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
from typing import Any

from .._batch.review import Review
from .._core.arguments import check_count
from ..io._formats import shown
from ..io._read import Photo
from ..io._state import digest
from . import _store
from ._document import Origin
from ._steps import Decision

FORMAT = 1


@dataclass
class AlbumEntry:
    name: str
    source: Path | None = None  # if it was named to the command
    load: Callable[[], tuple[Origin, Photo]] | None = None  # for any other
    identity: str = ""
    draft: Decision | None = None  # not yet saved, or not yet applied to a photo that is closed
    base: str | None = None  # the saved steps when the draft was made
    #: A draft from an earlier day, whose photo has got other saved steps since.
    set_aside: Decision | None = None
    last_shown: Decision | None = None  # while it was open


class Album:
    def __init__(self, folder: Path) -> None:
        self.entries: list[AlbumEntry] = []
        self.review: Review | None = None
        self._folder = folder
        self._spool: Path | None = None

    def at(self, index: Any) -> AlbumEntry:
        return self.entries[check_count("index", index, 0, len(self.entries) - 1)]

    def add(self, name: str, identity: str, load: Callable[[], tuple[Origin, Photo]]) -> int:
        """Add a photo, and return its index. One that comes a second time keeps its place."""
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
        path = self._spool / digest(content)
        path.write_bytes(content)
        return path

    def close(self) -> None:
        """Remove the uploaded files now, for a program that ends without cleaning up."""
        if self._spool:
            shutil.rmtree(self._spool, ignore_errors=True)

    # A review

    def take(self, review: Review) -> None:
        self.review = review
        names = [source.name for source in review.sources]
        are_unique = len(set(names)) == len(names)
        self.entries = [AlbumEntry(shown(s.name if are_unique else s), s) for s in review.sources]
        self._load_drafts()

    def is_reviewed(self, entry: AlbumEntry) -> bool:
        """Tell whether its steps are those of a folder or a plan, into which it is saved."""
        return bool(self.review and self.review.saves and entry.source)

    def saved(self, entry: AlbumEntry) -> Decision | None:
        if not (self.review and entry.source and self.is_reviewed(entry)):
            return None
        state = self.review.saved_state(entry.source)
        return None if state.steps is None else Decision(state.steps, state.is_painted)

    def wanted(self, entry: AlbumEntry) -> Decision | None:
        return entry.draft or self.saved(entry)

    def choose(self, entry: AlbumEntry, choice: Decision) -> None:
        """Make a draft, unless it is what was saved. Strokes always count as changed."""
        saved = self.saved(entry)
        if entry.draft is None:
            entry.base = saved.steps if saved else None
        entry.draft = None if choice == saved and not choice.is_painted else choice

    def conflicts(self, entry: AlbumEntry) -> list[str]:
        """Say if a photo has got other saved steps since its draft was made."""
        saved = self.saved(entry)
        if not (entry.draft and saved) or saved.steps in (entry.base, entry.draft.steps):
            return []
        return [
            f"this photo shows your unsaved steps, but it has got others since ({saved.steps}); "
            f"Revert brings those"
        ]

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
            stored = json.loads(self._drafts_path.read_bytes())
            if stored["format"] == FORMAT:
                return dict(stored["photos"])
        return {}

    def _load_drafts(self) -> None:
        stored = self._stored()
        for entry in filter(self.is_reviewed, self.entries if stored else ()):
            with contextlib.suppress(TypeError, LookupError):
                found = stored[os.path.abspath(entry.source or "")]
                draft, saved = (
                    Decision(str(found["steps"]), bool(found["painted"])),
                    self.saved(entry),
                )
                if found["base"] == (saved.steps if saved else None):
                    self.choose(entry, draft)
                elif draft != saved:
                    entry.set_aside = draft

    def keep_drafts(self, changed: list[AlbumEntry]) -> None:
        """Write the drafts of some photos to disk. It takes as long as there are drafts in all."""
        changed = list(filter(self.is_reviewed, changed))
        if not changed:
            return
        photos = self._stored()
        for entry in changed:
            name, draft = os.path.abspath(entry.source or ""), entry.draft
            photos.pop(name, None)
            if draft:
                photos[name] = {
                    "steps": draft.steps,
                    "painted": draft.is_painted,
                    "base": entry.base,
                }
        with contextlib.suppress(OSError):  # each change has already told of such a folder
            _store.write(
                self._drafts_path, json.dumps({"format": FORMAT, "photos": photos}).encode()
            )
