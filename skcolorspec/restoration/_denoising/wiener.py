"""Remove chroma noise by a Wiener filter, guided by luminance, in a wavelet transform.

In each band, and locally, chroma is split into a multiple of the luminance's detail, which is
kept, and a rest. The rest is shrunk along its two principal directions in the U, V plane, each by
the fraction of its variance that the noise accounts for.

A large picture is filtered at half its resolution. Cameras and JPEG record next to no finer detail
of colour, so that is kept only at pixels where it stands far out of the noise.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from ... import _kernels
from ..._core.boxes import Box
from ..._core.colorimetry import BT601
from ..._core.filters import convolve, gaussian, worthwhile_threads
from ..._core.picture import Picture
from ..._core.stream import Array, Ports, enlarge, enlarged, interleaved, shrink, stream, to_planes
from ..._core.threads import thread_pool
from . import tuning as tuned
from .noise import SCALES, ChromaNoise

# A picture with fewer pixels has mostly been made smaller, and has real colour at every pixel.
# Halving it would cost up to 0.4 dB, and save little time.
_MIN_HALVED = 2_000_000

# Coarser scales are smooth enough to be halved each time, at a cost of under 0.05 dB.
_GAPS = (1, 2, 4)  # of the quads at the scales that are not

_TILE_HALO = 8  # pixels that those reach, as whole cells
_TILE = (128, 1024)  # larger ones leave the cache, and smaller ones wait for Python's lock
_BLURRED_AT_ONCE = 2**20  # so that the blur's result is no second copy of all cells

# Thinner images are mirrored to this size, so that they have quads with every gap.
_MIN_SIDE = 16

_SHARPEN = (1.4, -0.2)  # makes up for the blur of shrinking and enlarging
_FINEST_SHARPEN = (1.26, -0.13)  # less, since much of the finest detail is noise

#: A block of a larger image gives the same result if it starts at a multiple of 128, in all but
#: its outer `HALO` pixels.
HALO = 384


def _make_filters(
    cells: Array, brightness: Array, noise: ChromaNoise, scale: int, gap: int, threads: int
) -> None:
    """Turn the covariances in each cell into the filters that extract the noise there."""
    window = tuned.WINDOW * tuned.WINDOW_GROWTH**scale * gap / 2**scale / _kernels.wavelet.CELL_SIZE
    variance = noise.variance(scale, brightness[: cells.shape[1], : cells.shape[2]])
    units = 1 / np.maximum(gaussian(variance, window, threads), np.maximum(variance, 1e-14))
    for planes in np.array_split(cells, min(cells.size // _BLURRED_AT_ONCE + 1, len(cells))):
        np.multiply(gaussian(planes, window, threads), units.astype(np.float32), out=planes)
    margin = tuned.MARGIN * tuned.MARGIN_DECAY**scale
    _kernels.wavelet.wiener(cells, margin, 1, worthwhile_threads(cells, threads))


def _coarse_noise(yuv: Array, noise: ChromaNoise, scale: int, threads: int) -> Array:
    """Estimate the noise of U and V at `scale` and beyond, in planes that have just been halved."""
    kernels, shape, gap = _kernels.wavelet, yuv.shape[1:], _GAPS[-1]
    if scale == SCALES or min(shape) < 2 * gap:
        return np.zeros((2, *shape), np.float32)
    threads = worthwhile_threads(yuv, threads)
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
    """Do work a tile at a time, so that the finest scales never leave the cache."""
    tiles = list(itertools.product(*map(_runs, shape, _TILE)))
    if threads == 1 or math.prod(shape) < math.prod(_TILE):
        list(map(work, tiles))
    else:
        with thread_pool(threads) as pool:
            list(pool.map(work, tiles))


def _scales(yuv: Array, tile: Box, before: int) -> list[Array]:
    """Return Y, U and V for each of the gaps, for a tile and the pixels around it."""
    around = (slice(max(run.start - before, 0), run.stop and run.stop + _TILE_HALO) for run in tile)
    planes = [np.ascontiguousarray(yuv[:, *around])]
    for gap in _GAPS[:-1]:
        planes.append(_kernels.wavelet.low_band(planes[-1], gap, 1))
    return planes


def _put(whole: Array, tile: Box, cell: int, planes: Array) -> None:
    """Store the cells that a tile's `planes` have within the tile."""
    part = whole[:, *(slice(run.start // cell, run.stop and run.stop // cell) for run in tile)]
    part[:] = planes[:, : part.shape[1], : part.shape[2]]


def _analyse(yuv: Array, threads: int) -> tuple[list[Array], Array]:
    """Return the covariances for each of the gaps, and what is left of the picture, halved."""
    kernels, cell = _kernels.wavelet, _kernels.wavelet.CELL_SIZE
    sizes = [np.subtract(yuv.shape[1:], lost) for lost in itertools.accumulate(_GAPS)]
    covariances = [np.empty((18, *-(-size // cell)), np.float32) for size in sizes]
    rest = np.empty((3, *-(-sizes[-1] // 2)), np.float32)

    def work(tile: Box) -> None:
        scales = _scales(yuv, tile, 0)
        for whole, planes, gap in zip(covariances, scales, _GAPS, strict=True):
            _put(whole, tile, cell, kernels.covariances(planes, gap, 1))
        _put(rest, tile, 2, shrink(kernels.low_band(scales[-1], _GAPS[-1], 1), 2, 1))

    _each_tile(yuv.shape[1:], work, threads)
    return covariances, rest


def _finest_limit(filters: Array, brightness: Array, noise: ChromaNoise) -> Array:
    """Return the square of the least detail that is kept of what halving loses.

    That is the three finest bands, and about one of the next scale. Where the `filters` of that
    scale find little noise, the finest detail is likely to be the photo's own too.
    """
    brightness = brightness[: filters.shape[1], : filters.shape[2]]
    lost = 3 * noise.variance(0, brightness) + noise.variance(1, brightness)
    fraction = (filters[3::6] + filters[5::6]).mean(axis=0) / 2
    return tuned.FINEST_MARGIN * lost * fraction**2


def _filtered(yuv: Array, noise: ChromaNoise, first: int, threads: int) -> tuple[Array, ...]:
    """Denoise planes whose finest scale is the `first`.

    Return U and V, and the filters and the brightness of the cells of that scale.
    """
    shape, cell = yuv.shape[1:], _kernels.wavelet.CELL_SIZE
    if min(shape) < _MIN_SIDE:
        yuv = np.pad(yuv, [(0, 0), *((0, max(_MIN_SIDE - side, 0)) for side in shape)], "symmetric")
    filters, rest = _analyse(yuv, threads)
    brightness = np.pad(shrink(rest[:1], cell // 2, threads)[0], (0, 1), "edge")
    for scale, (cells, gap) in enumerate(zip(filters, _GAPS, strict=True), first):
        _make_filters(cells, brightness, noise, scale, gap, threads)
    rest = _coarse_noise(rest, noise, first + len(_GAPS), threads)
    chroma = np.empty((2, *shape), np.float32)

    def work(tile: Box) -> None:
        scales = _scales(yuv, tile, _TILE_HALO)
        top, left = (max(run.start - _TILE_HALO, 0) for run in tile)
        found = np.empty((2, *(side - _GAPS[-1] for side in scales[-1].shape[1:])), np.float32)
        stream(None, [enlarged(rest, 2, (top, left))], [interleaved(found)], threads=1)
        for planes, cells, gap in reversed(list(zip(scales, filters, _GAPS, strict=True))):
            found = _kernels.wavelet.synthesize(
                planes, cells[:, top // cell :, left // cell :], found, gap, 1
            )
        own = [
            slice(run.start - at, (run.stop or side) - at)
            for run, at, side in zip(tile, (top, left), shape, strict=True)
        ]
        np.subtract(scales[0][1:, *own], found[:, *own], out=chroma[:, *tile])

    _each_tile(yuv.shape[1:], work, threads)
    return chroma, filters[0], brightness


def wiener_chroma(picture: Picture, noise: ChromaNoise) -> Array:
    """Return the denoised U and V of a picture at full resolution. They may be out of gamut."""
    yuv = to_planes(_kernels.projection.SPLIT, [picture.rgb], 3, BT601, threads=picture.threads)
    return interleaved(_filtered(yuv, noise, 0, picture.threads)[0])


def wiener_denoised(picture: Picture, noise: ChromaNoise, whole_shape: tuple[int, ...]) -> Array:
    """Render a picture, which may be a part of a larger one, with its chroma denoised."""
    rgb, kernels, threads = picture.rgb, _kernels.projection, picture.threads
    if math.prod(whole_shape) <= _MIN_HALVED:
        return picture.render(kernels.REPLACE_CHROMA, [rgb, wiener_chroma(picture, noise)], BT601)
    yuv = to_planes(kernels.SPLIT, [rgb], 3, BT601, threads=threads, factor=2)
    clean, filters, brightness = _filtered(yuv, noise, 1, threads)
    limit = enlarged(_finest_limit(filters, brightness, noise), 2 * _kernels.wavelet.CELL_SIZE)
    clean, yuv = (convolve(planes, _FINEST_SHARPEN, threads) for planes in (clean, yuv[1:]))
    sources: Ports = [rgb, enlarged(clean, 2), enlarged(yuv, 2), limit]
    return picture.render(_kernels.wavelet.ADD_FINEST, sources, BT601)
