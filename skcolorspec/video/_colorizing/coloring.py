"""Give each frame of a film its colours, from the keys before and after it in its shot."""

import copy
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from ... import _kernels
from ..._core.arrays import white_level
from ..._core.colorimetry import PROJECTIONS
from ..._core.picture import Picture
from ..._core.stream import Array, to_planes
from ...color._luminance import luminance, working_luminance
from ...restoration._colorizing.propagate import fit_to_luminance, render_fit
from . import tuning as tuned
from .cuts import GrayFrame, reduced_luminance, reduction, shots
from .keys import Painter
from .shelf import Shelf, temporary_shelf
from .tracking import Estimate, Tracker

_HALF_A_LEVEL = 0.51  # with room for the error of single precision

#: A frame, and the function that colours its pixels.
Coloring = tuple[GrayFrame, Callable[[Picture], Array]]


def _tracked(tracker: Tracker, frame: GrayFrame) -> Estimate:
    """Follow the shot to a frame. One that would make the tracker lose its way gets a copy."""
    is_passing = frame.is_flash or frame.is_blank
    return (copy.copy(tracker) if is_passing else tracker).follow(frame.luminance)


class FilmColorizer:
    """Colours one film. `painters` has one for the number of each key.

    `on_gray_shot` is told the numbers of the frames of each shot that has no key.
    """

    def __init__(
        self,
        painters: Mapping[int, Painter],
        weights: tuple[float, ...],
        threads: int,
        on_gray_shot: Callable[[range], object],
    ) -> None:
        self._painters, self._weights, self._threads = painters, weights, threads
        self._last_key = max(painters)
        self._on_gray_shot = on_gray_shot

    def _gray_frames(self, pictures: Iterable[Picture], keeps: bool) -> Iterator[GrayFrame]:
        for number, picture in enumerate(pictures):
            painter = self._painters.get(number)
            key = painter(picture) if painter else None
            pixels = picture.pixels.copy() if keeps else None  # a camera may fill one buffer again
            yield GrayFrame(reduced_luminance(picture, self._weights), key, pixels)

    def _tracker(self, frame: GrayFrame) -> Tracker:
        assert frame.key is not None
        kernel, factor = _kernels.projection.SPLIT, reduction(frame.key.shape[:2])
        yuv = to_planes(kernel, [frame.key], 3, self._weights, threads=self._threads, factor=factor)
        return Tracker(frame.luminance, yuv[1:], self._threads)

    def _render_key(self, key: Array, picture: Picture) -> Array:
        """Give a key its frame's luminance, except where that differs only by its rounding."""
        target = working_luminance(picture, self._weights)
        if picture.dtype.kind == "u":
            own = luminance(key, weights=self._weights, workers=self._threads)[..., None]
            is_rounded = np.abs(own - target) * white_level(picture.dtype) <= _HALF_A_LEVEL
            target = np.where(is_rounded, own, target)
        sources = [key, target]
        parameters = (*self._weights, PROJECTIONS["oblique"])
        return picture.render(_kernels.projection.SPECIFY, sources, parameters, as_color=True)

    def _fit(self, luminance: Array, estimate: Estimate) -> Array:
        """Snap chroma to the luminance's edges, but keep its own detail where that is sure.

        The fit alone would make small things paler than they are in the key beside them.
        """
        fit = fit_to_luminance(luminance, estimate.chroma, self._threads)
        slopes, offsets = fit[::2], fit[1::2]
        trust = tuned.SURE_VARIANCE / (tuned.SURE_VARIANCE + estimate.variance)
        offsets += trust * (estimate.chroma - slopes * luminance - offsets)
        return fit

    def _coloring(self, frame: GrayFrame, estimates: list[Estimate]) -> Coloring:
        """Join the estimates from no key, from one, or from two."""
        if estimates:
            fit = self._fit(frame.luminance, functools.reduce(Estimate.joined, estimates))
        else:
            fit = np.zeros((4, *frame.luminance.shape), np.float32)

        def render(picture: Picture) -> Array:
            return render_fit(picture, fit, reduction(picture.shape), self._weights)

        return frame, render

    def _from_one_side(
        self, frames: Iterable[GrayFrame], tracker: Tracker | None
    ) -> Iterator[Coloring]:
        for frame in frames:
            yield self._coloring(frame, [_tracked(tracker, frame)] if tracker else [])

    def _up_to_key(
        self, waiting: Shelf, forward: Tracker | None, key: GrayFrame
    ) -> Iterator[Coloring]:
        """Track the `waiting` frames backwards from the key that ends them, and then forwards."""
        backward = self._tracker(key)
        with temporary_shelf() as from_later_key:
            for frame in reversed(waiting):
                from_later_key.append(_tracked(backward, frame))
            del backward
            for frame, later in zip(waiting, reversed(from_later_key), strict=True):
                earlier = [_tracked(forward, frame)] if forward else []
                yield self._coloring(frame, [*earlier, later])

    def _shot(self, frames: Iterable[tuple[int, GrayFrame]], waiting: Shelf) -> Iterator[Coloring]:
        """Colour one shot. Its frames wait on the disk for as long as a key may follow."""
        tracker, visible = None, range(0)
        for number, frame in frames:
            if not frame.is_blank:
                visible = range(visible.start if visible else number, number + 1)
            if frame.key is not None:
                yield from self._up_to_key(waiting, tracker, frame)
                waiting.clear()
                yield frame, functools.partial(self._render_key, frame.key)
                tracker = self._tracker(frame)
            elif number < self._last_key:
                waiting.append(frame)
            else:
                yield from self._from_one_side([frame], tracker)
        yield from self._from_one_side(waiting, tracker)
        waiting.clear()
        if visible and tracker is None:
            self._on_gray_shot(visible)

    def colorings(self, pictures: Iterable[Picture], keeps_pixels: bool) -> Iterator[Coloring]:
        """Yield one for each frame, in order."""
        frames = self._gray_frames(pictures, keeps_pixels)
        with temporary_shelf() as waiting:
            for shot in shots(frames):
                yield from self._shot(shot, waiting)
