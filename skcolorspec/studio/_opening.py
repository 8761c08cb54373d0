"""Actions that open a photo."""

import contextlib
from pathlib import Path, PurePosixPath

from .._core.arguments import check_choice
from .._core.stream import Array
from .._samples import SAMPLES
from ..io._metadata.record import Metadata
from ..io._read import Photo
from ..io._state import digest
from ._document import Origin
from ._steps import COLORIZE, StepCard
from ._workbench import Answer, Workbench, action

CLIPPED = (
    "this photo has colours outside sRGB, which the studio clips; the command keeps them with "
    "--keep-gamut"
)


def plain_photo(pixels: Array) -> Photo:
    return Photo(pixels, Metadata(), [])


def losses(photo: Photo) -> list[str]:
    return [*photo.losses, CLIPPED] if photo.clipped else photo.losses


def _located(origin: Origin, size: int, bench: Workbench) -> Origin:
    """Look for an uploaded file's folder: the current one, or that of another photo."""
    known = (document.origin.path for document in bench.documents.values())
    is_confined = bench.album.review and len(bench.album.review.sources) > 1
    for folder in () if is_confined else (Path.cwd(), *(path.parent for path in known if path)):
        with contextlib.suppress(OSError, ValueError):
            path = folder / origin.name
            if path.stat().st_size == size and digest(path.read_bytes()) == origin.digest:
                return origin._replace(path=path)
    return origin


def _added(bench: Workbench, name: str, content: bytes) -> int:
    spooled = bench.album.spooled(content)

    def load() -> tuple[Origin, Photo]:
        origin, photo = bench.read(name, spooled.read_bytes())
        return _located(origin, spooled.stat().st_size, bench), photo

    return bench.album.add(PurePosixPath(str(name)).name or "photo", spooled.name, load)


@action("opens")
def open_photo(bench: Workbench, name: str, content: bytes, after: str | None = None) -> list[str]:
    """Open an uploaded file. If it is new, it takes over the steps of the photo `after`."""
    origin, photo = bench.read(name, content)
    before = bench.documents[after].cards if after in bench.documents else ()
    loaded = _located(origin, len(content), bench), photo
    return losses(photo) + bench.open(_added(bench, name, content), before, loaded)[1]


@action("reads")
def add_photo(bench: Workbench, name: str, content: bytes) -> Answer:
    """Put it in the strip. It is decoded when it is needed."""
    with bench.editing:
        return Answer({"index": _added(bench, name, content)})


@action("opens")
def open_entry(bench: Workbench, index: int) -> list[str]:
    document, notes = bench.open(index)
    review, source = bench.album.review, bench.album.at(index).source
    cautions = review.cautions(source) if review and source else []
    return losses(document.photo) + notes + cautions + bench.album.conflicts(bench.album.at(index))


@action("opens")
def open_sample(bench: Workbench, name: str) -> list[str]:
    sample = SAMPLES[check_choice("name", name, SAMPLES)]
    steps = () if sample.tool == COLORIZE else (StepCard.new(sample.tool, False),)
    return bench.show(Origin(name), plain_photo(sample.make()), steps)


@action("opens")
def go_to(bench: Workbench, key: str | None = None) -> list[str]:
    """Give a page that was loaded again its photo, or the last one if that is gone."""
    if bench.documents:
        bench.use(bench.find(key if key in bench.documents else None))
    notes, bench.greeting = bench.greeting, []
    return notes
