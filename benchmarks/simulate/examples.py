"""Examples for the judge of `suggest`: crops of real photos, and simulated faults of good ones."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from ..labelled import Labelled
from . import faults, jpeg, meant
from .cameras import decode, encode, s_curve

SIDE = 112
Change = Callable[[np.ndarray, faults.Rng], np.ndarray]

#: How often each kind of real photo is drawn as it is.
_REAL = {"everyday": 8, "flowers": 5, "sunrises": 2, "skies": 1.5, "finished": 1.5, "references": 1}
_REAL |= {"camera noise": 1.2, "dives": 5, "fog": 3.5, "smoke": 0.8, "night haze": 0.15}
_REAL |= {"dark or backlit": 2.5, "underexposed": 0.8, "casts": 0.5, "presets": 1.5}
_REAL |= {"reef": 0.3}
_CLOSE_UPS = 10
#: What is done to a good photo, in order; the faults that it then has; and how often it is drawn.
_RECIPES: list[tuple[list[Change], set[str], float]] = [
    *(([scene], set(), 0.7) for scene in meant.SCENES.values()),
    *(([graphic], set(), 1) for graphic in meant.GRAPHICS.values()),
    ([meant.black_and_white], set(), 4),
    ([meant.skin], set(), 2.5),
    ([meant.dusk], set(), 1),
    ([faults.under_water], {"water"}, 3),
    ([faults.in_shallows], {"water"}, 1.5),
    ([faults.in_haze], {"haze"}, 4),
    ([faults.in_night_haze], {"haze"}, 0.15),
    ([faults.faded], {"fading"}, 1.5),
    ([faults.faded_slide], {"fading"}, 3),
    ([meant.landscape, faults.faded_slide], {"fading"}, 1.5),
    ([faults.old_print], {"fading"}, 3),
    ([faults.flattened], {"flat tones"}, 1.2),
    ([meant.scanned_gray, faults.flattened], {"flat tones"}, 1),
    ([faults.with_cast], {"cast"}, 6),
    ([faults.with_mild_cast], {"cast"}, 1.5),
    ([faults.underexposed], {"darkness"}, 2),
    ([faults.at_night], {"darkness"}, 0.8),
    ([faults.backlit], {"darkness"}, 2),
    ([meant.scanned_gray, faults.underexposed], {"darkness"}, 0.3),
    ([faults.with_cast, faults.underexposed], {"cast", "darkness"}, 2),
    ([faults.backlit, faults.with_cast], {"cast", "darkness"}, 0.2),
]
_SPOILABLE = {"everyday": 0.76, "flowers": 0.12, "skies": 0.12}
_VIVID, _VIVID_AREA = 0.7, 0.05  # a chroma that faded dyes do not give to so much of a picture
_DIM = 0.18  # whether a part of a good photo with a lower mean is too dark is left open


class Example(NamedTuple):
    pixels: np.ndarray
    faults: set[str]
    is_dim_unknown: bool
    scene: int


def _drawn(weights: Sequence[float], rng: faults.Rng) -> int:
    return int(rng.choice(len(weights), p=np.divide(weights, sum(weights))))


def _crop(photo: np.ndarray, fraction: float, rng: faults.Rng) -> np.ndarray:
    """Squeeze a random part into a square of floats, and mirror half of the results."""
    shape = np.array(photo.shape[:2])
    rows, cols = (shape * (fraction * np.exp(rng.normal(0, 0.12, 2))).clip(0.1, 1)).astype(int)
    top, left = rng.integers(0, shape - (rows, cols) + 1)
    way = cv2.INTER_AREA if min(rows, cols) >= SIDE else cv2.INTER_CUBIC
    part = cv2.resize(photo[top : top + rows, left : left + cols], (SIDE, SIDE), interpolation=way)
    return np.float32(part)[:, :: rng.choice([1, -1])] / 255


def _varied(photo: np.ndarray, rng: faults.Rng) -> np.ndarray:
    """Cameras and their users differ in exposure, colour and tone."""
    tint = rng.normal(0, 0.04) * np.r_[-1:2] + rng.normal(0, 0.015, 3)
    gains = np.float32(np.exp(rng.normal(0, 0.15) + tint))
    photo = s_curve(encode(decode(photo) * gains), rng.normal(0, 0.15))
    if rng.random() < 0.1:  # as a careful scan of film is: short of black and of white, and warm
        low, high = rng.uniform(0, 0.07), rng.uniform(0.88, 1)
        photo = (low + (high - low) * photo) * np.float32([1, 0.99, 0.9]) ** rng.uniform(0, 1)
    return faults.saturated(photo, np.exp(rng.normal(0, 0.15)))


def example(by_kind: Mapping[str, Sequence[Labelled]], seed: int) -> Example:
    rng = np.random.default_rng(seed)

    def pick(weights: Mapping[str, float]) -> Labelled:
        kinds = [kind for kind in weights if by_kind.get(kind)]
        some = by_kind[kinds[_drawn([weights[kind] for kind in kinds], rng)]]
        return some[rng.integers(len(some))]

    way = _drawn([sum(_REAL.values()), _CLOSE_UPS, *(chance for *_, chance in _RECIPES)], rng)
    good = {kind: weight for kind, weight in _REAL.items() if kind in (*_SPOILABLE, "finished")}
    photo = pick(_REAL if way == 0 else good if way == 1 else _SPOILABLE)
    fraction = faults.log_uniform(*((0.12, 0.5) if way == 1 else (0.6, 1.2)), rng)
    picture = _varied(_crop(photo.pixels, fraction, rng), rng)
    changes, labels = _RECIPES[way - 2][:2] if way > 1 else ([], {photo.fault} - {None, "noise"})
    if way > 1 and labels - {"water"} and rng.random() < 0.2:
        picture = meant.landscape(picture, rng)
    for change in changes:
        picture = np.float32(change(picture, rng)).clip(0, 1)
    if np.mean(np.ptp(picture, axis=-1) > _VIVID) > _VIVID_AREA:
        labels = labels - {"fading"}
    if rng.random() < 0.15:
        picture = picture + rng.normal(0, rng.uniform(0, 0.025), picture.shape)
    is_open = (way == 1 and picture.mean() < _DIM) or photo.kind in ("presets", "casts")
    return Example(faults.as_bytes(picture), labels, is_open, photo.scene)


def grain_example(photo: np.ndarray, seed: int) -> tuple[np.ndarray, bool]:
    """Return a photo or a close-up of it as a file would hold it, and whether noise shows in it.

    Our photos are reduced and so are sharp. A camera's own pixels are soft, as those of an enlarged
    close-up are, and there less noise shows.
    """
    rng = np.random.default_rng(seed)
    is_noisy, is_close = rng.random(2) < (0.4, 0.5)
    picture = faults.close_up(photo, (144, 192), rng) if is_close else np.float32(photo) / 255
    visible = 1.8 if is_close else 5.0  # levels
    if is_noisy or rng.random() < 0.5:  # every sensor and every film has a little
        picture = faults.noisy(
            picture, rng, visible * np.array((1, 3.5) if is_noisy else (0.1, 0.36))
        )
    picture, quality = faults.as_bytes(picture), int(rng.choice([75, 75, 85, 90, 95]))
    is_plain = rng.random() < 0.25
    return picture if is_plain else jpeg(picture, quality, rng.choice(["4:2:0", "4:4:4"])), is_noisy
