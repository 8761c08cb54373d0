"""An image in memory. Steps that follow each other pixel by pixel are made in one pass."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, cast

import numpy as np

from ..picture import Picture, warn_of_network_scale
from ..stream import Array
from .block import Block
from .image import BlockedImage, Merge
from .pieces import detached

_BAND_PIXELS = 2**18  # as floats, two such bands fit in the last cache of a laptop


class _Mapping(NamedTuple):
    source: "ArrayImage"
    function: Callable[..., Array]
    parameters: Any
    is_per_pixel: bool


@dataclass
class _Pixels:
    """An array, or how to make it. All images that show these pixels share this."""

    value: Array | _Mapping

    def get(self) -> Array:
        """Make what is waiting, the earliest first. A loop, since there may be very many steps."""
        waiting, stored = [], self
        while isinstance(stored.value, _Mapping):
            waiting.append((stored, stored.value))
            stored = stored.value.source.stored
        while waiting:
            stored, first = waiting.pop()
            chain, is_large = [first], math.prod(first.source.shape) > _BAND_PIXELS
            while is_large and first.is_per_pixel and waiting and waiting[-1][1].is_per_pixel:
                stored, mapping = waiting.pop()
                chain.append(mapping)
            stored.value = _run(chain)
        return cast(Array, self.value)


def _bands(chain: list[_Mapping]) -> Iterator[tuple[slice, Array]]:
    """Take each band of rows through all the steps, while it is in the cache."""
    first = chain[0].source
    height = max(_BAND_PIXELS // math.prod(first.shape[1:]), 1)
    for top in range(0, first.shape[0], height):
        rows = slice(top, top + height)
        pixels = first.pixels[rows]
        for source, function, parameters, _ in chain:
            pixels = function(source.band(pixels, rows), parameters)
        yield rows, pixels


def _run(chain: list[_Mapping]) -> Array:
    first = chain[0].source
    if len(chain) == 1:
        return chain[0].function(first.block, chain[0].parameters)
    result = np.empty(first.pixels.shape, chain[-1].source.result_dtype.char.replace("e", "f"))
    for rows, pixels in _bands(chain):
        result[rows] = pixels
    return result


class ArrayImage(BlockedImage):
    """An image in memory, processed as one block."""

    def __init__(self, picture: Picture, mask: Array | None) -> None:
        super().__init__(picture.pixels, picture.dtype, mask is not None, picture.threads)
        self.input, self._mask = picture, mask
        self.stored = _Pixels(picture.pixels)
        #: Whether a pass repeats the per-pixel steps before it, so as not to store their result.
        self.spares_memory = False
        self._block: Block | None = None

    def selected(self, selection: Any, result_dtype: np.dtype) -> Self:
        image = super().selected(selection, result_dtype)
        image._block = None
        return image

    @property
    def pixels(self) -> Array:
        return self.stored.get()

    def _as_block(self, pixels: Array, given: Picture, mask: Array | None, top: int) -> Block:
        origin = (top, *(0,) * len(self.shape))[: len(self.shape)]
        picture = Picture(pixels, self.result_dtype, -1, self.threads)
        masks = self.selection.masks(given, mask, origin)
        return Block(picture, origin, self.selection, *masks)

    @property
    def block(self) -> Block:
        if self._block is None:
            self._block = self._as_block(self.pixels, self.input, self._mask, 0)
        return self._block

    def band(self, pixels: Array, rows: slice) -> Block:
        """Return some rows as a block, given their pixels."""
        given = self.input._replace(pixels=self.input.pixels[rows])
        mask = None if self._mask is None else self._mask[rows]
        return self._as_block(pixels, given, mask, rows.start)

    def with_input(self, pixels: Array) -> "ArrayImage":
        """Return other pixels of the same shape, with the same mask and form."""
        return ArrayImage(self.input._replace(pixels=pixels), self._mask)

    def warn_of_scale(self) -> None:
        warn_of_network_scale(self.input)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return function(*arguments)

    def map(self, function: Callable[..., Array], parameters: Any, halo: int | None = 0) -> Self:
        image = self.selected(self.selection, self.result_dtype)
        image.stored = _Pixels(_Mapping(self, function, parameters, halo == 0))
        image.dtype = self.result_dtype
        return image

    def to_array(self) -> Array:
        return self.input.as_given(self.pixels, self.input_dtype)

    def compute(self, value: Any) -> Any:
        return value

    def vector(self, value: Any, length: int) -> Any:
        return np.array(value, np.float64)

    def _reduce(self, gather: Callable[..., Any], merge: Merge, given: Sequence[Any]) -> Any:
        chain: list[_Mapping]
        chain, stored = [], self.stored.value
        while self.spares_memory and isinstance(stored, _Mapping) and stored.is_per_pixel:
            chain, stored = [stored, *chain], stored.source.stored.value
        if not chain or math.prod(self.shape) <= 4 * _BAND_PIXELS:
            return gather(self.block, *given)
        blocks = (self.band(pixels, rows) for rows, pixels in _bands(chain))
        parts = (detached(gather(block, *given)) for block in blocks)
        return functools.reduce(lambda *pair: merge(list(pair)), parts)

    def _plane(self, function: Callable[..., Array], parameters: Any) -> Array:
        return function(self.block, parameters)
