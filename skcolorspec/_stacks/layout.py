"""Which axes of a stack count its images, and where they go in the stack of results."""

import sys
from typing import Any, NamedTuple

from .._core.arguments import check_choice, check_count


def is_labelled(images: Any) -> bool:
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(images, xarray.DataArray)


def _position(name: str, axis: Any, shape: tuple[int, ...], labels: tuple[Any, ...]) -> int:
    """Return an axis, which may be given by its label, counted from the front."""
    if isinstance(axis, str) and labels:
        return labels.index(check_choice(name, axis, labels))
    if not -len(shape) <= check_count(name, axis, -sys.maxsize) < len(shape):
        raise ValueError(f"`{name}` is {axis}, but `images` has shape {shape}.")
    return int(axis) % len(shape)


class StackLayout(NamedTuple):
    shape: tuple[int, ...]
    counting: tuple[int, ...]  # the axes that count the images
    channel_axis: int | None  # of the stack

    @classmethod
    def check(
        cls, shape: tuple[int, ...], labels: tuple[Any, ...], axis: Any, options: dict[str, Any]
    ) -> "StackLayout":
        given = axis if isinstance(axis, tuple | list) else (axis,)
        counting = tuple(_position("axis", each, shape, labels) for each in given)
        if not 0 < len(set(counting)) == len(counting) < len(shape):
            raise ValueError(
                f"`axis` is {axis!r}, but `images` has shape {shape}. Name each axis that counts "
                f"the images once, and leave out those of an image."
            )
        channels = options.get("channel_axis", max(set(range(len(shape))) - set(counting)))
        if channels is not None:
            channels = _position("channel_axis", channels, shape, labels)
        if channels in counting:
            raise ValueError(
                f"`axis` and `channel_axis` are both axis {channels} of `images`, which has shape "
                f"{shape}. Count both in the whole stack."
            )
        return cls(shape, counting, channels)

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(self.shape[axis] for axis in self.counting)

    @property
    def image_axes(self) -> list[int]:
        return [axis for axis in range(len(self.shape)) if axis not in self.counting]

    @property
    def image_channel_axis(self) -> int | None:
        return None if self.channel_axis is None else self.image_axes.index(self.channel_axis)

    def result_axes(self, result_shape: tuple[int, ...]) -> list[int | None]:
        """Return for each axis of the stacked results the stack's axis, or None if it is new.

        Results that keep an image's axes, with or without its channels, keep their order too.
        Other results follow the axes that count them.
        """
        every_axis = range(len(self.shape))
        pixel_shape = tuple(self.shape[k] for k in self.image_axes if k != self.channel_axis)
        if len(result_shape) == len(self.image_axes):
            return list(every_axis)
        if result_shape == pixel_shape:
            return [axis for axis in every_axis if axis != self.channel_axis]
        if result_shape[:-1] == tuple(self.shape[axis] for axis in self.image_axes):
            return [*every_axis, None]
        return [*self.counting, *[None] * len(result_shape)]

    def counting_in_results(self, result_shape: tuple[int, ...]) -> list[int]:
        axes = self.result_axes(result_shape)
        return [axes.index(axis) for axis in self.counting]


def with_labels(images: Any, results: Any, axes: list[int | None]) -> Any:
    """Give results the names and attributes of an xarray, and the coordinates that still fit."""
    dims = [f"result_{k}" if axis is None else images.dims[axis] for k, axis in enumerate(axes)]
    lengths = dict(zip(dims, results.shape, strict=True))
    coords = {
        name: coordinate
        for name, coordinate in images.coords.items()
        if coordinate.sizes.items() <= lengths.items()
    }
    return type(images)(results, coords, dims, images.name, images.attrs)
