"""Actions that open a photo."""

import contextlib
from pathlib import Path

from .._core.arguments import check_choice
from .._core.stream import Array
from .._samples import SAMPLES
from ..io._metadata.record import Metadata
from ..io._read import Photo
from ._document import Origin
from ._steps import COLORIZE, Step
from ._store import digest
from ._workbench import Workbench, action

CLIPPED = (
    "this photo has colours outside sRGB, which the studio clips; the command keeps them with "
    "--keep-gamut"
)


def plain_photo(pixels: Array) -> Photo:
    return Photo(pixels, Metadata(), [])


def losses(photo: Photo) -> list[str]:
    return photo.losses + [CLIPPED] * photo.clipped


def _located(origin: Origin, size: int, bench: Workbench) -> Origin:
    """A browser hides a file's folder. Often it is the current one, or that of another photo."""
    known = (document.origin.path for document in bench.documents.values())
    for folder in (Path.cwd(), *(path.parent for path in known if path)):
        with contextlib.suppress(OSError, ValueError):
            path = folder / origin.name
            if path.stat().st_size == size and digest(path.read_bytes()) == origin.digest:
                return origin._replace(path=path)
    return origin


@action("opens")
def open_photo(bench: Workbench, name: str, content: bytes, after: str | None = None) -> list[str]:
    """A new photo takes over the steps of the photo `after`."""
    origin, photo = bench.read(name, content)
    before = bench.documents[after].steps if after in bench.documents else ()
    return losses(photo) + bench.show(_located(origin, len(content), bench), photo, before)


@action("opens")
def open_sample(bench: Workbench, name: str) -> list[str]:
    sample = SAMPLES[check_choice("name", name, SAMPLES)]
    steps = () if sample.tool == COLORIZE else (Step.new(sample.tool, False),)
    return bench.show(Origin(name), plain_photo(sample.make()), steps)


@action("opens")
def go_to(bench: Workbench, key: str | None = None) -> list[str]:
    """A page that was loaded again asks for its photo, which may be gone. It then gets the last."""
    if bench.documents:
        bench.use(bench.find(key if key in bench.documents else None))
    notes, bench.greeting = bench.greeting, []
    return notes
