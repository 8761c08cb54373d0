"""Random damage to batches of sampled pixels, on which the networks of colour maps are trained.

Each function takes sRGB colours of shape (photos, 3, pixels). It returns them damaged, what they
should become, and for each photo whether it was damaged at all.
"""

from collections.abc import Callable

import numpy as np

from .cameras import CANON_5D, decode, develop, encode, s_curve

Batch = tuple[np.ndarray, np.ndarray, np.ndarray]
Fading = Callable[[np.ndarray, int], np.ndarray]


class _Dice:
    """Draws one number for each photo, or one for each of its channels."""

    def __init__(self, rng: np.random.Generator, photos: int) -> None:
        self.rng, self.photos = rng, photos

    def uniform(self, low: float, high: float, channels: int = 1) -> np.ndarray:
        return np.float32(self.rng.uniform(low, high, (self.photos, channels, 1)))

    def normal(self, mean: float, deviation: float, channels: int = 1) -> np.ndarray:
        return np.float32(self.rng.normal(mean, deviation, (self.photos, channels, 1)))

    def chance(self, probability: float) -> np.ndarray:
        return self.uniform(0, 1) < probability

    def mixing(self, deviation: float) -> np.ndarray:
        """Return matrices near the identity that keep grey."""
        change = np.float32(self.rng.normal(0, deviation, (self.photos, 3, 3)))
        return np.eye(3, dtype=np.float32) + change - change.mean(axis=2, keepdims=True)


def _varied(colors: np.ndarray, dice: _Dice, log_saturation: float) -> np.ndarray:
    """Change saturation and hue a little, so that few photos stand for many."""
    gray = colors.mean(axis=1, keepdims=True)
    return (
        gray + np.exp(dice.normal(log_saturation, 0.25)) * (dice.mixing(0.08) @ colors - gray)
    ).clip(0, 1)


def _preset_error(dice: _Dice, damaged: np.ndarray) -> np.ndarray:
    """Return the gains of a wrong preset: mostly warm or cool, and at times green or magenta.

    The other photos get no cast or a mild one, which is left to the white balance's second stage.
    """
    warmth = np.where(dice.chance(0.58), dice.uniform(0.25, 1.15), -dice.uniform(0.25, 0.95))
    warmth *= 1 + dice.chance(0.25) * dice.uniform(0, 0.6)  # candles, sodium lamps and dusk
    off_axis, sign = dice.chance(0.16), np.sign(dice.normal(-0.3, 1))  # and the lamps of a stage
    warmth = np.where(off_axis, dice.normal(0, 0.35), warmth)
    tint = np.where(off_axis, sign * dice.uniform(0.25, 0.9), dice.normal(0, 0.08))
    mild = dice.chance(0.35)
    warmth = np.where(damaged, warmth, mild * dice.uniform(-0.22, 0.22))
    tint = np.where(damaged, tint, mild * dice.normal(0, 0.1))
    return np.exp(np.concatenate([0.85 * warmth - tint, 0 * tint, -1.05 * warmth - tint], axis=1))


def wrong_preset(colors: np.ndarray, rng: np.random.Generator) -> Batch:
    """Send photos back through a random camera, and develop them with wrong gains.

    Highlights are raised until they clip. Otherwise the cast would always tint them, and the
    network would learn that a photo with white highlights has no cast. Many photos are darkened,
    as those that are taken by lamplight are.
    """
    dice, identity = _Dice(rng, len(colors)), np.eye(3, dtype=np.float32)
    contrast, damaged = dice.uniform(0, 0.8), ~dice.chance(0.4)
    light = decode(s_curve(_varied(colors, dice, -0.05), -contrast * dice.uniform(0, 1)))
    blown = (light.min(axis=1, keepdims=True) - 0.5).clip(0) / 0.5
    exposure = np.exp(dice.normal(-0.05, 0.4) - dice.chance(0.35) * dice.uniform(0, 1.8))
    light *= exposure + dice.uniform(-1, 4).clip(0) * blown**2
    # With the identity for a matrix, the cast is that of a filter on the finished photo.
    strength = dice.uniform(0.6, 1.6) * ~dice.chance(0.1)
    matrix = identity + strength * (dice.mixing(0.06) @ np.float32(CANON_5D) - identity)
    raw = np.linalg.inv(matrix) @ light
    gains = _preset_error(dice, damaged) ** (1.5 - 0.5 * strength.clip(0, 1))
    # A window or a lamp in the picture has another colour than the light that falls on the rest.
    other = dice.chance(0.25) * dice.normal(0, 0.5) * np.float32([[1], [0], [-1]])
    raw *= np.exp(other * blown)
    spoilt, wanted = develop(raw * gains, matrix, contrast), develop(raw, matrix, contrast)
    return spoilt, wanted, damaged.ravel()


