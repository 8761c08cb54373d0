import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import data

from skcolorspec._core import filters

pytestmark = pytest.mark.usefixtures("level")


def plain_box(plane, radius):
    def total(values):
        return ndimage.uniform_filter(values, 2 * radius + 1, mode="constant")

    return total(plane.astype(float)) / total(np.ones(plane.shape))


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (6, 1), (23, 31), (40, 530)])
@pytest.mark.parametrize("radius", [0, 1, 4, 50])
def test_windows_equal_scipy(shape, radius, rng):
    plane = rng.normal(size=shape).astype(np.float32)
    size = 2 * radius + 1
    assert_allclose(filters.box(plane, radius, 2), plain_box(plane, radius), atol=1e-6)
    assert_array_equal(filters.minimum(plane, radius, 2), ndimage.minimum_filter(plane, size))
    assert_array_equal(filters.maximum(plane, radius, 2), ndimage.maximum_filter(plane, size))


@pytest.mark.parametrize("sigma", [1, 7, 30, 200])
def test_gaussian_is_close_to_scipy(sigma):
    plane = data.coins() / 255
    error = np.abs(filters.gaussian(plane, sigma, 2) - ndimage.gaussian_filter(plane, sigma))
    assert error.mean() < 2e-3


def test_guided_filter_equals_its_definition(rng):
    guide, plane = data.coins()[:60, :70] / 255, rng.random((60, 70))
    means = plain_box(guide, 4), plain_box(plane, 4)
    variance = plain_box(guide**2, 4) - means[0] ** 2
    slope = (plain_box(guide * plane, 4) - means[0] * means[1]) / (variance + 0.01)
    expected = plain_box(slope, 4) * guide + plain_box(means[1] - slope * means[0], 4)
    assert_allclose(filters.guided(guide, plane, 4, 0.01, 2), expected, atol=1e-5)
