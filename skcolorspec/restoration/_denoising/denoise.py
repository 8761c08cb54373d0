"""Chroma denoising with no parameters."""

import functools
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_choice, check_number
from ..._core.arrays import is_dask
from ..._core.docs import documented
from ..._core.picture import Picture
from ..._core.scene import Shape, TwoPass
from ..._core.stream import Array, interleaved, to_planes
from ..._core.weights import BT601
from .noise import ChromaNoise, measure_noise, sample_tiles
from .tv import DEFAULT_STOPPING, tv_chroma
from .wiener import ALIGNMENT, REACH, wiener_chroma


def _measure(sigma: float | None, tiles: Picture, _: Shape) -> ChromaNoise:
    noise = measure_noise(tiles)
    return noise if sigma is None else noise.with_sigma(float(sigma))


def _by_wiener(picture: Picture, noise: ChromaNoise, _: tuple[int, int]) -> Array:
    steps, threads = _kernels.projection, picture.threads
    yuv = to_planes(steps.SPLIT, [picture.rgb], 3, BT601, threads=threads)
    chroma = wiener_chroma(yuv, noise, threads)
    del yuv
    return picture.render(steps.REPLACE_CHROMA, [picture.rgb, interleaved(chroma)], BT601)


def _by_tv(picture: Picture, noise: ChromaNoise, _: tuple[int, int]) -> Array:
    # Flattening a blotch takes a weight in proportion to its strength times its width.
    strength = max(float(np.max(noise.scales[:3] * 2.0 ** np.arange(3))), noise.blocking, 1e-6)
    return tv_chroma(picture, 6 * strength, 0.1, True, DEFAULT_STOPPING)


@documented
def denoise_chroma(
    image: ArrayLike,
    sigma: float | None = None,
    *,
    method: Literal["auto", "tv"] = "auto",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Remove colour noise and JPEG colour blotches, leaving the luminance untouched.

    Parameters
    ----------
    $photo
    sigma : float, optional
        The standard deviation of the noise on U and V, on the [0, 1] scale. By default it is
        measured. How it is spread over scales is measured either way.
    method : {"auto", "tv"}, optional
        "auto" is at present a Wiener filter in a wavelet transform, guided by luminance.
        "tv" is `denoise_tv_chroma` with ``debias=True`` and settings chosen from the noise.
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> import numpy as np
    >>> from skimage import color, data, metrics
    >>> from skcolorspec.restoration import denoise_chroma
    >>> clean = data.chelsea() / 255
    >>> yuv = color.rgb2yuv(clean)
    >>> yuv[..., 1:] += np.random.default_rng(0).normal(0, 0.1, (300, 451, 2))
    >>> bool(metrics.peak_signal_noise_ratio(clean, denoise_chroma(color.yuv2rgb(yuv))) > 37)
    True
    """
    check_choice("method", method, ("auto", "tv"))
    if sigma is not None and check_number("sigma", sigma, 0) > 1:
        raise ValueError(f"`sigma` is {sigma}, but it is on the [0, 1] scale. Divide it by 255.")
    if method == "tv" and is_dask(image):
        raise TypeError(
            "`image` is a Dask array, but method='tv' needs it whole in memory. "
            "Use method='auto', or pass `image.compute()`."
        )
    render = _by_wiener if method == "auto" else _by_tv
    passes = TwoPass(sample_tiles, functools.partial(_measure, sigma), render, REACH, ALIGNMENT)
    return passes(image, channel_axis, workers)
