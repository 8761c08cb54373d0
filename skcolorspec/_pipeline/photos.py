"""Run a pipeline on whatever a photo file holds: grey, colour, or a full panorama."""

from typing import Any

import numpy as np

from .._core.panorama import unwrapped, wrapped
from .._core.steps import are_global
from .._core.stream import Array
from .binding import Bound
from .pipeline import Pipeline


def is_global(pipeline: Pipeline) -> bool:
    return are_global([Bound.of(step).as_step(None) for step in pipeline.steps])


def all_take_gray(steps: list[Bound]) -> bool:
    """Tell whether a grey image can go through the steps as one channel."""
    return all(step.corrections()[-1].takes_gray for step in steps)


def _flat(pipeline: Pipeline, pixels: Array, **common: Any) -> Array:
    if pixels.ndim == 3:
        return pipeline(pixels, **common)
    steps = [Bound.of(step) for step in pipeline.steps]
    if all_take_gray(steps):
        return pipeline(pixels, channel_axis=None, **common)
    result = pipeline(np.broadcast_to(pixels[..., None], (*pixels.shape, 3)), **common)
    is_tinted = any("lut" in step.options for step in steps) and np.ptp(result, axis=-1).any()
    return result if is_tinted else result[..., 1]


def corrected(
    pipeline: Pipeline, pixels: Array, wraps: bool, mask: Array | None = None, **common: Any
) -> Array:
    """Correct a grey, RGB or RGBA image. A grey one stays grey, unless a LUT colours it.

    If it `wraps`, its left and right edges meet.
    """
    if not wraps or is_global(pipeline):
        return _flat(pipeline, pixels, mask=mask, **common)
    mask = None if mask is None else wrapped(mask)
    return unwrapped(_flat(pipeline, wrapped(pixels), mask=mask, **common), pixels.shape[1])
