"""The "auto" method of dehazing.

The dark channel takes every pale wall and sky for thick haze. Here the veil is the smooth lower
envelope of the luminance, and moves towards the dark channel only where texture shows that there
is something behind it. Contrast is restored up to the upper envelope, not to one airlight.
The sky is left as it is.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._core.blocked.block import Selection
from ..._core.colorimetry import BT601
from ..._core.correction import Fit
from ..._core.local import LocalCorrection, LocalMaps, Thumbnails
from ..._core.parameters import CastGrid, cast_of, towards_cast
from ..._core.stream import Array, Mode, interleaved, to_planes
from ..._core.thumbnail.grid import Maps
from ..._core.thumbnail.thumbnail import Thumbnail, above, luma, ramp
from . import dark_channel
from . import tuning as tuned
from .model import Haze, HazeOptions
from .night import compensation_shifts, lamp_light, night_exposure, shifted
from .sky import VERY_FIRM, has_open_sky, sky_fields, smooth_sky

# Floors under what is divided by: a black window, a dead channel, a veil as bright as the sky, and
# a night that is nothing but glow.
_BLACK, _MIN_COLOR, _MIN_CONTRAST, _MIN_DIRECT = 0.01, 0.05, 0.1, 0.5
_BRIGHTEST = 0.01  # the fraction of the dark channel that gives the airlight
_KERNEL_FIELDS = 7


class HazeParameters(NamedTuple):
    white: float
    night: float  # how far the haze is lit by lamps and not by the day, from 0 to 1
    thickness: float  # how far the haze hides nearly everything
    open_sky: float  # how surely a smooth, bright part is sky and not a wall or smoke
    airlight: Array
    compensation: float  # the strength of 3C, as a fraction of the usual one
    # These two follow from the others, and None stands for the picture's own.
    cast: CastGrid | None = None  # of the veil's colour
    direct_fraction: float | None = None  # the fraction of the light that is not veil

    @property
    def airlight_level(self) -> float:
        return float(luma(self.airlight) / self.white)


class _Veil(NamedTuple):
    thumbnail: Thumbnail
    color: Array
    level: Array
    transmission: Array
    thickness: float
    shifts: Array | None

    @property
    def direct_fraction(self) -> float:
        y, values = self.thumbnail.luminance, self.thumbnail.values
        clear = values((y - self.level) / self.transmission).mean()
        clear += tuned.THICK_BLACK_LEVEL * self.thickness
        return min(max(float((clear + _BLACK) / (values(y).mean() + _BLACK)), _MIN_DIRECT), 1)


def _lerp(start: float, end: float, fraction: float) -> float:
    return start + fraction * (end - start)


def white_of(thumbnail: Thumbnail) -> float:
    peak = thumbnail.peak()
    dim = float(ramp(peak, tuned.DIM, tuned.DIM / 2))
    return min(peak / _lerp(tuned.DIM, tuned.TYPICAL_PEAK, dim), 1)


def _paleness(thumbnail: Thumbnail) -> float:
    """Return the dark channel over the highest luminance nearby, where there is contrast."""
    y, window = thumbnail.luminance, tuned.PALE_WINDOW
    planes = [thumbnail.minimum(plane, window) for plane in (thumbnail.rgb.min(axis=0), y)]
    dark, lower, upper = (thumbnail.values(p, 2) for p in (*planes, thumbnail.maximum(y, window)))
    return float(np.average((dark + _BLACK) / (upper + _BLACK), weights=upper - lower + 1e-4))


def _veil_color(thumbnail: Thumbnail, lows: Array, airlight: Array, night: float) -> Array:
    """Return the colour of the veil at each pixel, at unit luminance."""
    shadows = np.stack([thumbnail.minimum(plane, tuned.SHADOW_WINDOW) for plane in lows])
    shadows += np.float32(night) * (lows - shadows)
    veiled = shadows.min(axis=0) / np.float32(max(float(luma(airlight)), _BLACK))
    weight = veiled ** np.float32(tuned.VEILED_POWER * (1 - night))
    color = thumbnail.blur(shadows * weight, tuned.COLOR_BLUR)
    color += (tuned.AIRLIGHT_WEIGHT * airlight + 1e-7).astype(np.float32)[:, None, None]
    return color / luma(color)


def _envelopes(fine: Thumbnail, level: float, thickness: float) -> tuple[Array, Array]:
    """Return the smooth floor and ceiling of the luminance. `level` is the airlight's."""
    window = _lerp(tuned.ENVELOPE, tuned.THICK_ENVELOPE, thickness)
    thumbnail, y, blur = fine.coarse, fine.luminance[None], tuned.ENVELOPE_BLUR * window
    lower = thumbnail.blur(thumbnail.minimum(fine.pooled(y, Mode.MINIMUM)[0], window), blur)
    upper = thumbnail.blur(thumbnail.maximum(fine.pooled(y, Mode.MAXIMUM)[0], window), blur)
    weight = _lerp(tuned.AIRLIGHT_CEILING_WEIGHT, 1, thickness)
    return lower, upper + weight * np.maximum(level - upper, 0)


