"""The stages of CLAHE: histograms of tiles, their limited tables, and the blend between those.

An image is an array of 16-bit `levels` with any number of axes, and `bins` gives the bin of each
level. Counts and tables have the shape (bands, tiles, bins), where a band is a row of tiles.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import _kernels
from .stream import Array

#: The highest level of the result. scikit-image equalises on 14 bits.
TOP = 2**14 - 1
_TILES = 8  # along each side, by default
_KEPT_LAYOUTS = 2  # the images of a stack share one, which takes as long to make as one of them


class TileAxis(NamedTuple):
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


def default_tile_sizes(lengths: Sequence[int]) -> list[int]:
    return [max(length // _TILES, 1) for length in lengths]


def bin_width(nbins: int) -> int:
    """Return how many of the levels from 0 to `TOP` share a bin."""
    return 1 + (TOP + 1) // nbins


def as_rows(plane: Array) -> Array:
    return plane.reshape(-1, plane.shape[-1])


def no_counts(axes: Sequence[TileAxis], nbins: int) -> Array:
    bands = math.prod(axis.number for axis in axes[:-1])
    return np.zeros((bands, axes[-1].number, nbins), np.int64)


@functools.lru_cache(maxsize=_KEPT_LAYOUTS)
def _counting_layout(
    axes: tuple[TileAxis, ...], origin: tuple[int, ...], shape: tuple[int, ...], nbins: int
) -> tuple[Array, Array, Array, Array]:
    """List the rows band by band, where each band starts, the columns, and their first bins."""
    *leading, (cols, col_tiles) = map(TileAxis.members, axes, origin, shape)
    rows = bands = np.zeros(1, np.intp)
    for (places, tiles), axis, length in zip(leading, axes, shape, strict=False):
        rows = np.add.outer(rows * length, places)
        bands = np.add.outer(bands * axis.number, tiles)
    order = np.argsort(bands, axis=None, kind="stable")
    band_count = math.prod(axis.number for axis in axes[:-1])
    starts = bands.ravel()[order].searchsorted(np.arange(band_count + 1))
    return rows.ravel()[order], starts, cols.astype(np.intc), (col_tiles * nbins).astype(np.intc)


def count_tiles(
    levels: Array,
    bins: Array,
    nbins: int,
    axes: Sequence[TileAxis],
    origin: Sequence[int],
    valid: Array | None,
    threads: int,
) -> Array:
    """Return each tile's histogram of the valid pixels of a block that lies at `origin`."""
    counts = no_counts(axes, nbins)
    _kernels.clahe.count(
        as_rows(levels),
        None if valid is None else np.ascontiguousarray(as_rows(valid)).view(np.uint8),
        bins,
        *_counting_layout(tuple(axes), tuple(origin), levels.shape, nbins),
        counts.reshape(len(counts), -1),
        threads,
    )
    return counts


def limited_tables(counts: Array, size: int, clip_limit: float, threads: int) -> Array:
    """Return the level for each bin of each tile, whose histograms count `size` pixels each."""
    limit = int(max(clip_limit * size, 1)) if 0 < clip_limit < 1 else size
    tables = _kernels.clahe.limited_tables(as_rows(counts), limit, TOP / size, TOP, threads)
    return tables.reshape(counts.shape)


def _bands_around(axes: Sequence[TileAxis], coordinates: Sequence[Array]) -> tuple[Array, Array]:
    """Return the bands around each row of pixels, and their weights as two factors each.

    The first factor belongs to the last of the `axes`, and the second to all the others.
    """
    bands, inner, outer = np.zeros((1, 1), np.intp), np.ones((1, 1)), np.ones((1, 1))
    for axis, places in zip(axes, coordinates, strict=True):
        tiles, fractions = axis.neighbours(places)
        grid = bands[:, None, :, None] * axis.number + tiles[:, None]
        shape = len(bands) * len(tiles), -1
        outer = np.broadcast_to((inner * outer)[:, None, :, None], grid.shape).reshape(shape)
        inner = np.broadcast_to(fractions[:, None], grid.shape).reshape(shape)
        bands = grid.reshape(shape)
    return bands, np.stack([inner, outer], axis=-1)


@functools.lru_cache(maxsize=_KEPT_LAYOUTS)
def _blending_layout(
    axes: tuple[TileAxis, ...],
    origin: tuple[int, ...],
    shape: tuple[int, ...],
    nbins: int,
    real: np.dtype,
) -> tuple[Array, Array, Array, Array]:
    """List each row's bands and their weights, and each column's pair of tiles and theirs."""
    coordinates = [start + np.arange(length) for start, length in zip(origin, shape, strict=True)]
    bands, band_weights = _bands_around(axes[:-1], coordinates[:-1])
    tiles, fractions = axes[-1].neighbours(coordinates[-1])
    left, right = tiles.T
    offsets = np.where(right > 0, left + 1, 0) * nbins
    return (
        bands,
        band_weights.astype(real, "C"),
        offsets.astype(np.intc),
        fractions.T.astype(real, "C"),
    )


def blend_tables(
    levels: Array,
    bins: Array,
    tables: Array,
    axes: Sequence[TileAxis],
    origin: Sequence[int],
    real: type[np.floating],
    threads: int,
) -> Array:
    """Return the equalised levels of a block at `origin`, with weights of the precision `real`."""
    layout = _blending_layout(
        tuple(axes), tuple(origin), levels.shape, tables.shape[-1], np.dtype(real)
    )
    pairs = _kernels.clahe.side_by_side(np.ascontiguousarray(tables))
    equalized = _kernels.clahe.blend(as_rows(levels), bins, pairs, *layout, threads)
    return equalized.reshape(levels.shape)
