"""Chroma denoising with no parameters."""

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arguments import check_choice, check_number, check_sigma, check_switch
from ..._core.arrays import is_dask
from ..._core.blocked.block import Block, Selection
from ..._core.blocked.image import BlockedImage
from ..._core.correction import Correction, Fit, Scope
from ..._core.docs import documented
from ..._core.running import correct
from ..._core.steps import Corrections, chainable
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail
from .._grain.denoise import LuminanceDenoising
from .._noise_tiles import sample_tiles
from .noise import SCALES, ChromaNoise, measure_noise
from .tv import DEFAULT_STOPPING, tv_chroma
from .wiener import HALO, wiener_denoised

# Total variation flattens a blotch at a weight of this many times its strength times its width.
_TV_WEIGHT, _TV_COUPLING = 6, 0.1


@dataclass(frozen=True)
class Denoising(Correction):
    """The parameters are the noise as it is measured, whatever `sigma` makes of it."""

    sigma: float | None = None

    halo: ClassVar[int | None] = HALO
    scope = Scope.DETAIL
    finds_border = True

    def summarize(self, image: BlockedImage) -> Any:
        return sample_tiles(image)

    def estimate(self, tiles: Thumbnail, selection: Selection) -> ChromaNoise:
        return measure_noise(tiles)

    def _filter(self, block: Block, noise: ChromaNoise, measured: ChromaNoise) -> Array:
        return wiener_denoised(block.filled(block.known, SCALES), noise, block.selection.shape)

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"sigma": fit.parameters.sigma / fit.widening}

    def apply(self, block: Block, parameters: ChromaNoise) -> Array:
        noise = (
            parameters
            if self.sigma is None
            else parameters.with_sigma(self.sigma * block.selection.widening)
        )
        return block.apply_separately(lambda part: self._filter(part, noise, parameters), self.halo)


class TvDenoising(Denoising):
    halo = None
    finds_border = False

    def _filter(self, block: Block, noise: ChromaNoise, measured: ChromaNoise) -> Array:
        strength = max(float(np.max(noise.scales[:3] * 2.0 ** np.arange(3))), noise.blocking, 1e-6)
        picture = block.filled(block.known, SCALES)
        return tv_chroma(picture, _TV_WEIGHT * strength, _TV_COUPLING, measured, DEFAULT_STOPPING)


def _configure(sigma: float | None, method: str, luminance: bool, strength: float) -> Corrections:
    check_choice("method", method, ("auto", "tv"))
    strength = check_number("strength", strength, 0, 1)
    chroma = (Denoising if method == "auto" else TvDenoising)(check_sigma(sigma), opacity=strength)
    if check_switch("luminance", luminance, False):
        return [chroma, LuminanceDenoising(finds_border=chroma.finds_border, strength=strength)]
    return [chroma]


@chainable(_configure)
@documented
def denoise_chroma(
    image: ArrayLike,
    sigma: float | None = None,
    *,
    method: Literal["auto", "tv"] = "auto",
    luminance: bool = False,
    strength: float = 1,
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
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
    luminance : bool, optional
        Whether to apply `denoise_luminance` afterwards, with its defaults.
    strength : float, optional
        The fraction of the noise to remove, from 0, which gives the image back, to 1.
    $mask
    $border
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
    corrections = _configure(sigma, method, luminance, strength)
    if method == "tv" and is_dask(image):
        raise TypeError(
            "`image` is a Dask array, but method='tv' needs it whole in memory. "
            "Use method='auto', or pass `image.compute()`."
        )
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
