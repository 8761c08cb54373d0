import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose
from skimage.color import rgb2hsv

from skcolorspec.color import adjust_hue, adjust_saturation, hsi2rgb, rgb2hsi, specify_hue

from support import BT601, colors, hue_shift, luminances

pytestmark = pytest.mark.usefixtures("level")


def turns_apart(a, b):
    return np.abs((a - b + 0.5) % 1 - 0.5).max(initial=0)


def test_hsi_equals_the_papers_formulas(rng):
    rgb = rng.random((5000, 3))
    r, g, b = rgb.T
    theta = np.arccos((2 * r - g - b) / 2 / np.sqrt((r - g) ** 2 + (r - b) * (g - b))) / 2 / np.pi
    expected = [np.where(b <= g, theta, 1 - theta), 1 - rgb.min(1) / rgb.mean(1), rgb.mean(1)]
    assert_allclose(rgb2hsi(rgb).T, expected, atol=1e-10)


@given(colors)
def test_hsi_round_trip(rgb):
    hsi = rgb2hsi(rgb)
    assert hsi[:, 0].max() < 1
    assert_allclose(hsi2rgb(hsi), rgb, atol=1e-13)
    assert_allclose(hsi2rgb(rgb2hsi(rgb.astype(np.float32))), rgb, atol=3e-6)


def test_impossible_hsi_gives_up_saturation(rng):
    hsi = rng.uniform(0.01, 0.99, (2000, 3))
    back = rgb2hsi(hsi2rgb(hsi))
    assert_allclose(back[:, ::2], hsi[:, ::2], atol=1e-11)
    assert (back[:, 1] <= hsi[:, 1] + 1e-12).all()


@given(colors, luminances)
def test_hue_is_set_and_luminance_kept(rgb, hue):
    shifted = rgb2hsv(rgb)[:, 0] + hue
    for result, wanted in [(specify_hue(rgb, hue), hue), (adjust_hue(rgb, hue), shifted)]:
        coloured = np.ptp(result, axis=1) > 1e-5
        assert turns_apart(rgb2hsv(result)[coloured, 0], wanted[coloured]) < 1e-9
        assert_allclose(result @ BT601, rgb @ BT601, atol=1e-12)


@given(colors)
def test_neutral_edits_change_nothing(rgb):
    for result in (adjust_hue(rgb, 0), adjust_hue(rgb, -1), adjust_saturation(rgb, 1)):
        assert_allclose(result, rgb, atol=1e-12)


@given(luminances)
def test_grey_stays_grey(levels):
    grey = np.repeat(levels[:, None], 3, axis=1)
    for result in (specify_hue(grey, 0.3), adjust_hue(grey, 0.3), adjust_saturation(grey, 1e9)):
        assert (result == grey).all()


def test_saturation_scales_chroma_until_the_cube_stops_it(rng):
    rgb = rng.random((2000, 3))
    result = adjust_saturation(rgb, 1.5)
    assert_allclose(result @ BT601, rgb @ BT601, atol=1e-12)
    assert hue_shift(rgb, result) < 1e-8
    stopped = (result.min(1) < 1e-12) | (result.max(1) > 1 - 1e-12)
    assert 0.1 < stopped.mean() < 0.9
    assert_allclose(np.ptp(result[~stopped], axis=1), 1.5 * np.ptp(rgb[~stopped], axis=1))


def test_bad_amounts():
    with pytest.raises(ValueError, match="degrees"):
        adjust_hue([0.5, 0.2, 0.1], 120)
    with pytest.raises(ValueError, match="`gain`"):
        adjust_saturation([0.5, 0.2, 0.1], -1)
