"""A tool keeps the negative values of a gradient apart, or warns that it cannot."""

import dask.array as da
import numpy as np
import pytest
import skimage.exposure
from numpy.testing import assert_allclose
from skimage import data

from skcolorspec import exposure

GRAY = data.camera()[::4, ::4] / 255
GRADIENT = np.diff(GRAY)


@pytest.mark.parametrize("as_array", [np.asarray, lambda array: da.from_array(array, 50)])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.usefixtures("level")
def test_tools_that_measure_the_range_agree_with_scikit_image(dtype, as_array):
    plain, image = GRADIENT.astype(dtype), as_array(GRADIENT.astype(dtype))
    stretched = skimage.exposure.rescale_intensity(plain, out_range=(0, 1))
    assert_allclose(exposure.rescale_intensity(image), stretched, atol=1e-6)
    wanted = skimage.exposure.rescale_intensity(plain, (-0.2, 0.2), (0, 1))
    assert_allclose(exposure.rescale_intensity(image, (-0.2, 0.2)), wanted, atol=1e-6)
    wanted = skimage.exposure.rescale_intensity(plain, tuple(np.percentile(plain, [2, 98])), (0, 1))
    assert_allclose(exposure.rescale_intensity(image, clip=2), wanted, atol=0.005)
    assert_allclose(exposure.equalize_hist(image), skimage.exposure.equalize_hist(plain), atol=1e-3)
    wanted = skimage.exposure.match_histograms(plain, GRAY)
    assert_allclose(exposure.match_histograms(image, GRAY), wanted, atol=1e-4)


def test_a_mask_and_exact_equalisation_keep_the_order():
    mask = np.ones(GRADIENT.shape, bool)
    assert_allclose(
        exposure.rescale_intensity(GRADIENT, mask=mask), exposure.rescale_intensity(GRADIENT)
    )
    result = exposure.equalize_hist(GRADIENT, exact=True)
    assert result[GRADIENT < -0.2].max() < result[(GRADIENT > -0.1) & (GRADIENT < 0)].min()


@pytest.mark.parametrize(
    "tool",
    [
        exposure.adjust_gamma,
        exposure.adjust_log,
        exposure.adjust_sigmoid,
        exposure.equalize_adapthist,
        lambda image: exposure.rescale_intensity(image, "dtype"),
        lambda image: exposure.match_histograms(GRAY, image),
    ],
)
def test_tools_that_start_at_black_warn_of_a_gradient_but_not_of_noise(tool):
    with pytest.warns(Warning, match="negative ones count as black"):
        tool(GRADIENT)
    tool(GRAY - 0.05)
