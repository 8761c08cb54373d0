"""The open photos, shared by requests that run at once, of which the stale ones are dropped."""

import io
import itertools
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any, Literal, NamedTuple, TypeVar

from .._core.stream import Array
from .._core.threads import resolve_workers
from .._pipeline.syntax import NO_STEPS
from ..io._formats import shown
from ..io._read import MAX_PIXELS, Photo, read_photo
from ..io._state import digest
from ._album import Album, AlbumEntry
from ._document import Document, Origin
from ._history import History, State
from ._steps import COLORIZE, Decision, Step, Steps, colorizing, corrections, parsed
from ._store import WorkFile, key_of

F = TypeVar("F", bound=Callable[..., Any])
Kind = Literal["reads", "opens", "edits"]


class Answer(NamedTuple):
    fields: dict[str, Any]
    content: bytes = b""


ACTIONS: dict[str, tuple[Callable[..., Any], Kind]] = {}


def action(kind: Kind) -> Callable[[F], F]:
    """Offer a function to the page. It gets `bench`, `document` and `content` if it names them.

    One that reads returns an `Answer`. The others run alone and may return notes, and the page gets
    the new state. An edit is also written to disk.
    """

    def offer(function: F) -> F:
        ACTIONS[function.__name__] = function, kind
        return function

    return offer


_MAX_OPEN = 8  # photos whose pixels are held


class Stale(Exception):
    """A newer request or change has made this one pointless."""


def _first_steps(document: Document, before: Steps) -> Steps:
    """A grey photo starts with a brush, and any other with the steps of the one before it."""
    return (Step(COLORIZE, {}),) if document.is_gray else corrections(before)