def _faded_dyes(colors: np.ndarray, age: np.ndarray, dice: _Dice) -> np.ndarray:
    """Each dye loses a fraction of its density, at times more of it in the thin parts."""
    density = -np.log(decode(colors) + 0.003).clip(max=0)
    dyes = (1 - age * dice.uniform(0, 0.75, 3)) * density
    dyes *= (density.clip(0.02) / 2) ** (age * dice.normal(0, 0.1, 3))
    # No dye absorbs in one channel alone, so colours also lose saturation.
    impurity = age * dice.uniform(-0.2, 0.5).clip(0)
    dyes = dice.mixing(0.03) @ dyes + impurity * (dyes.mean(axis=1, keepdims=True) - dyes)
    return encode(np.exp(-dyes.clip(0)))


def faded(colors: np.ndarray, rng: np.random.Generator) -> Batch:
    """Fade the dyes of prints or slides, stain their base, and scan them.

    A scanner often clips the highlights to white, so white ones do not prove that there is no cast.
    """
    dice = _Dice(rng, len(colors))
    wanted, age = _varied(colors, dice, -0.05), dice.uniform(0, 1.3).clip(0, 1)
    film = np.where(dice.chance(0.75), _faded_dyes(wanted, age, dice), wanted)
    film **= np.exp(age * (dice.normal(0, 0.2, 3) * dice.chance(0.5) + dice.normal(0, 0.1)))
    veil, stain = (age * dice.uniform(0, 1) * dice.uniform(0, most, 3) for most in (0.4, 0.4))
    scanned = (1 - stain) * (veil + (1 - veil) * film)
    blown = (
        dice.chance(0.25)
        * dice.uniform(0, 0.6)
        * (wanted.min(axis=1, keepdims=True) - 0.75).clip(0)
        * 4
    )
    scanned = s_curve((scanned + blown).clip(0, 1), dice.uniform(-0.2, 0.3))
    scanned += np.float32(rng.normal(0, 0.002, colors.shape))
    return scanned.clip(0, 1), wanted, np.ones(len(colors), bool)


def _fading(change: Callable[[np.ndarray, np.random.Generator], np.ndarray]) -> Fading:
    def fade(photo: np.ndarray, seed: int) -> np.ndarray:
        return np.uint8(255 * change(photo / 255, np.random.default_rng(seed)).clip(0, 1) + 0.5)

    return fade


def _powers(photo: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return (0.03 + 0.97 * photo) ** rng.uniform(0.35, 1, 3) * rng.uniform(0.75, 1, 3)


def _lost_cyan(photo: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    kept, leak = rng.uniform([0.2, 0.8, 0.5], [0.5, 1, 0.9]), 0.2 * np.eye(3)[[1, 1, 1]].T
    return np.exp(np.log(photo + 0.04) * kept @ (0.8 * np.eye(3) + leak)) * rng.uniform(0.6, 1)


def _veiled(photo: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    low, high = rng.uniform(0.05, 0.4, 3), rng.uniform(0.7, 1, 3)
    return low + (high - low) * photo ** rng.uniform(0.6, 1.4, 3)


def _yellowed(photo: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    gray = photo.mean(axis=-1, keepdims=True)
    paper = 1 - rng.uniform(0.3, 1) * np.array([0.03, 0.15, 0.4])
    return paper * (0.2 + 0.8 * (gray + rng.uniform(0.5, 0.9) * (photo - gray)))


#: For the benchmark. These work on whole photos, and are simpler than the fading of the training.
FADINGS = {
    "a power on each channel": _fading(_powers),
    "cyan lost, as in a red slide": _fading(_lost_cyan),
    "a veil and a curve on each channel": _fading(_veiled),
    "yellowed and pale": _fading(_yellowed),
}
