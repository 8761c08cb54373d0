"""Luminance denoising with no parameters: shrink the cosine transform of overlapping windows."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_number, check_sigma
from ..._core.blocked.block import Block, Selection
from ..._core.blocked.image import BlockedImage
from ..._core.colorimetry import BT601
from ..._core.correction import Correction, Fit, Scope
from ..._core.docs import documented
from ..._core.filters import padded_for_dct
from ..._core.picture import Picture
from ..._core.running import correct
from ..._core.steps import Corrections, chainable
from ..._core.stream import Array, stream
from ..._core.thumbnail.thumbnail import Thumbnail
from .._noise_tiles import sample_tiles
from . import tuning as tuned
from .spectrum import Grain, measure_grain

_FILL_LEVELS = 4  # a fill of hidden pixels reaches as far as the filter does
#: The pilot takes 8 of the 64 shifts of the windows, and the result 16.
_PILOT_ROW_STEP, _ROW_STEP = 4, 2
_BRIGHTNESS = np.linspace(0, 1, 256)


def _filtered(picture: Picture, grain: Grain, refines: bool) -> Array:
    """Threshold the luminance. If it `refines`, that result steers a Wiener filter."""
    threads, shrink = picture.threads, _kernels.dct.shrink
    thresholds = grain.thresholds.astype(np.float32)
    factors = grain.factors(_BRIGHTNESS)

    def measure(plane: Array) -> None:
        kernel = _kernels.projection.LUMINANCE
        stream(kernel, [picture.rgb], [plane[..., None]], BT601, threads=threads)

    noisy = padded_for_dct(picture.shape, measure)
    if not refines:
        return shrink(noisy, thresholds, threads, factors, None, _ROW_STEP)
    first = functools.partial(shrink, noisy, thresholds, threads, factors, None, _PILOT_ROW_STEP)
    pilot = padded_for_dct(picture.shape, first)
    return shrink(noisy, tuned.WIENER_THRESHOLD * thresholds, threads, factors, pilot, _ROW_STEP)


def smoothed_luminance(block: Block, grain: Grain, refines: bool) -> Array:
    """Return a block's luminance without this grain, as a source. Hidden pixels have no effect."""
    return _filtered(block.filled(block.known, _FILL_LEVELS), grain, refines)[..., None]


@dataclass(frozen=True)
class LuminanceDenoising(Correction):
    sigma: float | None = None
    finds_border: bool = True  # False after a published method, which looks for no border
    margin: float = 1  # the white noise is taken to be this many times what is measured
    shadow_slack: float = 1
    refines: bool = True

    halo = 64  # a window, and what a fill of hidden pixels reaches
    scope = Scope.DETAIL
    takes_gray = True

    def summarize(self, image: BlockedImage) -> Any:
        return sample_tiles(image)

    def estimate(self, tiles: Thumbnail, selection: Selection) -> Grain:
        return measure_grain(tiles, self.shadow_slack)

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"luminance_sigma": np.sqrt(np.mean(fit.parameters.deviations**2)) / fit.widening}

    def apply(self, block: Block, parameters: Grain) -> Array:
        if self.sigma is not None:
            parameters = parameters.with_sigma(self.sigma * block.selection.widening)
        spectrum = parameters.spectrum
        parameters = parameters._replace(spectrum=spectrum + (self.margin - 1) * spectrum[-1])

        def denoised(part: Block) -> Array:
            picture = part.filled(part.known, _FILL_LEVELS)
            sources = [picture.rgb, _filtered(picture, parameters, self.refines)[..., None]]
            amount = self.strength * (1 - tuned.KEPT)
            return picture.render(_kernels.light.TOWARDS_LUMINANCE, sources, (*BT601, amount))

        return block.apply_separately(denoised, self.halo)


def _configure(sigma: float | None, strength: float) -> Corrections:
    sigma, strength = check_sigma(sigma), check_number("strength", strength, 0, 1)
    return [LuminanceDenoising(sigma, strength=0 if sigma == 0 else strength)]


@chainable(_configure)
@documented
def denoise_luminance(
    image: ArrayLike,
    sigma: float | None = None,
    *,
    strength: float = 1,
    mask: ArrayLike | None = None,
    ignore_border: bool = True,
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Remove grain from the luminance, and keep the hue.

    Parameters
    ----------
    $gray_or_photo
    sigma : float, optional
        The standard deviation of the noise on the luminance, on the [0, 1] scale. By default it is
        measured. How it depends on frequency and on brightness is measured either way.
    strength : float, optional
        The fraction of the noise to remove, from 0, which gives the image back, to 1.
    $mask
    $border_by_default
    $common

    Returns
    -------
    $same

    See Also
    --------
    denoise_chroma : Removes colour noise. With ``luminance=True`` it does both.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage import data
    >>> from skcolorspec.restoration import denoise_luminance
    >>> clean = data.camera() / 255
    >>> noisy = clean + np.random.default_rng(0).normal(0, 0.06, clean.shape)
    >>> bool((denoise_luminance(noisy) - clean).std() < 0.035)
    True
    """
    return correct(_configure(sigma, strength), image, mask, ignore_border, channel_axis, workers)
