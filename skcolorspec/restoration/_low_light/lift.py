"""The "auto" method for low light: an exposure for the whole photo, and a lift of its shadows.

Both are gains on the luminance. The lift follows the illumination, which is smooth on a surface and
jumps at its edge, so texture keeps its contrast and outlines get no halo. The gains leave out the
flare, which they would turn into a grey or tinted veil.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.blocked.block import Block, Selection
from ..._core.blocked.image import BlockedImage
from ..._core.colorimetry import BT601
from ..._core.correction import BitDepth, Correction, Fit
from ..._core.filters import flat_plane, guided, guided_coefficients, quantiles
from ..._core.stream import Array
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.sampling import mean_thumbnail
from ..._core.thumbnail.thumbnail import Thumbnail, luma, ramp
from . import tuning as tuned

_SIDE = 320  # of the thumbnail
_SOLVING_STEPS, _OVERSHOOT = 4, 1.5  # the mean grows more slowly than the gain
_FIT_EPS = 1e-3  # in the root of the exposed luminance
_NOISE_BLUR = 0.003  # of the longer side, so that noise does not pass for black
_BAND_BLUR = 0.012  # of the longer side; about half the width of the bands in a dark sky


class Exposure(NamedTuple):
    log_gain: float
    shadow_power: float
    black: float  # the illumination below which the lift fades
    flare: Array  # of R, G and B
    blockiness: float = 0  # how surely the shadows show JPEG's grid, if that was looked for


class Lift(NamedTuple):
    maps: Maps  # the gain's slope and offset against the root of Y, and the local mean colour
    flare: Array
    blockiness: float


def _shoulder(luminance: Array, gain: Array) -> Array:
    """Apply a gain that fades towards white, as the kernel does."""
    return gain * luminance / np.sqrt(1 + (gain * gain - 1) * luminance * luminance)


def _shadow_gain(illumination: Array, power: float, black: float = 0) -> Array:
    """Return a gain that rises smoothly from 1 in the lights, and returns to 1 below `black`."""
    curve = tuned.SHADOW_LEVEL, tuned.SHADOW_OFFSET, power / 4, black + 1e-6
    gains = _kernels.estimates.shadow_gains(flat_plane(illumination), *curve)
    return gains.reshape(illumination.shape)


def _gain_to_mid_tone(values: Array, power: float, most: float) -> float:
    gain = 1.0
    for _ in range(_SOLVING_STEPS):
        mean = float(_shoulder(values, gain * _shadow_gain(gain * values, power)).mean())
        gain = min(max(gain * (tuned.MID_TONE / (mean + 1e-6)) ** _OVERSHOOT, 1), most)
    return gain


def _flare(thumbnail: Thumbnail) -> Array:
    """Estimate the stray light in each channel, from its darkest values."""
    values = thumbnail.values(thumbnail.blur(thumbnail.rgb, _NOISE_BLUR), 2).clip(0, 1)
    darkest, median, peak = quantiles(values, [tuned.FLARE_FRACTION, 0.5, 0.995])
    # A scene need not have any black. Then its darkest values are the scene itself.
    most = tuned.MAX_FLARE * median.max()
    flare = np.minimum(tuned.FLARE_SHARE * darkest, most).astype(np.float64)
    return np.minimum(
        flare, tuned.MAX_FLARE_RATIO * flare.min() + tuned.MAX_FLARE_TINT * peak.max()
    )


def _without_flare(thumbnail: Thumbnail, flare: Array) -> Thumbnail:
    veil = flare.astype(np.float32)[:, None, None]
    return thumbnail.with_colors(((thumbnail.rgb - veil) / (1 - veil)).clip(0))


def measure_exposure(thumbnail: Thumbnail) -> Exposure:
    values = thumbnail.values(thumbnail.luminance, 3).clip(0, 1)
    dark, bright = quantiles(values, [tuned.DARK_FRACTION, 1 - tuned.HIGHLIGHT_FRACTION])
    most = min(max(float(bright), 1e-6) ** -tuned.HIGHLIGHT_POWER, tuned.MAX_GAIN)
    need = float(ramp(float(values.mean()), tuned.WELL_EXPOSED, tuned.WELL_EXPOSED / 3))
    # The shadows are lifted as far as the exposure alone would leave them dark.
    exposure = _gain_to_mid_tone(values, 0, most) ** need
    darkness = float(ramp(float(dark) * exposure, tuned.DARK_NONE, tuned.DARK_FULL))
    power = tuned.SHADOW_POWER * (tuned.MIN_LIFT + (1 - tuned.MIN_LIFT) * darkness)
    # A night has lamps too, but no bright sky or window.
    upper_half = thumbnail.luminance[: len(thumbnail.luminance) // 2 + 1 : 3, ::3]
    behind = float(quantiles(upper_half.ravel(), 1 - tuned.BACKLIGHT_FRACTION))
    backlight = darkness * float(ramp(behind, tuned.BACKLIGHT_LEVEL / 3, tuned.BACKLIGHT_LEVEL))
    power += backlight * tuned.BACKLIGHT_POWER
    # A good photo keeps its darkest tones.
    is_stray = max(darkness, need) * float(ramp(exposure, *tuned.FLARE_EXPOSURES))
    flare = is_stray * _flare(thumbnail)
    lit = (values - np.float32(luma(flare))).clip(0)
    log_gain = need * float(np.log(_gain_to_mid_tone(lit, power, most)))
    return Exposure(log_gain, power, need * (1 - backlight) * tuned.NIGHT_BLACK, flare)


def render_lift(block: Block, lift: Lift, luminance: Array | None = None) -> Array:
    """Lift a block. A `luminance` first takes the place of its own."""
    level = 1 / 255 if block.picture.pixels.dtype == np.uint8 else 0
    constants = *BT601, tuned.MAX_GAIN, tuned.CHROMA_OFFSET, level, *lift.flare
    sources = lift.maps.sources(block)
    if luminance is None:
        return block.picture.render(_kernels.light.LIFT, sources, constants)
    return block.picture.render(_kernels.light.LIFT_SMOOTHED, [*sources, luminance], constants)


@dataclass(frozen=True)
class ShadowLift(Correction):
    bit_depth = BitDepth.FILLED
    fits_on_mosaic = True
    finds_border = True
    takes_gray = True
    prepares_maps = True

    def summarize(self, image: BlockedImage) -> Any:
        return mean_thumbnail(image, _SIDE)

    def estimate(self, thumbnail: Any, selection: Selection) -> Exposure:
        return measure_exposure(thumbnail)

    def prepare(self, thumbnail: Any, selection: Selection, parameters: Exposure) -> Lift:
        exposure, threads = float(np.exp(parameters.log_gain)), thumbnail.threads
        flare = parameters.flare
        root = np.sqrt(exposure * _without_flare(thumbnail, flare).luminance.clip(0, 1))
        smooth = guided(root, root, thumbnail.radius(tuned.RADIUS), tuned.EDGE_VARIANCE, threads)
        power, black = float(parameters.shadow_power), float(parameters.black)
        gain = exposure * _shadow_gain(smooth * smooth, power, black)
        fit = guided_coefficients(root, gain**self.strength, 1, _FIT_EPS, threads)
        fit[0] *= np.sqrt(exposure)
        planes = np.concatenate([fit, thumbnail.blur(thumbnail.rgb, _BAND_BLUR)])
        return Lift(Maps(planes, thumbnail.grid), flare, parameters.blockiness)

    def describe(self, fit: Fit) -> dict[str, Any]:
        gain = np.exp(fit.parameters.log_gain) * fit.widening
        flare = fit.parameters.flare / fit.widening
        return {"gain": gain, "shadow_power": fit.parameters.shadow_power, "flare": flare}

    def apply(self, block: Block, lift: Any) -> Array:
        return render_lift(block, lift)
