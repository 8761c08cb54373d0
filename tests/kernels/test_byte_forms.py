"""The shortcuts for 8-bit RGB give what the floats give, in any layout and at any length."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data
from skimage.measure import block_reduce

from skcolorspec import _kernels, color, exposure
from skcolorspec._core.stream import stream, to_planes
from skcolorspec.color._color_map import IDENTITY
from skcolorspec.color._illuminant.balance import WhiteBalance
from skcolorspec.color._illuminant.cast import Cast

from support import BT601

pytestmark = pytest.mark.usefixtures("level")


def layouts(rgb):
    yield np.asfortranarray(rgb)
    yield np.concatenate([rgb, rgb[..., :1]], axis=-1)[..., :3]
    yield rgb[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1]


@pytest.mark.parametrize("projection", [0, 1])
def test_every_length_is_within_a_level_and_stays_in_its_array(projection, rng):
    step, parameters = _kernels.projection.SPECIFY, [*BT601, projection]
    for count in [*range(1, 40), *range(508, 519), 1024, 1027]:
        rgb, y = rng.integers(0, 256, (count, 3), np.uint8), rng.random((count, 1))
        result, exact = np.full((count + 24, 3), 7, np.uint8), np.empty((count, 3))
        stream(step, [rgb, y], [result[:count]], parameters, threads=2)
        stream(step, [rgb, y], [exact], parameters, threads=2)
        assert np.abs(result[:count] - 255 * exact).max() < 0.51
        assert (result[count:] == 7).all()


@pytest.mark.parametrize(
    "function",
    [
        partial(color.specify_luminance, luminance=0.7),
        exposure.equalize_hist,
        exposure.equalize_adapthist,
        partial(exposure.adjust_gamma, gamma=0.6),
        partial(exposure.adjust_exposure, stops=1, shadows=0.4),
        partial(exposure.rescale_intensity, in_range=(0.1, 0.8), gamma=0.7),
        exposure.adjust_log,
        exposure.adjust_sigmoid,
        partial(color.white_balance, illuminant=(1.5, 1, 0.4)),
    ],
)
def test_layout_and_depth_hardly_matter(function):
    photo = data.coffee()[:90, :547]
    result = function(photo)
    for other in layouts(photo):
        assert_array_equal(function(other), result)
    assert np.abs(function(photo * np.uint16(257)) / 257 - result).max() <= 1


@pytest.mark.parametrize("shape", [(1, 1), (7, 2), (33, 1100), (600, 270)])
@pytest.mark.parametrize("factor", [2, 5, 257, 258])
def test_means_of_bytes(shape, factor, rng):
    rgb = rng.integers(0, 256, (*shape, 3), np.uint8)
    rgb[..., 0] = 255
    expected = block_reduce(rgb / 255, (factor, factor, 1), np.nanmean, np.nan)
    means = to_planes(None, [rgb], 3, threads=2, factor=factor)
    assert_allclose(means.transpose(1, 2, 0), expected, atol=1e-5)
    for other in layouts(rgb):
        assert_array_equal(to_planes(None, [other], 3, threads=1, factor=factor), means)


@pytest.mark.parametrize("bend", [0, 0.1])
@pytest.mark.parametrize("light", [(1, 1, 1), (1.2, 1, 0.8), (1, 0.3, 0.03), (0.05, 0.6, 1)])
def test_a_balance_of_bytes_is_within_a_level(light, bend, rng):
    cast = Cast(np.array(light, float), 1, IDENTITY + rng.normal(0, bend, IDENTITY.shape))
    parameters = WhiteBalance("auto", False).kernel_parameters(cast)
    rgb = np.uint8(255.9 * rng.beta(0.5, 0.6, (100_003, 3)))  # with many dark and bright ones
    result, exact = np.empty_like(rgb), np.empty(rgb.shape)
    stream(_kernels.cast.BALANCE, [rgb], [result], parameters, threads=2)
    stream(_kernels.cast.BALANCE, [rgb], [exact], parameters, threads=2)
    assert np.abs(result - 255 * exact).max() < 1


@pytest.mark.filterwarnings("ignore:`out_range` is")
def test_a_narrow_range_holds_every_channel_of_bytes():
    result = exposure.rescale_intensity(data.coffee(), out_range=(51, 204))
    assert (result.min(), result.max()) == (51, 204)
