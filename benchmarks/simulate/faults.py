"""Random faults of whole photos, from which `suggest` learns.

Each function takes an sRGB photo of floats in [0, 1] and a generator, and returns another.
"""

import cv2
import numpy as np
from PIL import Image
from scipy import ndimage

from .. import simulate
from . import damage
from .cameras import CANON_5D, decode, encode, s_curve

Rng = np.random.Generator


def luminance(photo: np.ndarray) -> np.ndarray:
    return (photo @ np.float32([0.299, 0.587, 0.114]))[..., None]


def hills(photo: np.ndarray, fraction: float, rng: Rng) -> np.ndarray:
    return simulate.relief(photo.shape, fraction, rng)[..., None]


def heights(photo: np.ndarray) -> np.ndarray:
    """Return 1 at the top, and 0 at the bottom."""
    return np.linspace(1, 0, len(photo), dtype=np.float32)[:, None, None]


def log_uniform(low: float, high: float, rng: Rng) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def saturated(photo: np.ndarray, gain: float) -> np.ndarray:
    return (luminance(photo) + gain * (photo - luminance(photo))).clip(0, 1)


def as_bytes(photo: np.ndarray) -> np.ndarray:
    return np.uint8(255 * photo.clip(0, 1) + 0.5)


def zoomed(photo: np.ndarray, fraction: float, shape: tuple[int, ...], rng: Rng) -> np.ndarray:
    """Enlarge a random part of a photo of bytes to `shape`, and mirror half of the results."""
    side = fraction * min(photo.shape[:2])
    rows, cols = side * np.array(shape[:2]) / max(shape[:2])
    top, left = rng.uniform(0, 1, 2) * (np.array(photo.shape[:2]) - (rows, cols))
    part = Image.fromarray(photo).resize(shape[1::-1], box=(left, top, left + cols, top + rows))
    return np.float32(part)[:, :: rng.choice([1, -1])] / 255


def close_up(photo: np.ndarray, shape: tuple[int, ...], rng: Rng) -> np.ndarray:
    """Imitate a camera's own pixels in a photo of bytes: soft edges between smooth surfaces."""
    smooth = cv2.medianBlur(photo, int(rng.choice([1, 3, 5, 9])))
    return zoomed(smooth, log_uniform(0.15, 0.5, rng), shape, rng)


