"""The vivid projection gives up luminance, and `fit_gamut` only chroma."""

import numpy as np
import pytest
import skimage.exposure
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data, transform

from skcolorspec import color, compat, exposure, reference

from support import BT601, colors, hue_shift, luminances, stray_colors

SPOTS = np.clip(1.6 * (data.coins() / 255 - 0.35), 0, 1)[..., None]
PETALS = 0.55 + 0.45 * data.gravel()[..., None] / 255


def vivid(rgb, target):
    return color.specify_luminance(rgb, target, method="vivid")


@pytest.mark.usefixtures("level")
@given(colors, luminances)
def test_it_equals_the_plain_version_and_keeps_hue(rgb, target):
    result = vivid(rgb, target)
    assert_allclose(result, reference.specify_luminance(rgb, target, method="vivid"), atol=1e-7)
    assert hue_shift(rgb, result) < 1e-6


@pytest.mark.usefixtures("level")
def test_the_byte_form_is_within_a_level(rng):
    rgb, target = rng.integers(0, 256, (5000, 3), np.uint8), rng.random(5000)
    assert np.abs(vivid(rgb, target) - 255 * vivid(rgb / 255, target)).max() < 0.51


@given(colors, luminances)
def test_it_is_exact_where_a_change_of_exposure_stays_below_white(rgb, target):
    y = rgb @ BT601
    fits = target + (target + 0.055) / (y + 0.055) * (rgb.max(axis=1) - y) <= 1
    assert_allclose((vivid(rgb, target) @ BT601)[fits], target[fits], atol=1e-9)


@given(arrays(float, 3, elements=st.floats(0, 1)))
def test_it_rises_with_the_target_and_has_no_kink(rgb):
    targets = np.linspace(0, 1, 4001)
    slopes = np.diff(vivid(np.tile(rgb, (4001, 1)), targets) @ BT601) * 4000
    assert 0.2 < slopes.min() <= slopes.max() < 1 + 1e-6
    assert np.abs(np.diff(slopes)).max() < 0.02


def test_nearly_grey_reaches_white_and_a_strong_colour_keeps_most_of_its_chroma():
    assert vivid([0.6, 0.59, 0.58], 1).min() > 0.99
    assert np.ptp(vivid([[1, 0.8, 0], [0, 0, 1], [1, 0, 0]] * np.array(0.9), 1), axis=1).min() > 0.5


def test_a_pure_red_keeps_its_texture():
    rose = PETALS * [1, 0, 0]
    result = exposure.equalize_hist(rose, projection="vivid")
    assert (result @ BT601).std() > 2 * (rose @ BT601).std()
    shades = np.argsort(rose[..., 0], axis=None)
    assert np.diff((result @ BT601).ravel()[shades]).min() > -2e-3


@pytest.mark.parametrize("name", ["equalize_hist", "equalize_adapthist", "rescale_intensity"])
@pytest.mark.parametrize("image", [SPOTS * [0, 0, 1], PETALS * [1, 0.8, 0.05]], ids=["b", "y"])
def test_compat_bleaches_nothing_and_our_default_stays_exact(name, image):
    strong, result = np.ptp(image, axis=-1) > 0.4, getattr(compat.exposure, name)(image)
    assert result.min(axis=-1)[strong].max() < 0.5
    wanted = getattr(skimage.exposure, name)(image @ BT601)
    assert np.abs(getattr(exposure, name)(image) @ BT601 - wanted).mean() < 1e-3


@pytest.mark.parametrize("name", ["adjust_gamma", "equalize_adapthist", "rescale_intensity"])
def test_the_overshoot_of_a_cubic_resize_keeps_a_photo_on_our_route(name):
    resized = transform.resize(data.astronaut()[:200, :200], (300, 300), order=3, clip=False)
    assert resized.min() < -0.01
    tool = getattr(compat.exposure, name)
    assert np.abs(tool(resized) - tool(color.fit_gamut(resized))).mean() < 0.01


@pytest.mark.usefixtures("level")
@given(stray_colors)
def test_fit_gamut_keeps_luminance_hue_and_what_is_inside(rgb):
    result, inside = color.fit_gamut(rgb), ((rgb >= 0) & (rgb <= 1)).all(axis=1)
    assert_allclose(result, reference.specify_luminance(rgb, rgb @ BT601), atol=1e-9)
    assert_array_equal(result[inside], rgb[inside])


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_fit_gamut_takes_any_range(dtype):
    result = color.fit_gamut(np.array([[300, 200, 90], [-1e20, 0, 0], [50, -24, 0]], dtype))
    assert_allclose(result[:2], [[1, 1, 1], [0, 0, 0]])
    assert_allclose(result[2] @ BT601, [50, -24, 0] @ BT601, atol=1e-4)
