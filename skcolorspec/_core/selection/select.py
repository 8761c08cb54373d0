"""Choose the valid pixels of an image and those that stay unchanged, and find its bit depth."""

import functools
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays import require_selection
from ..blocked.block import Block, Selection
from ..blocked.image import BlockedImage
from ..blocked.pieces import Piece, assemble, gather_lists, pick
from ..border.find import find_border
from ..border.scan_lines import line_positions, sides_of
from ..boxes import Box, bounds, is_empty, overlap, union, whole
from ..stream import Array

_MIN_BITS, _MAX_BITS = 8, 14  # of an image that counts as having few bits
_WHITE = 2**16 - 1


class Extent(NamedTuple):
    """The box that holds some set of pixels, their number, and their highest value."""

    box: Box | None
    size: int
    peak: int

    @classmethod
    def of(cls, rgb: Array, chosen: Array | None, origin: tuple[int, ...], peak: bool) -> "Extent":
        box = whole(rgb.shape[:-1]) if chosen is None else bounds(chosen)
        highest = _highest(rgb, chosen) if peak else 0
        if box is None:
            return cls(None, 0, highest)
        moved = tuple(slice(s.start + at, s.stop + at) for s, at in zip(box, origin, strict=True))
        size = rgb[..., 0].size if chosen is None else int(np.count_nonzero(chosen))
        return cls(moved, size, highest)

    def join(self, other: "Extent") -> "Extent":
        box = union(self.box, other.box) if self.box and other.box else self.box or other.box
        return Extent(box, self.size + other.size, max(self.peak, other.peak))


#: The extents of the pixels in the mask, of those with alpha above 0, and of those with both. Then
#: the pieces of the columns and of the rows in which a border is looked for.
Scan = tuple[tuple[Extent, ...], list[Piece], list[Piece]]


def _highest(rgb: Array, chosen: Array | None) -> int:
    """Return the highest value, or any that is high enough to show that all bits are in use.

    The pixels that are not chosen are edited too, so they count, unless they are marked by white.
    """
    for stride in (16, 1):
        part = (slice(None, None, stride),) * (rgb.ndim - 1)
        counts = True if chosen is None else chosen[part][..., None] | (rgb[part] < _WHITE)
        peak = int(rgb[part].max(initial=0, where=counts))
        if peak >> _MAX_BITS:
            break
    return peak


def _extents(block: Block, peak: bool) -> tuple[Extent, ...]:
    pixels, mask = block.picture.pixels, block.valid
    extent = functools.partial(Extent.of, pixels[..., :3], origin=block.origin, peak=peak)
    in_mask = extent(mask)
    opaque = pixels[..., 3] > 0 if pixels.shape[-1] == 4 else None
    if opaque is None or opaque.all():
        return in_mask, in_mask if mask is None else extent(None, peak=False), in_mask
    shown = pixels[..., :3] * opaque[..., None] if peak else pixels[..., :3]
    extent = functools.partial(Extent.of, shown, origin=block.origin, peak=peak)
    with_alpha = extent(opaque)
    return in_mask, with_alpha, with_alpha if mask is None else extent(opaque & mask)


def _scan(peak: bool, lines: bool, block: Block) -> Scan:
    """Gather a block's extents, and with `lines` its part of the rows and columns to search.

    Before anything is selected, the valid pixels of a block are those of the caller's mask.
    """
    if not lines:
        return _extents(block, peak), [], []
    (rows, cols), arrays = block.selection.shape, [block.picture.pixels, block.valid]
    return (
        _extents(block, peak),
        pick(arrays, block.origin, (range(rows), line_positions(cols))),
        pick(arrays, block.origin, (line_positions(rows), range(cols))),
    )


def _merge_scans(scans: list[Scan]) -> Scan:
    extents, columns, rows = zip(*scans, strict=True)
    joined = tuple(functools.reduce(Extent.join, kind) for kind in zip(*extents, strict=True))
    return joined, gather_lists(columns), gather_lists(rows)


def _without_border(everything: Selection, mask_name: str, scan: Scan) -> Selection:
    (in_mask, with_alpha, with_both), pixels = scan[0], int(np.prod(everything.shape))
    require_selection(mask_name, in_mask.size)
    # If alpha hides all of an image, there is nothing better to use than the hidden pixels.
    uses_alpha, uses_mask = 0 < with_alpha.size < pixels, in_mask.size < pixels
    valid = with_both if uses_alpha else in_mask
    if valid.box is None:
        raise ValueError(
            f"`{mask_name}` selects only pixels whose alpha is 0. Select some that can be seen."
        )
    found = replace(everything, is_manual=uses_mask, uses_alpha=uses_alpha)
    return replace(found, valid_box=valid.box, widening=_WHITE / white_of_peak(valid.peak))


def white_of_peak(peak: int) -> int:
    """Return the level that stands for white in a `uint16` image with this highest level."""
    bits = peak.bit_length()
    return 2 ** max(bits, _MIN_BITS) - 1 if 0 < bits <= _MAX_BITS else _WHITE


def _with_border(selection: Selection, scan: Scan) -> Selection:
    columns = [None if array is None else array.swapaxes(0, 1) for array in assemble(scan[1])]
    lines, by_alpha = (columns, assemble(scan[2])), selection.uses_alpha
    border = find_border(sides_of(lines, by_alpha, selection.is_manual), selection.shape)
    valid_box = overlap(selection.valid_box, border.clean)
    if is_empty(valid_box):
        return selection
    selection = replace(selection, edited_box=border.box, valid_box=valid_box, border=border)
    if not selection.is_manual:
        return selection
    # A frame that is masked out is still to come back unchanged. But a mask that lies on the frame
    # itself, such as white paper to balance by, is meant.
    masked = find_border(sides_of(lines, by_alpha, False), selection.shape)
    is_on_frame = is_empty(overlap(masked.box, valid_box))
    if is_on_frame or (masked.box == border.box and masked.no_data is None):
        return selection
    return replace(selection, masked_border=masked)


def select_pixels(
    image: BlockedImage, ignore_border: Collection[bool], few_bits: bool, mask_name: str = "mask"
) -> dict[bool, Any]:
    """Return a `Selection` for each value in `ignore_border`, from at most one pass."""
    few_bits, lines = few_bits and image.dtype.char == "H", True in ignore_border
    if 0 in image.shape or not (image.may_have_holes or lines or few_bits):
        return dict.fromkeys(ignore_border, image.selection)
    scan = image.reduce(functools.partial(_scan, few_bits, lines), _merge_scans)
    plain = image.call(_without_border, image.selection, mask_name, scan)
    return {k: image.call(_with_border, plain, scan) if k else plain for k in ignore_border}
