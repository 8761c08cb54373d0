"""An image that has been checked on entry, and how results return to the caller's form."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .arguments import check_count
from .arrays import FLOAT_LIMIT, as_array, check_samples, float_type
from .solver import warn
from .stream import Array, Kernel, Ports, stream
from .threads import resolve_workers

# An image is on a network's scale if much of it is further below black than noise would take it.
_MUCH, _BEYOND_NOISE = 0.15, -0.25
_SCALE_SAMPLES = 32  # along each axis


def _moved(array: Array, source: int, target: int) -> Array:
    """Move an axis only if that is needed: `numpy.moveaxis` takes as long as a small image."""
    return array if (source - target) % array.ndim == 0 else np.moveaxis(array, source, target)


class Picture(NamedTuple):
    """Checked pixels with the channels last, and the caller's dtype, axis and thread count."""

    pixels: Array
    dtype: np.dtype
    channel_axis: int  # for a grey picture, where channels would go
    threads: int
    #: May hold where the result is wanted in the end. The first `new_result` that fits takes it.
    canvas: list[Array] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape without the channels."""
        return self.pixels.shape[:-1]

    @property
    def is_gray(self) -> bool:
        return self.pixels.shape[-1] == 1

    @property
    def float64(self) -> bool:
        """Whether to compute in double precision."""
        return self.pixels.dtype == np.float64

    @property
    def result_dtype(self) -> np.dtype:
        """The dtype nearest to the caller's that the kernels can write."""
        return np.dtype("f" if self.dtype.char == "e" else self.dtype.char)

    @property
    def rgb(self) -> Array:
        """The three colour channels, without alpha. Grey is repeated, without a copy."""
        if self.is_gray:
            return np.broadcast_to(self.pixels, (*self.shape, 3))
        return self.pixels if self.pixels.shape[-1] == 3 else self.pixels[..., :3]

    @property
    def alpha(self) -> Array | None:
        return self.pixels[..., 3] if self.pixels.shape[-1] == 4 else None

    def new_result(self, dtype: np.dtype, as_color: bool = False) -> Array:
        """Return an image with the channels last, in which only alpha is filled in."""
        shape = *self.shape, max(self.pixels.shape[-1], 3 if as_color else 1)
        if self.canvas and (self.canvas[0].shape, self.canvas[0].dtype) == (shape, dtype):
            result = self.canvas.pop()
        else:
            result = np.empty(shape, dtype)
        if self.alpha is not None and dtype == self.alpha.dtype:
            result[..., 3] = self.alpha
        elif self.alpha is not None:
            stream(None, [self.pixels[..., 3:]], [result[..., 3:]], threads=self.threads)
        return result

    def as_it_is(self) -> Array:
        """Return the colours as a result: in range, and in the result's dtype."""
        result = self.render(None, [self.rgb])
        if result.dtype.kind == "f":
            colors = result if self.is_gray else _moved(result, self.channel_axis, -1)[..., :3]
            np.clip(colors, 0, 1, out=colors)
        return result

    def render(
        self,
        kernel: Kernel | None,
        sources: Ports,
        parameters: ArrayLike = (),
        *,
        as_float: bool = False,
        as_color: bool = False,
    ) -> Array:
        """Stream into a new image in the caller's form, with alpha carried over.

        A grey picture takes the first plane alone, unless it is to come back `as_color`.
        """
        dtype = float_type(self.dtype) if as_float else self.result_dtype
        result = self.new_result(dtype, as_color)
        stream(kernel, sources, [result[..., :3]], parameters, threads=self.threads)
        return self.as_given(result, dtype if as_float else self.dtype)

    def as_given(self, pixels: Array, dtype: DTypeLike) -> Array:
        """Put the channels of a result where the caller had them."""
        pixels = pixels.astype(dtype, copy=False)
        gray = pixels.shape[-1] == 1
        return pixels[..., 0] if gray else _moved(pixels, -1, self.channel_axis)

    def measure(
        self,
        kernel: Kernel | None,
        sources: Ports,
        parameters: ArrayLike = (),
        *,
        dtype: DTypeLike | None = None,
    ) -> Array:
        """Stream into one value per pixel, by default a float."""
        result = np.empty(self.shape, float_type(self.dtype) if dtype is None else dtype)
        float64 = self.float64 or result.dtype == np.float64
        stream(
            kernel, sources, [result[..., None]], parameters, threads=self.threads, float64=float64
        )
        return result


