"""Check an image of any array library, split it into planes, and put a result together."""

from typing import Any

import numpy as np
from array_api_compat import array_namespace, device, is_array_api_obj

from .._core.arguments import check_count
from .._core.arrays import FLOAT_LIMIT, as_array, check_on_scale, shape_for_pixels
from ._planes import Namespace, Planes, Tensor


def _as_tensor(name: str, value: Any) -> Tensor:
    """Return an array of another library as it is, and anything else as a NumPy array."""
    if is_array_api_obj(value) and not isinstance(value, np.ndarray):
        return value
    return as_array(name, value)


def _require_floats(xp: Namespace, name: str, array: Tensor) -> None:
    if not xp.isdtype(array.dtype, "real floating"):
        raise TypeError(
            f"`{name}` has the dtype {array.dtype}, but gradients need floats. Convert it, "
            f"and divide it by 255 if it is an 8-bit image."
        )


def _channels(image: Tensor, axis: int) -> Planes:
    """Do what ``unstack`` does, which fails under `torch.vmap`."""
    before = (slice(None),) * (axis % image.ndim)
    return [image[(*before, channel, ...)] for channel in range(image.shape[axis])]


class SplitImage:
    """An image as three planes, in at least single precision. It remembers its form and alpha."""

    def __init__(self, name: str, image: Any, channel_axis: int) -> None:
        image = _as_tensor(name, image)
        xp = self.xp = array_namespace(image)
        _require_floats(xp, name, image)
        if image.ndim == 0:
            raise ValueError(f"`{name}` is a single number; pass an array with 3 or 4 channels.")
        self.channel_axis = check_count("channel_axis", channel_axis, -image.ndim, image.ndim - 1)
        if image.shape[channel_axis] not in (3, 4):
            raise ValueError(
                f"`{name}` has shape {tuple(image.shape)}, but axis {channel_axis} must have 3 or "
                f"4 channels. For a batch of shape (N, 3, H, W), pass `channel_axis=1`."
            )
        self.dtype = image.dtype
        self.working_dtype = xp.float32 if xp.finfo(image.dtype).bits < 32 else image.dtype
        channels = _channels(xp.astype(image, self.working_dtype, copy=False), channel_axis)
        self.planes, self.alpha = channels[:3], channels[3:]

    def check_plane(self, name: str, value: Any, limit: float = FLOAT_LIMIT) -> Tensor:
        """Return a number, or a value for each pixel, as an array that broadcasts to the planes."""
        xp, plane = self.xp, self.planes[0]
        if isinstance(value, int | float | np.number):
            number = check_on_scale(name, value, limit)
            return xp.full((), number, dtype=self.working_dtype, device=device(plane))
        array = _as_tensor(name, value)
        if array.ndim > 0:  # a compiler may have made an array of a whole number
            _require_floats(array_namespace(array), name, array)
        if isinstance(array, np.ndarray):
            array = xp.asarray(array.copy(), dtype=self.working_dtype, device=device(plane))
        elif array_namespace(array) is not xp:
            raise TypeError(f"`{name}` is of another array library than the image. Convert it.")
        shape = shape_for_pixels(name, tuple(array.shape), tuple(plane.shape), self.channel_axis)
        return xp.reshape(xp.astype(array, self.working_dtype, copy=False), shape)

    def narrowed(self, result: Tensor) -> Tensor:
        """Return `result` in the dtype of the image."""
        return self.xp.astype(result, self.dtype, copy=False)

    def joined(self, planes: Planes) -> Tensor:
        """Return an image like this one, with new planes."""
        return self.narrowed(self.xp.stack([*planes, *self.alpha], axis=self.channel_axis))
