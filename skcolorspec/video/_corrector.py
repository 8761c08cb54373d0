"""Run corrections over a video: frames are measured well before they are corrected.

Each step of a pipeline is measured on what the earlier steps make of that frame alone. Then the
parameters of all steps are averaged, so the video is read ahead only once.
"""

import functools
import inspect
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from .._core.arguments import check_number
from .._core.blocked.array_image import ArrayImage
from .._core.blocked.block import scaled
from .._core.blocked.image import BlockedImage
from .._core.correction import Correction, Depth, PointOperation, is_idle, parameters_of, unchanged
from .._core.parameters import averageable
from .._core.picture import check_spatial
from .._core.steps import CONFIGURE, Step, are_global, open_for, stages
from .._core.stream import Array
from .._pipeline.binding import COMMON, Bound, as_steps
from .._pipeline.pipeline import Pipeline
from ._records import Selections, Timed, records
from ._smoothing import Smoothed, smooth

_SERVED = (
    "enhance_underwater, dehaze, denoise_chroma, denoise_luminance, enhance_low_light, "
    "enhance, restore_faded, white_balance, compensate_channels, "
    "compensate_red, equalize_hist, equalize_adapthist or rescale_intensity"
)
MAX_SECONDS = 60  # of frames, or of their thumbnails, that are held

#: Finishes one frame, given its pixels once more.
Renderer = Callable[[Array], Array]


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
        if not all(correction.streams for correction in step.corrections()):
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
        methods = (corrections[-1] for corrections, _ in self._steps)
        if self.is_global and all(m.fit or isinstance(m, PointOperation) for m in methods):
            self._seconds = 0  # nothing is estimated, so blank frames and fades need no care
        self._pending: deque[tuple[Selections, list[Any]]] = deque()

    @property
    def is_global(self) -> bool:
        return are_global(self._steps)

    @property
    def is_identity(self) -> bool:
        return all(is_idle(c) or not c.opacity for step in self._steps for c in step[0])

    def _open(self, frame: Array) -> ArrayImage:
        given = (self.common[name] for name in ("mask", "channel_axis", "workers"))
        image = open_for(self._steps, frame, *given)
        if not isinstance(image, ArrayImage):
            raise TypeError("`mask` is a Dask array. For a video, pass `mask.compute()`.")
        check_spatial("frames", image.shape)
        return image

    def _measure(self, _: float, image: ArrayImage, own: Selections, steady: Selections) -> Any:
        """Return the parameters of each correction, and keep what its rendering can use again."""
        selections, last = steady if self._seconds else own, self._steps[-1][0][-1]
        found, thumbnails = [], []

        def estimate(correction: Correction, frame: BlockedImage) -> Any:
            found.append(averageable(parameters_of(correction, frame)))
            thumbnails.append(frame.thumbnail)
            return None if correction is last else found[-1]  # its result is not needed yet

        deque(stages(self._steps, image, selections, estimate), maxlen=0)
        self._pending.append((selections, thumbnails[:1]))
        return tuple(found) or None

    def _render(
        self, selections: Selections, thumbnails: list[Any], smoothed: Smoothed, frame: Array
    ) -> Array:
        image = self._open(frame)
        if smoothed.parameters is None:
            return image.map(unchanged, None).to_array()
        left, blank = smoothed.left, smoothed.blank
        if left < 1:  # undo the fade, correct the picture, and fade it again
            image, thumbnails = image.with_input(scaled(image.pixels, 1 / left, blank)), []
        parameters = iter(smoothed.parameters)

        def averaged(_: Correction, frame: BlockedImage) -> Any:
            frame.thumbnail = thumbnails.pop() if thumbnails else None
            return next(parameters)

        result = deque(stages(self._steps, image, selections, averaged), maxlen=1)[0].after
        if left < 1:
            result = result.map(lambda block, gain: scaled(block.picture.pixels, gain, blank), left)
        return result.to_array()

    def renderers(self, timed: Timed, few_bits: bool) -> Iterator[Renderer]:
        """Without `few_bits`, `uint16` frames are known to fill their range, however dim."""
        few_bits &= self._steps[0][0][-1].depth is not Depth.STORED
        borders = {border for _, border in self._steps}
        measured = records(timed, self._open, borders, few_bits, self._measure)
        for smoothed in smooth(measured, self._seconds):
            yield functools.partial(self._render, *self._pending.popleft(), smoothed)
