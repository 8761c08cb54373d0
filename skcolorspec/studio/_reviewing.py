"""Actions on many photos: the strip of thumbnails, and saving into a folder."""

from typing import Any

from .._core.boxes import whole
from .._core.stream import Array
from .._pipeline.photos import corrected
from .._pipeline.syntax import NO_STEPS
from ..cli._messages import describe
from ..cli._review import Precious
from ..io._formats import shown
from ._album import AlbumEntry
from ._document import Document
from ._pictures import shrunk, view_of
from ._steps import COLORIZE, Decision, corrections, parsed, pipeline_of, restoring, text_of
from ._workbench import Answer, Workbench, action

_THUMBNAIL, _NOTHING = 240, Decision(NO_STEPS)


@action("reads")
def strip(bench: Workbench) -> Answer:
    with bench.editing:
        if bench.album.review:
            bench.album.review.refresh()
        return Answer({"names": [entry.name for entry in bench.album.entries]})


def _likeness(bench: Workbench, entry: AlbumEntry) -> Array:
    """Show the result on disk. Until there is one, try the steps on a small copy."""
    review, wanted = bench.album.review, bench.album.wanted(entry)
    result = review.standing(entry.source).result if review and entry.source else None
    result = None if entry.draft else result
    photo = (bench.read_path(result) if result else bench.load(entry))[1]
    small = shrunk(photo.editable, max(photo.pixels.shape[1] // (2 * _THUMBNAIL), 1), 1)
    pipeline = pipeline_of(parsed(wanted.steps) if wanted and not result else ())
    return corrected(pipeline, small, False, workers=1) if pipeline.steps else small


@action("reads")
def thumbnail(bench: Workbench, index: int) -> Answer:
    entry, pixels = bench.album.at(index), None
    with bench.editing:
        wanted, document = bench.album.wanted(entry), bench.opened(index)
        if document and (entry.draft or not bench.album.is_reviewed(entry)):
            wanted, pixels = document.choice, document.preview()
    pixels = _likeness(bench, entry) if pixels is None else pixels
    steps = [] if wanted is None else [COLORIZE] * wanted.is_painted + [wanted.steps]
    return Answer({"steps": steps}, view_of(pixels, whole(pixels.shape[:2]), _THUMBNAIL))


@action("edits")
def keep_original(bench: Workbench, document: Document) -> None:
    """Switch all steps off, or back on. An empty list is a choice too."""
    is_on, is_brush = document.choice == _NOTHING, not document.colorizing_method
    steps = (s._replace(is_on=is_on or (is_brush and s.name == COLORIZE)) for s in document.steps)
    document.change(steps=tuple(steps))
    bench.note_choice(document)


@action("edits")
def share_steps(bench: Workbench, document: Document, indices: list[Any]) -> list[str]:
    """Strokes and the restoring of a JPEG belong to one file, so each photo keeps its own."""
    album, shared = bench.album, corrections(document.steps)
    entries = [album.at(index) for index in dict.fromkeys(indices) if index != document.index]
    if not entries:
        raise ValueError("Select other photos first, with Ctrl or Shift and a click.")
    for entry in entries:
        own = album.wanted(entry) or _NOTHING
        is_rejected = document.choice.steps == NO_STEPS
        steps = () if is_rejected else restoring(parsed(own.steps)) + shared
        album.choose(entry, Decision(text_of(steps), own.is_painted))
    album.keep_drafts(entries)
    for other in bench.documents.values():
        if other is not document and other.index in indices:
            bench.follow_album(other)
    return [f"these steps are now on {len(entries)} more photo{'s' * (len(entries) > 1)}"]


@action("reads")
def save_entry(bench: Workbench, document: Document, index: int, forced: bool = False) -> Answer:
    """If it would lose someone's work, the answer is a `question`, and nothing is written."""
    album, entry = bench.album, bench.album.at(index)
    if not (album.review and entry.source and (draft := entry.draft) and album.is_reviewed(entry)):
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
            notes = album.review.save(entry.source, draft.steps, painted, forced is True)
    except Precious as why:
        return Answer({"question": f"{why} Replace it?"})
    except OSError as error:
        raise ValueError(describe(error, entry.source)) from None
    with bench.editing:
        entry.draft = None if entry.draft is draft else entry.draft
        album.keep_drafts([entry])
    return Answer({"notes": notes})


@action("edits")
def finish_saving(bench: Workbench, document: Document, indices: list[Any]) -> list[str]:
    if not (review := bench.album.review) or not indices:
        return []
    sources = (bench.album.at(index).source for index in indices)
    review.update_plan([source for source in sources if source])
    places = " and ".join(shown(path) for path in (review.output, review.plan) if path)
    return [f"saved {len(indices)} photo{'s' * (len(indices) > 1)} into {places}"]
