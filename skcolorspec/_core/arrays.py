"""Which arrays are accepted, and the refusals of the rest."""

import math
import os
import sys
from typing import Any

import numpy as np

from .arguments import check_number, shown
from .stream import Array, extrema, repeated

#: Floats beyond this are taken to be on 0–255. Strong noise and bold edits stay well within it.
FLOAT_LIMIT = 8.0


def is_dask(value: Any) -> bool:
    return hasattr(value, "__dask_graph__") and value.__dask_graph__() is not None


def _from_pillow(name: str, value: Any) -> Any:
    """Turn palette numbers, inks and the like into the colours that they stand for."""
    pillow = sys.modules.get("PIL.Image")
    if not (pillow and isinstance(value, pillow.Image)) or value.mode.lower() == name:
        return value
    if value.mode in ("P", "PA", "LA", "RGBa"):
        return value.convert("RGBA" if value.has_transparency_data else "RGB")
    return value.convert("RGB") if value.mode in ("CMYK", "YCbCr", "HSV", "LAB", "RGBX") else value


def _not_for_numpy(name: str, reason: object) -> TypeError:
    return TypeError(
        f"`{name}` is a tensor that this function cannot take ({reason}). "
        f"`skcolorspec.differentiable` keeps the gradients, the device and the dtype. "
        f"Or convert it to a NumPy array of float32."
    )


def to_numpy(name: str, value: Any) -> Array:
    """Convert as `numpy.asarray` does, and explain why a network's tensor does not convert."""
    try:
        array = np.asarray(value)
    except (TypeError, RuntimeError, BufferError) as error:
        if hasattr(value, "__dlpack__") or hasattr(value, "__array_namespace__"):
            raise _not_for_numpy(name, str(error).partition("\n")[0].rstrip(".")) from error
        raise
    if array.dtype.name == "bfloat16":  # JAX lends NumPy this dtype
        raise _not_for_numpy(name, "its dtype is bfloat16")
    return array


def as_array(name: str, value: Any, is_mask: bool = False) -> Array:
    """Convert to a plain array, unless that would silently compute or unmask something."""
    if type(value) is np.ndarray:
        return value
    if is_dask(value):
        raise TypeError(
            f"`{name}` is a Dask array, but this function needs it whole in memory. "
            f"Pass `{name}.compute()`, or map the function over separate images."
        )
    if np.ma.is_masked(value):
        raise ValueError(
            f"`{name}` is a masked array with masked values. Fill them with `{name}.filled(...)`."
        )
    array = to_numpy(name, value if is_mask else _from_pillow(name, value))
    if array.ndim == 0 and (array.dtype.kind in "OSU"):
        is_path = isinstance(value, str | bytes | os.PathLike)
        remedy = "Read a file with `skcolorspec.io.imread`" if is_path else "Check how it was made"
        raise TypeError(f"`{name}` is {shown(value)}, but an array is wanted. {remedy}.")
    return array


def check_dtype(name: str, dtype: np.dtype) -> None:
    if dtype.char not in "BHefd":
        kind = "signed integer " if dtype.kind == "i" else ""
        raise TypeError(
            f"`{name}` has the {kind}dtype {dtype}, whose value for white is unclear. Convert it "
            f"to uint8 (0–255) or uint16 (0–65535) with `astype`, or to floats in [0, 1]."
        )


def require_floats(dtype: np.dtype) -> None:
    if dtype.kind != "f":
        raise TypeError(
            f"`clip=False` needs floats, but `image` is {dtype}, which cannot go beyond white. "
            f"Convert it with `skimage.img_as_float`."
        )


def float_type(dtype: np.dtype) -> np.dtype:
    """Return the dtype of results in another space, as scikit-image chooses it."""
    return np.dtype(np.float32 if dtype.char in "ef" else np.float64)


def white_level(dtype: np.dtype) -> int:
    return int(np.iinfo(dtype).max) if dtype.kind == "u" else 1


def _check_values(name: str, array: Array, limit: float, threads: int) -> None:
    # In memory order the samples of a dense array form one long run, whatever its axes mean.
    ordered = np.atleast_1d(array.transpose(np.argsort(np.abs(array.strides))[::-1]))
    source = ordered[..., None]
    if not ordered.flags.c_contiguous and ordered.ndim > 1 and ordered.shape[-1] <= 4:
        source = ordered
    float64 = array.dtype == np.float64
    lows, highs = extrema(None, [source], source.shape[-1], threads=threads, float64=float64)
    low, high = float(lows.min()), float(highs.max())
    if not (math.isfinite(low) and math.isfinite(high)):
        raise ValueError(
            f"`{name}` holds NaN or infinity. Replace those values, for example with "
            f"`numpy.nan_to_num({name}, posinf=1, neginf=0)`."
        )
    if max(high, -low) > limit:
        remedy = (
            "Floats must be on the [0, 1] scale: if it is on 0–255, divide it by 255."
            if limit == FLOAT_LIMIT
            else "That is far outside its colour space: check its scale."
        )
        raise ValueError(
            f"`{name}` is a float array with values from {low:g} to {high:g}. {remedy}"
        )


