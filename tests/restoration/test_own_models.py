"""Each published method on a scene that its own model made, where the truth is known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import color, data, transform

from skcolorspec.color import compensate_channels
from skcolorspec.restoration import dehaze, enhance_underwater
from skcolorspec.restoration._water import haze_lines

from contract.catalogue import NIGHT_DEHAZERS
from support import psnr

ROWS, COLS = np.indices((180, 240))
PALETTE = np.array([(1, 0.1, 0), (0, 1, 0.2), (0.1, 0, 1), (1, 0.9, 0), (0, 0.8, 1), (1, 0, 0.9)])


def tiles(side, rng, palette=PALETTE):
    return palette[rng.integers(len(palette), size=(180, 240))][ROWS // side, COLS // side]


def veiled(scene, light, t):
    return light + (scene - light) * (t if t.ndim == 3 else t[..., None])


def test_colour_lines_find_the_transmission_of_shaded_surfaces(rng):
    scene = tiles(30, rng, 0.2 + 0.7 * PALETTE) * rng.uniform(0.4, 1, (180, 240, 1))  # nothing dark
    t, light = 0.4 + 0.1 * (ROWS // 30), np.array([0.8, 0.85, 0.9])
    result, found = dehaze(
        veiled(scene, light, t), method="color_lines", airlight=light, return_transmission=True
    )
    assert np.abs(found - t).mean() < 0.01
    assert psnr(result, scene) > 35


def test_haze_lines_find_the_transmission_of_colours_seen_near_and_far(rng):
    t, light = 1 - 0.12 * (ROWS[::-1] // 30), np.array([0.8, 0.85, 0.9])
    hazy = veiled(tiles(6, rng, 0.15 + 0.5 * PALETTE), light, t)
    _, found = dehaze(hazy, method="haze_lines", airlight=light, return_transmission=True)
    assert np.abs(found - t).mean() < 0.03


def test_the_boundary_constraint_is_exact_where_the_scene_touches_it(rng):
    scene, light = tiles(4, rng, 30 / 255 + 0.5 * PALETTE), np.full(3, 0.9)
    t = np.where(COLS < 120, 0.3, 0.7)
    _, found = dehaze(
        veiled(scene, light, t),
        method="boundary_constraint",
        airlight=light,
        return_transmission=True,
    )
    assert np.abs(found - t**0.85).mean() < 0.02


def lamps():
    glows = [
        np.multiply.outer(1 / (1 + ((ROWS - 50) ** 2 + (COLS - col) ** 2) / 90**2), colour)
        for col, colour in [(20, (0.7, 0.45, 0.2)), (230, (0.2, 0.45, 0.6))]
    ]
    return sum(glows)


def test_glow_is_taken_off_the_scene(rng):
    scene = 0.3 * tiles(6, rng)
    night = veiled(scene, 0.3, np.full(ROWS.shape, 0.8)) + 0.6 * lamps()
    assert psnr(dehaze(night, method="glow"), scene) > max(24, psnr(night, scene) + 10)


def test_maximum_reflectance_finds_the_lamps_colour(rng):
    reflectance, light = tiles(1, rng), lamps()
    result = dehaze(
        light * veiled(reflectance, 1, np.full(ROWS.shape, 0.7)), method="max_reflectance"
    )
    assert psnr(result, reflectance * light.max(axis=-1, keepdims=True)) > 22


def test_night_fusion_follows_an_airlight_that_changes(rng):
    things = COLS // 30 % 2 == 1  # between them, each lamp's own airlight shows
    scene = lamps() * tiles(4, rng)
    night = veiled(scene, lamps(), np.where(things, 0.5, 0.02))
    result = dehaze(night, method="night_fusion")
    assert psnr(result[things], scene[things]) > psnr(night[things], scene[things]) + 3


@pytest.mark.parametrize("method", NIGHT_DEHAZERS)
def test_night_methods_take_the_options_of_the_others(method):
    night = 0.25 * data.coffee()[:360:2, :480:2] / 255 + 0.7 * lamps()
    result, t, light = dehaze(night, method=method, return_transmission=True, return_airlight=True)
    assert t.shape == ROWS.shape
    assert light.shape == (3,)
    assert_allclose(dehaze(night, method=method, strength=0), night, atol=1e-6)
    assert psnr(dehaze(night, method=method, airlight=0.9), result) < 40
    assert_array_equal(
        dehaze(night, method=method, compensate=True),
        dehaze(compensate_channels(night), method=method),
    )
    large = dehaze(transform.rescale(np.float32(night), 5, channel_axis=-1), method=method)
    assert psnr(transform.downscale_local_mean(large, (5, 5, 1)), result) > 24


@pytest.mark.parametrize("lamp", [0, 0.5])
def test_wavelength_compensation_finds_the_reflectance(lamp, rng):
    # The method takes the dark channel to be red.
    kept, reflectance = (
        np.array([0.82, 0.95, 0.975]),
        tiles(2, rng, PALETTE * (0.9, 0.3, 0.3) + (0, 0.6, 0.6)),
    )
    distance = np.where(ROWS < 50, 400, 1 + (179 - ROWS) / 40)[..., None]
    daylight, seen = kept**5, kept**distance
    dive = ((daylight + lamp * seen) * reflectance * seen + (1 - seen) * daylight).clip(0, 1)
    result = enhance_underwater(dive, method="wavelength_compensation")
    assert psnr(result[90:], reflectance[90:]) > psnr(dive[90:], reflectance[90:]) + (
        4 if lamp else 10
    )


@pytest.mark.parametrize("kind", [3, 5])
def test_underwater_haze_lines_find_the_scene_in_known_water(kind, rng, monkeypatch):
    scene, blue = tiles(6, rng), np.where(ROWS < 50, 0, 0.9 - 0.05 * ((179 - ROWS) // 26))
    veil, ratios = np.array([0.15, 0.5, 0.6]), haze_lines.WATER_TYPES[kind]
    dive = veiled(scene, veil, blue[..., None] ** (1 / ratios))
    before = psnr(dive[70:], scene[70:])
    assert psnr(enhance_underwater(dive, method="haze_lines")[70:], scene[70:]) > before
    known = haze_lines.WaterType(np.float32(1), np.float32(0), veil, ratios)
    monkeypatch.setattr(haze_lines, "estimate", lambda small: known)
    assert psnr(enhance_underwater(dive, method="haze_lines")[70:], scene[70:]) > before + 5


def test_fusion_raises_contrast():
    dive = ndimage.zoom(data.coffee() / 255, (0.5, 0.5, 1), order=1) * [0.15, 0.5, 0.4] + [
        0.1,
        0.3,
        0.3,
    ]
    before, after = (
        color.rgb2lab(p)[..., 0].std() for p in (dive, enhance_underwater(dive, method="fusion"))
    )
    assert after > 1.3 * before
    expected = enhance_underwater(compensate_channels(dive, strength=(1, 0.7)), method="fusion")
    assert_array_equal(enhance_underwater(dive, method="fusion", compensate=True), expected)
