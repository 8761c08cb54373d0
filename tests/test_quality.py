"""The quality of each "auto" method on several simulated scenes.

Each score is a mean PSNR in dB. A method may get better, and its pinned score is then raised. A
score is lowered only for a gain on real photos.
"""

import importlib
from pathlib import Path

import numpy as np
import pytest
from skimage import data, transform

from skcolorspec import color, restoration

from support import add_chroma_noise, as_jpeg, grid_mask, psnr

PHOTOS = [data.astronaut(), data.chelsea(), data.coffee(), data.stereo_motorcycle()[0]]
SCENES = [transform.resize(photo, (200, 280)) for photo in PHOTOS]
DEPTH = np.linspace(1.3, 0.5, 200)[:, None, None]
TOLERANCE = 0.05  # covers rounding that differs between processors and versions of NumPy


def under_light(illuminant):
    return lambda scene: color.white_balance((scene**2.2 * illuminant) ** (1 / 2.2))


def with_grain(scene):
    grain = np.random.default_rng(0).normal(0, 0.04, (*scene.shape[:2], 1))
    return restoration.denoise_luminance(scene + grain)


def in_haze(depth, airlight):
    return lambda scene: restoration.dehaze(airlight + (scene - airlight) * np.exp(-depth))


def in_water(attenuation, backscatter):
    def restore(scene):
        direct = scene * np.exp(-DEPTH * attenuation)
        return restoration.enhance_underwater(direct + (1 - np.exp(-0.8 * DEPTH)) * backscatter)

    return restore


def with_noise(sigma, grain):
    return lambda scene: restoration.denoise_chroma(add_chroma_noise(scene, sigma, grain))


def compressed(scene):
    return restoration.denoise_chroma(as_jpeg((255 * scene).round().astype(np.uint8), 25))


def from_hints(mask):
    return lambda scene: restoration.colorize(color.luminance(scene), scene, hint_mask=mask)


def dabs(count):
    mask = np.zeros((200, 280), bool)
    for row, col in np.random.default_rng(0).integers(0, (195, 275), (count, 2)):
        mask[row : row + 5, col : col + 5] = True
    return mask


def from_exemplar(scene):
    return restoration.colorize_from_exemplar(color.luminance(scene), scene[:, ::-1], rng=0)


CASES = {
    "white_balance, warm": (under_light([1, 0.75, 0.45]), 22.93),
    "white_balance, cool": (under_light([0.6, 0.8, 1]), 23.73),
    "white_balance, green": (under_light([0.7, 1, 0.7]), 29.83),
    "dehaze, even": (in_haze(0.9, 0.8), 18.52),
    "dehaze, deepening": (in_haze(DEPTH, np.array([0.75, 0.8, 0.85])), 17.22),
    "dehaze, thick": (in_haze(1.8, 0.7), 14.91),
    "underwater, green": (in_water([1.6, 0.35, 0.7], [0.12, 0.6, 0.35]), 16.95),
    "underwater, blue": (in_water([1.9, 0.5, 0.35], [0.05, 0.42, 0.62]), 15.87),
    "underwater, turbid": (in_water([0.9, 0.6, 0.8], [0.4, 0.55, 0.48]), 19.68),
    "denoise, white": (with_noise(0.06, 0), 36.43),
    "denoise, blotchy": (with_noise(0.04, 1.5), 33.62),
    "denoise, JPEG": (compressed, 28.72),
    "denoise_luminance": (with_grain, 32.56),
    "enhance_low_light": (lambda scene: restoration.enhance_low_light(0.1 * scene), 21.26),
    "restore_faded": (
        lambda scene: restoration.restore_faded(0.8 * scene ** [0.4, 0.9, 0.6]),
        20.46,
    ),
    "colorize, grid": (from_hints(grid_mask((200, 280))), 32.82),
    "colorize, ten dabs": (from_hints(dabs(10)), 26.18),
    "colorize_from_exemplar, mirrored": (from_exemplar, 30.08),
}


@pytest.mark.parametrize("name", CASES)
def test_quality_is_at_least_the_pinned_score(name):
    restore, pinned = CASES[name]
    assert np.mean([psnr(restore(scene), scene) for scene in SCENES]) > pinned - TOLERANCE


@pytest.mark.parametrize(
    ("method", "folder"),
    [
        ("dehaze", "restoration._haze"),
        ("enhance_underwater", "restoration._water"),
        ("white_balance", "color._illuminant"),
        ("enhance_low_light", "restoration._low_light"),
        ("restore_faded", "restoration._faded"),
        ("denoise_chroma", "restoration._denoising"),
        ("denoise_luminance", "restoration._grain"),
        ("restore_jpeg", "restoration._jpeg"),
        ("colorize", "restoration._colorizing"),
    ],
)
def test_the_manual_counts_the_tuned_numbers(method, folder):
    tuning = vars(importlib.import_module(f"skcolorspec.{folder}.tuning"))
    count = sum(np.size(value) for name, value in tuning.items() if name.isupper())
    page = Path(__file__).parents[1] / "doc/own_methods.rst"
    assert f"   {method} | {count}\n" in page.read_text("utf-8")
