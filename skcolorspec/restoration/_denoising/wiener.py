"""Remove chroma noise by a Wiener filter, guided by luminance, in a wavelet transform.

In each band, and locally, chroma is split into a multiple of the luminance's detail, which is
kept, and a rest. The rest is shrunk along its two principal directions in the U, V plane, each by
the fraction of its variance that the noise accounts for.
"""

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ... import _kernels
from ..._core.boxes import Box
from ..._core.colorimetry import BT601
from ..._core.filters import convolve, gaussian
from ..._core.stream import Array, enlarge, enlarged, interleaved, shrink, stream, to_planes
from . import tuning as tuned
from .noise import SCALES, ChromaNoise

# Coarser scales are smooth enough to be halved each time, at a cost of under 0.05 dB.
_GAPS = (1, 2, 4)  # of the quads at the scales that are not

_ROW_STRIDE = 2  # of the quads that give the statistics of those scales, which costs 0.02 dB

_TILE_HALO = 8  # pixels that those reach, as whole cells
_TILE = (96, 768)  # larger ones leave the cache, and smaller ones wait for Python's lock
_BLURRED_AT_ONCE = 2**20  # so that the blur's result is no second copy of all cells

# Thinner images are mirrored to this size, so that they have quads at every full-size scale.
_MIN_SIDE = 16

_SHARPEN = (1.4, -0.2)  # makes up for the blur of shrinking and enlarging

#: A block of a larger image gives the same result if it starts at a multiple of 128, in all but
#: its outer `HALO` pixels.
HALO = 384


