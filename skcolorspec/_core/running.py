"""Run steps one after another: the one of a public function, or those of a whole pipeline."""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .applying import apply_within_border, unchanged
from .arrays import require_floats
from .blocked.block import Block, Selection, alignment_for, scaled
from .blocked.image import BlockedImage
from .blocked.opening import open_image
from .correction import BitDepth, Correction, Scope
from .selection.select import select_pixels
from .steps import Corrections, Step
from .stream import Array

#: The `Selection` for the steps that ignore a border, and that for the others.
Selections = Mapping[bool, Any]
#: Returns what `Correction.apply` needs for an image, or None to pass the image on. The third
#: argument tells whether it is the last correction of all.
Preparer = Callable[[Correction, BlockedImage, bool], Any]


def _needs_one_image(step: Step, is_volume: bool) -> bool:
    method = step.method
    if step.ignores_border:
        return True
    if is_volume and method.takes_volumes:
        return False
    return method.is_spatial and not (method.fit and method.scope is Scope.COLOR)


def open_for(
    steps: Sequence[Step],
    image: Any,
    mask: Any,
    channel_axis: int | None,
    workers: int | None,
    only_estimates: bool = False,
) -> BlockedImage:
    """Check an image against what all the steps need."""
    methods = [step.method for step in steps]
    is_volume = False
    if any(method.takes_volumes for method in methods):
        axes = np.ndim(image)
        if axes == 1:  # one colour has no regions, so it must be a row of greys
            channel_axis = None
        is_volume = channel_axis is None and axes not in (0, 2)
    opened = open_image(
        image,
        mask if any(method.takes_mask for method in methods) else None,
        channel_axis,
        workers,
        spatial=any(_needs_one_image(step, is_volume) for step in steps),
        allow_gray=all(method.takes_gray for method in methods),
        lazy=None if all(method.takes_dask for method in methods) else False,
        only_estimates=only_estimates,
    )
    if not only_estimates and any(method.needs_floats for method in methods):
        require_floats(opened.input_dtype)
    return opened


def heeds_bit_depth(steps: Sequence[Step]) -> bool:
    """Tell whether the first step needs to know how many bits an image uses."""
    return steps[0].method.bit_depth is not BitDepth.STORED


def select_for(steps: Sequence[Step], image: BlockedImage) -> dict[bool, Any]:
    """Return the `Selections` that the steps need."""
    return select_pixels(image, {step.ignores_border for step in steps}, heeds_bit_depth(steps))


# The two stages


def kept_parameters(correction: Correction) -> Any:
    """Return the parameters that hold for every image, or None if each needs its own."""
    if not correction.has_parameters:
        return ()
    return correction.fit.parameters if correction.fit else None


def prepare_with(
    correction: Correction, image: BlockedImage, parameters: Any, summary: Any = None
) -> Any:
    """Prepare a correction from given parameters. Pass the image's `summary` if it is at hand."""
    if not correction.has_parameters:
        return ()
    if summary is None and correction.prepares_maps:
        summary = correction.summarize(image)
    return image.call(correction.prepare, summary, image.selection, parameters)


def prepare_as_usual(correction: Correction, image: BlockedImage, is_last: bool = False) -> Any:
    """Prepare a correction from its fit, or else from the image's own parameters."""
    parameters = kept_parameters(correction)
    if parameters is not None:
        return prepare_with(correction, image, parameters)
    summary = correction.summarize(image)
    return image.call(correction.estimate_and_prepare, summary, image.selection)


class Stage(NamedTuple):
    """One correction, as it runs on one image."""

    correction: Correction
    before: BlockedImage
    prepared: Any  # None if it was skipped
    after: BlockedImage
    is_last: bool = False  # whether it is the method of the last step


def _applied(correction: Correction, before: BlockedImage, prepared: Any) -> BlockedImage:
    halo = correction.halo
    if halo:  # a block may have to give up a part of its halo, in order to start aligned
        halo += alignment_for(halo) - 1
    return before.map(functools.partial(apply_within_border, correction), prepared, halo)


def _stage(correction: Correction, before: BlockedImage, prepare: Preparer, is_last: bool) -> Stage:
    # A grey image has no colour for a preparing correction to change.
    lacks_color = before.is_gray and not correction.takes_gray
    if correction.is_idle or lacks_color or 0 in before.shape:
        return Stage(correction, before, None, before.map(unchanged, None), is_last)
    prepared = prepare(correction, before, is_last)
    after = before if prepared is None else _applied(correction, before, prepared)
    return Stage(correction, before, prepared, after, is_last)


