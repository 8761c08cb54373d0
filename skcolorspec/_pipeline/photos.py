"""Run steps on whatever a photo file holds: grey, colour, or a full panorama.

A panorama of 360° has no left or right edge, so a local correction must not see one.
"""

from collections.abc import Sequence

import numpy as np

from .._core.running import run_steps
from .._core.steps import Step, all_take_gray, are_global, may_tint, steps_to_run
from .._core.stream import Array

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


def in_color(pixels: Array) -> Array:
    """Repeat a grey image in three channels, without a copy. Any other stays as it is."""
    return pixels if pixels.ndim == 3 else np.broadcast_to(pixels[..., None], (*pixels.shape, 3))


def _corrected_flat(
    steps: Sequence[Step], pixels: Array, mask: Array | None, workers: int | None
) -> Array:
    if pixels.ndim == 3:
        return run_steps(steps, pixels, mask, -1, workers)
    if all_take_gray(steps):
        return run_steps(steps, pixels, mask, None, workers)
    result = run_steps(steps, in_color(pixels), mask, -1, workers)
    is_tinted = may_tint(steps) and np.ptp(result, axis=-1).any()
    return result if is_tinted else result[..., 1]


def corrected(
    steps: Sequence[Step],
    pixels: Array,
    *,
    wraps: bool = False,
    mask: Array | None = None,
    ignore_border: bool | None = None,
    workers: int | None = None,
) -> Array:
    """Correct a grey, RGB or RGBA image. A grey one stays grey, unless a step tints it.

    If it `wraps`, its left and right edges meet. With nothing to do, the same array comes back.
    """
    if not any(step.corrections for step in steps):
        return pixels
    steps = steps_to_run(steps, ignore_border)
    if not wraps or are_global(steps):
        return _corrected_flat(steps, pixels, mask, workers)
    mask = None if mask is None else wrapped(mask)
    return unwrapped(_corrected_flat(steps, wrapped(pixels), mask, workers), pixels.shape[1])
