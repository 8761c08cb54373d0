"""Run corrections one after another: those of one public function, or of a whole pipeline."""

import functools
import inspect
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .arguments import check_switch
from .blocked.block import Block, Selection, alignment_for, scaled
from .blocked.image import BlockedImage
from .blocked.opening import open_image
from .correction import (
    Correction,
    Depth,
    Scope,
    apply_within_border,
    is_idle,
    parameters_of,
    unchanged,
)
from .selection.select import select_pixels
from .stream import Array
from .typed import KeepsDask

Corrections = Sequence[Correction]
#: The corrections of one public function, and whether they ignore a border. The last is the method
#: itself, and any before it prepare the image.
Step = tuple[Corrections, bool]
Estimate = Callable[[Correction, BlockedImage], Any]

#: For each public function that can be a step: what makes its corrections from its options.
CONFIGURE: dict[Callable[..., Any], Callable[..., Corrections]] = {}


def chainable(configure: Callable[..., Corrections]) -> KeepsDask:
    """Let a public function be a step of a pipeline. `configure` takes its options by name."""

    def register(function: Any) -> Any:
        CONFIGURE[function] = configure
        return function

    return register


@functools.cache
def options_of(function: Callable[..., Any]) -> dict[str, Any]:
    """Return the keywords that say what a chainable function does, with their defaults.

    The result is shared: do not change it.
    """
    names, parameters = inspect.signature(CONFIGURE[function]), inspect.signature(function)
    return {name: parameters.parameters[name].default for name in names.parameters}


def as_step(corrections: Corrections, ignore_border: bool | None) -> Step:
    return corrections, check_switch("ignore_border", ignore_border, corrections[-1].is_auto)


def are_global(steps: Sequence[Step]) -> bool:
    """Tell whether a colour gets the same result wherever it lies."""
    return all(c.scope is Scope.COLOR or is_idle(c) for step in steps for c in step[0])


def open_for(
    steps: Sequence[Step],
    image: Any,
    mask: Any,
    channel_axis: int | None,
    workers: int | None,
    only_estimates: bool = False,
) -> BlockedImage:
    """Check an image against what all the steps need."""
    methods = [corrections[-1] for corrections, _ in steps]
    spatial = (m.is_spatial and not (m.fit and m.scope is Scope.COLOR) for m in methods)
    return open_image(
        image,
        mask,
        channel_axis,
        workers,
        spatial=any(spatial) or any(border for _, border in steps),
        allow_gray=all(method.takes_gray for method in methods),
        lazy=None if all(method.streams for method in methods) else False,
        only_estimates=only_estimates,
    )


def select_for(steps: Sequence[Step], image: BlockedImage) -> dict[bool, Any]:
    """Return the `Selection` for the steps that ignore a border, and that for the others."""
    few_bits = steps[0][0][-1].depth is not Depth.STORED
    return select_pixels(image, {border for _, border in steps}, few_bits)


@dataclass(frozen=True)
class Rescaling(Correction):
    """Widens an image of few bits to its dtype's range, where tuned numbers hold, or narrows it."""

    power: int

    scope, takes_gray = Scope.COLOR, True

    def prepare(self, image: BlockedImage, parameters: tuple[()]) -> Any:
        return image.call(self._gain, image.selection)

    def _gain(self, selection: Selection) -> float:
        return selection.widening**self.power

    def apply(self, block: Block, gain: float) -> Array:
        return block.picture.pixels.copy() if gain == 1 else scaled(block.picture.pixels, gain)


class Stage(NamedTuple):
    """One correction, as it runs on one image. An idle one has None for parameters."""

    correction: Correction
    before: BlockedImage
    parameters: Any
    prepared: Any
    after: BlockedImage


