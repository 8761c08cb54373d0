"""A part of an image, which knows where it lies and which of its pixels are valid."""

import functools
import operator
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from ... import _kernels
from ..border.find import Border
from ..boxes import Box, both, bounds, overlap, whole
from ..filters import spread
from ..picture import Picture
from ..stream import Array, enlarged, repeated, stream, to_planes

T = TypeVar("T")

_FILL_LEVELS, _FILL_CELL = 2, 4  # a fill is smooth, so it is made on cells of so many halvings

#: The masks `Block.valid`, `Block.visible` and `Block.editable`. None stands for everywhere.
Masks = tuple[Array | None, Array | None, Array | None]


def overlay(under: Array, over: Array, where: Array) -> None:
    """Copy some pixels. As single items they go ten times as fast as channel by channel."""
    if under.ndim > where.ndim and {a.strides[-1] for a in (under, over)} == {under.itemsize}:
        under, over = (a.view(f"V{a.shape[-1] * a.itemsize}")[..., 0] for a in (under, over))
    np.copyto(under, over, where=where if under.ndim == where.ndim else where[..., None])


@dataclass(frozen=True)
class Selection:
    """Which pixels of an image are valid, that is, used in an estimate, and which are edited."""

    shape: tuple[int, ...]
    is_gray: bool
    edited_box: Box  # all that lies outside it stays unchanged
    valid_box: Box  # all that lies outside it is excluded from the estimate
    is_manual: bool = False  # whether the caller's mask excludes any pixels
    uses_alpha: bool = False  # whether alpha does
    border: Border | None = None
    masked_border: Border | None = None  # one that the mask hides from the search
    #: What a `uint16` image of 8 to 14 bits is multiplied by on entry, to fill its dtype.
    widening: float = 1

    @property
    def has_holes(self) -> bool:
        """Whether any pixels within the valid box may be excluded."""
        return self.is_manual or self.uses_alpha or self.border is not None

    def masks(self, picture: Picture, mask: Array | None, origin: tuple[int, ...]) -> Masks:
        """Find the masks within the boxes, from a block of the input, its mask and its origin."""
        alpha = picture.alpha if self.uses_alpha else None
        visible = both(mask if self.is_manual else None, None if alpha is None else alpha > 0)
        valid, editable = visible, None
        if self.border is None:
            return valid, visible, editable
        coordinates = [at + np.arange(n) for at, n in zip(origin, picture.shape, strict=True)]
        no_data = self.border.no_data
        if no_data:
            valid = both(visible, ~no_data.near(coordinates))
            editable = ~no_data.covers(coordinates, picture.rgb)
        if self.masked_border is not None and mask is not None:
            editable = both(editable, mask | self.masked_border.encloses(coordinates, picture.rgb))
        return valid, visible, editable

    @classmethod
    def everything(
        cls, shape: tuple[int, ...], is_gray: bool, has_mask: bool = False
    ) -> "Selection":
        box = whole(shape)
        return cls(shape, is_gray, box, box, has_mask)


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

    @property
    def box(self) -> Box:
        """Where this block lies in the image."""
        return tuple(map(slice, self.origin, map(operator.add, self.origin, self.picture.shape)))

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

    def drawing_on(self, canvas: Array) -> "Block":
        """Return this block, with a place in which its result can be made without a copy."""
        block = replace(self, picture=self.picture._replace(canvas=[canvas]))
        block._cache.update(self._cache)
        return block

    def within(self, box: Box) -> "Block":
        """Return the part of this block that lies in a box of the image."""
        return self if box == self.box else self.crop(self.locate(box))

    @property
    def edited_part(self) -> "Block":
        return self.within(self.selection.edited_box)

    @property
    def valid_part(self) -> "Block":
        return self.within(self.selection.valid_box)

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
        if self.valid is None:
            return repeated(np.array(True), (*self.picture.shape, 1))
        return self.valid[..., None]

    def filled(self, known: Array | None, levels: int = 32) -> Picture:
        """Return the picture with a smooth `fill` in place of the colours that are not `known`."""
        picture = self.picture
        if known is None:
            return picture
        sources, threads = [picture.rgb, known[..., None]], picture.threads
        cells = to_planes(
            _kernels.projection.MASKED, sources, 4, threads=threads, factor=_FILL_CELL
        )
        cells /= np.maximum(cells[3], _FILL_CELL**-2)
        smooth = enlarged(spread(cells, threads, levels - _FILL_LEVELS), _FILL_CELL)
        pixels = np.empty_like(picture.pixels, order="C")
        pixels[..., 3:] = picture.pixels[..., 3:]
        stream(None, [smooth], [pixels[..., :3]], threads=threads)
        overlay(pixels, picture.pixels, known)
        return picture._replace(pixels=pixels)

    @property
    def known(self) -> Array | None:
        """The pixels that a filter may read."""
        return both(self.visible, self.editable)

    def apply_separately(self, apply: Callable[["Block"], Array], halo: int | None = None) -> Array:
        """Apply a filter for the visible pixels, and again for any hidden ones, with all visible.

        So hidden pixels are edited, and yet cannot reach the others. With a `halo`, the second call
        gets only the part that it needs.
        """
        result, part = apply(self), whole(self.picture.shape)
        hidden = None if self.visible is None else bounds(~self.visible)
        if self.visible is None or hidden is None:
            return result
        if halo is not None:
            step = alignment_for(halo)
            grown = (slice((s.start - halo) // step * step, s.stop + halo) for s in hidden)
            part = overlap(part, tuple(grown))
        overlay(result[part], apply(replace(self.crop(part), visible=None)), ~self.visible[part])
        return result


def alignment_for(halo: int | None) -> int:
    """Return the number of pixels on whose multiples a block must start.

    Blocks start on the cells of a filter's coarsest scale. A halo is 3 to 6 of those.
    """
    return 2 ** (halo // 6).bit_length() if halo else 1


def scaled(pixels: Array, gain: float, origin: float = 0) -> Array:
    """Multiply each colour's distance from `origin`, as far as black or white, and leave alpha."""
    offset = origin * (1 - gain)
    if pixels.dtype.kind == "f":
        result = (pixels * pixels.dtype.type(gain) + pixels.dtype.type(offset)).clip(0, 1)
    else:
        white = np.iinfo(pixels.dtype).max
        result = (np.arange(white + 1) * gain + white * offset + 0.5).clip(0, white)
        result = result.astype(pixels.dtype)[pixels]
    result[..., 3:] = pixels[..., 3:]
    return result
