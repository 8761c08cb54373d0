"""A correction has two stages. Photos, Dask arrays and videos all go through these.

1. `estimate` finds the *parameters* of an image: a small record that fits any photo.
2. `prepare` and `apply` make the result for one photo from such a record.
"""

import abc
import enum
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from .blocked.block import Block, Selection, alignment_for, overlay
from .blocked.image import BlockedImage
from .boxes import around, is_empty
from .picture import Picture
from .stream import Array


class Scope(enum.Enum):
    """What the result for a pixel depends on, given the parameters."""

    COLOR = "its colour alone"
    PLACE = "its colour and its place"
    DETAIL = "the pixels around it, whose mean colour it keeps"


class Depth(enum.Enum):
    """What becomes of a `uint16` image whose top bits are unused."""

    STORED = "it is taken as it is"
    KEPT = "it is corrected as if it filled them, and then gets its depth back"
    FILLED = "it is corrected as if it filled them, and so does the result"


class Fit(NamedTuple):
    """What a correction keeps from the images that it was fitted on."""

    parameters: Any
    widening: float  # as in `Selection`. A darker photo of the series has as many bits.


@dataclass(frozen=True)
class Correction(abc.ABC):
    """A method with its options. If it has one called `strength`, it is skipped where that is 0."""

    #: Below 1, the result is mixed with the image. It weakens a method that has no way of its own.
    opacity: float = field(default=1, kw_only=True)
    fit: Fit | None = field(default=None, kw_only=True)

    scope: ClassVar[Scope] = Scope.PLACE
    depth: ClassVar[Depth] = Depth.KEPT
    #: The pixels that `apply` needs around a block; None if it needs the whole image at once.
    halo: ClassVar[int | None] = 0
    #: Whether it can correct a Dask array or a video. If not, `apply` does estimates of its own.
    streams: ClassVar[bool] = True
    takes_gray: ClassVar[bool] = False

    @property
    def is_spatial(self) -> bool:
        """Whether it needs exactly one image, and not pixels of any shape."""
        return True

    @property
    def is_auto(self) -> bool:
        """An "auto" method ignores a border by default."""
        return False

    def estimate(self, image: BlockedImage) -> Any:
        """Return the parameters: numbers, arrays, or named tuples of them.

        A video averages those of nearby frames, so they must show no outlines of the image. Here
        and in `prepare`, use only the methods of `image`, so that Dask can defer the work.
        """
        return ()

    def prepare(self, image: BlockedImage, parameters: Any) -> Any:
        """Return what `apply` needs for this image, such as maps of gains."""
        return parameters

    def describe(self, fit: Fit) -> dict[str, Any]:
        """Return the values that `Pipeline.parameters` shows, as the manual explains them."""
        return {}

    @abc.abstractmethod
    def apply(self, block: Block, prepared: Any, /) -> Array:
        """Return the new pixels of a block that lies within the edited box."""


def is_idle(correction: Correction) -> bool:
    return getattr(correction, "strength", 1) == 0


def parameters_of(correction: Correction, image: BlockedImage) -> Any:
    kept = correction.fit and correction.fit.parameters
    return correction.estimate(image) if kept is None else kept


class ThumbnailCorrection(Correction):
    """Both stages are worked out on a small copy of the image, which is taken once."""

    @abc.abstractmethod
    def thumbnail(self, image: BlockedImage) -> Any: ...

    def measure(self, thumbnail: Any, selection: Selection) -> Any:
        """Return the parameters. A method that is wholly local has none."""
        return ()

    @abc.abstractmethod
    def solve(self, thumbnail: Any, selection: Selection, parameters: Any) -> Any:
        """Return what `apply` needs."""

    def _taken(self, image: BlockedImage) -> Any:
        if image.thumbnail is None:
            image.thumbnail = self.thumbnail(image)
        return image.thumbnail

    def estimate(self, image: BlockedImage) -> Any:
        return image.call(self.measure, self._taken(image), image.selection)

    def prepare(self, image: BlockedImage, parameters: Any) -> Any:
        return image.call(self.solve, self._taken(image), image.selection, parameters)


@dataclass(frozen=True)
class PointOperation(Correction):
    """A function of each pixel's colour that estimates nothing."""

    function: Callable[[Picture], Array]
    strength: float = 1  # which `function` already heeds

    scope, depth, is_spatial = Scope.COLOR, Depth.STORED, False

    def apply(self, block: Block, prepared: tuple[()]) -> Array:
        return self.function(block.picture)


class ToneCurve(PointOperation):
    """One that needs no colour."""

    takes_gray = True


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


def apply_within_border(correction: Correction, block: Block, prepared: Any) -> Array:
    """Return the result for any block: the picture corrected, and its border unchanged."""
    picture, selection = block.picture, block.selection
    part = tuple(
        slice(s.start + (edge.start - at - s.start) % alignment_for(correction.halo), s.stop)
        for s, edge, at in zip(
            block.locate(selection.edited_box), selection.edited_box, block.origin, strict=True
        )
    )
    if is_empty(part):
        return unchanged(block)

    inner, result = block.crop(part), None
    if inner is not block:
        result = np.empty(picture.pixels.shape, picture.result_dtype)
        inner = inner.drawing_on(result[part])
    pixels = np.reshape(correction.apply(inner, prepared), inner.picture.pixels.shape)
    pixels = pixels.astype(picture.result_dtype, copy=False)
    if correction.opacity < 1:
        pixels = _mixed(unchanged(inner), pixels, correction.opacity)
    if inner.editable is not None:
        overlay(pixels, unchanged(inner), ~inner.editable)
    if result is None:
        return pixels
    result[part] = pixels  # NumPy skips this if they were drawn there
    for strip in around(part, picture.shape):
        result[strip] = unchanged(block.crop(strip))
    return result