def _towards_dark_channel(thumbnail: Thumbnail, lower: Array, tinted: Array, level: float) -> Array:
    """Raise the `lower` envelope as far as texture shows that there is something behind the veil.

    Opening the dark channel, rather than eroding it, leaves no halo beside an edge.
    """
    window = tuned.DARK_WINDOW
    dark = thumbnail.maximum(thumbnail.minimum(tinted.min(axis=0), window), window)
    texture = ramp(
        thumbnail.local_contrast / np.maximum(level - dark, _MIN_CONTRAST), 0, tuned.TEXTURE
    )
    dark, texture = thumbnail.blur(np.stack([dark, texture]), window)
    weight = np.minimum(tuned.DARK_CHANNEL_WEIGHT + tuned.TEXTURE_WEIGHT * texture, 1)
    return lower + weight * np.maximum(dark - lower, 0)


def _transmission(veil: Array, upper: Array, highlights: float, thickness: float) -> Array:
    """Return the span from the veil up to what is to become white."""
    headroom = _lerp(tuned.HIGHLIGHT_HEADROOM, tuned.THICK_HEADROOM, thickness)
    top = 1 - highlights * (1 - np.minimum(upper + headroom, 1))
    return np.maximum(top - veil, tuned.MIN_TRANSMISSION)


def _with_far_contrast(veil: _Veil, transmission: Array, light: Array, day: float) -> list[Array]:
    """Return a transmission and a veil that stretch the distance further, about its local mean."""
    is_far = np.float32(day) * ramp(veil.level, 0, tuned.FAR_VEIL)
    gain = 1 + is_far * np.maximum(tuned.MIN_FAR_GAIN * veil.transmission - 1, 0)
    mean = veil.thumbnail.blur(veil.thumbnail.rgb, tuned.FAR_BLUR)
    return [transmission / gain, *(mean - (mean - light) / gain)]


