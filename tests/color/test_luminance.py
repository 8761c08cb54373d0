import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from skimage import color, data, filters
from skimage.color.adapt_rgb import adapt_rgb

from skcolorspec import reference
from skcolorspec.color import luminance, on_luminance, specify_luminance

from oracles import projections
from support import BT601, hue_shift, luminances, stray_colors

pytestmark = pytest.mark.usefixtures("level")
METHODS = ["oblique", "multiplicative", "orthogonal"]


def test_named_weights():
    image = data.chelsea()
    assert_allclose(luminance(image), color.rgb2yuv(image)[..., 0], atol=1e-14)
    assert_allclose(luminance(image, weights="bt709"), color.rgb2gray(image), atol=1e-14)
    assert_allclose(luminance(image, weights="intensity"), image.mean(-1) / 255, atol=1e-14)


@pytest.mark.parametrize("weights", [BT601, np.array([0.6, 0.1, 0.3])])
@pytest.mark.parametrize("method", ["oblique", "orthogonal"])
def test_equals_plain_version(method, weights, rng, monkeypatch):
    monkeypatch.setattr("skcolorspec.reference._luminance_hue.W", weights)
    rgb, target = rng.uniform(-0.3, 1.3, (5000, 3)), rng.random(5000)
    result = specify_luminance(rgb, target, method=method, weights=weights)
    assert_allclose(result, reference.specify_luminance(rgb, target, method=method), atol=1e-10)


@pytest.mark.parametrize("method", ["oblique", "multiplicative"])
def test_equals_nikolova(method, rng):
    rgb, target = rng.random((1000, 3)), rng.random(1000)
    expected = [
        projections.nikolova(*pair, BT601, method == "multiplicative")
        for pair in zip(rgb, target, strict=True)
    ]
    assert_allclose(specify_luminance(rgb, target, method=method), expected, rtol=0, atol=1e-12)


def test_orthogonal_agrees_with_convex_solver(rng):
    rgb, target = rng.uniform(-0.3, 1.3, (50, 3)), rng.random(50)
    x = cp.Variable((50, 3))
    projections.minimize(cp.sum_squares(x - rgb), [x >= 0, x <= 1, x @ BT601 == target])
    assert_allclose(specify_luminance(rgb, target, method="orthogonal"), x.value, atol=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_every_uint8_color_is_within_half_a_level(method):
    cube = np.arange(2**24, dtype="<u4").view(np.uint8).reshape(-1, 4)[:, :3].copy()
    for target in (0, 1, 40, 128, 254, 255):
        result = specify_luminance(cube, np.uint8(target), method=method)
        # In thousandths of a level the luminance is a whole number. A wrap would move it far.
        thousandths = result[:, 0] * np.int32(299)
        thousandths += result[:, 1] * np.int32(587)
        thousandths += result[:, 2] * np.int32(114)
        assert 1000 * target - 500 <= thousandths.min() <= thousandths.max() <= 1000 * target + 500


@pytest.mark.parametrize("method", METHODS)
@given(rgb=stray_colors, target=luminances)
def test_promise(method, rgb, target):
    result = specify_luminance(rgb, target, method=method)
    assert 0 <= result.min() <= result.max() <= 1
    assert_allclose(result @ BT601, target, atol=1e-12)
    assert_allclose(specify_luminance(result, target, method=method), result, atol=1e-11)
    if method != "orthogonal":
        assert hue_shift(rgb, result) < 1e-6


def test_each_array_is_scaled_by_its_own_dtype(rng):
    image, target = data.chelsea(), rng.integers(0, 256, (300, 451), np.uint8)
    expected = specify_luminance(image / 255, target / 255) * 255
    for form in (target, target / 255, target * np.uint16(257)):
        assert np.abs(specify_luminance(image, form) - expected).max() < 0.501


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32, np.float64])
def test_no_full_size_temporary(dtype):
    image = np.ones((1000, 1200, 3), dtype)[:, 100:]
    tracemalloc.start()
    result = specify_luminance(image, image[..., 0], workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < result.nbytes + 500_000


@pytest.mark.parametrize(
    ("target", "message"), [(128, "divide it by 255"), (np.zeros(4), "shape"), (np.nan, "finite")]
)
def test_bad_luminance(target, message):
    with pytest.raises(ValueError, match=f"`luminance`.*{message}"):
        specify_luminance(np.zeros((4, 4, 3)), target)


@pytest.mark.filterwarnings("ignore:`skimage.filters.gaussian` is deprecated")  # it is the test's
def test_on_luminance():
    image = data.chelsea() / 255
    blur = adapt_rgb(on_luminance)(filters.gaussian)
    result = blur(image, sigma=3)
    assert_allclose(result @ BT601, filters.gaussian(image @ BT601, sigma=3), atol=1e-12)
    assert hue_shift(image, result) < 1e-6
    assert_array_equal(on_luminance(lambda y: y > 0.5, image)[..., 0], luminance(image) > 0.5)
    with pytest.raises(ValueError, match="image_filter"):
        on_luminance(lambda y: y[1:], image)
