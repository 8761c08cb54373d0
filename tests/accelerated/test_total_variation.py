"""`denoise_tv_chambolle` has scikit-image's iteration, and stops where that does."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage import data, restoration

from support.originals import arrays_of, assert_same, in_any_layout, plane_shapes, searching

NAME = "denoise_tv_chambolle"
NOISY = data.camera()[100:400, 100:401] / 255 + np.random.default_rng(0).normal(0, 0.1, (300, 301))


@searching
@given(st.data(), st.sampled_from(["u1", "i2", "f4", "f8"]), st.floats(0.01, 5), st.integers(1, 30))
def test_any_image(choices, dtype, weight, count):
    image = choices.draw(in_any_layout(choices.draw(arrays_of(dtype, plane_shapes, -1, 1))))
    axis = choices.draw(st.none() | st.integers(-1, image.ndim - 1))
    eps = choices.draw(st.sampled_from([0, 2e-4, 0.01]))
    assert_same(NAME, image, weight, eps, count, channel_axis=axis, on_kernel=False)


@pytest.mark.usefixtures("level")
@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize(
    ("shape", "axis"),
    [
        ((300, 301), None),
        ((-1,), None),
        ((43, 30, 70), None),
        ((1, 2, -1), None),
        ((3, 100, -1), 0),
    ],
)
def test_a_photo_is_the_same_to_the_last_bit(shape, axis, dtype):
    assert_same(NAME, NOISY.reshape(shape).astype(dtype), channel_axis=axis, exact=True)


def test_it_stops_at_the_same_iteration_on_both_sides_of_a_close_decision():
    image = NOISY[:60, :60].astype(np.float32)
    low, high = 2e-4, 4e-4
    longest = restoration.denoise_tv_chambolle(image, eps=low)
    for _ in range(30):
        middle = (low + high) / 2
        if np.array_equal(restoration.denoise_tv_chambolle(image, eps=middle), longest):
            low = middle
        else:
            high = middle
    assert np.abs(restoration.denoise_tv_chambolle(image, eps=high) - longest).max() > 1e-4
    for eps in (low, high):
        assert_same(NAME, image, eps=eps, exact=True)


@pytest.mark.parametrize("options", [{}, {"weight": 0}, {"max_num_iter": 0}, {"channel_axis": 5}])
def test_unusual_input_has_the_originals_outcome(options):
    image = NOISY[:16, :16]
    for given_image in (
        image * np.nan,
        image * 1e-30,
        image.reshape([4] * 4),
        image > 0.5,
        image * 0,
    ):
        assert_same(NAME, given_image, exact=True, on_kernel=False, **options)
