"""An image with its valid pixels chosen, and the passes that can be made over it."""

import abc
import functools
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np

from ..arrays import float_type
from ..stream import Array
from .block import Block, Selection
from .pieces import gather_lists

Merge = Callable[[list[Any]], Any]


def _gather_within(gather: Callable[..., Any], block: Block, *given: Any) -> Any:
    inner = block.edited_part
    return None if 0 in inner.picture.shape else gather(inner, *given)


def _merge_found(merge: Merge, parts: list[Any]) -> Any:
    found = [part for part in parts if part is not None]
    return merge(found) if len(found) > 1 else found[0] if found else None


def _plane_within(
    function: Callable[..., Array], outside: float, block: Block, parameters: Any
) -> Array:
    plane = np.full(block.picture.shape, outside, float_type(block.picture.dtype))
    part, inner = block.locate(block.selection.edited_box), block.edited_part
    if 0 not in inner.picture.shape:
        plane[part] = function(inner, parameters)
        if inner.editable is not None:
            plane[part][~inner.editable] = outside
    return plane[..., None]


class BlockedImage(abc.ABC):
    """An image that is processed in blocks, in memory or by Dask.

    `reduce` and `call` return a value in memory, and a reference to a task with Dask.

    So pass their results on to the methods of this class, and do nothing else with them.
    `selection` is such a result too.
    """

    def __init__(self, pixels: Any, dtype: np.dtype, has_mask: bool, threads: int) -> None:
        self.shape: tuple[int, ...] = pixels.shape[:-1]
        self.is_gray: bool = pixels.shape[-1] == 1
        self.threads = threads
        self.input_dtype = dtype  # as the caller passed it
        self.dtype = dtype  # of the pixels that a pass reads
        self.result_dtype = dtype  # of the pixels that `map` makes
        self.may_have_holes: bool = has_mask or pixels.shape[-1] == 4  # among the valid pixels
        self.selection: Any = Selection.everything(self.shape, self.is_gray, has_mask)

    def selected(self, selection: Any, result_dtype: np.dtype) -> Self:
        """Return this image as the input of a correction."""
        image = object.__new__(type(self))  # `copy.copy` takes several times as long
        vars(image).update(vars(self))
        image.selection = selection
        image.result_dtype = result_dtype
        return image

    def reduce(self, gather: Callable[..., Any], merge: Merge = gather_lists, *given: Any) -> Any:
        """Make one pass: merge ``gather(block, *given)`` over the blocks within the edited box.

        `merge` joins any number of results into one of the same kind.
        """
        within = functools.partial(_gather_within, gather)
        return self._reduce(within, functools.partial(_merge_found, merge), given)

    def plane(self, function: Callable[..., Array], parameters: Any, outside: float) -> Any:
        """Return ``function(block, parameters)`` for each pixel, and `outside` on the border."""
        return self._plane(functools.partial(_plane_within, function, outside), parameters)[..., 0]

    @abc.abstractmethod
    def warn_of_scale(self) -> None:
        """Warn if the input seems to be normalised for a network."""

    @abc.abstractmethod
    def call(self, function: Callable[..., Any], *arguments: Any) -> Any: ...

    @abc.abstractmethod
    def map(self, function: Callable[..., Array], parameters: Any, halo: int | None = 0) -> Self:
        """Return the image of ``function(block, parameters)``, which is made when it is needed.

        Each block gets `halo` more pixels on each side. With None, the whole image is one block.
        """

    @abc.abstractmethod
    def to_array(self) -> Any:
        """Return the pixels, with the channels where the caller had them."""

    @abc.abstractmethod
    def compute(self, value: Any) -> Any:
        """Work out a result of `call` now."""

    @abc.abstractmethod
    def vector(self, value: Any, length: int) -> Any:
        """Hand a result of `call` to the user as an array of floats."""

    @abc.abstractmethod
    def _reduce(self, gather: Callable[..., Any], merge: Merge, given: Sequence[Any]) -> Any: ...

    @abc.abstractmethod
    def _plane(self, function: Callable[..., Array], parameters: Any) -> Any: ...
