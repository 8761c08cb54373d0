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
from ..io._formats import shown
from ..io._read import MAX_PIXELS, Photo, read_photo
from ..io._state import digest
from ._album import Album, AlbumEntry
from ._document import Document, Origin
from ._history import History, State
from ._steps import COLORIZE, NOTHING, Cards, Decision, StepCard, colorizing, corrections, parsed
from ._store import WorkFile, key_of
from ._undoing import GroupHistory

F = TypeVar("F", bound=Callable[..., Any])
Kind = Literal["reads", "opens", "edits", "groups"]


class Answer(NamedTuple):
    fields: dict[str, Any]
    content: bytes = b""


ACTIONS: dict[str, tuple[Callable[..., Any], Kind]] = {}


def action(kind: Kind) -> Callable[[F], F]:
    """Offer a function to the page. It gets `bench`, `document` and `content` if it names them.

    One that reads returns an `Answer`. The others run alone and may return notes, and the page gets
    the new state. An edit is also written to disk. One of the kind "groups" sees to that itself.
    """

    def offer(function: F) -> F:
        ACTIONS[function.__name__] = function, kind
        return function

    return offer


SET_ASIDE = "it has got newer steps, which are used; Undo in the studio brings your unsaved ones"
_MAX_OPEN = 8  # photos whose pixels are held


class Stale(Exception):
    """A newer request or change has made this one pointless."""


def _first_steps(document: Document, before: Cards) -> Cards:
    """Return the first cards: a brush for a grey photo, and else those of the photo before."""
    return (StepCard(COLORIZE, {}),) if document.is_gray else corrections(before)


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
        self.groups = GroupHistory()
        self.editing, self.rendering = threading.RLock(), threading.Lock()
        #: What the first page to come is to tell of the first photo.
        self.greeting: list[str] = []
        self._work: dict[str, tuple[History, WorkFile]] = {}
        self._tickets, self._latest = itertools.count(1), dict[tuple[str, str], int]()
        self._result: tuple[Document, int, Array] | None = None

    # Photos

    def find(self, key: Any = None) -> Document:
        """Return the photo that a tab names, or else the one that was used last."""
        document = self.documents.get(key or next(reversed(self.documents), ""))
        if document:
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
        if entry.load:
            return entry.load()
        assert entry.source
        if self.album.review:
            self.album.review.check_confined(entry.source)
        return self.read_path(entry.source)

    def opened(self, index: int) -> Document | None:
        return next((each for each in self.documents.values() if each.index == index), None)

    def open(
        self, index: int, before: Cards = (), loaded: tuple[Origin, Photo] | None = None
    ) -> tuple[Document, list[str]]:
        """Open a photo with any earlier work on it. Also return what the user should know."""
        entry = self.album.at(index)
        document = self.opened(index)
        if document:
            return self.use(document), self.follow_album(document)
        origin, photo = loaded or self.load(entry)
        key, notes, found = key_of(photo.pixels), list[str](), None
        document, is_new = Document(key, origin, photo, self._workers), key not in self._work
        document.index = index
        if is_new:
            file = WorkFile(self.folder, key, origin.digest or key)
            found = file.load(document.shape, notes)
            first = _first_steps(document, before)
            wanted = self.album.wanted(entry)
            if wanted and not found:
                first += parsed(wanted.steps)
            self._work[key] = found or History([State(first)]), file
        if key in self.documents:
            document.revision = self.documents[key].revision + 1
        document.resume(self._work[key][0])
        self._restore_second(self.use(document), notes)
        if entry.set_aside:  # it goes into the photo's history, behind the steps that count
            self.impose(document, entry.set_aside)
            entry.set_aside = None
            self.album.keep_drafts([entry])
            notes += [*self.follow_album(document), SET_ASIDE]
        notes += self.follow_album(document, says_so=bool(found))
        if found and not self.album.saved(entry):
            notes.append("your earlier work on this photo is back")
        return document, notes + (self.keep(document) if is_new and corrections(before) else [])

    def show(self, origin: Origin, photo: Photo, before: Cards = ()) -> list[str]:
        """Open a photo that cannot be read again."""
        index = self.album.add(origin.name, key_of(photo.pixels), lambda: (origin, photo))
        return self.open(index, before)[1]

    def follow_album(self, document: Document, says_so: bool = False) -> list[str]:
        """Give a photo the steps that the album has for it. Any others are one Undo away."""
        entry = self.album.entries[document.index]
        is_reviewed, wanted = self.album.is_reviewed(entry), self.album.wanted(entry)
        if not is_reviewed:
            entry.draft = None
        elif wanted is None and document.choice != NOTHING:
            self.note_choice(document)  # earlier work, which has not been saved here
        if wanted is None or wanted == document.choice:
            return []
        notes = self.impose(document, wanted)
        return [*notes, "Undo brings back earlier work on this photo"] if says_so else notes

    def impose(self, document: Document, wanted: Decision) -> list[str]:
        """Give an open photo other steps. Its strokes stay, but may be switched off."""
        entry = self.album.entries[document.index]
        is_reviewed = self.album.is_reviewed(entry)
        if not is_reviewed:
            entry.draft = None
        if wanted == document.choice:
            return []
        has_colors = document.has_strokes or document.by_exemplar
        is_on = wanted.is_painted or not (is_reviewed and has_colors)
        brush = tuple(card._replace(is_on=is_on) for card in colorizing(document.cards))
        document.revision += 1
        document.change(cards=brush + parsed(wanted.steps))
        entry.last_shown = document.choice
        return self.keep(document)

    def decision_at(self, index: int) -> Decision | None:
        """Return what a photo has now, whether it is open or not, and saved or not."""
        entry, document = self.album.entries[index], self.opened(index)
        if self.album.is_reviewed(entry):
            return self.album.wanted(entry)
        return document.choice if document else entry.draft or entry.last_shown

    def note_choice(self, document: Document) -> None:
        entry = self.album.entries[document.index]
        entry.last_shown = document.choice
        if self.album.is_reviewed(entry):
            self.album.choose(entry, document.choice)
            self.album.keep_drafts([entry])

    def edit(
        self, document: Document, change: Callable[[], list[str] | None], is_new: bool = True
    ) -> list[str]:
        """Make a change to one photo, and keep it. It is not new if it undoes or redoes one."""
        history = document.history
        states, position, second = list(history.states), history.position, history.second
        document.revision += 1  # this stops a result that is being made
        notes = change() or []
        if (states, position, second) == (history.states, history.position, history.second):
            return notes
        self.groups.count(document.key, history.position - position, is_new)
        self.note_choice(document)
        return notes + self.keep(self.use(document))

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