def _distance(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Return how far each pixel is, near 1: about evenly, or more and more towards the top."""
    slope = rng.uniform(0, 2.4) * (rng.random() < 0.65)
    return np.exp(slope * (heights(photo) - 0.5) + rng.uniform(0.1, 0.4) * hills(photo, 0.4, rng))


def under_water(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Water absorbs red, and some blue if it is green. It also adds a veil of its own colour."""
    greenness, turbidity = rng.uniform(-1, 1.3), log_uniform(0.04, 2, rng)
    absorption = np.array([1, 0.25 * max(-greenness, 0), 0.7 * max(greenness, 0)])
    distance, depth = _distance(photo, rng), log_uniform(0.6, 4.5, rng)
    transmission = np.exp(-turbidity * distance * (1 + 0.3 * absorption))
    light = np.exp(-depth * absorption * (0.75 + 0.25 * distance))
    veil = np.exp(-(depth + rng.uniform(0, 0.8)) * absorption) * rng.uniform(0.15, 0.6)
    scene = decode(saturated(photo, rng.uniform(0.1, 1)))
    seen = scene * light * transmission + veil * (1 - transmission)
    seen *= np.exp(rng.uniform(-0.3, 2) * (heights(photo) - 0.5))
    # A camera's matrix takes the weak channels to zero.
    seen -= max(rng.uniform(-0.15, 0.15), 0) * (seen.mean(axis=-1, keepdims=True) - seen).clip(0)
    seen = encode(seen * log_uniform(0.1, 0.55, rng) / seen.max(axis=-1).mean())
    if rng.random() < 0.3:  # the camera or its owner has stretched the tones
        low, high = np.quantile(luminance(seen)[::4, ::4], [0.01, 0.995])
        seen = ((seen - 0.7 * low) / (rng.uniform(high, 1.001) - 0.7 * low + 1e-3)).clip(0, 1)
    return s_curve(seen, rng.uniform(0, 0.8))


def in_shallows(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """In clear, shallow water, what is near keeps its red, and the rest fades into the water."""
    water = np.array([rng.uniform(0, 0.2), rng.uniform(0.5, 0.75), rng.uniform(0.55, 0.85)])
    below = (
        rng.uniform(0.75, 1.25) - heights(photo) + rng.uniform(0.05, 0.2) * hills(photo, 0.3, rng)
    )
    distance = rng.uniform(0.03, 0.2) / np.maximum(below, 0.03) ** rng.uniform(1, 1.6)
    transmission = np.exp(-distance * np.array([rng.uniform(1.8, 3.5), 1, rng.uniform(0.9, 1.3)]))
    sand = np.array([1, 1, 0.85]) ** rng.uniform(0, 1.5) * rng.uniform(0.9, 1.3)
    floor = saturated(photo, rng.uniform(0.1, 0.6)) * sand
    return floor * transmission + water * (1 + 0.05 * hills(photo, 0.3, rng)) * (1 - transmission)


def in_haze(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Add smoke or fog, whose airlight is nearly grey and may be uneven."""
    tint = np.exp(rng.normal(0, 0.08) * np.r_[-1:2] + rng.normal(0, 0.012, 3))
    airlight = rng.uniform(0.35, 0.95) * tint * np.exp(rng.uniform(0, 0.2) * hills(photo, 1, rng))
    scene = (
        saturated(photo, rng.uniform(0.6, 1.1)) * rng.uniform(0.6, 1.25) * airlight.mean() ** 0.5
    )
    if (kind := rng.random()) < 0.3:  # smoke fills a room
        depth = rng.uniform(0.4, 1.1) * np.exp(rng.uniform(0.1, 0.35) * hills(photo, 0.6, rng))
    elif kind < 0.6:  # the ground recedes to a horizon
        below = np.maximum(
            rng.uniform(0.65, 1.3) - heights(photo) + 0.06 * hills(photo, 0.3, rng), 0.01
        )
        depth = rng.uniform(0.15, 0.8) / below
    else:
        depth = log_uniform(0.45, 3, rng) * _distance(photo, rng)
    if rng.random() < 0.25:  # something stands near the camera
        depth = depth * np.where(hills(photo, 0.25, rng) > 0.5 + heights(photo), 0.15, 1)
    return (airlight + (scene - airlight) * np.exp(-depth)).clip(0, 1)


def in_night_haze(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Lamps light the scene near them, and the haze glows around them in their colour."""
    tint = np.array(
        [(1, 0.55, 0.15), (1, 0.85, 0.6), (0.6, 1, 0.75), (0.15, 0.5, 1), (1, 0.6, 0.9)]
    )
    tint = tint[rng.choice(len(tint), p=(0.45, 0.2, 0.1, 0.15, 0.1))] ** rng.uniform(0.5, 1.3)
    (rows, cols), count = np.indices(photo.shape[:2]) / max(photo.shape), rng.integers(1, 7)
    glow, lamps = np.zeros((2, *photo.shape[:2], 1))
    for row, col in rng.uniform(0, [0.7 * rows.max(), cols.max()], (count, 2)):
        far = np.hypot(rows - row, cols - col)[..., None]
        glow += rng.uniform(0.5, 1) / (1 + (far * count**0.6 / rng.uniform(0.08, 0.3)) ** 1.5)
        lamps += np.exp(-((far / rng.uniform(0.005, 0.025)) ** 2))
    veil = (rng.uniform(0.02, 0.12) + rng.uniform(0.3, 0.7) * glow) * (0.5 + heights(photo) / 2)
    return (veil + photo**1.5 * (0.15 + glow) * rng.uniform(0.3, 1.2)) * tint + lamps


def faded(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Fade the dyes until it shows. Slides are often scanned dark."""
    if rng.random() < 0.25:
        return rng.choice(list(damage.FADINGS.values()))(as_bytes(photo), rng.integers(2**31)) / 255
    colors = np.float32(photo).reshape(1, -1, 3).swapaxes(1, 2)
    while True:  # the map of colours depends on the seed alone, so a few pixels can try it
        seed = rng.integers(2**31)
        spoilt, wanted, _ = damage.faded(colors[..., ::97], np.random.default_rng(seed))
        if np.ptp((spoilt - wanted).mean(axis=-1)) > 0.11:
            break
    spoilt = damage.faded(colors, np.random.default_rng(seed))[0]
    return spoilt[0].T.reshape(photo.shape) * min(rng.uniform(0.5, 1.7), 1)


def faded_slide(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """The dyes have lost density unequally, so black is lifted and tinted. Scans are often dark."""
    tints = [(0, 0, 1), (0.35, 0, 1), (1, 0, 0.3), (1, 0.1, 0.1), (0.3, 0.7, 0), (0, 0.4, 0.9)]
    tint = rng.choice(tints) + rng.normal(0, 0.12, 3)
    black = rng.uniform(0.03, 0.2) + rng.uniform(0.04, 0.22) * tint + rng.normal(0, 0.03, 3)
    white = rng.uniform(0.75, 1) - rng.uniform(0, 0.25) * (tint.max() - tint)
    crossover = rng.normal(0, 0.08, 3) - rng.uniform(0, 0.45) * tint
    tones = saturated(photo, rng.uniform(0.35, 0.95)) ** (rng.uniform(0.8, 1.5) * np.exp(crossover))
    return (black + (white - black) * tones) * min(rng.uniform(0.45, 1.3), 1)


def old_print(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """A colour print loses cyan first and its paper yellows, so it turns orange, red or yellow."""
    left = [
        (0.45, 0.85, 0.95),
        (0.4, 0.95, 0.75),
        (0.6, 0.6, 0.95),
        (0.7, 0.9, 0.65),
        (0.6, 0.7, 0.75),
    ]
    dyes = (rng.choice(left) * np.exp(rng.normal(0, 0.06, 3))) ** rng.uniform(0.55, 1.4)
    paper = np.array([0.98, 0.92, 0.76]) ** rng.uniform(0.2, 1.5) * rng.uniform(0.85, 1)
    black = rng.uniform(0.03, 0.12)
    scan = paper * (black + (1 - black) * saturated(photo, rng.uniform(0.45, 1))) ** dyes
    if rng.random() < 0.4:  # the scanner has restored some of the contrast
        low = np.quantile(scan[::4, ::4], 0.01) * rng.uniform(0.3, 0.9)
        scan = (scan - low) / (1 - low)
    return ndimage.gaussian_filter(scan, (*[rng.uniform(0, 0.8)] * 2, 0))


def flattened(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Squeeze the tones evenly, as a dull day, flare or a cautious scanner does."""
    span = rng.uniform(0.3, 0.68)
    return (1 - span) * rng.uniform(0.2, 0.7) + span * photo


def with_cast(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Use the wrong preset of a camera, or a coloured filter."""
    warmth = rng.uniform(0.3, 1.1) * rng.choice([1, 1, 1, -0.85, -0.85])
    tint = rng.normal(0, 0.07)
    if rng.random() < 0.12:
        warmth, tint = rng.normal(0, 0.15), rng.uniform(0.3, 0.55) * rng.choice([1, 1, -1])
    return _with_gains(photo, warmth, tint, rng)


def with_mild_cast(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Use a preset that is only one step off, such as shade in the sun."""
    return _with_gains(
        photo, rng.uniform(0.22, 0.42) * rng.choice([1, -1]), rng.normal(0, 0.05), rng
    )


def _with_gains(photo: np.ndarray, warmth: float, tint: float, rng: Rng) -> np.ndarray:
    gains = np.exp([0.85 * warmth - tint, 0, -1.05 * warmth - tint])
    if rng.random() < 0.4:
        return simulate.relit(as_bytes(photo), gains, rng.random() < 0.5) / 255
    matrix = np.eye(3) + rng.uniform(0.5, 1.3) * (CANON_5D - np.eye(3))
    raw = decode(photo) @ np.linalg.inv(matrix).T * gains * np.exp(rng.normal(-0.15, 0.25))
    return encode(np.minimum(raw, 1) @ matrix.T)


def underexposed(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Lose two to eight stops. Lamps and windows may stay bright."""
    light = decode(photo)
    lamps = (light.min(axis=-1, keepdims=True) > 0.85) * (hills(photo, 0.2, rng) > 0.6)
    gain = log_uniform(0.002, 0.045, rng) / (light.mean() + 1e-3)
    light = light * min(gain, 0.25) + lamps * max(rng.uniform(-2, 1), 0)
    return s_curve(encode(light), rng.uniform(0, 0.6)) + max(rng.uniform(-0.08, 0.06), 0)


def at_night(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Light the scene unevenly, so that only its brightest parts are well exposed."""
    light = decode(photo) ** rng.uniform(1, 2) * np.exp(
        rng.uniform(0.3, 1.5) * hills(photo, 0.3, rng)
    )
    light *= np.array([1.2, 1, 0.6]) ** rng.uniform(-0.5, 1)
    return encode(light * log_uniform(0.003, 0.016, rng) / (np.median(luminance(light)) + 1e-4))


def sky(photo: np.ndarray, top: np.ndarray, horizon: np.ndarray, rng: Rng) -> np.ndarray:
    """Return a gradient between two colours, with clouds."""
    clouds = rng.uniform(0, 0.1) * (hills(photo, 0.25, rng) + 0.5 * hills(photo, 0.08, rng))
    rise = (heights(photo) * rng.uniform(1.2, 2.2) - 0.6 + 2 * clouds).clip(0, 1)
    return ((horizon + rise * (top - horizon)) * (1 + clouds)).clip(0, 1)


def above_skyline(photo: np.ndarray, height: float, rng: Rng) -> np.ndarray:
    line = height + rng.uniform(0, 0.2) * hills(photo, rng.uniform(0.08, 0.5), rng)[:1]
    return np.float32(heights(photo) > line)


def backlit(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Leave the subject in the shade, before a sky or a window."""
    if rng.random() < 0.6:
        blue = np.array([0.55, 0.7, 0.95]) ** rng.uniform(0, 1.3)
        behind = sky(photo, blue * rng.uniform(0.7, 1.1), np.full(3, rng.uniform(0.7, 1.1)), rng)
        bright = above_skyline(photo, rng.uniform(0.5, 0.85), rng)
    else:
        behind = encode(decode(photo[::-1]) ** rng.uniform(0.4, 1) * rng.uniform(1, 3))
        field = hills(photo, 0.35, rng) + rng.uniform(0, 3) * heights(photo)
        bright = np.float32(field > np.quantile(field, rng.uniform(0.6, 0.88)))
    light, bright = decode(photo), ndimage.uniform_filter(bright, (rng.integers(1, 16),) * 2 + (1,))
    level = (light * (1 - bright)).mean() / (1.001 - bright.mean())
    shaded = encode(light * min(log_uniform(0.012, 0.055, rng) / (level + 1e-3), 1))
    return shaded + bright * (behind - shaded)


def noisy(photo: np.ndarray, rng: Rng, levels: tuple[float, float]) -> np.ndarray:
    """Add a sensor's noise at a high ISO, as a camera's processing leaves it, or white noise.

    `levels` is the range of its strength, in levels of a byte.
    """
    noise = rng.standard_normal(photo.shape, np.float32)
    if rng.random() < 0.2:
        gray = noise[..., :1] * rng.choice([0, 0, 2])
        return (
            photo + (noise + gray) / np.sqrt(1 + gray.var()) * 2 * log_uniform(*levels, rng) / 255
        )
    blurs = rng.uniform(0.3, 1), rng.uniform(0.5, 3.5)
    grain = ndimage.gaussian_filter(noise[..., :1], (blurs[0], blurs[0], 0))
    blotches = ndimage.gaussian_filter(noise[::-1], (blurs[1], blurs[1], 0))
    blotches -= luminance(blotches)
    noise = grain / grain.std() * rng.uniform(0.5, 1)
    noise = noise + blotches / blotches.std() * rng.uniform(0.15, 1.1)
    shadows = (luminance(photo).clip(0) + 0.6) ** -rng.uniform(0, 2.5)
    return photo + noise * shadows * log_uniform(*levels, rng) / 255
