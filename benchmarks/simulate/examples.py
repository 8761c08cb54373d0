"""Labelled examples for the classifier of `suggest`, all made from everyday photos."""

from collections.abc import Callable

import numpy as np

from skcolorspec._pipeline.diagnosis.classifier import MEANT

from .. import simulate
from . import faults, meant
from .cameras import decode, encode, s_curve

Change = Callable[[np.ndarray, faults.Rng], np.ndarray]

#: What is done to a photo, in order; the faults that it then has; and how often it is drawn.
RECIPES: list[tuple[list[Change], set[str], float]] = [
    ([], set(), 9),
    *(([scene], {name} & set(MEANT), 0.8) for name, scene in meant.SCENES.items()),
    *(([graphic], {"graphic"}, 0.6) for graphic in meant.GRAPHICS.values()),
    ([faults.under_water], {"water"}, 3),
    ([faults.in_haze], {"haze"}, 3),
    ([faults.in_night_haze], {"night haze"}, 0.3),
    ([faults.faded], {"fading"}, 2.3),
    ([faults.flattened], {"flat tones"}, 0.6),
    ([faults.with_cast], {"cast"}, 3),
    ([faults.underexposed], {"darkness"}, 1.6),
    ([faults.at_night], {"darkness"}, 0.9),
    ([faults.backlit], {"backlight"}, 1.6),
    ([meant.black_and_white, faults.underexposed], {"darkness"}, 0.1),
    ([faults.with_cast, faults.underexposed], {"cast", "darkness"}, 0.8),
    ([faults.backlit, faults.with_cast], {"cast", "backlight"}, 0.2),
    ([faults.in_haze, faults.with_cast], {"cast", "haze"}, 0.3),
    ([faults.in_haze, faults.underexposed], {"darkness", "haze"}, 0.15),
    ([faults.under_water, faults.underexposed], {"darkness", "water"}, 0.25),
]
_CHANCES = np.array([chance for *_, chance in RECIPES]) / sum(chance for *_, chance in RECIPES)
_SHAPES = [(144, 192), (144, 192), (108, 192), (192, 192), (192, 144)]
_NOISY, _CLOSE_UPS = 0.15, 0.2  # fractions of the examples
#: Noise shows from this many levels on. Our photos are reduced and so are sharp. A camera's own
#: pixels are soft, as those of an enlarged close-up are, and there less noise shows.
_VISIBLE, _VISIBLE_IN_CLOSE_UP = 5.0, 1.8
#: Labels an example that shows too little of a scene to teach anything but noise.
CLOSE_UP = "close-up"


def _varied(photo: np.ndarray, rng: faults.Rng) -> np.ndarray:
    """Make another good photo: cameras and their users differ in framing, tone and colour."""
    fraction = min(faults.log_uniform(0.55, 2, rng), 1)
    photo = faults.zoomed(photo, fraction, _SHAPES[rng.integers(len(_SHAPES))], rng)
    gains = np.exp(
        rng.normal(0.05, 0.15) + rng.normal(0, 0.05) * np.r_[-1:2] + rng.normal(0, 0.02, 3)
    )
    photo = s_curve(encode(decode(photo) * np.float32(gains)), rng.normal(0, 0.2))
    if rng.random() < 0.15:  # as a careful scan of film is: short of black and of white, and warm
        low, high = rng.uniform(0, 0.09), rng.uniform(0.85, 1)
        photo = (low + (high - low) * photo) * np.float32([1, 0.99, 0.9]) ** rng.uniform(0, 1)
    return faults.saturated(photo, np.exp(rng.normal(0, 0.2)))


def _recorded(picture: np.ndarray, is_noisy: bool, limit: float, rng: faults.Rng) -> np.ndarray:
    """Add noise above or well below `limit` levels, and most often compress the result."""
    if is_noisy:
        picture = faults.noisy(picture, rng, (limit, 3.5 * limit))
    elif rng.random() < 0.5:  # every sensor and every film has a little
        picture = faults.noisy(picture, rng, (limit / 10, limit / 2.8))
    picture = faults.as_bytes(picture)
    if rng.random() < 0.25:
        return picture
    return simulate.jpeg(
        picture, int(rng.choice([75, 75, 85, 90, 95])), rng.choice(["4:2:0", "4:4:4"])
    )


def example(photo: np.ndarray, seed: int) -> tuple[np.ndarray, set[str]]:
    """Return a variant of a photo as a file would hold it, and its faults."""
    rng = np.random.default_rng(seed)
    if rng.random() < _CLOSE_UPS:
        picture = faults.close_up(photo, _SHAPES[0], rng)
        is_noisy = rng.random() < 0.5
        labels = {CLOSE_UP, "noise"} if is_noisy else {CLOSE_UP}
        return _recorded(picture, is_noisy, _VISIBLE_IN_CLOSE_UP, rng), labels
    changes, labels, _ = RECIPES[rng.choice(len(RECIPES), p=_CHANCES)]
    picture = _varied(photo, rng)
    if labels - set(MEANT) and "water" not in labels and rng.random() < 0.25:
        picture = meant.landscape(picture, rng)
    for change in changes:
        picture = np.float32(change(picture, rng)).clip(0, 1)
    if "graphic" in labels or meant.black_and_white in changes:
        return simulate.jpeg(faults.as_bytes(picture), int(rng.integers(75, 101))), labels
    is_noisy = rng.random() < _NOISY
    return _recorded(picture, is_noisy, _VISIBLE, rng), labels | {"noise"} if is_noisy else labels
