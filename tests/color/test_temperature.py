import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data
from skimage.color import rgb2lab, rgb2xyz

from skcolorspec.color import adjust_temperature

from support import BT601

AMOUNTS = st.floats(-4, 4)


@given(arrays(float, (9, 3), elements=st.floats(0, 1)), AMOUNTS, AMOUNTS)
def test_it_keeps_the_luminance_and_stays_in_gamut(colors, warmth, tint):
    result = adjust_temperature(colors, warmth, tint=tint)
    assert_allclose(result @ BT601, colors @ BT601, atol=1e-9)
    assert 0 <= result.min() <= result.max() <= 1


@pytest.mark.parametrize("dtype", ["u1", "f4", "f8"])
def test_zero_changes_nothing(dtype):
    photo = (data.coffee() / (1 if dtype == "u1" else 255)).astype(dtype)
    assert_array_equal(adjust_temperature(photo, 0), photo)


def test_a_warmth_of_one_makes_gray_a_lamp_of_4000_kelvin(level):
    xyz = rgb2xyz(adjust_temperature(np.full(3, 0.5, np.float32), 1))
    x, y = xyz[:2] / xyz.sum()
    n = (x - 0.3320) / (0.1858 - y)
    assert np.polyval([449, 3525, 6823.3, 5520.33], n) == pytest.approx(4000, abs=150)  # McCamy


@pytest.mark.parametrize("amount", [-1, -0.2, 0.2, 1])
def test_warmth_is_the_yellow_axis_and_tint_the_magenta_one(amount):
    _, a, b = rgb2lab(adjust_temperature([0.5] * 3, amount))
    assert b / amount > 3 * abs(a / amount)
    _, a, b = rgb2lab(adjust_temperature([0.5] * 3, 0, tint=amount))
    assert a / amount > abs(b / amount)


def test_the_opposite_change_undoes_it(rng):
    colors = rng.uniform(0.3, 0.7, (50, 3))
    back = adjust_temperature(adjust_temperature(colors, 0.6, tint=0.3), -0.6, tint=-0.3)
    assert_allclose(back, colors, atol=1e-9)


def test_kelvin_is_refused():
    with pytest.raises(ValueError, match="`warmth` is 5500"):
        adjust_temperature([0.5] * 3, 5500)
