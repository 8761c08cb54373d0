"""Estimate the noise of the luminance, by frequency and by brightness."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._core.filters import quantiles
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail, ramp
from .._noise_tiles import LEVELS
from . import tuning as tuned

SIDE = 8  # of a window of the cosine transform
#: How far each coefficient lies from the mean, in half cycles a window.
FREQUENCIES = np.hypot(*np.indices((SIDE, SIDE))).ravel()

_BANDS = np.array([1.2, 2.2, 3.2, 4.4, 5.8, 7.6])  # their middle frequencies
_BAND_OF = np.abs(FREQUENCIES[:, None] - _BANDS).argmin(axis=1)
_MIDDLE = np.isin(_BAND_OF, (1, 2))
_ODD = np.indices((SIDE, SIDE)).sum(axis=0).ravel() % 2 == 1
_HALVES = _ODD, ~_ODD & (FREQUENCIES > 0)
_COSINES = np.cos(np.outer(np.arange(SIDE), np.arange(SIDE) + 0.5) * np.pi / SIDE)
_DCT = (_COSINES / np.linalg.norm(_COSINES, axis=1, keepdims=True)).astype(np.float32)
_MEDIAN_SQUARE = 0.455  # of a normal variable, over its variance
_SHADOWS = 3  # the first so many of the `LEVELS`
_MIN_BLOCKS = 40  # at one brightness
_QUIET, _TYPICAL = 0.02, 0.6  # quantiles of the blocks' detail
_WHITE = 0.99  # a quantile of the blocks' brightness
_CLIPPED = 0.98  # clipping has removed the noise from blocks that are brighter


class Grain(NamedTuple):
    spectrum: Array  # the standard deviation of a coefficient in each band
    profile: Array  # its factor at each of `LEVELS` times `white`
    white: float
    specks: float = 0  # the size of those that a camera's own smoothing has left

    @classmethod
    def white_noise(cls, sigma: float) -> "Grain":
        return cls(np.full(len(_BANDS), sigma, float), np.ones(len(LEVELS)), 1.0)

    @property
    def deviations(self) -> Array:
        """The standard deviation of each coefficient of a window."""
        return np.interp(FREQUENCIES, _BANDS, self.spectrum)

    @property
    def thresholds(self) -> Array:
        """The size at which each coefficient is as likely to be noise as not."""
        floor = tuned.THRESHOLD * self.spectrum[-1] + self.specks
        return np.maximum(tuned.THRESHOLD * self.deviations, floor)

    def factors(self, brightness: Array) -> Array:
        return np.interp(brightness, LEVELS * self.white, self.profile)

    def with_sigma(self, sigma: float) -> "Grain":
        """Meet a stated sigma: weaken every band alike, or add white noise."""
        measured = np.sqrt(np.mean(self.deviations**2))
        if sigma <= measured:
            fraction = sigma / max(measured, 1e-30)
            return self._replace(spectrum=self.spectrum * fraction, specks=self.specks * fraction)
        spectrum = np.sqrt(self.spectrum**2 + sigma**2 - measured**2)
        return self._replace(
            spectrum=spectrum, profile=1 + (self.profile - 1) * (measured / sigma) ** 2
        )


def _windows(plane: Array) -> Array:
    """Cut a plane into windows. They straddle JPEG's blocks, within which it has removed noise."""
    start = SIDE // 2 if min(plane.shape) >= 2 * SIDE else 0
    every = sliding_window_view(plane, (SIDE, SIDE))
    return every[start::SIDE, start::SIDE].reshape(-1, SIDE, SIDE)


def _flat_squares(squares: Array) -> Array:
    """Keep the flattest blocks. Half of the coefficients choose the blocks for the other half, so
    that noise which happens to be weak is not favoured.
    """
    count = max(round(tuned.FLAT_FRACTION * len(squares)), 1)
    kept = np.zeros((count, SIDE * SIDE), np.float32)
    for judged, measured in itertools.permutations(_HALVES):
        flattest = np.argpartition(squares[:, judged].sum(axis=1), count - 1)[:count]
        kept[:, measured] = squares[flattest][:, measured]
    return kept


