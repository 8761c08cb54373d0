"""Estimate the noise of U and V, scale by scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri

from ... import _kernels
from ..._core.docs import documented
from ..._core.picture import Picture, check_picture
from ..._core.stream import Array, shrink, to_planes
from ..._core.weights import BT601

#: Scales of 1, 2, 4, … pixels.
SCALES = 7

_MEASURED_SCALES = 5  # beyond these, a photo's own colour hides any noise
_TILE, _TILES = 128, 6  # a large image is sampled in 6 × 6 tiles


@dataclass(frozen=True)
class ChromaNoise:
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


def sample_tiles(image: Any) -> Any:
    """Join evenly spread tiles of a NumPy or Dask image. They keep their place on JPEG's grid."""
    for axis in (0, 1):
        count = image.shape[axis] // _TILE
        if count > _TILES:
            starts = ((np.arange(_TILES) + 0.5) * count / _TILES).astype(int) * _TILE
            before = (slice(None),) * axis
            tiles = [image[(*before, slice(start, start + _TILE))] for start in starts]
            image = np.concatenate(tiles, axis)
    return image


def _finest_noise(planes: Array, doubt: float = 0) -> float:
    """Measure the finest chroma detail that luminance does not explain, in quiet blocks.

    `planes` are Y, U, V and the share of pixels that are clipped.
    """
    rows, cols = (min(8, max(side // 2 * 2, 1)) for side in planes.shape[1:])
    down, across = planes.shape[1] // rows, planes.shape[2] // cols
    tall, wide = min(rows, 2), min(cols, 2)
    if tall * wide == 1:
        return 0.0
    cropped = planes[:, : down * rows, : across * cols]
    parts = [cropped[:3, i::tall, j::wide] for i in range(tall) for j in range(wide)]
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
    # Clipping has removed the noise from blown skies and black borders.
    clipped = cropped[3].reshape(down, rows, -1).mean(axis=1).reshape(-1, cols).mean(axis=1)
    usable = clipped <= max(0.05, float(np.quantile(clipped, 0.3)))
    shares = np.array([0.1, 0.5])
    quiet, typical = np.quantile(energy[usable], shares) / chdtri(2 * count, 1 - shares)
    # Noise is much the same everywhere. If typical blocks are far busier than quiet ones, even
    # the quiet ones are mostly the photo's own colour.
    return float(np.sqrt(max(quiet - doubt * max(typical - 1.3 * quiet, 0), 0)))


def _blocking(chroma: Array) -> float:
    """Measure how much larger chroma's steps are on one phase of a 16-pixel grid."""
    excess = []
    for planes in (chroma, chroma.transpose(0, 2, 1)):
        lines = (planes.shape[1] - 1) // 16
        if lines < 4:
            return 0.0
        steps = np.diff(planes[:, : 16 * lines + 1, ::2], axis=1)
        # Real edges are limited, and the joins between sampled tiles left out.
        squares = np.minimum(steps * steps, (8 / 255) ** 2).mean(axis=(0, 2)).reshape(lines, 16)
        phases = squares[np.arange(1, lines + 1) % (_TILE // 16) != 0].mean(axis=0)
        # A photo's own lines stand out by chance; the grid stands out by far more than they do.
        excess.append(max(phases.max() - 1.3 * np.median(phases), 0))
    return float(np.sqrt(min(excess)))


def measure_noise(picture: Picture) -> ChromaNoise:
    """Measure a picture, or its `sample_tiles`, with the same result."""
    rgb = sample_tiles(picture.rgb)
    planes = to_planes(_kernels.projection.SPLIT_CLIPPED, [rgb], 4, BT601, threads=picture.threads)
    blocking = _blocking(planes[1:3])
    scales = [_finest_noise(planes)]
    for scale in range(1, SCALES):
        planes = shrink(planes, 2, picture.threads)
        # Noise of any grain falls by half per scale in the end, while a photo's colour grows.
        # So coarse scales may only approach that rate, whatever they measure.
        ratio = scales[-1] / max(scales[-2], 1e-30) if scale > 1 else 0.5
        trend = scales[-1] * (0.5 + 0.75 * (min(max(ratio, 0.5), 2) - 0.5))
        if scale >= _MEASURED_SCALES or planes[0].size < 256:
            scales.append(min(trend, 0.6 * scales[-1]))
        else:
            measured = max(_finest_noise(planes, doubt=0.5), scales[-1] / 2)
            scales.append(measured if scale < 3 else min(measured, 1.05 * trend))
    return ChromaNoise(np.array(scales), blocking)


@documented
def estimate_chroma_sigma(
    image: ArrayLike, *, channel_axis: int = -1, workers: int | None = None
) -> float:
    """Estimate the standard deviation of the noise on U and V.

    Parameters
    ----------
    $photo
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
    return measure_noise(check_picture("image", image, channel_axis, workers, spatial=True)).sigma