# Images of low bit depth


class _Rescaling(Correction):
    """Widens an image of few bits to its dtype's range, where tuned numbers hold, or narrows it."""

    scope = Scope.COLOR

    def apply(self, block: Block, gain: float) -> Array:
        return block.picture.pixels.copy() if gain == 1 else scaled(block.picture.pixels, gain)


_WIDEN, _NARROW = 1, -1  # powers of `Selection.widening`


def _gain(selection: Selection, power: int) -> float:
    return selection.widening**power


def _rescaling(image: BlockedImage, selection: Any, power: int) -> Stage:
    correction = _Rescaling()
    before = image.selected(selection, image.dtype)
    gain = image.call(_gain, selection, power)
    return Stage(correction, before, gain, _applied(correction, before, gain))


def _may_be_narrow(image: BlockedImage, selection: Any) -> bool:
    """Tell whether an image may have unused bits. That of a Dask array is not known yet."""
    is_known_to_be_wide = isinstance(selection, Selection) and selection.widening == 1
    return image.input_dtype.char == "H" and not is_known_to_be_wide


def _widened_at_most(selection: Selection, widening: float) -> Selection:
    return replace(selection, widening=min(selection.widening, widening))


def widened(image: BlockedImage) -> Any:
    """Return an image that is only estimated from, on its dtype's whole range."""
    if not _may_be_narrow(image, image.selection):
        return image
    return _rescaling(image, image.selection, _WIDEN).after


# All steps


def stages(
    steps: Sequence[Step],
    image: BlockedImage,
    selections: Selections,
    prepare: Preparer = prepare_as_usual,
) -> Iterator[Stage]:
    """Run each correction in turn.

    Between several steps the pixels are floats. An image of few bits is widened on entering a step
    and narrowed on leaving it, until one leaves it on its dtype's range.
    """
    own = image.input_dtype
    between = own if len(steps) == 1 or own.char == "d" else np.dtype(np.float32)
    is_narrow = _may_be_narrow(image, selections[steps[0].ignores_border])
    for number, step in enumerate(steps, 1):
        selection = selections[step.ignores_border]
        if step.method.bit_depth is BitDepth.STORED:
            is_narrow = False
        if is_narrow and step.is_fitted:
            most = min(fit.widening for fit in step.fits if fit)
            selection = image.call(_widened_at_most, selection, most)

        depths = {each.bit_depth for each in step.corrections if not each.is_idle}
        is_widened = is_narrow and bool(depths)
        if is_widened:
            stage = _rescaling(image, selection, _WIDEN)
            yield stage
            image = stage.after
            is_narrow = BitDepth.FILLED not in depths
        elif _may_be_narrow(image, selection):
            selection = image.call(_widened_at_most, selection, 1)

        for position, correction in enumerate(step.corrections, 1):
            is_last = number == len(steps) and position == len(step.corrections)
            before = image.selected(selection, own if is_last else between)
            stage = _stage(correction, before, prepare, is_last)
            yield stage
            image = stage.after

        if is_widened and is_narrow:
            stage = _rescaling(image, selection, _NARROW)
            yield stage
            image = stage.after


def last_stage(run: Iterator[Stage]) -> Stage:
    """Go through all stages. Return that of the last step's method, with the final result."""
    for stage in run:
        if stage.is_last:
            last = stage
    return last._replace(after=stage.after)


def run_on(steps: Sequence[Step], image: BlockedImage) -> Stage:
    """Run steps on an opened image, and return their `last_stage`."""
    steps[0].method.warn_of_input(image)
    return last_stage(stages(steps, image, select_for(steps, image)))


def run_steps(
    steps: Sequence[Step], image: Any, mask: Any, channel_axis: int | None, workers: int | None
) -> Any:
    """Check an image, select its pixels, and estimate and apply each step."""
    return run_on(steps, open_for(steps, image, mask, channel_axis, workers)).after.to_array()


def correct(
    corrections: Corrections,
    image: Any,
    mask: Any,
    ignore_border: bool | None,
    channel_axis: int | None,
    workers: int | None,
) -> Any:
    """Do the work of a public function."""
    return run_steps([Step(corrections, ignore_border)], image, mask, channel_axis, workers)


def for_estimating(image: BlockedImage, ignore_border: bool, mask_name: str = "mask") -> Any:
    """Select the valid pixels of an image that is not corrected, and widen it."""
    selection = select_pixels(image, [ignore_border], True, mask_name)[ignore_border]
    return widened(image.selected(selection, image.dtype))