def _spectrum(flat: Array) -> Array:
    bands = (flat[:, (band == _BAND_OF) & (FREQUENCIES > 0)] for band in range(len(_BANDS)))
    return np.sqrt(np.array([quantiles(band.ravel(), 0.5) for band in bands]) / _MEDIAN_SQUARE)


def _bounded_by_others(noise: Array, slack: Array) -> Array:
    """Bound the noise of each level of brightness by that of the others, with some `slack`."""
    darker, lighter = np.minimum.accumulate(noise), np.minimum.accumulate(noise[::-1])[::-1]
    return np.minimum(noise, np.minimum(slack * tuned.MAX_RISE * darker, tuned.MAX_FALL * lighter))


def _noise_fraction(spectrum: Array, squares: Array, white: float) -> float:
    """Say how far a spectrum is noise, since the flattest blocks of a busy photo hold detail too.

    A flat spectrum is noise. One that falls, as that of texture does, must be weak or uniform.
    """
    quiet, typical = np.sqrt(quantiles(squares[:, _MIDDLE].mean(axis=1), [_QUIET, _TYPICAL]))
    middle = spectrum[1:3].mean()
    signs = [
        ramp(middle / (spectrum[-1] + 1e-9), tuned.FLAT_NONE, tuned.FLAT_FULL),
        ramp(quiet / (typical + 1e-9), tuned.UNIFORM_NONE, tuned.UNIFORM_FULL),
        ramp(middle / white, tuned.WEAK_NONE, tuned.WEAK_FULL),
    ]
    return float(max(signs))


def _specks(spectrum: Array, squares: Array) -> float:
    """Return the size of the specks that a camera leaves when it smooths the fine noise."""
    typical = np.sqrt(quantiles(squares[:, _MIDDLE].mean(axis=1), _TYPICAL))
    soft = ramp(typical / (spectrum[1:3].mean() + 1e-9), tuned.SOFT_NONE, tuned.SOFT_FULL)
    excess = max(spectrum[:2].mean() - tuned.FLAT_NONE * spectrum[-1], 0)
    return min(float(np.sqrt(tuned.SPECK_GAIN * soft * excess)), tuned.MAX_SPECK)


def measure_grain(tiles: Thumbnail, shadow_slack: float = 1) -> Grain:
    """Measure the grain of the luminance, by frequency and by brightness.

    Shadows may be `shadow_slack` times as noisy as they are in an ordinary photo.
    """
    silent = Grain.white_noise(0)
    if min(tiles.luminance.shape) < SIDE:
        return silent
    windows = _windows(tiles.luminance.clip(0, 1))
    brightness = windows.mean(axis=(1, 2))
    usable = (np.ptp(windows, axis=(1, 2)) > 0) & (brightness < _CLIPPED)
    if tiles.valid is not None:
        usable &= _windows(tiles.valid).all(axis=(1, 2))
    if not usable.any():
        return silent
    squares = np.square(_DCT @ windows[usable] @ _DCT.T).reshape(-1, SIDE * SIDE)
    white = max(float(quantiles(brightness[usable], _WHITE)), 1e-6)
    levels = np.searchsorted((LEVELS[1:] + LEVELS[:-1]) * white / 2, brightness[usable])
    counts = np.bincount(levels)
    known = np.flatnonzero(counts >= min(_MIN_BLOCKS, counts.max()))

    spectra = np.array([_spectrum(_flat_squares(squares[levels == level])) for level in known])
    measured = spectra[:, 1:].mean(axis=1) + 1e-9
    noise = _bounded_by_others(measured, np.where(known < _SHADOWS, shadow_slack, 1))
    # The levels that hold least texture say most about the shape of the spectrum.
    weights = counts[known] * (noise / measured) ** 2
    mean = np.sqrt(np.average(noise**2, weights=counts[known]))
    spectrum = mean * np.average(spectra / measured[:, None], axis=0, weights=weights)
    spectrum[0] = min(spectrum[0], tuned.MAX_LOWEST * spectrum[1])
    slack = shadow_slack ** np.average(known < _SHADOWS, weights=counts[known])
    spectrum *= _noise_fraction(spectrum, squares, white * slack)
    profile = np.interp(LEVELS, LEVELS[known], noise / mean)
    return Grain(spectrum, profile, white, _specks(spectrum, squares))
