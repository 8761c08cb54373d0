"""CLAHE as a correction: histograms of tiles, their limited tables, and the blend between them."""

import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _kernels
from .._core.blocked.block import Block, Selection
from .._core.blocked.image import BlockedImage
from .._core.boxes import sides
from .._core.correction import Scope
from .._core.stream import Array
from ..color._luminance import luminance_of
from ._tone import LEVELS, ToneCorrection, ValueRange

_TOP = 2**14 - 1  # scikit-image equalises on this many levels
_TILES = 8  # along each side, by default
_SPARSE = (
    0.05  # a tile with this fraction of counted pixels takes half its histogram from the image's
)


class _Axis(NamedTuple):
    """The tiles along one axis. The last is filled up with a mirror image."""

    start: int
    length: int
    size: int

    @property
    def number(self) -> int:
        return -(-self.length // self.size)

    def members(self, origin: int, length: int) -> tuple[Array, Array]:
        """List the pixels of a block that the tiles count, and the tile of each."""
        places = np.pad(np.arange(self.length), (0, -self.length % self.size), "reflect")
        places += self.start - origin
        held = np.flatnonzero((places >= 0) & (places < length))
        return places[held], held // self.size

    def neighbours(self, places: Array) -> tuple[Array, Array]:
        """Return the two tiles whose centres each pixel lies between, and their fractions."""
        after, past = np.divmod(places - self.start + self.size // 2, self.size)
        tiles = np.clip(np.stack([after - 1, after], axis=1), 0, self.number - 1)
        return tiles.astype(np.intp), np.stack([1 - past / self.size, past / self.size], axis=1)


class Tiles(NamedTuple):
    """Ranges are of 16-bit levels."""

    source: ValueRange  # of the luminance
    tables: Array  # (bands, tiles, bins); a band is a row of tiles
    result: ValueRange  # of what the tables make of it, which is stretched in the end
    peak: float | None = None  # the highest level, if that is not where `source` ends

    def averageable(self) -> "Curves":
        starts = _bins(_EVERY_LEVEL, _CURVE_BINS).searchsorted(np.arange(_CURVE_BINS + 1))
        levels, (low, high) = np.minimum((starts[:-1] + starts[1:]) // 2, LEVELS - 1), self.result
        if self.source.low == self.source.high:
            unchanged = (levels * (_TOP / (LEVELS - 1))).astype(np.float32)
            return Curves(np.tile(unchanged, (*self.tables.shape[:-1], 1)), self.source.high)
        tables = self.tables[..., _bins(self.source, self.tables.shape[-1])[levels]]
        if high > low:
            tables = np.clip((tables - low) * (_TOP / (high - low)), 0, _TOP)
        return Curves(tables, self.source.high)


class Curves(NamedTuple):
    """`Tiles` on a scale that all images share, and already stretched, so that they blend."""

    tables: Array
    peak: float  # the highest level of the luminance

    def tiles(self) -> Tiles:
        tables = np.ascontiguousarray(self.tables, np.float32)
        return Tiles(_EVERY_LEVEL, tables, ValueRange(0, _TOP), self.peak)


_EVERY_LEVEL = ValueRange(0, LEVELS - 1)
_CURVE_BINS = 1024


@functools.lru_cache(maxsize=4)
def _bins(source: ValueRange, nbins: int) -> Array:
    """Return the bin of each 16-bit level."""
    stretched = np.clip((np.arange(LEVELS) - source.low) / max(source.high - source.low, 1), 0, 1)
    return (np.round(stretched * _TOP).astype(np.int32) // (1 + (_TOP + 1) // nbins)).astype(
        np.uint16
    )


def _as_rows(plane: Array) -> Array:
    return plane.reshape(-1, plane.shape[-1])


def _side_by_side(tables: Array) -> Array:
    """Pack the levels of each two neighbours in a band. An outer tile also pairs with itself."""
    levels = np.rint(tables).astype(np.uint32)
    levels = np.concatenate([levels[:, :1], levels, levels[:, -1:]], axis=1)
    return (levels[:, :-1] | levels[:, 1:] << 16).reshape(len(tables), -1)


def _span_of(levels: Array, part: Block) -> ValueRange:
    values = levels if part.valid is None else levels[part.valid]
    if not values.size:
        return ValueRange(LEVELS - 1, 0)
    bounds = _kernels.clahe.row_bounds(_as_rows(values), part.picture.threads)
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
    is_spatial: bool = True  # False for a grey array that is not 2-D

    scope = Scope.PLACE

    def _axes(self, selection: Selection) -> list[_Axis]:
        lengths = sides(selection.valid_box)
        sizes = self.sizes or [max(length // _TILES, 1) for length in lengths]
        sizes = [sizes] * len(lengths) if isinstance(sizes, int) else sizes
        return list(map(_Axis, (s.start for s in selection.valid_box), lengths, sizes))

    def _levels(self, block: Block) -> Array:
        return block.cached(
            "levels", lambda: luminance_of(block.picture, self.tone.weights, np.uint16)
        )

    def _source_span(self, block: Block) -> ValueRange:
        part = block.valid_part
        return _span_of(self._levels(part), part)

    def _count(self, block: Block, source: ValueRange) -> Array:
        part, axes = block.valid_part, self._axes(block.selection)
        counts = np.zeros(
            (math.prod(a.number for a in axes[:-1]), axes[-1].number, self.nbins), np.int64
        )
        if 0 in (shape := part.picture.shape):
            return counts
        *leading, (cols, col_tiles) = map(_Axis.members, axes, part.origin, shape)
        rows = bands = np.zeros(1, np.intp)
        for (places, tiles), axis, length in zip(leading, axes, shape, strict=False):
            rows, bands = (
                np.add.outer(rows * length, places),
                np.add.outer(bands * axis.number, tiles),
            )
        order = np.argsort(bands, axis=None, kind="stable")
        starts = bands.ravel()[order].searchsorted(np.arange(len(counts) + 1))
        valid = (
            None
            if part.valid is None
            else np.ascontiguousarray(_as_rows(part.valid)).view(np.uint8)
        )
        _kernels.clahe.count(
            _as_rows(self._levels(part)),
            valid,
            _bins(source, self.nbins),
            rows.ravel()[order],
            starts,
            cols.astype(np.intc),
            (col_tiles * self.nbins).astype(np.intc),
            counts.reshape(len(counts), -1),
            part.picture.threads,
        )
        return counts

    def _tables(self, threads: int, selection: Selection, counts: Array) -> Array:
        size = math.prod(axis.size for axis in self._axes(selection))
        limit = int(max(self.clip_limit * size, 1)) if 0 < self.clip_limit < 1 else size
        flat = _completed(counts.reshape(-1, self.nbins), size).copy()
        _kernels.clahe.limit_contrast(flat, limit, threads)
        tables = np.minimum(np.cumsum(flat, axis=1) * (_TOP / size), _TOP)
        return np.floor(tables).astype(np.float32).reshape(counts.shape)

    def _equalized(self, block: Block, source: ValueRange, tables: Array) -> Array:
        def blend() -> Array:
            axes = self._axes(block.selection)
            *leading, along = map(_Axis.neighbours, axes, block.coordinates)
            bands, weights = np.zeros((1, 1), np.intp), np.ones((1, 1))
            for (tiles, parts), axis in zip(leading, axes, strict=False):
                shape = len(bands) * len(tiles), -1
                bands = (bands[:, None, :, None] * axis.number + tiles[:, None]).reshape(shape)
                weights = (weights[:, None, :, None] * parts[:, None]).reshape(shape)
            levels, threads = _as_rows(self._levels(block)), block.picture.threads
            (left, right), nbins = along[0].T, tables.shape[-1]
            offsets = (np.where(right > 0, left + 1, 0) * nbins).astype(np.intc)
            pairs, bins = _side_by_side(tables), _bins(source, nbins)
            real = np.float32 if block.picture.pixels.dtype == np.uint8 else np.float64
            weights, parts = weights.astype(real), along[1].T.astype(real, "C")
            plane = _kernels.clahe.blend(
                levels, bins, pairs, bands, weights, offsets, parts, threads
            )
            return plane.reshape(block.picture.shape)

        return block.cached("equalized", blend, source, tables)

    def _result_span(self, block: Block, source: ValueRange, tables: Array) -> ValueRange:
        part = block.valid_part
        if 0 in part.picture.shape:
            return ValueRange(LEVELS - 1, 0)
        return _span_of(self._equalized(part, source, tables), part)

    def estimate(self, image: BlockedImage) -> Any:
        if isinstance(self.sizes, tuple) and len(self.sizes) != len(image.shape):
            raise ValueError(
                f"`kernel_size` is {self.sizes!r}; pass one number, or one for each of "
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

    def prepare(self, image: BlockedImage, parameters: Any) -> Any:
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
