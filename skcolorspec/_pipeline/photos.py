"""Run a pipeline on whatever a photo file holds: grey, colour, or a full panorama.

A panorama of 360° has no left or right edge, so a local correction must not see one.
"""

from typing import Any

import numpy as np

from .._core.steps import are_global
from .._core.stream import Array
from .binding import Bound
from .pipeline import Pipeline

_MARGIN = 8  # it is continued by one part in so many on each side, the reach of most corrections


def wrapped(pixels: Array) -> Array:
    """Continue each side of a picture or a mask with the columns of the other side."""
    cols = pixels.shape[1]
    margin = cols // _MARGIN
    return np.concatenate([pixels[:, cols - margin :], pixels, pixels[:, :margin]], axis=1)


def unwrapped(pixels: Array, cols: int) -> Array:
    """Undo `wrapped`. The columns around the seam have two results, and one fades to the other."""
    margin = cols // _MARGIN
    left, right = pixels[:, : 2 * margin], pixels[:, cols:]
    fade = np.linspace(0, 1, 2 * margin, dtype=np.float32).reshape(-1, *[1] * (pixels.ndim - 2))
    seam = right + fade * np.subtract(left, right, dtype=np.result_type(pixels, np.float32))
    seam = (seam if pixels.dtype.kind == "f" else seam.round()).astype(pixels.dtype)
    parts = seam[:, margin:], pixels[:, 2 * margin : cols], seam[:, :margin]
    return np.concatenate(parts, axis=1)


def is_global(pipeline: Pipeline) -> bool:
    return are_global([Bound.of(step).as_step(None) for step in pipeline.steps])


def all_take_gray(steps: list[Bound]) -> bool:
    """Tell whether a grey image can go through the steps as one channel."""
    return all(step.corrections()[-1].takes_gray for step in steps)


def may_tint(steps: list[Bound]) -> bool:
    """Tell whether the steps can give a grey image a colour."""
    return any(
        np.any(step.options.get(name)) for step in steps for name in ("lut", "warmth", "tint")
    )


def _flat(pipeline: Pipeline, pixels: Array, **common: Any) -> Array:
    if pixels.ndim == 3:
        return pipeline(pixels, **common)
    steps = [Bound.of(step) for step in pipeline.steps]
    if all_take_gray(steps):
        return pipeline(pixels, channel_axis=None, **common)
    result = pipeline(np.broadcast_to(pixels[..., None], (*pixels.shape, 3)), **common)
    is_tinted = may_tint(steps) and np.ptp(result, axis=-1).any()
    return result if is_tinted else result[..., 1]


def corrected(
    pipeline: Pipeline, pixels: Array, wraps: bool, mask: Array | None = None, **common: Any
) -> Array:
    """Correct a grey, RGB or RGBA image. A grey one stays grey, unless a step tints it.

    If it `wraps`, its left and right edges meet.
    """
    if not wraps or is_global(pipeline):
        return _flat(pipeline, pixels, mask=mask, **common)
    mask = None if mask is None else wrapped(mask)
    return unwrapped(_flat(pipeline, wrapped(pixels), mask=mask, **common), pixels.shape[1])
