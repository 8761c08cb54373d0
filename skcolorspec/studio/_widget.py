"""The studio in a notebook."""

import os
import re
from collections import defaultdict
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arrays import as_array
from .._core.docs import documented
from .._core.picture import check_picture
from .._core.solver import warn
from .._core.stream import Array
from .._pipeline.pipeline import Pipeline, steps_of
from ..io._read import name_of
from ._document import Document, Origin
from ._opening import losses, plain_photo
from ._session import Session
from ._steps import COLORIZE, Cards, StepCard, cards_of, corrections
from ._store import default_folder
from ._strokes import BLANK, Sheet
from ._workbench import Answer

PIECE_BYTES = 2**19  # widget.js has the same


class Pieces:
    """Carries large files in pieces: messages that say "part" come first, and "more" later."""

    def __init__(self, handle: Callable[[Any, Any, bytes], Answer]) -> None:
        self._handle = handle
        self._coming: dict[str, list[bytes]] = defaultdict(list)
        self._going: dict[str, memoryview] = {}

    def answer(self, message: dict[str, Any], content: bytes) -> tuple[dict[str, Any], bytes]:
        name, fields = message["id"], dict[str, Any]()
        if message.get("part"):
            self._coming[name].append(content)
            return {"id": name}, b""
        if not message.get("more"):
            whole = b"".join([*self._coming.pop(name, []), content])
            fields, content = self._handle(message["action"], message["arguments"], whole)
            self._going[name] = memoryview(content)
        left = self._going.pop(name)
        has_more = len(left) > PIECE_BYTES
        if has_more:
            self._going[name] = left[PIECE_BYTES:]
        return {"id": name, "fields": fields, "more": has_more}, bytes(left[:PIECE_BYTES])


try:
    import anywidget
except ImportError as error:
    raise ImportError(
        "Studio needs anywidget. Install skcolorspec with the extra `studio`."
    ) from error

_STATIC = resources.files(__package__) / "static"
_MODULES = (
    "dom",
    "stage",
    "previews",
    "brushes",
    "controls",
    "steps",
    "sharing",
    "strip",
    "welcome",
    "keys",
    "app",
    "widget",
)


def _one_module() -> str:
    """Join the page's modules, since a widget has no address from which to import others."""
    texts = ((_STATIC / f"{name}.js").read_text(encoding="utf-8") for name in _MODULES)
    return re.sub(r"(?m)^import .*\n", "", "\n".join(texts))


def _checked(pipeline: Pipeline | None) -> Cards:
    if not isinstance(pipeline, Pipeline | None):
        raise TypeError(f"`pipeline` is {pipeline!r}; pass a `skcolorspec.Pipeline`.")
    try:
        return cards_of(steps_of(pipeline) if pipeline else ())
    except ValueError as error:
        raise ValueError(f"`pipeline` must be one that a recipe can hold: {error}") from None


def _copied(image: ArrayLike, channel_axis: int, workers: int | None) -> Array:
    picture = check_picture("image", image, channel_axis, workers, spatial=True, allow_gray=True)
    return np.array(picture.pixels[..., 0] if picture.is_gray else picture.pixels, order="C")


def _start_afresh(document: Document, sheet: Sheet | None, steps: Cards) -> list[str]:
    """Start from the arguments alone, as a notebook must. Earlier work is one Undo away."""
    had_work = document.has_strokes or corrections(document.cards) or document.by_exemplar
    is_painted = sheet is not None and len(sheet.places) > 0
    has_brush = is_painted or (document.is_gray and not steps)
    brush = (StepCard(COLORIZE, {}),) if has_brush else ()
    mark = sheet if is_painted else BLANK if document.has_strokes else None
    document.change(mark, cards=brush + steps, by_exemplar=False)
    return ["earlier work on this photo is kept; press Undo to bring it back"] if had_work else []


class Studio(anywidget.AnyWidget):
    """Colour or correct a photo by hand, in a notebook.

    It is the page of ``skcolorspec studio``: see :doc:`/studio`.

    Parameters
    ----------
    image : (M, N) or (M, N, 3 or 4) array, or path
        The photo, which is copied. Of a file, the metadata are kept for saving.
    hints : (M, N, 3 or 4) array, optional
        Strokes to start from, as `~skcolorspec.restoration.colorize` takes them.
    pipeline : `~skcolorspec.Pipeline`, optional
        Steps to start from. Each must be one that a recipe can hold.
    channel_axis : int, optional
        The axis that holds the channels of `image`. Hints and results have them last.
    workers : int, optional
        The number of threads; by default, all that the process may use.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.studio import Studio
    >>> studio = Studio(data.camera())  # as the last line of a cell, `studio` shows it
    >>> studio.hints.shape
    (512, 512, 4)
    """

    _esm = _one_module()
    _css = (_STATIC / "studio.css").read_text(encoding="utf-8")

    @documented
    def __init__(
        self,
        image: ArrayLike | str | os.PathLike[str],
        *,
        hints: ArrayLike | None = None,
        pipeline: Pipeline | None = None,
        channel_axis: int = -1,
        workers: int | None = None,
    ) -> None:
        session, steps = Session(workers=workers, folder=default_folder()), _checked(pipeline)
        if isinstance(image, str | os.PathLike):
            origin, photo = session.read_path(Path(image))
            for note in photo.notes:
                warn(f"{name_of(Path(image))}: {note}.")
        else:
            origin, photo = Origin("photo.png"), plain_photo(_copied(image, channel_axis, workers))
        sheet = None if hints is None else Sheet.detected(photo.editable, as_array("hints", hints))
        session.show(origin, photo)
        session.greeting = losses(photo) + _start_afresh(session.find(), sheet, steps)
        super().__init__()
        self._session, self._pieces = session, Pieces(session.handle)
        self.on_msg(self._answer)

    def _answer(self, _widget: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        reply, content = self._pieces.answer(message, b"".join(buffers))
        self.send(reply, [content] if content else [])

    @property
    def result(self) -> Array:
        """The full-size result of the strokes and steps that are shown."""
        return self._session.result(self._session.find()).copy()

    @property
    def hints(self) -> Array:
        """The strokes, as the `uint8` RGBA layer that `~skcolorspec.restoration.colorize` takes."""
        return self._session.find().layer.copy()

    @property
    def pipeline(self) -> Pipeline:
        """The steps that are switched on, apart from colorizing, which comes before them."""
        return Pipeline(*self._session.find().steps)
