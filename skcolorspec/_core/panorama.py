"""A panorama of 360° has no left or right edge, so a local correction must not see one."""

import numpy as np

from .stream import Array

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
