import numpy as np
from numpy.testing import assert_allclose

from skcolorspec.metrics import hue_error, luminance_error

from support import BT601, hue_angle


def test_luminance_error(level, rng):
    a, b = rng.random((40, 50, 3)), rng.integers(0, 256, (40, 50, 3), np.uint8)
    expected = np.abs((a - b / 255) @ BT601)
    assert_allclose(luminance_error(a, b), expected, atol=1e-14)
    assert_allclose(luminance_error(a @ BT601, b), expected, atol=1e-14)


def test_hue_error(level, rng):
    a, b = rng.random((2, 2000, 3))
    expected = np.abs(np.angle(np.exp(1j * (hue_angle(a) - hue_angle(b))), deg=True))
    assert_allclose(hue_error(a, b, min_chroma=0), expected, atol=1e-9)
    assert hue_error([0.5, 0.5, 0.5], [0.0, 1.0, 0.0]) == 0
