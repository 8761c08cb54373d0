"""The shortcuts for 8-bit RGB give what the floats give, in any layout and at any length."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data
from skimage.measure import block_reduce

from skcolorspec import _kernels, color, exposure
from skcolorspec._core.stream import stream, to_planes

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