def _stage(
    correction: Correction, before: BlockedImage, estimate: Estimate = parameters_of
) -> Stage:
    # A grey image has no colour for a preparing correction to change.
    if is_idle(correction) or 0 in before.shape or (before.is_gray and not correction.takes_gray):
        return Stage(correction, before, None, None, before.map(unchanged, None))
    if (parameters := estimate(correction, before)) is None:
        return Stage(correction, before, None, None, before)
    prepared = correction.prepare(before, parameters)
    # A block may have to give up a part of its halo, in order to start aligned.
    halo = correction.halo and correction.halo + alignment_for(correction.halo) - 1
    apply = functools.partial(apply_within_border, correction)
    return Stage(correction, before, parameters, prepared, before.map(apply, prepared, halo))


def _may_be_narrow(image: BlockedImage, selection: Any) -> bool:
    """Of a Dask array, the depth is known only when it is computed."""
    return image.input_dtype.char == "H" and getattr(selection, "widening", None) != 1


def _widened_at_most(selection: Selection, widening: float) -> Selection:
    return replace(selection, widening=min(selection.widening, widening))


def widened(image: BlockedImage) -> Any:
    """Return an image that is only estimated from, on its dtype's whole range."""
    return _stage(Rescaling(1), image).after if _may_be_narrow(image, image.selection) else image


def stages(
    steps: Sequence[Step],
    image: BlockedImage,
    selections: Mapping[bool, Any],
    estimate: Estimate = parameters_of,
) -> Iterator[Stage]:
    """Run each correction in turn. Where `estimate` gives None, the image is passed on.

    Between several steps the pixels are floats. An image of few bits is widened on entering a step
    and narrowed on leaving it, until one leaves it on its dtype's range.
    """
    own = image.input_dtype
    between = own if len(steps) == 1 or own.char == "d" else np.dtype(np.float32)
    is_narrow = _may_be_narrow(image, selections[steps[0][1]])
    for number, (corrections, ignore_border) in enumerate(steps, 1):
        depths = {correction.depth for correction in corrections if not is_idle(correction)}
        is_narrow &= corrections[-1].depth is not Depth.STORED
        selection, queue = selections[ignore_border], list(corrections)
        if is_narrow and (fits := [c.fit.widening for c in corrections if c.fit]):
            selection = image.call(_widened_at_most, selection, min(fits))
        if is_narrow and depths:
            is_narrow = Depth.FILLED not in depths
            yield (stage := _stage(Rescaling(1), image.selected(selection, image.dtype)))
            image, queue = stage.after, queue + [Rescaling(-1)] * is_narrow
        elif _may_be_narrow(image, selection):
            selection = image.call(_widened_at_most, selection, 1)
        for correction in queue:
            if isinstance(correction, Rescaling):
                stage = _stage(correction, image.selected(selection, image.dtype))
            else:
                is_last = number == len(steps) and correction is corrections[-1]
                before = image.selected(selection, own if is_last else between)
                stage = _stage(correction, before, estimate)
            yield stage
            image = stage.after


def last_stage(steps: Sequence[Step], image: BlockedImage) -> Stage:
    """Return the stage of the last step's method, with the final result."""
    last = deque(stages(steps, image, select_for(steps, image)), maxlen=2)
    return last[-1 - isinstance(last[-1].correction, Rescaling)]._replace(after=last[-1].after)


def correct(
    corrections: Corrections,
    image: Any,
    mask: Any,
    ignore_border: bool | None,
    channel_axis: int | None,
    workers: int | None,
) -> Any:
    """Do the work of a public function: check, select the pixels, estimate and apply."""
    steps = [as_step(corrections, ignore_border)]
    return last_stage(steps, open_for(steps, image, mask, channel_axis, workers)).after.to_array()


def for_estimating(image: BlockedImage, ignore_border: bool, mask_name: str = "mask") -> Any:
    """Select the valid pixels of an image that is not corrected, and widen it."""
    selection = select_pixels(image, [ignore_border], True, mask_name)[ignore_border]
    return widened(image.selected(selection, image.dtype))
