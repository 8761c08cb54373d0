"""Run corrections one after another: those of one public function, or of a whole pipeline."""

import functools
import inspect
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from .arguments import check_switch
from .blocked.image import BlockedImage
from .blocked.opening import open_image
from .correction import Correction, apply_within_border, unchanged
from .selection.select import find_excluded, select_pixels

F = TypeVar("F", bound=Callable[..., Any])

Corrections = Sequence[Correction[Any]]
#: The corrections of one public function, and whether they ignore a border. The last is the method
#: itself, and any before it prepare the image.
Step = tuple[Corrections, bool]
#: A correction, its input, its parameters (None if it changes nothing), and its result.
Stage = tuple[Correction[Any], BlockedImage, Any, BlockedImage]

#: For each public function that can be a step: what makes its corrections from its options.
CONFIGURE: dict[Callable[..., Any], Callable[..., Corrections]] = {}


def chainable(configure: Callable[..., Corrections]) -> Callable[[F], F]:
    """Let a public function be a step of a pipeline. `configure` takes its options by name."""

    def register(function: F) -> F:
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
    return all(c.is_global or c.is_identity for corrections, _ in steps for c in corrections)


def open_for(
    steps: Sequence[Step], image: Any, mask: Any, channel_axis: int | None, workers: int | None
) -> BlockedImage:
    """Check an image against what all the steps need."""
    methods = [corrections[-1] for corrections, _ in steps]
    return open_image(
        image,
        mask,
        channel_axis,
        workers,
        spatial=any(m.is_spatial for m in methods) or any(border for _, border in steps),
        allow_gray=all(method.takes_gray for method in methods),
        lazy=None if all(method.takes_dask for method in methods) else False,
    )


def select_for(steps: Sequence[Step], image: BlockedImage) -> dict[bool, Any]:
    """Return the `Selection` for the steps that ignore a border, and that for the others."""
    few_bits = steps[0][0][-1].detects_bit_depth
    return select_pixels(image, {border for _, border in steps}, few_bits)


def _estimate(correction: Correction[Any], image: BlockedImage) -> Any:
    return correction.estimate(image)


def stages(
    steps: Sequence[Step],
    image: BlockedImage,
    selections: Mapping[bool, Any],
    estimate: Callable[[Correction[Any], BlockedImage], Any] = _estimate,
    rounds: bool = False,
) -> Iterator[Stage]:
    """Estimate and apply each correction in turn.

    Between them the pixels are floats. With `rounds` they keep the input's dtype, as they would
    between two calls.
    """
    dtype = image.input_dtype
    dtype = dtype if rounds or dtype.char == "d" else np.dtype(np.float32)
    for number, (corrections, ignore_border) in enumerate(steps, 1):
        for correction in corrections:
            if not correction.detects_bit_depth:
                selections = _with_all_bits(image, selections)
            is_last = number == len(steps) and correction is corrections[-1]
            before = image.selected(
                selections[ignore_border], image.input_dtype if is_last else dtype
            )
            before.find_excluded = find_excluded if correction.excludes_captions else None
            # A grey image has no colour for a preparing correction to change.
            if (
                correction.is_identity
                or 0 in image.shape
                or (image.is_gray and not correction.takes_gray)
            ):
                parameters, image = None, before.map(unchanged, None)
            else:
                parameters = estimate(correction, before)
                # A block may have to give up a part of its halo, in order to start aligned.
                halo = correction.halo and correction.halo + correction.alignment - 1
                apply = functools.partial(apply_within_border, correction)
                image = before.map(apply, parameters, halo)
                if correction.fills_range:
                    selections = _with_all_bits(image, selections)
            yield correction, before, parameters, image


def _with_all_bits(image: BlockedImage, selections: Mapping[bool, Any]) -> Mapping[bool, Any]:
    if image.input_dtype.char != "H":
        return selections
    forget = functools.partial(replace, white=None)
    return {border: image.call(forget, selection) for border, selection in selections.items()}


def last_stage(steps: Sequence[Step], image: BlockedImage, rounds: bool = True) -> Stage:
    return deque(stages(steps, image, select_for(steps, image), rounds=rounds), maxlen=1)[0]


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
    return last_stage(steps, open_for(steps, image, mask, channel_axis, workers))[-1].to_array()


def estimate_only(
    correction: Correction[Any],
    image: Any,
    mask: Any,
    ignore_border: bool | None,
    channel_axis: int | None,
    workers: int | None,
) -> tuple[Any, Any]:
    """Return the parameters of a correction for an image in memory, and its `Selection`."""
    opened = open_image(image, mask, channel_axis, workers, lazy=False)
    _, before, parameters, _ = last_stage([as_step([correction], ignore_border)], opened)
    return parameters, before.selection
