"""The "auto" estimate of the illuminant: the posterior mean under a learned likelihood.

A small U-Net runs over the histograms of `chroma_histograms`, and scores each illuminant.
"""

import numpy as np

from ... import _kernels
from ..._core.networks import convolve, load_network
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import averaged, ramp
from . import tuning as tuned
from .ensemble import ensemble
from .histograms import AXES, STEP, chroma_deviation, chroma_histograms, unsaturated
from .published import gray_world


def _halved(planes: Array) -> Array:
    pairs = planes[:, ::2] + planes[:, 1::2]
    return (pairs[..., ::2] + pairs[..., 1::2]) / 4


def log_likelihood(histograms: Array) -> Array:
    """Score the illuminant of each bin, up to a constant."""
    network = load_network(__package__, "network.npz")
    first = convolve(network["down1"], histograms)
    second = convolve(network["down2"], _halved(first))
    third = convolve(network["down3"], _halved(second))
    fourth = convolve(network["down4"], _halved(third))
    planes = np.maximum(convolve(network["up4"], fourth, rectify=False) + fourth, 0)
    for name, finer in (("up3", third), ("up2", second), ("up1", first)):
        coarse = convolve(network[name], planes, rectify=False)
        planes = _kernels.estimates.merged_upwards(
            np.ascontiguousarray(coarse), np.ascontiguousarray(finer)
        )
    return convolve(network["output"], planes, rectify=False)[0]


def _posterior_mean(rgb: Array, valid: Array) -> Array:
    """Return the posterior mean of the cast on `AXES`, held back as far as there may be none."""
    features = chroma_histograms(rgb, valid)
    scores, candidates = (
        log_likelihood(features.histograms).astype(np.float64),
        features.log_chromas,
    )
    likelihood = np.exp((scores - scores.max()) / tuned.TEMPERATURE)
    # Student's t, whose tails allow for candlelight.
    spreads = np.array([tuned.GREEN_SPREAD, tuned.WARM_SPREAD])
    distances = ((candidates / spreads[:, None, None]) ** 2).sum(axis=0)
    cast = likelihood * (1 + distances / 4) ** -3 * (STEP / spreads).prod() / (2 * np.pi)
    odds = likelihood[distances == 0].sum() / cast.sum() * tuned.BALANCED_ODDS
    return (cast * candidates).sum(axis=(1, 2)) / cast.sum() / (1 + odds**2)


def _log_chromaticity(illuminant: Array) -> Array:
    return AXES @ np.log(np.maximum(illuminant, 1e-6 * illuminant.max()) + 1e-30)


def variety(rgb: Array, usable: Array, is_manual: bool) -> tuple[float, float]:
    """Return the spread of the colours, and how far that rules out one plain, grey surface."""
    spread = chroma_deviation(*averaged(rgb, usable))
    return spread, float(ramp(spread, *(tuned.CARD_SPREADS if is_manual else tuned.PLAIN_SPREADS)))


def auto_illuminant(
    rgb: Array, valid: Array, usable: Array, linear: bool, spread: float, varied: float
) -> Array:
    """Estimate the illuminant. `usable` is what is valid and not clipped."""
    if varied == 0:
        return gray_world(rgb, usable, 1)
    log_chroma = _posterior_mean(*averaged(rgb, unsaturated(rgb, valid)))
    if linear:
        plain = _log_chromaticity(ensemble(rgb, usable, 1))
        raw = ramp(plain[0], *tuned.RAW_GREENS) * ramp(spread, *tuned.RAW_SPREADS)
        log_chroma += tuned.RAW_ENSEMBLE_WEIGHT * raw * (plain - log_chroma)
    if varied < 1:
        log_chroma += (1 - varied) * (_log_chromaticity(gray_world(rgb, usable, 1)) - log_chroma)
    return np.exp(log_chroma @ AXES)