def check_samples(name: str, array: Array, threads: int, limit: float = FLOAT_LIMIT) -> Array:
    """Check dtype and values, and return the array in a form that the kernels read."""
    check_dtype(name, array.dtype)
    if array.dtype.char == "e" or not (array.dtype.isnative and array.flags.aligned):
        array = array.astype(
            np.float32 if array.dtype.char == "e" else array.dtype.newbyteorder("=")
        )
    if array.dtype.kind == "f" and array.size:
        _check_values(name, array, limit, threads)
    return array


def _broadcasts(given: tuple[int, ...], shape: tuple[int, ...]) -> bool:
    pairs = zip(reversed(given), reversed(shape), strict=False)
    return len(given) <= len(shape) and all(length in (1, full) for length, full in pairs)


def shape_for_pixels(
    name: str, given: tuple[int, ...], shape: tuple[int, ...], channel_axis: int
) -> tuple[int, ...]:
    """Return the form of `given` that broadcasts to an image's `shape` without channels.

    An array that does not fit the pixels may fit the image, with a length of 1 for its channels.
    """
    if len(given) == 1 and len(shape) == 2 and given[0] > 1:
        raise ValueError(
            f"`{name}` has shape {given}, but the image's pixels have shape {shape}. "
            f"Give it two axes, so that it is clear whether it is a row or a column."
        )
    if _broadcasts(given, shape):
        return given
    axis = len(given) - (len(shape) + 1) + channel_axis % (len(shape) + 1)
    if axis >= 0 and given[axis] == 1 and _broadcasts(given[:axis] + given[axis + 1 :], shape):
        return given[:axis] + given[axis + 1 :]
    raise ValueError(
        f"`{name}` has shape {given}, but the image's pixels have shape {shape}. "
        f"Pass one value for each pixel, or an array that broadcasts to them."
    )


def one_for_each_pixel(name: str, array: Any, shape: tuple[int, ...], channel_axis: int) -> Any:
    """Broadcast a NumPy or Dask array to the pixels of an image, whose shape has no channels."""
    if array.shape == shape:
        return array
    fitting = shape_for_pixels(name, array.shape, shape, channel_axis)
    return np.broadcast_to(array.reshape(fitting), shape)


def check_on_scale(name: str, value: Any, limit: float) -> float:
    """Return a single number, unless it is plainly on 0–255."""
    number = check_number(name, value)
    if abs(number) > limit:
        raise ValueError(
            f"`{name}` is {value}, but numbers are on the [0, 1] scale. "
            f"If it is on 0–255, divide it by 255."
        )
    return number


def check_plane(
    name: str,
    value: Any,
    shape: tuple[int, ...],
    channel_axis: int,
    threads: int,
    limit: float = FLOAT_LIMIT,
) -> Array:
    """Check a number, or one value per pixel, and return it as a source of one channel."""
    if isinstance(value, int | float | np.signedinteger) and not isinstance(value, bool):
        return repeated(np.array(check_on_scale(name, value, limit)), (*shape, 1))
    array = check_samples(name, as_array(name, value), threads, limit)
    return one_for_each_pixel(name, array, shape, channel_axis)[..., None]


def check_mask(name: str, value: Any, shape: tuple[int, ...], channel_axis: int = -1) -> Array:
    """Check one truth value per pixel. As in scikit-image, any non-zero number is true."""
    array = as_array(name, value, is_mask=True)
    if array.dtype.kind not in "buif":
        raise TypeError(f"`{name}` has dtype {array.dtype}; pass a boolean array.")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise ValueError(f"`{name}` holds NaN or infinity; pass a boolean array.")
    if array.ndim == 0 and shape:
        raise ValueError(f"`{name}` is the single value {array}; pass one for each pixel.")
    array = one_for_each_pixel(name, array, shape, channel_axis)
    # Masks from Pillow store True as 255, which the kernels would read as a weight.
    return np.not_equal(array.view(np.uint8) if array.dtype == bool else array, 0, order="C")


def require_selection(name: str, selects_any: Any) -> None:
    """Refuse a mask that is of no use."""
    if not selects_any:
        raise ValueError(f"`{name}` is False everywhere. Set it to True on the pixels to use.")