def _make_filters(
    cells: Array, brightness: Array, noise: ChromaNoise, scale: int, gap: int, threads: int
) -> None:
    """Turn the covariances in each cell into the filters that extract the noise there."""
    window = tuned.WINDOW * tuned.WINDOW_GROWTH**scale * gap / 2**scale / _kernels.wavelet.CELL_SIZE
    rows, cols = cells.shape[1:]
    variance = noise.variance(scale, np.pad(brightness, (0, 1), "edge")[:rows, :cols])
    units = 1 / np.maximum(gaussian(variance, window, threads), np.maximum(variance, 1e-14))
    for planes in np.array_split(cells, min(cells.size // _BLURRED_AT_ONCE + 1, len(cells))):
        np.multiply(gaussian(planes, window, threads), units.astype(np.float32), out=planes)
    _kernels.wavelet.wiener(cells, tuned.MARGIN * tuned.MARGIN_DECAY**scale, 1, threads)


def _coarse_noise(yuv: Array, noise: ChromaNoise, scale: int, threads: int) -> Array:
    """Estimate the noise of U and V at `scale` and beyond, in planes that have just been halved."""
    kernels, shape, gap = _kernels.wavelet, yuv.shape[1:], _GAPS[-1]
    if scale == SCALES or min(shape) < 2 * gap:
        return np.zeros((2, *shape), np.float32)
    low = kernels.low_band(yuv, gap, threads)
    coarser = _coarse_noise(shrink(low, 2, threads), noise, scale + 1, threads)
    low = enlarge(coarser, 2, low.shape[1:], threads)
    filters = kernels.covariances(yuv, gap, threads)
    brightness = shrink(yuv[:1], kernels.CELL_SIZE, threads)[0]
    _make_filters(filters, brightness, noise, scale, gap, threads)
    return convolve(kernels.synthesize(yuv, filters, low, gap, threads), _SHARPEN, threads)


def _runs(length: int, step: int) -> list[slice]:
    """Cut an axis. The last run takes what is left over, and has no end."""
    starts = range(0, max(length - step // 2, 1), step)
    return [slice(start, start + step if start != starts[-1] else None) for start in starts]


def _each_tile(shape: tuple[int, ...], work: Callable[[Box], None], threads: int) -> None:
    """The full-size scales are made a tile at a time, so that they never leave the cache."""
    tiles = list(itertools.product(*map(_runs, shape, _TILE)))
    if min(threads, len(tiles)) == 1:
        list(map(work, tiles))
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, tiles))


def _scales(rgb: Array, tile: Box, before: int) -> list[Array]:
    """Return Y, U and V at each full-size scale, for a tile and the pixels around it."""
    around = tuple(
        slice(max(run.start - before, 0), run.stop and run.stop + _TILE_HALO) for run in tile
    )
    planes = [to_planes(_kernels.projection.SPLIT, [rgb[around]], 3, BT601, threads=1)]
    for gap in _GAPS[:-1]:
        planes.append(_kernels.wavelet.low_band(planes[-1], gap, 1))
    return planes


def _put(whole: Array, tile: Box, cell: int, planes: Array) -> None:
    """Store the cells that a tile's `planes` have within the tile."""
    part = whole[:, *(slice(run.start // cell, run.stop and run.stop // cell) for run in tile)]
    part[:] = planes[:, : part.shape[1], : part.shape[2]]


def _analyse(rgb: Array, threads: int) -> tuple[list[Array], Array]:
    """Return the covariances of each full-size scale, and what is left of the picture, halved."""
    kernels, cell = _kernels.wavelet, _kernels.wavelet.CELL_SIZE
    sizes = [np.subtract(rgb.shape[:2], lost) for lost in itertools.accumulate(_GAPS)]
    covariances = [np.empty((18, *-(-size // cell)), np.float32) for size in sizes]
    rest = np.empty((3, *-(-sizes[-1] // 2)), np.float32)

    def work(tile: Box) -> None:
        planes = _scales(rgb, tile, 0)
        for whole, yuv, gap in zip(covariances, planes, _GAPS, strict=True):
            _put(whole, tile, cell, kernels.covariances(yuv, gap, 1, _ROW_STRIDE))
        _put(rest, tile, 2, shrink(kernels.low_band(planes[-1], _GAPS[-1], 1), 2, 1))

    _each_tile(rgb.shape, work, threads)
    return covariances, rest


def wiener_tiles(
    rgb: Array, noise: ChromaNoise, threads: int, use: Callable[[Box, Array], None]
) -> None:
    """Call ``use(tile, chroma)`` with the denoised U and V of each tile, channels last."""
    shape, cell = rgb.shape[:2], _kernels.wavelet.CELL_SIZE
    if min(shape) < _MIN_SIDE:
        rgb = np.pad(rgb, [*((0, max(_MIN_SIDE - side, 0)) for side in shape), (0, 0)], "symmetric")
    filters, rest = _analyse(rgb, threads)
    brightness = shrink(rest[:1], cell // 2, threads)[0]
    for scale, gap in enumerate(_GAPS):
        _make_filters(filters[scale], brightness, noise, scale, gap, threads)
    rest = _coarse_noise(rest, noise, len(_GAPS), threads)

    def work(tile: Box) -> None:
        planes, (top, left) = (
            _scales(rgb, tile, _TILE_HALO),
            (max(run.start - _TILE_HALO, 0) for run in tile),
        )
        found = np.empty((2, *(side - _GAPS[-1] for side in planes[-1].shape[1:])), np.float32)
        stream(None, [enlarged(rest, 2, (top, left))], [interleaved(found)], threads=1)
        for yuv, cells, gap in reversed(list(zip(planes, filters, _GAPS, strict=True))):
            found = _kernels.wavelet.synthesize(
                yuv, cells[:, top // cell :, left // cell :], found, gap, 1
            )
        np.subtract(planes[0][1:], found, out=found)
        own = (
            slice(run.start - at, (run.stop or side) - at)
            for run, at, side in zip(tile, (top, left), shape, strict=True)
        )
        use(tile, interleaved(found[:, *own]))

    _each_tile(rgb.shape, work, threads)


def wiener_chroma(rgb: Array, noise: ChromaNoise, threads: int) -> Array:
    """Return the denoised U and V, with the channels last."""
    chroma = np.empty((*rgb.shape[:2], 2), np.float32)
    wiener_tiles(rgb, noise, threads, chroma.__setitem__)
    return chroma
