"""Run corrections over a video: frames are measured well before they are corrected.

Each step of a pipeline is measured on what the earlier steps make of that frame alone. Then the
statistics of all steps are averaged, so the video is read ahead only once.
"""

import functools
import inspect
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from .._core.arguments import check_number
from .._core.blocked.array_image import ArrayImage
from .._core.blocked.block import Selection, scaled
from .._core.blocked.image import BlockedImage
from .._core.correction import PointOperation, Smoothable, unchanged
from .._core.picture import check_spatial
from .._core.steps import CONFIGURE, Step, are_global, open_for, select_for, stages
from .._core.stream import Array
from .._pipeline.binding import COMMON, Bound, as_steps
from .._pipeline.pipeline import Pipeline
from ._selection import StableSelection
from ._shots import FrameRecord, differences
from ._smoothing import Smoothed, layout, smooth

_SERVED = (
    "enhance_underwater, dehaze, denoise_chroma, denoise_luminance, enhance_low_light, "
    "enhance, restore_faded, white_balance, compensate_channels, "
    "compensate_red, equalize_hist, equalize_adapthist or rescale_intensity"
)
MAX_SECONDS = 60  # of frames, or of their summaries, that are held

#: Finishes one frame, given its pixels once more.
Renderer = Callable[[Array], Array]
Selections = dict[bool, Selection]


def _steps_of(function: Any, options: dict[str, Any], ignore_border: bool | None) -> list[Step]:
    if isinstance(function, Pipeline):
        if options:
            raise TypeError(
                f"`{next(iter(options))}` is not an option of a Pipeline. Give it to its step."
            )
        bound = list(map(Bound.of, function.steps))
    elif inspect.isfunction(function) and function in CONFIGURE:
        extras = [options.pop(name) for name in list(options) if name.startswith("return_")]
        if any(extras):
            raise ValueError(
                "Only frames are returned for a video. Leave out the `return_` options."
            )
        bound = [Bound.of(functools.partial(function, **options))]
    else:
        raise ValueError(
            f"`function` is {getattr(function, '__name__', function)!r}, which cannot be smoothed. "
            f"Pass a Pipeline, or skcolorspec's {_SERVED} with its options as keywords."
        )
    for step in bound:
        if not all(isinstance(correction, Smoothable) for correction in step.corrections()):
            raise ValueError(
                "`exact` ranks each frame's own pixels, so it would flicker. Leave it out."
                if step.options.get("exact")
                else f"{step.function.__name__} cannot be smoothed. Use skcolorspec's {_SERVED}."
            )
    return as_steps(bound, ignore_border)


def split_options(
    function: Callable[..., Any], options: dict[str, Any]
) -> tuple[Callable[..., Any], dict[str, Any], dict[str, Any]]:
    """Return the bare function, its own options, and those that every function has."""
    if isinstance(function, functools.partial) and not function.args:
        options, function = function.keywords | options, function.func
    own = {name: value for name, value in options.items() if name not in COMMON}
    return function, own, {name: options.get(name, default) for name, default in COMMON.items()}


class VideoCorrector:
    def __init__(
        self, function: Callable[..., Any], smoothing: float, options: dict[str, Any]
    ) -> None:
        self._seconds = check_number("smoothing", smoothing, 0, MAX_SECONDS)
        function, own, self.common = split_options(function, options)
        self._steps = _steps_of(function, own, self.common["ignore_border"])
        if all(isinstance(corrections[-1], PointOperation) for corrections, _ in self._steps):
            self._seconds = 0  # nothing is estimated, so black frames and fades need no care

    @property
    def is_global(self) -> bool:
        return are_global(self._steps)

    @property
    def is_identity(self) -> bool:
        return all(c.is_identity or not c.opacity for step in self._steps for c in step[0])

    def _open(self, frame: Array) -> ArrayImage:
        given = (self.common[name] for name in ("mask", "channel_axis", "workers"))
        image = open_for(self._steps, frame, *given)
        if not isinstance(image, ArrayImage):
            raise TypeError("`mask` is a Dask array. For a video, pass `mask.compute()`.")
        check_spatial("frames", image.shape)
        return image

    def _measure(self, image: ArrayImage, selections: Selections) -> tuple[Any, list[Any]]:
        """Return the statistics of each correction, and the summary of the first."""
        statistics, summaries, last = [], [], self._steps[-1][0][-1]

        def estimate(correction: Any, frame: BlockedImage) -> Any:
            summaries.append(correction.summarize(frame))
            statistics.append(correction.statistics(frame, summaries[-1]))
            if correction is last:  # its result is not needed yet
                return None
            return correction.from_statistics(statistics[-1], summaries[-1])

        deque(stages(self._steps, image, selections, estimate), maxlen=0)
        return tuple(statistics) or None, summaries[:1]

    def _render(
        self, selections: Selections, summaries: list[Any], smoothed: Smoothed, frame: Array
    ) -> Array:
        image = self._open(frame)
        if smoothed.statistics is None:
            return image.map(unchanged, None).to_array()
        if fading := smoothed.fade < 1:
            image, summaries = image.with_input(scaled(image.pixels, 1 / smoothed.fade)), []
        statistics, known = iter(smoothed.statistics), list(summaries)

        def estimate(correction: Any, frame: BlockedImage) -> Any:
            summary = known.pop() if known else correction.summarize(frame)
            return correction.from_statistics(next(statistics), summary)

        result = deque(stages(self._steps, image, selections, estimate), maxlen=1)[0][-1]
        if fading:
            result = result.map(
                lambda block, gain: scaled(block.picture.pixels, gain), smoothed.fade
            )
        return result.to_array()

    def renderers(
        self, timed: Iterable[tuple[float, Array]], all_bits: bool = False
    ) -> Iterator[Renderer]:
        """Measure frames, each with its time in seconds. None of their pixels are kept.

        With `all_bits`, `uint16` frames are known to fill their range however dim they are.
        """
        pending: deque[tuple[Selections, list[Any]]] = deque()

        def records() -> Iterator[FrameRecord]:
            stabilizer, last = StableSelection(), None
            for time, frame in timed:
                image = self._open(frame)
                selections = select_for(self._steps, image)
                if all_bits:
                    selections = {k: replace(s, white=None) for k, s in selections.items()}
                stable, signature = stabilizer.choose(image.input, selections[max(selections)])
                if self._seconds:
                    others = {k: replace(s, white=stable.white) for k, s in selections.items()}
                    selections = others | {max(selections): stable}
                statistics, summaries = self._measure(image, selections)
                pending.append((selections, summaries))
                key = image.shape, layout(statistics)
                del frame, image  # or they would be held while earlier frames are rendered
                moved = (0.0, 0.0) if last is None else differences(last, signature)
                yield FrameRecord(time, signature, moved, statistics, key)
                last = signature

        for smoothed in smooth(records(), self._seconds):
            yield functools.partial(self._render, *pending.popleft(), smoothed)