@dataclass(frozen=True)
class VeilRemoval(LocalCorrection):
    options: HazeOptions

    takes_gray = True

    def _compensation(self, night: float) -> float:
        if self.options.compensate is not None:
            return float(self.options.compensate)
        return night * (1 if self.options.strength is None else self.options.strength)

    def _own_haze(
        self, thumbnail: Thumbnail, selection: Selection
    ) -> tuple[HazeParameters, Thumbnail, _Veil]:
        """Return the parameters, the thumbnail on the scale of their white, and its veil."""
        white = white_of(thumbnail)
        scaled = thumbnail.scaled(white)
        found = self._weather(scaled.coarse, white, selection)
        veil = self._veil(found, scaled)
        found = found._replace(cast=cast_of(veil.color), direct_fraction=veil.direct_fraction)
        return found, scaled, veil

    def estimate(self, thumbnails: Thumbnails, selection: Selection) -> HazeParameters:
        return self._own_haze(thumbnails.valid, selection)[0]

    def estimate_and_prepare(self, thumbnails: Thumbnails, selection: Selection) -> LocalMaps:
        """Do both, and find the veil only once."""
        parameters, scaled, veil = self._own_haze(thumbnails.valid, selection)
        planes = self._fields_of(veil, parameters)
        return self.fit_maps(thumbnails, selection, parameters, scaled, planes)

    def _weather(self, thumbnail: Thumbnail, white: float, selection: Selection) -> HazeParameters:
        paleness = _paleness(thumbnail)
        night = lamp_light(thumbnail, paleness)
        compensation = 0 if selection.is_gray else self._compensation(night)
        airlight = self.options.airlight_for(selection)
        if airlight is None:
            shifts = compensation_shifts(thumbnail, compensation)
            if shifts is not None:
                thumbnail = thumbnail.with_colors(shifted(thumbnail.rgb, interleaved(shifts)))
            airlight = white * dark_channel.airlight(thumbnail, fraction=_BRIGHTEST)
        open_sky = has_open_sky(thumbnail, smooth_sky(thumbnail, float(luma(airlight)) / white))
        thickness = float(above(paleness, tuned.THICK, VERY_FIRM)) * (1 - open_sky)
        return HazeParameters(white, night, thickness, open_sky, airlight, compensation)

    def _strengths(self, night: float) -> tuple[float, float]:
        """Return the fraction of the veil that goes, and how far the highlights are stretched."""
        asked = self.options.strength
        if asked is not None:
            return asked, asked
        return _lerp(1, tuned.NIGHT_STRENGTH, night), 1 - night

    def _veil(self, parameters: HazeParameters, fine: Thumbnail) -> _Veil:
        airlight, night = parameters.airlight / parameters.white, float(parameters.night)
        strength, highlights = self._strengths(night)
        level, thickness = parameters.airlight_level, float(parameters.thickness) * strength
        shifts = compensation_shifts(fine.coarse, parameters.compensation)
        if shifts is not None:
            enlarged = fine.coarse.grid.resampled(shifts, fine.grid, fine.threads)
            fine = fine.with_colors(shifted(fine.rgb, enlarged))

        thumbnail, lows = fine.coarse, fine.pooled(fine.rgb, Mode.MINIMUM)
        color = _veil_color(thumbnail, lows, airlight, night)
        if parameters.cast is not None:  # a lamp's glow moves with it, so night is not smoothed
            color = np.maximum(color + (1 - night) * towards_cast(color, parameters.cast), 0)

        lower, upper = _envelopes(fine, level, thickness)
        tinted = lows / np.maximum(color, _MIN_COLOR)
        veil = np.minimum(_towards_dark_channel(thumbnail, lower, tinted, level), upper)
        veil *= _lerp(tuned.VEIL_FRACTION, 1, thickness) * strength
        transmission = _transmission(veil, upper, highlights, thickness)
        return _Veil(thumbnail, color, veil, transmission, thickness, shifts)

    def prepare_fields(self, thumbnail: Thumbnail, parameters: HazeParameters) -> Array:
        return self._fields_of(self._veil(parameters, thumbnail), parameters)

    def _fields_of(self, veil: _Veil, parameters: HazeParameters) -> Array:
        """Return the transmission, the inputs of the kernel `remove_veil`, and any shifts of 3C."""
        night = float(parameters.night)
        coarse, transmission = veil.thumbnail, veil.transmission
        direct_fraction = float(parameters.direct_fraction or veil.direct_fraction)
        if night:
            transmission = transmission * night_exposure(coarse, direct_fraction, night)
        light = veil.level * veil.color - tuned.THICK_BLACK_LEVEL * veil.thickness * transmission
        bias = np.full_like(transmission, direct_fraction ** (tuned.DAY_EXPOSURE * (1 - night)))
        sky = sky_fields(
            coarse, smooth_sky(coarse, parameters.airlight_level), float(parameters.open_sky)
        )
        sky[1] *= (1 - night) * (1 - float(parameters.thickness))
        shifts = () if veil.shifts is None else veil.shifts
        far = _with_far_contrast(veil, transmission, light, self._strengths(night)[1])
        return np.stack([transmission, *far, bias, *sky, *shifts], dtype=np.float32)

    def apply_fields(self, thumbnail: Thumbnail, fields: Maps, parameters: HazeParameters) -> Array:
        grid, threads, rgb = thumbnail.grid, thumbnail.threads, thumbnail.rgb
        veil, shifts = np.split(fields.planes[1:], [_KERNEL_FIELDS])
        if shifts.size:
            rgb = shifted(rgb, fields.grid.resampled(shifts, grid, threads))
        thickness = float(parameters.thickness) * self._strengths(float(parameters.night))[0]
        chroma_gain = _lerp(1, tuned.THICK_CHROMA, thickness)
        constants = (
            *BT601,
            chroma_gain,
            tuned.SKY_TOLERANCE,
            tuned.SKY_TOLERANCE_SLOPE,
            tuned.BLUE_SKY,
        )
        sources = [interleaved(rgb), fields.grid.resampled(veil, grid, threads)]
        return to_planes(_kernels.haze.REMOVE_VEIL, sources, 4, constants, threads=threads)

    def describe(self, fit: Fit) -> dict[str, Any]:
        found = fit.parameters
        weather = {"night": found.night, "direct_fraction": found.direct_fraction}
        return {"airlight": found.airlight / fit.widening} | weather

    def haze(self, maps: LocalMaps) -> Haze:
        transmission = maps.fields.planes[0]
        fit = np.stack([np.zeros_like(transmission), transmission])
        return Haze(maps.parameters.airlight, Maps(fit, maps.fields.grid))
