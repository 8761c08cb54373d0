"""A part of an image, which knows where it lies and which of its pixels are valid."""

import functools
import operator
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..boxes import Box, overlap, whole
from ..filters import fill
from ..picture import Picture
from ..stream import Array, interleaved, stream, to_planes

if TYPE_CHECKING:
    from ..selection.select import Border

T = TypeVar("T")

#: The masks `Block.valid`, `Block.visible` and `Block.editable`. None stands for everywhere.
Masks = tuple[Array | None, Array | None, Array | None]


def both(a: Array | None, b: Array | None) -> Array | None:
    """Intersect two masks, of which None stands for everywhere."""
    return b if a is None else a if b is None else a & b


@dataclass(frozen=True)
class Selection:
    """Which pixels of an image are valid, that is, used in an estimate, and which are edited."""

    shape: tuple[int, ...]
    is_gray: bool
    edited_box: Box  # all that lies outside it stays unchanged
    valid_box: Box  # all that lies outside it is excluded from the estimate
    is_manual: bool = False  # whether the caller's mask excludes any pixels
    uses_alpha: bool = False  # whether alpha does
    border: "Border | None" = None
    masked_border: "Border | None" = None  # one that the mask hides from the search
    #: What a `uint16` image of 8 to 14 bits is multiplied by on entry, to fill its dtype.
    widening: float = 1

    def masks(self, picture: Picture, mask: Array | None, origin: tuple[int, ...]) -> Masks:
        """Find the masks within the boxes, from a block of the input, its mask and its origin."""
        alpha = picture.alpha if self.uses_alpha else None
        visible = both(mask if self.is_manual else None, None if alpha is None else alpha > 0)
        valid, editable = visible, None
        if self.border is None:
            return valid, visible, editable
        coordinates = [at + np.arange(n) for at, n in zip(origin, picture.shape, strict=True)]
        if no_data := self.border.no_data:
            valid = both(visible, ~no_data.near(coordinates))
            editable = ~no_data.covers(coordinates, picture.rgb)
        if self.masked_border is not None and mask is not None:
            editable = both(editable, mask | self.masked_border.encloses(coordinates, picture.rgb))
        return valid, visible, editable

    @classmethod
    def everything(
        cls, shape: tuple[int, ...], is_gray: bool, has_mask: bool = False
    ) -> "Selection":
        return cls(shape, is_gray, whole(shape), whole(shape), has_mask)


@dataclass(frozen=True)
class Block:
    """Pixels with the channels last, and three masks, in which None stands for everywhere."""

    picture: Picture
    origin: tuple[int, ...]
    selection: Selection
    #: The pixels within the valid box that are used in an estimate.
    valid: Array | None
    #: The pixels that are part of the photo. No filter may carry the others into these.
    visible: Array | None
    #: The pixels within the edited box that may change.
    editable: Array | None
    _cache: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    def cached(self, name: str, make: Callable[[], T], *inputs: object) -> T:
        """Compute something once for all passes in memory, or until `inputs` change."""
        if name not in self._cache or any(map(operator.is_not, self._cache[name][1], inputs)):
            self._cache[name] = make(), inputs
        return self._cache[name][0]

    def locate(self, box: Box) -> Box:
        """Find the part of this block that lies in a box of the image."""
        moved = tuple(
            slice(s.start - at, s.stop - at) for s, at in zip(box, self.origin, strict=True)
        )
        inner = overlap(moved, whole(self.picture.shape))
        return tuple(slice(s.start, max(s.stop, s.start)) for s in inner)

    def crop(self, part: Box) -> "Block":
        if part == whole(self.picture.shape):
            return self

        def cropped() -> Block:
            masks = (m if m is None else m[part] for m in (self.valid, self.visible, self.editable))
            picture = self.picture._replace(pixels=self.picture.pixels[part])
            origin = tuple(at + s.start for at, s in zip(self.origin, part, strict=True))
            return Block(picture, origin, self.selection, *masks)

        return self.cached(str(part), cropped)

    @property
    def edited_part(self) -> "Block":
        return self.crop(self.locate(self.selection.edited_box))

    @property
    def valid_part(self) -> "Block":
        return self.crop(self.locate(self.selection.valid_box))

    @property
    def coordinates(self) -> list[Array]:
        """Where the rows, the columns and so on lie in the image."""
        return [at + np.arange(n) for at, n in zip(self.origin, self.picture.shape, strict=True)]

    @functools.cached_property
    def valid_anywhere(self) -> Array | None:
        """The valid pixels of a block that may go beyond the valid box."""
        if self.valid_part is self:
            return self.valid
        within = np.zeros(self.picture.shape, bool)
        within[self.locate(self.selection.valid_box)] = True
        return both(self.valid, within)

    @property
    def weights(self) -> Array:
        """`valid`, as a source of one channel."""
        valid = True if self.valid is None else self.valid[..., None]
        return np.broadcast_to(valid, (*self.picture.shape, 1))

    def filled(self, known: Array | None, levels: int = 32) -> Picture:
        """Return the picture with a smooth `fill` in place of the colours that are not `known`."""
        picture = self.picture
        if known is None:
            return picture
        planes = to_planes(None, [picture.rgb], 3, threads=picture.threads)
        smooth = interleaved(fill(planes, known, picture.threads, levels))
        pixels = picture.pixels.copy()
        stream(None, [smooth], [pixels[..., :3]], threads=picture.threads)
        np.copyto(pixels, picture.pixels, where=known[..., None])
        return picture._replace(pixels=pixels)

    def apply_separately(self, apply: Callable[[Array | None], Array]) -> Array:
        """Call ``apply(known)`` for the visible pixels, and again for any that are hidden.

        So hidden pixels are edited, and yet cannot reach the others through a filter.
        """
        result = apply(both(self.visible, self.editable))
        if self.visible is not None and not self.visible.all():
            hidden = ~self.visible[..., None] if result.ndim > self.visible.ndim else ~self.visible
            np.copyto(result, apply(self.editable), where=hidden)
        return result


def scaled(pixels: Array, gain: float) -> Array:
    """Multiply the colours, as far as white, and leave alpha."""
    if pixels.dtype.kind == "f":
        result = np.minimum(pixels * pixels.dtype.type(gain), 1)
    else:
        white = np.iinfo(pixels.dtype).max
        result = np.minimum(np.arange(white + 1) * gain + 0.5, white).astype(pixels.dtype)[pixels]
    result[..., 3:] = pixels[..., 3:]
    return result
