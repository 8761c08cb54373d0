"""Estimate the noise of U and V, scale by scale."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from ... import _kernels
from ..._core.docs import documented
from ..._core.scene.grid import Sample
from ..._core.scene.opening import open_scene
from ..._core.stream import Array, interleaved, shrink, to_planes
from ..._core.weights import BT601
from . import tuning as tuned
from .tiles import TILE, survey_tiles

#: Scales of 1, 2, 4, … pixels.
SCALES = 7

_MEASURED_SCALES = 5  # beyond these, a photo's own colour hides any noise
_FREE_SCALES = 3  # these may measure more than the finer ones lead one to expect
_FEWEST_PIXELS = 256
_BLOCK = 8
_QUIET, _TYPICAL = 0.1, 0.5  # quantiles of the blocks' energy
_SLIGHTLY_CLIPPED, _LEAST_USED = 0.05, 0.3  # a share of a block's pixels, and one of the blocks
_JPEG_GRID = 16  # pixels, with subsampled chroma
_HIGHEST_STEP = 8 / 255  # a higher one is a real edge


class ChromaNoise(NamedTuple):
    """The noise of an image's chroma.

    ``scales[k]`` is the standard deviation of the white noise that would give the finest detail
    seen after averaging 2^k × 2^k pixels. For white noise it halves from each scale to the next.
    ``blocking`` is the error that shows as steps on the grid of a JPEG.
    """

    scales: Array
    blocking: float

    @property
    def sigma(self) -> float:
        # Of the variance at each scale, three quarters is detail and the rest passes on.
        return float(np.sqrt(0.75 * np.sum(self.scales**2) + 0.25 * self.scales[-1] ** 2))

    def with_sigma(self, sigma: float) -> "ChromaNoise":
        """Meet a stated sigma: weaken every scale alike, or add white noise."""
        if sigma < self.sigma or sigma == 0:
            share = sigma / max(self.sigma, 1e-30)
            return ChromaNoise(self.scales * share, self.blocking * share)
        white = np.sqrt(sigma**2 - self.sigma**2) / 2.0 ** np.arange(SCALES)
        return ChromaNoise(np.hypot(self.scales, white), self.blocking)

    def zoomed(self, zoom: float) -> "ChromaNoise":
        """Return the noise of a copy of the image that is `zoom` times as wide."""
        scales = np.arange(SCALES)
        return ChromaNoise(
            np.interp(scales - np.log2(zoom), scales, self.scales), self.blocking * min(zoom, 1)
        )


def _block_energies(planes: Array, rows: int, cols: int) -> tuple[Array, int]:
    """Return each block's chroma detail that luminance does not explain, and how many terms."""
    down, across = planes.shape[1] // rows, planes.shape[2] // cols
    tall, wide = min(rows, 2), min(cols, 2)
    parts = [planes[:, i::tall, j::wide] for i in range(tall) for j in range(wide)]
    if len(parts) == 4:
        a, b, c, d = parts
        details = [(a + b - c - d) / 2, (a - b + c - d) / 2, (a - b - c + d) / 2]
    else:
        details = [(parts[0] - parts[1]) / np.float32(np.sqrt(2))]
    blocks = np.stack(details, axis=1).reshape(3, -1, down, rows // tall, across, cols // wide)
    blocks = blocks.transpose(0, 2, 4, 1, 3, 5).reshape(3, down * across, -1)
    y, chroma, count = blocks[0], blocks[1:], blocks.shape[-1]
    energy = np.einsum("cbk,cbk->b", chroma, chroma)
    if count > 1:
        explained = np.einsum("cbk,bk->cb", chroma, y) ** 2 / (np.einsum("bk,bk->b", y, y) + 1e-12)
        energy, count = np.maximum(energy - explained.sum(axis=0), 0), count - 1
    return energy, 2 * count


def _finest_noise(planes: Array, doubt: float = 0) -> float:
    """Measure the finest detail of chroma in quiet blocks.

    `planes` are Y, U, V, the share of pixels that are clipped, and perhaps that not counted.
    """
    rows, cols = (min(_BLOCK, max(side // 2 * 2, 1)) for side in planes.shape[1:])
    if rows * cols == 1:
        return 0.0
    down, across = planes.shape[1] // rows, planes.shape[2] // cols
    cropped = planes[:, : down * rows, : across * cols]
    energy, freedom = _block_energies(cropped[:3], rows, cols)
    clipped, *missing = (
        p.reshape(down, rows, -1).mean(axis=1).reshape(-1, cols).mean(axis=1) for p in cropped[3:]
    )
    for share in missing:
        whole = share <= 1.5 * share.min()
        energy, clipped = energy[whole], clipped[whole]
    # Clipping has removed the noise from blown skies and deep shadows.
    usable = clipped <= max(_SLIGHTLY_CLIPPED, float(np.quantile(clipped, _LEAST_USED)))
    shares = np.array([_QUIET, _TYPICAL])
    quiet, typical = np.quantile(energy[usable], shares) / chdtri(freedom, 1 - shares)
    return float(np.sqrt(max(quiet - doubt * max(typical - tuned.BUSY_RATIO * quiet, 0), 0)))


def _blocking(chroma: Array) -> float:
    """Measure how much larger chroma's steps are on one phase of JPEG's grid."""
    excess = []
    for planes in (chroma, chroma.transpose(0, 2, 1)):
        lines = (planes.shape[1] - 1) // _JPEG_GRID
        if lines < 4:
            return 0.0
        steps = np.diff(planes[:, : _JPEG_GRID * lines + 1, ::2], axis=1)
        squares = np.minimum(steps * steps, _HIGHEST_STEP**2).mean(axis=(0, 2)).reshape(lines, -1)
        within_tiles = np.arange(1, lines + 1) % (TILE // _JPEG_GRID) != 0
        phases = squares[within_tiles].mean(axis=0)
        excess.append(max(phases.max() - tuned.GRID_RATIO * np.median(phases), 0))
    return float(np.sqrt(min(excess)))


def _next_scale(planes: Array, finer: list[float]) -> float:
    """Measure the noise of `planes`, within what the `finer` scales make likely."""
    ratio = finer[-1] / max(finer[-2], 1e-30) if len(finer) > 1 else 0.5
    trend = finer[-1] * (0.5 + tuned.TREND_MEMORY * (min(max(ratio, 0.5), 2) - 0.5))
    if len(finer) >= _MEASURED_SCALES or planes[0].size < _FEWEST_PIXELS:
        return min(trend, tuned.MOST_UNMEASURED * finer[-1])
    measured = max(_finest_noise(planes, tuned.DOUBT), finer[-1] / 2)
    return measured if len(finer) < _FREE_SCALES else min(measured, tuned.TREND_SLACK * trend)


def measure_noise(tiles: Sample) -> ChromaNoise:
    step, threads = _kernels.projection.SPLIT_CLIPPED, tiles.threads
    planes = to_planes(step, [interleaved(tiles.filled())], 4, BT601, threads=threads)
    if tiles.counted is not None:
        planes = np.concatenate([planes, ~tiles.counted[None]])
    blocking, scales = _blocking(planes[1:3]), [_finest_noise(planes)]
    while len(scales) < SCALES:
        planes = shrink(planes, 2, threads)
        scales.append(_next_scale(planes, scales))
    return ChromaNoise(np.array(scales), blocking)


@documented
def estimate_chroma_sigma(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    ignore_border: bool = True,
    channel_axis: int = -1,
    workers: int | None = None,
) -> float:
    """Estimate the standard deviation of the noise on U and V.

    Parameters
    ----------
    $photo
    mask : (M, N) array of bool, optional
        True on the pixels to measure. Those that alpha hides are left out.
    ignore_border : bool, optional
        Whether to leave out a frame, bars or no-data around the picture.
    $common

    Returns
    -------
    float
        The standard deviation at a pixel, on the [0, 1] scale.

    Notes
    -----
    Camera noise is blotchy, so most of it can hide from the finest scale. It is measured at
    scales from 1 to 16 pixels, from the detail that luminance does not explain in the quietest
    unclipped blocks, and the scales are added up. A clean photo gives under 1/255.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage import color, data
    >>> from skcolorspec.restoration import estimate_chroma_sigma
    >>> yuv = color.rgb2yuv(data.chelsea())
    >>> yuv[..., 1:] += np.random.default_rng(0).normal(0, 0.05, (300, 451, 2))
    >>> round(estimate_chroma_sigma(color.yuv2rgb(yuv)), 2)
    0.05
    """
    scene = open_scene(image, mask, ignore_border, channel_axis, workers, auto=True, lazy=False)
    return measure_noise(survey_tiles(scene)).sigma / scene.selection.widening
