import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from skcolorspec.color import tone_map

from support import hue_shift

# From ITU-R BT.2087 and BT.2100.
TO_709 = [[1.6605, -0.5876, -0.0728], [-0.1246, 1.1329, -0.0083], [-0.0182, -0.1006, 1.1187]]
WEIGHTS = np.array([0.2627, 0.678, 0.0593])
M1, M2, C1, C2, C3 = 0.1593017578125, 78.84375, 0.8359375, 18.8515625, 18.6875


def pq(nits):
    return ((C1 + C2 * (nits / 1e4) ** M1) / (1 + C3 * (nits / 1e4) ** M1)) ** M2


def nits_of(signal):
    x = signal ** (1 / M2)
    return 1e4 * (np.maximum(x - C1, 0) / (C2 - C3 * x)) ** (1 / M1)


def eetf(nits, peak, white):
    """The Hermite spline, as BT.2390 writes it."""
    e, top = np.minimum(pq(nits) / pq(peak), 1), pq(white) / pq(peak)
    knee = 1.5 * top - 0.5
    t = (e - knee) / (1 - knee)
    spline = (2 * t**3 - 3 * t**2 + 1) * knee + (t**3 - 2 * t**2 + t) * (1 - knee)
    return nits_of(np.where(e < knee, e, spline + (3 * t**2 - 2 * t**3) * top) * pq(peak))


def light(srgb):
    return np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92)


@pytest.mark.parametrize(("peak", "white"), [(1000, 203), (4000, 100), (10_000, 400)])
@pytest.mark.usefixtures("level")
def test_luminance_follows_the_published_curve_and_hue_holds(peak, white, rng):
    signal = rng.uniform(0.1, 0.85, (2000, 3))
    result = light(tone_map(signal, transfer="pq", peak=peak, white=white))
    expected = eetf(nits_of(signal) @ WEIGHTS, peak, white) / white
    assert_allclose(result @ [0.2126, 0.7152, 0.0722], expected, atol=1e-3)
    wide = nits_of(signal) @ np.transpose(TO_709)
    colorful, is_bright = np.ptp(result, axis=1) > 0.02, result.max(axis=1) > 1 - 1e-9
    dim, bright = (
        colorful & ~is_bright,
        colorful & is_bright & (wide.min(axis=1) > 0.01 * wide.max(axis=1)),
    )
    assert hue_shift(wide[dim], result[dim]).max() < 0.2
    assert hue_shift(np.sqrt(wide[bright]), np.sqrt(result[bright])).max() < 0.2


def test_a_bright_orange_stays_orange():
    orange = np.geomspace(100, 800, 20)[:, None] * [1, 0.2, 0.02]
    ramp = tone_map(pq(orange), transfer="pq", primaries="bt709")
    assert hue_shift(ramp, ramp[[0] * 20]).max() < 3


def test_hlg_has_the_levels_of_bt2408():
    # A grey card is at 38% and 26 cd/m², and reference white at 75% and 203 cd/m².
    nits = 1000 * light(tone_map([[0.38] * 3, [0.75] * 3], white=1000))[:, 0]
    assert_allclose(nits, [26, 203], rtol=0.01)


@given(arrays(float, (8, 3), elements=st.floats(0, 1)), st.sampled_from(["pq", "hlg"]))
def test_the_result_is_in_gamut_and_greys_keep_their_order(signal, transfer):
    result = tone_map(signal, transfer=transfer)
    assert 0 <= result.min() <= result.max() <= 1
    grays = tone_map(np.sort(signal[:, :1], axis=0).repeat(3, 1), transfer=transfer)
    assert np.diff(grays[:, 0]).min() > -1e-5
    assert np.ptp(grays, axis=1).max() < 1e-5
