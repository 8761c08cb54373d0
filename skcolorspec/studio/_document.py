"""One open photo, with its strokes and steps, and its result at two sizes."""

import math
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import restoration
from .._core.boxes import Box, is_empty
from .._core.picture import check_picture
from .._core.solver import Callback
from .._core.steps import Step, Steps, may_tint
from .._core.stream import Array
from .._pipeline.photos import corrected
from ..io._formats import WRITTEN, WRITTEN_INSTEAD
from ..io._read import Photo
from ..io._samples import for_display
from ..restoration._colorizing.diffusion import NO_HEADROOM
from ..restoration._colorizing.preview import QuickPreview
from ..restoration._colorizing.propagate import working_factor
from ._history import History, State
from ._pictures import shrunk
from ._steps import Cards, Decision, colorizing, corrections, decoding, steps_in, text_of
from ._strokes import BLANK, Mark, overlay

_PREVIEW_PIXELS = 500_000
_GRAY_SPREAD = 2  # levels between the channels of a grey photo that was saved in colour
_ONE_MOVE = 1.5  # seconds; moves of one slider that come closer together are undone together

#: The formats that are offered, by extension.
FORMATS = {extension[1:]: WRITTEN[extension] for extension in (".jpg", ".png", ".tif")}
FORMATS |= {e[1:]: kind for e, kind in WRITTEN.items() if kind not in FORMATS.values()}


class Origin(NamedTuple):
    """Where a photo came from."""

    name: str
    path: Path | None = None  # a browser does not tell it
    digest: str | None = None  # of its file; a sample or an array has none


def _own_extension(photo: Photo) -> str:
    kind = WRITTEN_INSTEAD.get(photo.metadata.origin, photo.metadata.origin)
    kind = kind or ("TIFF" if photo.pixels.dtype.kind == "f" else "PNG")
    return next(extension for extension in FORMATS if FORMATS[extension] == kind)


