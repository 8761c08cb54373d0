"""The quality of each "auto" method on several simulated scenes.

Each pin is a gain in mean PSNR over the damaged input, in dB. A method may get better, and its pin
is then raised.
"""

import numpy as np
import pytest
from skimage import data, transform

from skcolorspec import color, restoration

from support import add_chroma_noise, as_jpeg, grid_mask, psnr

PHOTOS = [data.astronaut(), data.chelsea(), data.coffee(), data.stereo_motorcycle()[0]]
SCENES = [transform.resize(photo, (200, 280)) for photo in PHOTOS]
DEPTH = np.linspace(1.3, 0.5, 200)[:, None, None]
TOLERANCE = 0.05  # covers rounding that differs between processors and versions of NumPy
REAL_GAIN = 0.25  # no pin may ask for less


def under_light(illuminant):
    return lambda scene: (scene**2.2 * illuminant) ** (1 / 2.2)


def with_grain(scene):
    return scene + np.random.default_rng(0).normal(0, 0.04, (*scene.shape[:2], 1))


def in_haze(depth, airlight):
    return lambda scene: airlight + (scene - airlight) * np.exp(-depth)


def in_water(attenuation, backscatter):
    veil = (1 - np.exp(-0.8 * DEPTH)) * backscatter
    return lambda scene: scene * np.exp(-DEPTH * attenuation) + veil


def with_noise(sigma, grain):
    return lambda scene: add_chroma_noise(scene, sigma, grain)


def compressed(scene):
    return as_jpeg((255 * scene).round().astype(np.uint8), 25)


def without_color(scene):
    return np.dstack([color.luminance(scene)] * 3)


def dabs(count):
    mask = np.zeros((200, 280), bool)
    for row, col in np.random.default_rng(0).integers(0, (195, 275), (count, 2)):
        mask[row : row + 5, col : col + 5] = True
    return mask


def blindly(function):
    """Make a repair that sees only the damaged photo."""
    return lambda damaged, scene: function(damaged)


def from_hints(mask):
    return lambda gray, scene: restoration.colorize(gray[..., 0], scene, hint_mask=mask)


def from_exemplar(gray, scene):
    return restoration.colorize_from_exemplar(gray[..., 0], scene[:, ::-1], rng=0)


BALANCE, DEHAZE = blindly(color.white_balance), blindly(restoration.dehaze)
WATER, DENOISE = blindly(restoration.enhance_underwater), blindly(restoration.denoise_chroma)
#: The damage, its repair, and the pinned gain.
CASES = {
    "white_balance, warm": (under_light([1, 0.75, 0.45]), BALANCE, 1.51),
    "white_balance, cool": (under_light([0.6, 0.8, 1]), BALANCE, 1.7),
    "white_balance, green": (under_light([0.7, 1, 0.7]), BALANCE, 5.84),
    "dehaze, even": (in_haze(0.9, 0.8), DEHAZE, 7.12),
    "dehaze, deepening": (in_haze(DEPTH, np.array([0.75, 0.8, 0.85])), DEHAZE, 6.05),
    "dehaze, thick": (in_haze(1.8, 0.7), DEHAZE, 4.90),
    "underwater, green": (in_water([1.6, 0.35, 0.7], [0.12, 0.6, 0.35]), WATER, 5.33),
    "underwater, blue": (in_water([1.9, 0.5, 0.35], [0.05, 0.42, 0.62]), WATER, 5.25),
    "underwater, turbid": (in_water([0.9, 0.6, 0.8], [0.4, 0.55, 0.48]), WATER, 3.27),
    "denoise, white": (with_noise(0.06, 0), DENOISE, 14.94),
    "denoise, blotchy": (with_noise(0.04, 1.5), DENOISE, 8.68),
    "denoise, JPEG": (compressed, DENOISE, 0.26),
    "denoise_luminance": (with_grain, blindly(restoration.denoise_luminance), 4.6),
    "enhance_low_light": (lambda scene: 0.1 * scene, blindly(restoration.enhance_low_light), 14.3),
    "restore_faded": (
        lambda scene: 0.8 * scene ** [0.4, 0.9, 0.6],
        blindly(restoration.restore_faded),
        1.6,
    ),
    "colorize, grid": (without_color, from_hints(grid_mask((200, 280))), 14.79),
    "colorize, ten dabs": (without_color, from_hints(dabs(10)), 8.16),
    "colorize_from_exemplar, mirrored": (without_color, from_exemplar, 12.06),
}


@pytest.mark.parametrize("name", CASES)
def test_each_method_gains_at_least_what_is_pinned(name):
    damage, repair, pinned = CASES[name]
    pairs = [(damage(scene), scene) for scene in SCENES]
    gain = np.mean([psnr(repair(a, scene), scene) - psnr(a, scene) for a, scene in pairs])
    assert gain > max(pinned - TOLERANCE, REAL_GAIN)
