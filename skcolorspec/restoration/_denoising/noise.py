"""Estimate the noise of U and V, by scale and by brightness."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_switch
from ..._core.blocked.image import BlockedImage
from ..._core.blocked.opening import open_image
from ..._core.colorimetry import BT601
from ..._core.docs import documented
from ..._core.filters import quantiles
from ..._core.running import for_estimating
from ..._core.stream import Array, interleaved, shrink, to_planes
from ..._core.thumbnail.thumbnail import Thumbnail
from .._noise_tiles import LEVELS, TILE, sample_tiles
from . import tuning as tuned
from .blocks import BlockVariances

#: Scales of 1, 2, 4, … pixels.
SCALES = 7

_MEASURED_SCALES = 5  # beyond these, a photo's own colour hides any noise
_FREE_SCALES = 3  # these may measure more than the finer ones lead one to expect
_MIN_PIXELS = 256
_BLOCK = 8
_MIN_BLOCKS = 24  # at one brightness
_WHITE = 0.99  # a quantile of the blocks' brightness
_JPEG_GRID = 16  # pixels, with subsampled chroma
_JPEG_SCALE = 1  # at which its error is largest
_HIGHEST_STEP = 0.05  # of white; a higher one is a real edge


class ChromaNoise(NamedTuple):
    """The noise of an image's chroma.

    ``scales[k]`` is the standard deviation of the white noise that would give the finest detail
    seen after averaging 2^k × 2^k pixels. For white noise it halves from each scale to the next.
    ``blocking`` is the error that shows as steps on the grid of a JPEG. ``profile`` is the variance
    at each of `LEVELS` times ``white``, over the mean variance.
    """

    scales: Array
    blocking: float
    profile: Array
    white: float

    @property
    def sigma(self) -> float:
        # Of the variance at each scale, three quarters is detail and the rest passes on.
        return float(np.sqrt(0.75 * np.sum(self.scales**2) + 0.25 * self.scales[-1] ** 2))

    def with_sigma(self, sigma: float) -> "ChromaNoise":
        """Meet a stated sigma: weaken every scale alike, or add white noise."""
        if sigma < self.sigma or sigma == 0:
            fraction = sigma / max(self.sigma, 1e-30)
            return self._replace(scales=self.scales * fraction, blocking=self.blocking * fraction)
        white = np.sqrt(sigma**2 - self.sigma**2) / 2.0 ** np.arange(SCALES)
        profile = 1 + (self.profile - 1) * (self.sigma / sigma) ** 2
        return self._replace(scales=np.hypot(self.scales, white), profile=profile)

    def variance(self, scale: int, brightness: Array) -> Array:
        """Return that of one band of the wavelet transform, with JPEG's error."""
        decay = tuned.BLOCKING_DECAY ** abs(scale - _JPEG_SCALE)
        sensor = self.scales[scale] ** 2 * np.interp(brightness, LEVELS * self.white, self.profile)
        return (sensor + (tuned.BLOCKING_GAIN * self.blocking * decay) ** 2) / 4


