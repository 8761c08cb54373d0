"""A correction has two steps: estimate parameters from the image, and apply them to each block."""

import abc
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from .blocked.block import Block, scaled
from .blocked.image import BlockedImage
from .boxes import is_empty, whole
from .picture import Picture
from .stream import Array

Parameters = TypeVar("Parameters")


@dataclass(frozen=True)
class Correction(abc.ABC, Generic[Parameters]):
    """A method with its options. A subclass may replace a property by a plain value."""

    #: Below 1, the result is mixed with the image. It weakens a method that has no way of its own.
    opacity: float = field(default=1, kw_only=True)

    #: The pixels that `apply` needs around a block; None if it needs the whole image at once.
    halo: ClassVar[int | None] = 0
    #: Blocks with a halo start a multiple of this from the corner of the edited box.
    alignment: ClassVar[int] = 1
    #: Whether the result is to fill the dtype's range, even if the image uses few of its bits.
    fills_range: ClassVar[bool] = False

    @property
    def is_spatial(self) -> bool:
        """Whether it needs exactly one image, and not pixels of any shape."""
        return True

    @property
    def takes_gray(self) -> bool:
        return False

    @property
    def takes_dask(self) -> bool:
        return True

    @property
    def is_auto(self) -> bool:
        """An "auto" method ignores a border by default."""
        return False

    @property
    def excludes_captions(self) -> bool:
        return False

    @property
    def detects_bit_depth(self) -> bool:
        """Whether a `uint16` image with unused top bits is corrected as if it filled them."""
        return True

    @property
    def is_identity(self) -> bool:
        return False

    @property
    def is_global(self) -> bool:
        """Whether `apply` gives a colour the same result wherever it lies."""
        return False

    @property
    def changes_mean_color(self) -> bool:
        """Denoising does not, so a lookup table holds nothing of it."""
        return True

    def estimate(self, image: BlockedImage) -> Any:
        """Return the parameters. Use only the methods of `image`, so that Dask can defer them."""
        return ()

    @abc.abstractmethod
    def apply(self, block: Block, parameters: Parameters) -> Array:
        """Return the new pixels of a block that lies within the edited box."""


class Smoothable:
    """Add this to a `Correction` to let it correct a video. A photo never uses it.

    By default the parameters themselves are averaged over nearby frames. If they show outlines of
    the frame, or cannot be averaged, override these methods to average something else.
    """

    estimate: Callable[[BlockedImage], Any]

    def summarize(self, frame: BlockedImage) -> Any:
        """Return what the other two need of this frame alone, such as its thumbnail."""
        return None

    def statistics(self, frame: BlockedImage, summary: Any) -> Any:
        """Return what is averaged: numbers, arrays, or named tuples of them."""
        return self.estimate(frame)

    def from_statistics(self, statistics: Any, summary: Any) -> Any:
        """Return the parameters for a frame, given the average."""
        return statistics


@dataclass(frozen=True)
class PointOperation(Correction[tuple[()]], Smoothable):
    """A function of each pixel's colour that estimates nothing."""

    function: Callable[[Picture], Array]
    needs_color: bool = True

    is_spatial = False
    detects_bit_depth = False
    is_global = True

    @property
    def takes_gray(self) -> bool:
        return not self.needs_color

    def apply(self, block: Block, parameters: tuple[()]) -> Array:
        return self.function(block.picture)


def unchanged(block: Block, _: object = None) -> Array:
    """Return a block's own pixels as a result: in range, and in the result's dtype."""
    picture = block.picture
    pixels = picture.pixels.copy()
    if pixels.dtype.kind == "f":
        np.clip(pixels[..., :3], 0, 1, out=pixels[..., :3])
    if pixels.dtype == picture.result_dtype:
        return pixels
    clipped = picture._replace(pixels=pixels, dtype=picture.result_dtype)
    return clipped.render(None, [clipped.rgb]).reshape(pixels.shape)


def _mixed(under: Array, over: Array, opacity: float) -> Array:
    mix = np.subtract(over, under, dtype=np.result_type(over, np.float32))
    mix *= opacity
    mix += under
    return (mix if over.dtype.kind == "f" else np.rint(mix, out=mix)).astype(over.dtype, copy=False)


def apply_within_border(correction: Correction[Any], block: Block, parameters: Any) -> Array:
    """Return the result for any block: the picture corrected, and its border unchanged."""
    picture, selection = block.picture, block.selection
    part = tuple(
        slice(s.start + (edge.start - at - s.start) % correction.alignment, s.stop)
        for s, edge, at in zip(
            block.locate(selection.edited_box), selection.edited_box, block.origin, strict=True
        )
    )
    if is_empty(part):
        return unchanged(block)

    inner = block.crop(part)
    pixels = np.reshape(correction.apply(inner.widened(), parameters), inner.picture.pixels.shape)
    pixels = pixels.astype(picture.result_dtype, copy=False)
    if selection.white and not correction.fills_range:
        pixels = scaled(pixels, 1 / selection.widening)
    if correction.opacity < 1:
        pixels = _mixed(unchanged(inner), pixels, correction.opacity)
    if inner.editable is not None:
        np.copyto(pixels, unchanged(inner), where=~inner.editable[..., None])
    if part == whole(picture.shape):
        return pixels
    result = unchanged(block)
    result[part] = pixels
    return result