class Document:
    def __init__(self, key: str, origin: Origin, photo: Photo, workers: int) -> None:
        self.key, self.origin, self.photo, self.workers = key, origin, photo, workers
        self.pixels, self.extension = photo.editable, _own_extension(photo)
        self.shape = self.pixels.shape[:2]
        self.factor = working_factor(self.shape, _PREVIEW_PIXELS)
        self.small = shrunk(self.pixels, self.factor, workers)
        spread = np.ptp(np.atleast_3d(for_display(self.small)), axis=-1)
        self.is_gray = bool(spread.max() <= _GRAY_SPREAD)
        self.history = History([State()])
        self.index = 0  # in the album
        self.second: Array | None = None  # a photo that gives colours
        self.layer, self.has_strokes = np.zeros((*self.shape, 4), np.uint8), False
        #: Counts of all changes, and of those to what colorizing starts from.
        self.revision = self.paint_revision = 0
        small = check_picture("image", self.small, -1, workers, spatial=True, allow_gray=True)
        self._sketch = QuickPreview(small, self.factor)
        self._last_move: tuple[Any, float] = None, 0
        self._colorized: dict[bool, tuple[Any, Array]] = {}
        self._redecoded: dict[Step, tuple[Array, Array]] = {}  # at full size, and small
        #: The operations that Auto has nearly chosen.
        self.nearly: list[str] = []

    # Changes

    def _paint(self, marks: list[Mark]) -> None:
        self.paint_revision += 1
        boxes: list[Box] = [mark.paint(self.layer) for mark in marks]
        for box in boxes[:1] if marks[0] is BLANK else boxes:
            if not is_empty(box):
                self._sketch.repaint(self.layer, box)
        self.has_strokes = bool(self.layer.view(np.uint32).any())
        self.paint_revision += 1

    def resume(self, history: History) -> None:
        self.history = history
        if history.now.marks or self.has_strokes:
            self._paint([BLANK, *history.marks[: history.now.marks]])

    def change(self, mark: Mark | None = None, slider: Any = None, **fields: Any) -> None:
        """Go on to a state with other `fields`, or one more `mark`."""
        state = self.history.now._replace(**fields)
        if state == self.history.now and mark is None:
            return
        (last, then), now = self._last_move, time.monotonic()
        self.history.push(state, mark, bool(slider) and slider == last and now - then < _ONE_MOVE)
        self._last_move = slider, now
        if mark is not None:
            self._paint([mark])

    def move(self, distance: int) -> None:
        """Undo or redo."""
        if self.history.can_move(distance):
            marks, self._last_move = self.history.now.marks, (None, 0)
            self.history.position += distance
            if self.history.now.marks != marks:
                self.resume(self.history)

    def set_second(self, pixels: Array) -> None:
        self.second = pixels
        self.paint_revision += 1

    # What it is now

    @property
    def cards(self) -> Cards:
        return self.history.now.cards

    @property
    def steps(self) -> Steps:
        """The corrections that are switched on."""
        return steps_in(corrections(self.cards))

    @property
    def by_exemplar(self) -> bool:
        return self.history.now.by_exemplar and self.second is not None

    @property
    def colorizing_method(self) -> str | None:
        """The method, or None if no colours are given or that step is off."""
        cards = [card for card in colorizing(self.cards) if card.is_on]
        if not cards or not (self.by_exemplar or self.has_strokes):
            return None
        return "exemplar" if self.by_exemplar else cards[0].options.get("method", "auto")

    @property
    def choice(self) -> Decision:
        return Decision(text_of(self.cards), self.colorizing_method is not None)

    @property
    def decoding_step(self) -> Step | None:
        """The step that reads the file in its own way, if there is one and it can."""
        if self.origin.path is None or self.colorizing_method:
            return None
        return next(iter(steps_in(decoding(self.cards))), None)

    @property
    def stays_gray(self) -> bool:
        return self.is_gray and self.colorizing_method is None and not may_tint(self.steps)

    @property
    def advice(self) -> list[str]:
        lacks_headroom = self.colorizing_method != "line_art" and self._sketch.lacks_headroom
        return [NO_HEADROOM] if lacks_headroom else []

    # Results

    def _decoded(self, is_small: bool) -> Array:
        """Return the photo as its steps read it."""
        step = self.decoding_step
        if step is None or step.decode is None:
            return self.small if is_small else self.pixels
        if step not in self._redecoded:
            pixels = step.decode(self.origin.path, math.inf, False, self.workers).editable
            self._redecoded[step] = pixels, shrunk(pixels, self.factor, self.workers)
        pixels, small = self._redecoded[step]
        return small if is_small else pixels

    def _colorize(self, method: Any, is_small: bool, callback: Callback | None) -> Array:
        pixels = self.small if is_small else self.pixels
        common: dict[str, Any] = {"callback": callback, "workers": self.workers}
        if method == "exemplar" and self.second is not None:
            return restoration.colorize_from_exemplar(pixels, self.second, rng=0, **common)
        if is_small and method != "line_art":
            return self._sketch.render()
        layer = overlay(self.layer, self.factor) if is_small else self.layer
        return restoration.colorize(pixels, layer, method=method, **common)

    def colorized(self, is_small: bool, callback: Callback | None = None) -> Array:
        """Return what the pipeline starts from. It is kept while later steps are adjusted."""
        method = self.colorizing_method
        if method is None:
            return self._decoded(is_small)
        key = self.paint_revision, method
        if self._colorized.get(is_small, (None,))[0] != key:
            self._colorized[is_small] = key, self._colorize(method, is_small, callback)
        return self._colorized[is_small][1]

    def _corrected(self, cards: Cards, pixels: Array, mask: Array | None) -> Array:
        wraps = self.photo.is_full_sphere
        return corrected(steps_in(cards), pixels, wraps=wraps, mask=mask, workers=self.workers)

    def preview(self, count: int | None = None) -> Array:
        """Return a quick likeness after so many steps, `factor` times smaller."""
        mask = self.photo.with_data
        mask = None if mask is None else mask[:: self.factor, :: self.factor]
        mask = mask if mask is not None and mask.any() else None
        return self._corrected(self.cards[:count], self.colorized(True), mask)

    def result(self, callback: Callback | None = None) -> Array:
        """Return what the library gives."""
        return self._corrected(self.cards, self.colorized(False, callback), self.photo.with_data)