def _blocking(chroma: Array, white: float) -> float:
    """Measure how much larger chroma's steps are on one phase of JPEG's grid."""
    excess, highest = [], _HIGHEST_STEP * white
    for planes in (chroma, chroma.transpose(0, 2, 1)):
        lines = (planes.shape[1] - 1) // _JPEG_GRID
        if lines < 4:
            return 0.0
        steps = np.diff(planes[:, : _JPEG_GRID * lines + 1, ::2], axis=1)
        squares = np.minimum(steps * steps, highest**2).mean(axis=(0, 2)).reshape(lines, -1)
        within_tiles = np.arange(1, lines + 1) % (TILE // _JPEG_GRID) != 0
        phases = squares[within_tiles].mean(axis=0)
        excess.append(max(phases.max() - tuned.GRID_RATIO * np.median(phases), 0))
    return float(np.sqrt(min(excess)))


def _next_scale(blocks: BlockVariances | None, finer: list[float], gain: float) -> float:
    """Measure the noise of `blocks`, within what the `finer` scales make likely."""
    ratio = finer[-1] / max(finer[-2], 1e-30) if len(finer) > 1 else 0.5
    trend = finer[-1] * (0.5 + tuned.TREND_MEMORY * (min(max(ratio, 0.5), 2) - 0.5))
    if blocks is None:
        return min(trend, tuned.MAX_UNMEASURED * finer[-1])
    measured = max(gain * blocks.quiet_noise(tuned.TEXTURE_DISCOUNT), finer[-1] / 2)
    if len(finer) < _FREE_SCALES:
        return measured
    return min(measured, tuned.TREND_SLACK * trend)


def _by_scale(pyramid: list[BlockVariances], blocking: float, gain: float) -> Array:
    """Return the noise at each scale.

    `gain` is how much noisier the picture is on average than where it is quietest.
    """
    pyramid = [blocks.unclipped() for blocks in pyramid]
    scales = [gain * pyramid[0].quiet_noise()]
    for scale in range(1, SCALES):
        blocks = pyramid[scale] if scale < len(pyramid) else None
        scales.append(_next_scale(blocks, scales, gain))
        if blocks is not None:
            growth = tuned.MAX_GROWTH * tuned.GROWTH_DECAY ** (scale - 1)
            quiet = tuned.MAX_OVER_QUIET * blocks.quiet_noise()
            blotches = min(
                blocks.flat_noise(), growth * max(scales[-2], blocking), max(quiet, blocking)
            )
            scales[-1] = max(scales[-1], blotches)
    return np.array(scales)


def _by_brightness(pyramid: list[BlockVariances], white: float) -> tuple[Array, Array]:
    """Return the noise at each of `LEVELS` over that of the whole, and the blocks there."""
    counts, own, whole = np.zeros((3, len(LEVELS)))
    for blocks in pyramid[:_FREE_SCALES]:
        overall, blocks = (
            blocks.unclipped().quiet_noise(tuned.TEXTURE_DISCOUNT),
            blocks.noisy_at_all(),
        )
        levels = np.searchsorted((LEVELS[1:] + LEVELS[:-1]) * white / 2, blocks.brightness)
        for level, count in enumerate(np.bincount(levels)):
            counts[level] += count
            if count >= _MIN_BLOCKS:
                own[level] += (
                    blocks.only(levels == level).quiet_noise(tuned.LEVEL_TEXTURE_DISCOUNT) ** 2
                )
                whole[level] += overall**2
    known = whole > 0
    if not known.any():
        return np.ones(len(LEVELS)), counts + 1
    floor = (tuned.MIN_TO_COMPARE * white) ** 2
    gains = np.interp(LEVELS, LEVELS[known], np.sqrt((own + floor) / (whole + floor))[known])
    # What rises with brightness is texture, and not noise.
    gains = np.minimum(gains, tuned.MAX_RISE * np.minimum.accumulate(np.maximum(gains, 1)))
    gains -= np.clip(gains - 1, -tuned.LEVEL_SLACK, tuned.LEVEL_SLACK)
    return np.clip(gains, tuned.MIN_LEVEL_GAIN, tuned.MAX_LEVEL_GAIN), counts


def measure_noise(tiles: Thumbnail) -> ChromaNoise:
    kernel, threads = _kernels.projection.SPLIT_CLIPPED, tiles.threads
    planes = to_planes(kernel, [interleaved(tiles.rgb)], 4, BT601, threads=threads)
    if tiles.valid is not None:
        planes = np.concatenate([planes, ~tiles.valid[None]])
    pyramid = [BlockVariances.of(planes, _BLOCK)]
    white = max(float(quantiles(pyramid[0].brightness, _WHITE)), 1e-6)
    blocking = _blocking(planes[1:3], white)
    while len(pyramid) < _MEASURED_SCALES and planes[0].size >= 4 * _MIN_PIXELS:
        planes = shrink(planes, 2, threads)
        pyramid.append(
            BlockVariances.of(planes, _BLOCK if len(pyramid) < _FREE_SCALES else _BLOCK // 2)
        )
    gains, counts = _by_brightness(pyramid, white)
    mean = np.sqrt(np.average(gains**2, weights=counts))
    return ChromaNoise(_by_scale(pyramid, blocking, mean), blocking, (gains / mean) ** 2, white)


def estimate_noise(image: BlockedImage) -> Any:
    return image.call(measure_noise, sample_tiles(image))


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
        The standard deviation at a pixel, over all brightnesses, on the [0, 1] scale.

    Notes
    -----
    Camera noise is blotchy, so most of it can hide from the finest scale. It is measured at
    scales from 1 to 16 pixels, from the detail that luminance does not explain in the quietest and
    the flattest unclipped blocks, and the scales are added up. Shadows are measured apart, since
    they are often noisier. A clean photo gives about 1/255.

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
    opened = open_image(image, mask, channel_axis, workers, lazy=False, only_estimates=True)
    opened = for_estimating(opened, check_switch("ignore_border", ignore_border, True))
    return estimate_noise(opened).sigma / opened.selection.widening