def check_channel_axis(name: str, shape: tuple[int, ...], channel_axis: Any) -> int:
    """Return the axis of three or four channels, counted from the front."""
    if channel_axis is None:
        raise ValueError(
            f"`channel_axis` is None, but `{name}` must have colour channels. Pass their axis."
        )
    axis = check_count("channel_axis", channel_axis, -64)
    if not -len(shape) <= axis < len(shape):
        raise ValueError(
            f"`channel_axis` is {axis}, but `{name}` has shape {shape}. "
            f"Pass the axis that holds its 3 or 4 channels."
        )
    if shape[axis] not in (3, 4):
        raise ValueError(
            f"`{name}` has shape {shape}, with {shape[axis]} channels on axis {axis}; it needs 3, "
            f"or 4 with alpha. Set `channel_axis`, or convert grey with `skimage.color.gray2rgb`."
        )
    return axis % len(shape)


def looks_gray(shape: tuple[int, ...], channel_axis: int | None, spatial: bool) -> bool:
    """Tell a grey image from colours, for the functions that take either.

    A 1-D or 2-D array is grey, unless it can be one colour or a list of them, and the function
    takes such.
    """
    if channel_axis is None:
        return True
    if len(shape) != 2:
        return len(shape) == 1 and not spatial and shape[0] not in (3, 4)
    return spatial or channel_axis not in range(-2, 2) or shape[channel_axis] not in (3, 4)


def is_signed_gray(image: Any, channel_axis: int | None) -> bool:
    """Tell a grey array of signed integers, such as a gradient."""
    if not (type(image) is np.ndarray or isinstance(image, list | tuple | np.memmap)):
        return False
    array = np.asarray(image)
    if array.dtype.kind != "i":
        return False
    # Three or four numbers are one colour, unless no colour could be those.
    no_color = array.ndim == 1 and (array.itemsize == 1 or bool((array < 0).any()))
    return no_color or looks_gray(array.shape, channel_axis, spatial=False)


def check_spatial(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or 0 in shape:
        raise ValueError(
            f"`{name}` has pixels of shape {shape}, but this function takes one image of at least "
            f"1×1 pixels, shaped (rows, columns, channels). Pass a video frame by frame."
        )


def check_picture(
    name: str,
    image: Any,
    channel_axis: int | None,
    workers: int | None,
    *,
    spatial: bool = False,
    allow_gray: bool = False,
    limit: float = FLOAT_LIMIT,
) -> Picture:
    """Hold an argument to the rules for images.

    `spatial` asks for exactly one image, `allow_gray` admits one without channels, and `limit`
    bounds the magnitude of floats.
    """
    threads = resolve_workers(workers)
    array = as_array(name, image)
    if allow_gray and looks_gray(array.shape, channel_axis, spatial):
        axis, pixels = -1 if channel_axis is None else channel_axis, array[..., None]
    else:
        axis = check_channel_axis(name, array.shape, channel_axis)
        pixels = _moved(array, axis, -1)
    if spatial:
        check_spatial(name, pixels.shape[:-1])
    return Picture(check_samples(name, pixels, threads, limit), array.dtype, axis, threads)


def warn_of_network_scale(picture: Picture) -> None:
    """Warn of a colour image that has been normalised for a network, so that much is negative."""
    if picture.pixels.dtype.kind != "f" or picture.is_gray or len(picture.shape) < 2:
        return
    steps = [length // _SCALE_SAMPLES + 1 for length in picture.shape]
    sample = picture.rgb[tuple([slice(None, None, step) for step in steps])]
    if np.count_nonzero(sample < _BEYOND_NOISE) > _MUCH * sample.size:
        warn(
            f"Much of `image` is negative, down to {sample.min():.2g}, and all that counts as "
            f"black. If it was normalised for a network, undo that first, with "
            f"`image * std + mean` or `(image + 1) / 2`, so that it is on the [0, 1] scale."
        )


def check_colors(image: Any, channel_axis: int | None, workers: int | None) -> Picture:
    """Check the colours that a per-pixel function is to edit."""
    picture = check_picture("image", image, channel_axis, workers)
    warn_of_network_scale(picture)
    return picture


def check_same_shape(name: str, picture: Picture, other_name: str, other: Picture) -> None:
    if picture.shape != other.shape:
        raise ValueError(
            f"`{name}` has pixels of shape {picture.shape}, but `{other_name}` has shape "
            f"{other.shape}. Crop or resize one of them to match."
        )
