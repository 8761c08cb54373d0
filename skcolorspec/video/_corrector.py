"""Run corrections over a video: frames are measured well before they are corrected.

Each step of a pipeline is measured on what the earlier steps make of that frame alone. Then the
parameters of all steps are averaged, so the video is read ahead only once.
"""

import functools
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from .._core.applying import unchanged
from .._core.arguments import check_number, shown
from .._core.blocked.array_image import ArrayImage
from .._core.blocked.block import scaled
from .._core.blocked.image import BlockedImage
from .._core.correction import Correction
from .._core.picture import check_spatial
from .._core.running import (
    heeds_bit_depth,
    kept_parameters,
    last_stage,
    open_for,
    prepare_with,
    stages,
)
from .._core.steps import (
    CALL_OPTIONS,
    Step,
    Steps,
    are_global,
    corrections_of,
    is_chainable,
    make_step,
    steps_to_run,
)
from .._core.stream import Array
from .._pipeline.pipeline import Pipeline, steps_of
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


def steps_for(function: Any, options: dict[str, Any]) -> Steps:
    """Return the steps of a pipeline, or the step of one of our functions with its options."""
    if isinstance(function, Pipeline):
        if options:
            raise TypeError(
                f"`{next(iter(options))}` is not an option of a Pipeline. Give it to its step."
            )
        return steps_of(function)
    if not is_chainable(function):
        name = getattr(function, "__name__", function)
        raise ValueError(
            f"`function` is {shown(name)}, which cannot be smoothed. "
            f"Pass a Pipeline, or skcolorspec's {_SERVED} with its options as keywords."
        )
    own = {name: value for name, value in options.items() if not name.startswith("return_")}
    if any(options[name] for name in options.keys() - own.keys()):
        raise ValueError("Only frames are returned for a video. Leave out the `return_` options.")
    return (make_step(function, own),)


def split_options(
    function: Callable[..., Any], options: dict[str, Any]
) -> tuple[Callable[..., Any], dict[str, Any], dict[str, Any]]:
    """Return the bare function, its own options, and the `CALL_OPTIONS`."""
    if isinstance(function, functools.partial) and not function.args:
        options = function.keywords | options
        function = function.func
    own = {name: value for name, value in options.items() if name not in CALL_OPTIONS}
    common = {name: options.get(name, default) for name, default in CALL_OPTIONS.items()}
    return function, own, common


class _Measured(NamedTuple):
    """What the rendering of a frame takes over from its measuring."""

    selections: Selections
    first_summary: Any  # later corrections will see other pixels, once parameters are averaged


class VideoCorrector:
    """Runs the same steps on all frames. `common` has any of the `CALL_OPTIONS`."""

    def __init__(self, steps: Sequence[Step], smoothing: float, common: dict[str, Any]) -> None:
        self._seconds = check_number("smoothing", smoothing, 0, MAX_SECONDS)
        self.common = CALL_OPTIONS | common
        self._steps = steps_to_run(steps, self.common["ignore_border"])
        self._borders = {step.ignores_border for step in self._steps}
        for correction in corrections_of(self._steps):
            if correction.why_not_smoothed:
                raise ValueError(correction.why_not_smoothed)
        methods = [step.method for step in self._steps]
        estimates = any(each.has_parameters and not each.fit for each in methods)
        if are_global(self._steps) and not estimates:
            self._seconds = 0  # nothing is estimated, so blank frames and fades need no care
        self._pending: deque[_Measured] = deque()

    @property
    def wraps_spheres(self) -> bool:
        return not are_global(self._steps)

    @property
    def is_identity(self) -> bool:
        return all(each.is_idle or not each.opacity for each in corrections_of(self._steps))

    def _open(self, frame: Array) -> ArrayImage:
        given = (self.common[name] for name in ("mask", "channel_axis", "workers"))
        image = open_for(self._steps, frame, *given)
        if not isinstance(image, ArrayImage):
            raise TypeError("`mask` is a Dask array. For a video, pass `mask.compute()`.")
        check_spatial("frames", image.shape)
        return image

    def _measure(self, _: float, image: ArrayImage, own: Selections, steady: Selections) -> Any:
        """Return the parameters of each correction, and keep what its rendering can use again."""
        selections = steady if self._seconds else own
        found, summaries = [], []

        def measure(correction: Correction, frame: BlockedImage, is_last: bool) -> Any:
            parameters, summary = kept_parameters(correction), None
            if parameters is None:
                summary = correction.summarize(frame)
                parameters = correction.estimate(summary, frame.selection)
            found.append(correction.for_averaging(parameters))
            summaries.append(summary if correction.prepares_maps else None)
            if is_last:  # its result is not needed yet
                return None
            return prepare_with(correction, frame, found[-1], summary)

        last_stage(stages(self._steps, image, selections, measure))
        self._pending.append(_Measured(selections, summaries[0] if summaries else None))
        return tuple(found) or None

    def _render(self, measured: _Measured, smoothed: Smoothed, frame: Array) -> Array:
        image = self._open(frame)
        if smoothed.parameters is None:
            return image.map(unchanged, None).to_array()
        left, blank = smoothed.left, smoothed.blank
        summaries = iter([measured.first_summary])
        if left < 1:  # undo the fade, correct the picture, and fade it again
            image = image.with_input(scaled(image.pixels, 1 / left, blank))
            summaries = iter([])
        parameters = iter(smoothed.parameters)

        def prepare(correction: Correction, frame: BlockedImage, is_last: bool) -> Any:
            return prepare_with(correction, frame, next(parameters), next(summaries, None))

        result = last_stage(stages(self._steps, image, measured.selections, prepare)).after
        if left < 1:
            result = result.map(lambda block, gain: scaled(block.picture.pixels, gain, blank), left)
        return result.to_array()

    def renderers(self, timed: Timed, few_bits: bool) -> Iterator[Renderer]:
        """Yield a renderer for each frame.

        Without `few_bits`, `uint16` frames are known to fill their range, however dim they are.
        """
        few_bits = few_bits and heeds_bit_depth(self._steps)
        measured = records(timed, self._open, self._borders, few_bits, self._measure)
        for smoothed in smooth(measured, self._seconds):
            yield functools.partial(self._render, self._pending.popleft(), smoothed)
