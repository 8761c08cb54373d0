"""CLAHE as a correction: histograms of tiles, their limited tables, and the blend between them."""

import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _kernels
from .._core.arguments import shown
from .._core.blocked.block import Block, Selection
from .._core.blocked.image import BlockedImage
from .._core.boxes import sides
from .._core.clahe import (
    TOP,
    TileAxis,
    as_rows,
    bin_width,
    blend_tables,
    count_tiles,
    default_tile_sizes,
    limited_tables,
    no_counts,
)
from .._core.correction import Scope
from .._core.stream import Array
from ..color._luminance import luminance_of
from ._signed import warn_of_negative_input
from ._tone import LEVELS, ToneCorrection, ValueRange

# A tile with this fraction of counted pixels takes half its histogram from the image's.
_SPARSE = 0.05


class Tiles(NamedTuple):
    """Ranges are of 16-bit levels."""

    source: ValueRange  # of the luminance
    tables: Array  # (bands, tiles, bins); a band is a row of tiles
    result: ValueRange  # of what the tables make of it, which is stretched in the end
    peak: float | None = None  # the highest level, if that is not where `source` ends

    def curves(self) -> "Curves":
        starts = _bins(_EVERY_LEVEL, _CURVE_BINS).searchsorted(np.arange(_CURVE_BINS + 1))
        levels, (low, high) = np.minimum((starts[:-1] + starts[1:]) // 2, LEVELS - 1), self.result
        if self.source.low == self.source.high:
            unchanged = (levels * (TOP / (LEVELS - 1))).astype(np.float32)
            return Curves(np.tile(unchanged, (*self.tables.shape[:-1], 1)), self.source.high)
        tables = self.tables[..., _bins(self.source, self.tables.shape[-1])[levels]]
        if high > low:
            tables = np.clip((tables - low) * (TOP / (high - low)), 0, TOP)
        return Curves(tables, self.source.high)


class Curves(NamedTuple):
    """The curves of all tiles, stretched, and on one scale for all images so that they blend."""

    tables: Array
    peak: float  # the highest level of the luminance

    def tiles(self) -> Tiles:
        tables = np.ascontiguousarray(self.tables, np.float32)
        return Tiles(_EVERY_LEVEL, tables, ValueRange(0, TOP), self.peak)


_EVERY_LEVEL = ValueRange(0, LEVELS - 1)
_CURVE_BINS = 1024


@functools.lru_cache(maxsize=4)
def _bins(source: ValueRange, nbins: int) -> Array:
    """Return the bin of each 16-bit level."""
    span = max(source.high - source.low, 1)
    return _kernels.clahe.stretched_bins(source.low, span, TOP, bin_width(nbins))


def _span_of(levels: Array, part: Block) -> ValueRange:
    values = levels if part.valid is None else levels[part.valid]
    if not values.size:
        return ValueRange(LEVELS - 1, 0)
    bounds = _kernels.clahe.row_bounds(as_rows(values), part.picture.threads)
    return ValueRange(int(bounds.min()), int(bounds.max()))


def _completed(counts: Array, size: int) -> Array:
    """Scale up the histograms of tiles that have excluded pixels, to `size` each."""
    partial = counts.sum(axis=1) < size
    if partial.any():
        overall = counts.sum(axis=0) / counts.sum()
        missing = 1 - counts[partial].sum(axis=1, keepdims=True) / size
        running = np.cumsum(counts[partial] + _SPARSE * size * missing * overall, axis=1)
        counts = counts.copy()
        counts[partial] = np.diff(np.round(running * (size / running[:, -1:])), prepend=0)
    return counts


@dataclass(frozen=True)
class Clahe(ToneCorrection):
    sizes: tuple[int, ...] | int | None  # of a tile
    clip_limit: float
    nbins: int

    scope = Scope.PLACE
    is_spatial = True
    takes_volumes = True
    why_not_fitted = "its curves belong to places in one photo"

    def warn_of_input(self, image: BlockedImage) -> None:
        warn_of_negative_input(image)

    def _axes(self, selection: Selection) -> list[TileAxis]:
        lengths = sides(selection.valid_box)
        sizes = self.sizes or default_tile_sizes(lengths)
        sizes = [sizes] * len(lengths) if isinstance(sizes, int) else sizes
        return list(map(TileAxis, (s.start for s in selection.valid_box), lengths, sizes))

    def _levels(self, block: Block) -> Array:
        return block.cached(
            "levels", lambda: luminance_of(block.picture, self.tone.weights, np.uint16)
        )

    def _source_span(self, block: Block) -> ValueRange:
        part = block.valid_part
        return _span_of(self._levels(part), part)

    def _count(self, block: Block, source: ValueRange) -> Array:
        part, axes = block.valid_part, self._axes(block.selection)
        if 0 in part.picture.shape:
            return no_counts(axes, self.nbins)
        levels, bins = self._levels(part), _bins(source, self.nbins)
        threads = part.picture.threads
        return count_tiles(levels, bins, self.nbins, axes, part.origin, part.valid, threads)

    def _tables(self, threads: int, selection: Selection, counts: Array) -> Array:
        size = math.prod(axis.size for axis in self._axes(selection))
        if selection.has_holes:
            counts = _completed(counts.reshape(-1, self.nbins), size).reshape(counts.shape)
        return limited_tables(counts, size, self.clip_limit, threads)

    def _equalized(self, block: Block, source: ValueRange, tables: Array) -> Array:
        def blend() -> Array:
            levels, bins = self._levels(block), _bins(source, tables.shape[-1])
            axes, threads = self._axes(block.selection), block.picture.threads
            real = np.float32 if block.picture.pixels.dtype == np.uint8 else np.float64
            return blend_tables(levels, bins, tables, axes, block.origin, real, threads)

        return block.cached("equalized", blend, source, tables)

    def _result_span(self, block: Block, source: ValueRange, tables: Array) -> ValueRange:
        part = block.valid_part
        if 0 in part.picture.shape:
            return ValueRange(LEVELS - 1, 0)
        return _span_of(self._equalized(part, source, tables), part)

    def summarize(self, image: BlockedImage) -> Any:
        if isinstance(self.sizes, tuple) and len(self.sizes) != len(image.shape):
            raise ValueError(
                f"`kernel_size` is {shown(self.sizes)}; pass one number, or one for each of "
                f"{len(image.shape)} axes."
            )
        source = image.reduce(self._source_span, ValueRange.around)
        counts = image.reduce(self._count, sum, source)
        tables = image.call(functools.partial(self._tables, image.threads), image.selection, counts)
        return image.call(
            Tiles,
            source,
            tables,
            image.reduce(self._result_span, ValueRange.around, source, tables),
        )

    def for_averaging(self, parameters: Tiles) -> Curves:
        return parameters.curves()

    def prepare(self, summary: Any, selection: Selection, parameters: Any) -> Any:
        return parameters.tiles() if isinstance(parameters, Curves) else parameters

    def apply(self, block: Block, parameters: Tiles) -> Array:
        picture, tone, (source, tables, (low, high), peak) = block.picture, self.tone, parameters
        if source.low == source.high:  # nothing to equalise
            return tone.replace(picture, luminance_of(picture, tone.weights), tone.exposing(1, 1))
        stretch = (
            (low / (LEVELS - 1), (LEVELS - 1) / (high - low)) if high > low else (0, LEVELS - 1)
        )
        rule = tone.exposing((peak or source.high) / (LEVELS - 1), 1)
        return tone.replace(picture, self._equalized(block, source, tables), rule, stretch)
