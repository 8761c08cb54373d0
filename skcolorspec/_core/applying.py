"""Apply a correction to one block, and leave the image's border as it is."""

import numpy as np

from .blocked.block import Block, alignment_for, overlay
from .boxes import Box, around, is_empty
from .correction import Correction
from .stream import Array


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
    if over.dtype.kind != "f":
        np.rint(mix, out=mix)
    return mix.astype(over.dtype, copy=False)


def _part_to_edit(block: Block, alignment: int) -> Box:
    """Find the part of a block within the edited box, starting on a multiple of `alignment`."""
    edited = block.selection.edited_box
    return tuple(
        slice(run.start + (edge.start - origin - run.start) % alignment, run.stop)
        for run, edge, origin in zip(block.locate(edited), edited, block.origin, strict=True)
    )


def _corrected(correction: Correction, block: Block, prepared: object) -> Array:
    pixels = correction.apply(block, prepared).reshape(block.picture.pixels.shape)
    pixels = pixels.astype(block.picture.result_dtype, copy=False)
    if correction.opacity < 1:
        pixels = _mixed(unchanged(block), pixels, correction.opacity)
    if block.editable is not None:
        overlay(pixels, unchanged(block), ~block.editable)
    return pixels


def apply_within_border(correction: Correction, block: Block, prepared: object) -> Array:
    """Return the result for any block: the picture corrected, and its border unchanged."""
    if block.box == block.selection.edited_box:
        return _corrected(correction, block, prepared)
    part = _part_to_edit(block, alignment_for(correction.halo))
    if is_empty(part):
        return unchanged(block)
    inner = block.crop(part)
    if inner is block:
        return _corrected(correction, block, prepared)

    picture = block.picture
    result = np.empty(picture.pixels.shape, picture.result_dtype)
    # NumPy skips this copy if the pixels were drawn in place.
    result[part] = _corrected(correction, inner.drawing_on(result[part]), prepared)
    for strip in around(part, picture.shape):
        result[strip] = unchanged(block.crop(strip))
    return result
