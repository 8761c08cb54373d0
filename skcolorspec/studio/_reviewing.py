"""Actions on many photos: the strip of thumbnails, and saving into a folder."""

from typing import Any

from .._batch.messages import counted, describe
from .._batch.review import Protected
from .._core.arguments import check_choice
from .._core.boxes import whole
from .._core.stream import Array
from .._pipeline.photos import corrected
from .._pipeline.syntax import parse_steps
from ..io._formats import shown
from ._album import AlbumEntry
from ._document import Document
from ._pictures import shrunk, view_of
from ._steps import COLORIZE, NOTHING
from ._workbench import Answer, Workbench, action

_THUMBNAIL = 240


def _is_changed(bench: Workbench, index: int) -> bool:
    return bench.decision_at(index) not in (None, NOTHING)


def _is_unsaved(bench: Workbench, index: int) -> bool:
    entry = bench.album.entries[index]
    return bool(entry.draft) and bench.album.is_reviewed(entry)


def _is_doubtful(bench: Workbench, index: int) -> bool:
    review, source = bench.album.review, bench.album.entries[index].source
    return bool(review and source and review.saved_state(source).is_doubtful)


_FILTERS = {
    "all": lambda *_: True,
    "changed": _is_changed,
    "unsaved": _is_unsaved,
    "doubtful": _is_doubtful,
}


@action("reads")
def strip(bench: Workbench, show: str = "all") -> Answer:
    """Return the names of all photos, and the indices of those to show."""
    is_shown = _FILTERS[check_choice("show", show, _FILTERS)]
    with bench.editing:
        if bench.album.review:
            bench.album.review.refresh()
        names = [entry.name for entry in bench.album.entries]
        indices = [index for index in range(len(names)) if is_shown(bench, index)]
        return Answer({"names": names, "indices": indices})


def _likeness(bench: Workbench, entry: AlbumEntry) -> Array:
    """Show the result on disk. Until there is one, try the steps on a small copy."""
    review, wanted, result = bench.album.review, bench.album.wanted(entry), None
    if review and entry.source and not entry.draft:
        review.check_confined(entry.source)
        result = review.current_result(entry.source)
    _, photo = bench.read_path(result) if result else bench.load(entry)
    small = shrunk(photo.editable, max(photo.pixels.shape[1] // (2 * _THUMBNAIL), 1), 1)
    if result or not wanted:
        return small
    return corrected(parse_steps(wanted.steps), small, workers=1)


@action("reads")
def thumbnail(bench: Workbench, index: int) -> Answer:
    entry, pixels = bench.album.at(index), None
    with bench.editing:
        wanted, document = bench.album.wanted(entry), bench.opened(index)
        if document and (entry.draft or not bench.album.is_reviewed(entry)):
            wanted, pixels = document.choice, document.preview()
    pixels = _likeness(bench, entry) if pixels is None else pixels
    steps = [wanted.steps] if wanted else []
    if wanted and wanted.is_painted:
        steps.insert(0, COLORIZE)
    return Answer({"steps": steps}, view_of(pixels, whole(pixels.shape[:2]), _THUMBNAIL))


@action("edits")
def keep_original(bench: Workbench, document: Document) -> None:
    """Switch all steps off, or back on. An empty list is a choice too."""
    is_on, is_brush = document.choice == NOTHING, not document.colorizing_method
    steps = (s._replace(is_on=is_on or (is_brush and s.name == COLORIZE)) for s in document.cards)
    document.change(cards=tuple(steps))
    bench.note_choice(document)


@action("reads")
def save_entry(bench: Workbench, document: Document, index: int, forced: bool = False) -> Answer:
    """Save one photo. If that would lose someone's work, it only answers with a `question`.

    Its draft stays on disk until `finish_saving`, which writes those of all photos at once.
    """
    album, entry = bench.album, bench.album.at(index)
    draft = entry.draft
    if not (album.review and entry.source and draft and album.is_reviewed(entry)):
        return Answer({"notes": []})
    painted = None
    if draft.is_painted:
        with bench.editing:
            other = bench.open(index)[0]
            bench.use(document)  # so that it is not the one to be closed
        if not other.choice.is_painted:
            raise ValueError(f"{entry.name}: its strokes are not on this computer. Paint it again.")
        painted = bench.result(other)
    try:
        with bench.rendering:
            notes = album.review.save(
                entry.source, draft.steps, entry.base, painted, forced is True
            )
    except Protected as why:
        return Answer({"question": f"{why} Replace it?"})
    except OSError as error:
        raise ValueError(describe(error, entry.source)) from None
    with bench.editing:
        if entry.draft is draft:
            entry.draft = None
        entry.base = draft.steps
    return Answer({"notes": notes})


@action("edits")
def finish_saving(bench: Workbench, document: Document, indices: list[Any]) -> list[str]:
    review = bench.album.review
    if not review or not indices:
        return []
    entries = [bench.album.at(index) for index in indices]
    conflicts = review.update_plan([entry.source for entry in entries if entry.source])
    bench.album.keep_drafts(entries)
    places = " and ".join(shown(path) for path in (review.output, review.plan) if path)
    return [f"saved {counted(len(indices), 'photo')} into {places}", *conflicts]
