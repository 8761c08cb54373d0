import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data
from skimage.color import rgb2xyz

from skcolorspec.exposure import adjust_exposure

from support import hue_shift

RAMP = np.linspace(0, 1, 501)
AMOUNTS = {"stops": st.floats(-5, 5), "shadows": st.floats(-1, 1), "highlights": st.floats(-1, 1)}


def curve(tones=RAMP, **amounts):
    return adjust_exposure(np.array(tones), **amounts, channel_axis=None)


@pytest.mark.parametrize("stops", [-2, -0.5, 1, 2])
def test_a_stop_doubles_the_light(stops, rng, level):
    colors = rng.uniform(0.2, 0.5, (99, 3))
    assert_allclose(rgb2xyz(adjust_exposure(colors, stops)), 2**stops * rgb2xyz(colors), 1e-4)


@given(**AMOUNTS)
def test_it_keeps_hue_and_the_order_of_tones(**amounts):
    photo = data.coffee()[::9, ::9] / 255
    result = adjust_exposure(photo, **amounts)
    assert 0 <= result.min() <= result.max() <= 1
    assert hue_shift(photo, result, 1e-4) < 0.01
    assert np.diff(curve(**amounts)).min() >= -1e-12


def test_a_stop_darkens_deep_blue_by_up_to_two_stops():
    blues = np.linspace(0.05, 1, 96)[:, None] * [0, 0, 1]
    stops = np.log2(rgb2xyz(blues)[:, 1] / rgb2xyz(adjust_exposure(blues, -1))[:, 1])
    assert 1.5 < stops.max() < 2.1


def test_white_is_that_of_the_dtype_whatever_the_depth():
    twelve_bits = data.coffee() * np.uint16(16)
    expected = 65535 * adjust_exposure(twelve_bits / 65535, 1)
    assert_allclose(adjust_exposure(twelve_bits, 1), expected, atol=1)


def test_nothing_asked_changes_nothing():
    assert_array_equal(adjust_exposure(photo := data.coffee() / 255), photo)


@pytest.mark.parametrize("amount", [-1, 1])
def test_shadows_and_highlights_move_their_own_end(amount):
    tones = [0, 0.15, 0.85, 1]
    assert_allclose(curve(tones, shadows=amount)[[0, 2, 3]], [0, 0.85, 1], atol=0.002)
    assert_allclose(curve(tones, highlights=amount)[[0, 1, 3]], [0, 0.15, 1], atol=0.002)
    assert amount * (curve(tones, shadows=amount)[1] - 0.15) > 0.06
    assert amount * (curve(tones, highlights=amount)[2] - 0.85) > 0.06


def test_lower_highlights_bring_back_what_the_exposure_blew_out():
    assert np.ptp(curve(stops=1.5)[350:]) == 0
    assert np.diff(curve(stops=1.5, highlights=-1)[350:]).min() > 0


def test_shadows_make_no_halo():
    edge = np.repeat([[0.1, 0.8]], 200, axis=1).repeat(50, axis=0)
    result = adjust_exposure(edge, shadows=1, highlights=-1)
    assert np.ptp(result[:, :200]) == np.ptp(result[:, 200:]) == 0
    assert result[0, 0] > 0.2
