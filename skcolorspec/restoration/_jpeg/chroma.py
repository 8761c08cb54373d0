"""Give chroma the edges of the luminance, first at its own size and then at the picture's."""

import functools
from collections.abc import Callable

import numpy as np

from ... import _kernels
from ..._core.filters import convolve
from ..._core.stream import Array, Ports, enlarged, interleaved, to_planes
from ..._core.threads import thread_pool
from ...io._codecs.jpeg_coefficients import Channel
from . import tuning as tuned
from .blocks import coarseness, deblocked, project

_BAND_SAMPLES, _MIN_ROWS = 2**17, 64


def _in_bands(
    work: Callable[[slice], Array], shape: tuple[int, ...], halo: int, out: Array, threads: int
) -> None:
    """Fill `out` from ``work(rows)`` of planes of that shape, so that its many steps stay small."""
    step, scale = max(_BAND_SAMPLES // shape[1], _MIN_ROWS), out.shape[1] // shape[0]

    def band(top: int) -> None:
        lead = min(top, halo)
        found = work(slice(top - lead, top + step + halo))
        out[:, scale * top : scale * (top + step)] = found[:, scale * lead : scale * (lead + step)]

    with thread_pool(threads) as pool:
        list((map if threads == 1 else pool.map)(band, range(0, shape[0], step)))


def _means(plane: Array, cell: tuple[int, int]) -> Array:
    parts = (plane[..., i :: cell[0], j :: cell[1]] for i, j in np.ndindex(cell))
    return functools.reduce(np.add, parts) / np.float32(cell[0] * cell[1])


def _fit(yuv: Ports, radius: int, flat: float, residual: float, damping: float) -> Array:
    """Return a weight, and that times the slopes and offsets of chroma against luminance."""
    taps, steps = np.full(radius + 1, 1 / (2 * radius + 1)), _kernels.guided
    means = convolve(to_planes(steps.PRODUCTS, yuv, 7, threads=1), taps, 1)
    fits = to_planes(
        steps.WEIGHED_FIT, [interleaved(means)], 5, (flat, residual, damping), threads=1
    )
    return convolve(fits, taps, 1)


def _sharpened(planes: Array, cell: tuple[int, int]) -> Array:
    for axis in 1 + np.flatnonzero(np.array(cell) > 1):
        ends = {"prepend": planes.take([0], axis), "append": planes.take([-1], axis)}
        planes = planes - tuned.SHARPENING * np.diff(planes, 2, axis, **ends)
    return planes


def _enlarged(luminance: Array, chroma: Array, cell: tuple[int, int], residual: float) -> Array:
    yuv = np.concatenate([_means(luminance, cell)[None], chroma])
    fits = _fit([interleaved(yuv)], 1, tuned.DETAIL_FLAT, residual, tuned.DETAIL_DAMPING)
    small = np.concatenate([_sharpened(yuv, cell), fits[1:3] / fits[0]])
    sources: Ports = [interleaved(luminance), enlarged(small, cell)]
    full = to_planes(_kernels.guided.ADD_DETAIL, sources, 2, threads=1)
    missed = chroma - _means(full, cell)  # the file stores means, so those must stay
    rows = full.reshape(2, len(missed[0]), cell[0], -1)
    rows += missed.repeat(cell[1], axis=-1)[:, :, None]
    return full


def restored_chroma(luminance: Array, channels: list[Channel], threads: int) -> Array:
    """Return Cb and Cr, less 128, over at least the area of `luminance`."""
    shrinkage, cell, shape = (
        (tuned.CHROMA_GAIN, tuned.CHROMA_LIMIT) * 2,
        channels[0].cell,
        channels[0].shape,
    )
    chroma = np.stack([deblocked(c, tuned.CHROMA_THRESHOLD, shrinkage, threads) for c in channels])
    lacking = np.multiply(shape, cell) - luminance.shape
    luminance = np.pad(luminance, [(0, n) for n in lacking], "edge") if lacking.any() else luminance
    y, level = _means(luminance, cell), coarseness(channels[0]) / tuned.TYPICAL_COARSENESS
    flat, residual = (
        tuned.FLAT * level**tuned.FLAT_POWER,
        tuned.RESIDUAL * level**tuned.RESIDUAL_POWER,
    )
    weight = min(tuned.FIT_WEIGHT * level**tuned.FIT_WEIGHT_POWER, 1)

    def blended(chroma: Array, radius: int, rows: slice) -> Array:
        yuv = [interleaved(y[rows]), interleaved(chroma[:, rows])]
        fits = interleaved(_fit(yuv, radius, flat, residual, 0))
        return to_planes(_kernels.guided.BLEND_WITH_FIT, [*yuv, fits], 2, [weight], threads=1)

    for radius in (max(round(tuned.RADIUS * level**tuned.RADIUS_POWER), 2), 1, 1):
        work, chroma = functools.partial(blended, chroma, radius), np.empty_like(chroma)
        _in_bands(work, shape, 2 * radius, chroma, threads)
        for plane, channel in zip(chroma, channels, strict=True):
            project(plane, channel, shrinkage, threads)
    if cell == (1, 1):
        return chroma

    def enlarge(rows: slice) -> Array:
        return _enlarged(
            luminance[cell[0] * rows.start : cell[0] * rows.stop], chroma[:, rows], cell, residual
        )

    full = np.empty((2, *luminance.shape), np.float32)
    _in_bands(enlarge, shape, 4, full, threads)
    return full