class Workbench:
    """Work is kept in `folder`. With none, it lasts as long as this object."""

    def __init__(
        self, max_pixels: float = MAX_PIXELS, workers: int | None = None, folder: Path | None = None
    ) -> None:
        if folder is None:
            folder = Path(tempfile.mkdtemp(prefix="skcolorspec-"))
            weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.folder, self._max_pixels, self._workers = folder, max_pixels, resolve_workers(workers)
        self.documents: dict[str, Document] = {}  # the last one was used last
        self.album = Album(folder)
        self.editing, self.rendering = threading.RLock(), threading.Lock()
        #: What the first page to come is to tell of the first photo.
        self.greeting: list[str] = []
        self._work: dict[str, tuple[History, WorkFile]] = {}
        self._tickets, self._latest = itertools.count(1), dict[tuple[str, str], int]()
        self._result: tuple[Document, int, Array] | None = None

    # Photos

    def find(self, key: Any = None) -> Document:
        """Each tab names its own photo. Without a name, it is the one that was used last."""
        if document := self.documents.get(key or next(reversed(self.documents), "")):
            return document
        if key:
            raise ValueError("This photo is no longer open. Open it again; your work is kept.")
        raise ValueError("No photo is open. Open one first.")

    def use(self, document: Document) -> Document:
        others = [pair for pair in self.documents.items() if pair[0] != document.key]
        self.documents = dict([*others[1 - _MAX_OPEN :], (document.key, document)])
        return document

    def read(self, name: Any, content: bytes) -> tuple[Origin, Photo]:
        file = io.BytesIO(content)
        file.name = name = PurePosixPath(str(name)).name or "photo"
        return Origin(name, None, digest(content)), read_photo(file, self._max_pixels)

    def read_path(self, path: Path) -> tuple[Origin, Photo]:
        photo = read_photo(path, self._max_pixels)
        return Origin(path.name, path.absolute(), digest(path.read_bytes())), photo

    def _restore_second(self, document: Document, notes: list[str]) -> None:
        if document.history.second:
            try:
                path = self.folder / document.history.second[0]
                document.set_second(read_photo(path, self._max_pixels).editable)
            except OSError:
                notes.append("its second photo is gone; choose it again")

    def load(self, entry: AlbumEntry) -> tuple[Origin, Photo]:
        return entry.load() if entry.load else self.read_path(entry.source or Path())

    def opened(self, index: int) -> Document | None:
        return next((each for each in self.documents.values() if each.index == index), None)

    def open(
        self, index: int, before: Steps = (), loaded: tuple[Origin, Photo] | None = None
    ) -> tuple[Document, list[str]]:
        """Open a photo with any earlier work on it. Also return what the user should know."""
        entry = self.album.at(index)
        if document := self.opened(index):
            return self.use(document), self.follow_album(document)
        origin, photo = loaded or self.load(entry)
        key, notes, found = key_of(photo.pixels), list[str](), None
        document, is_new = Document(key, origin, photo, self._workers), key not in self._work
        document.index = index
        if is_new:
            file = WorkFile(self.folder, key, origin.digest or key)
            found = file.load(document.shape, notes)
            first = _first_steps(document, before)
            if (wanted := self.album.wanted(entry)) and not found:
                first += parsed(wanted.steps)
            self._work[key] = found or History([State(first)]), file
        if known := self.documents.get(key):
            document.revision = known.revision + 1
        document.resume(self._work[key][0])
        self._restore_second(self.use(document), notes)
        notes += self.follow_album(document, says_so=bool(found))
        if found and not self.album.saved(entry):
            notes.append("your earlier work on this photo is back")
        return document, notes + (self.keep(document) if is_new and corrections(before) else [])

    def show(self, origin: Origin, photo: Photo, before: Steps = ()) -> list[str]:
        """Open a photo that cannot be read again."""
        index = self.album.add(origin.name, key_of(photo.pixels), lambda: (origin, photo))
        return self.open(index, before)[1]

    def follow_album(self, document: Document, says_so: bool = False) -> list[str]:
        """Give a photo the steps that the album has for it. Any others are one Undo away."""
        entry = self.album.entries[document.index]
        is_reviewed, wanted = self.album.is_reviewed(entry), self.album.wanted(entry)
        if not is_reviewed:
            entry.draft = None
        elif wanted is None and document.choice != Decision(NO_STEPS):
            self.note_choice(document)  # earlier work, which has not been saved here
        if wanted is None or wanted == document.choice:
            return []
        has_colors = document.has_strokes or document.by_exemplar
        is_on = wanted.is_painted or not (is_reviewed and has_colors)
        brush = tuple(step._replace(is_on=is_on) for step in colorizing(document.steps))
        document.revision += 1
        document.change(steps=brush + parsed(wanted.steps))
        return self.keep(document) + ["Undo brings back earlier work on this photo"] * says_so

    def note_choice(self, document: Document) -> None:
        if self.album.is_reviewed(entry := self.album.entries[document.index]):
            self.album.choose(entry, document.choice)
            self.album.keep_drafts([entry])

    def keep(self, document: Document) -> list[str]:
        """Write the work to disk. If that fails, editing goes on, with a warning."""
        try:
            self._work[document.key][1].save(document.history, document.origin.name)
        except OSError as error:
            cause = f"{shown(self.folder)} ({error.strerror})"
            return [f"your work cannot be kept in {cause}, so save it before you close the studio"]
        return []

    # Results

    def ticket(self, document: Document, kind: str) -> Callable[..., None]:
        """Return a check that stops this request once another of its kind has come."""
        self._latest[document.key, kind] = mine = next(self._tickets)

        def check() -> None:
            if self._latest[document.key, kind] != mine:
                raise Stale

        return check

    def result(self, document: Document) -> Array:
        """Return the full-size result. Strokes go on meanwhile, and make it start again."""
        with self.rendering:
            while True:
                try:
                    return self.current_result(document)
                except Stale:
                    continue

    def current_result(self, document: Document) -> Array:
        with self.editing:
            revision = document.revision

        def check(*_: Any) -> None:
            if document.revision != revision:
                raise Stale

        if self._result is None or self._result[:2] != (document, revision):
            self._result = document, revision, document.result(check)
        check()
        return self._result[2]
