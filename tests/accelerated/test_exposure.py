"""The exposure tools give scikit-image's results, to the last bit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from skimage import data, img_as_uint

from support.originals import arrays_of, assert_same, in_any_layout, plane_shapes, searching

PHOTO, GRAY = data.astronaut(), data.camera()
NOISE = np.random.default_rng(0).normal(0, 0.002, GRAY.shape)
PICTURES = {
    "uint8": GRAY // 2 + 9,
    "uint16": img_as_uint(GRAY) // 17,
    "float32": (GRAY / 300 + NOISE).astype("f4"),
    "float64": GRAY / 300 + NOISE,
    "colour": PHOTO,
    "colour floats": PHOTO / np.float32(255),
    "alpha": np.dstack([PHOTO, GRAY]),
    "volume": GRAY.reshape(16, 128, 128)[:, :100, :77],
}
pictures = pytest.mark.parametrize("image", PICTURES.values(), ids=PICTURES)


@st.composite
def images(draw, dtypes="u1 i1 u2 i2 f4 f8", shapes=plane_shapes, low=-1, high=1):
    dtype = draw(st.sampled_from(dtypes.split()))
    return draw(in_any_layout(draw(arrays_of(dtype, shapes, low, high))))


@pytest.mark.usefixtures("level")
@pictures
def test_photos(image):
    assert_same("equalize_hist", image, exact=True)
    assert_same("equalize_hist", image, 100, image > image.mean(), exact=True)
    assert_same("rescale_intensity", image, exact=True)
    assert_same("rescale_intensity", image, tuple(np.percentile(image, (2, 98))), exact=True)
    assert_same("rescale_intensity", image, out_range=np.uint8, exact=True)
    assert_same(
        "match_histograms",
        image,
        image[::2, 1::3] // 2 + image[::2, 1::3] / 9,
        exact=True,
        on_kernel=False,
    )
    assert_same("match_histograms", image, image[: len(image) // 3], exact=True)
    assert_same("match_histograms", image, image[: len(image) // 3], channel_axis=-1, exact=True)
    assert_same("equalize_adapthist", image, exact=True)
    assert_same("equalize_adapthist", image, 23, 0.03, 100, exact=True)
    assert_same("is_low_contrast", image)
    assert_same("is_low_contrast", image, 0.9)


@searching
@given(st.data(), images(), st.integers(1, 300))
def test_equalizing(choices, image, nbins):
    mask = choices.draw(st.none() | arrays(bool, image.shape) | arrays(bool, image.shape[:1]))
    assert_same("equalize_hist", image, nbins, mask, exact=True, on_kernel=False)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("nbins", [2, 3, 7, 256, 1000])
def test_values_on_the_edges_and_centres_of_bins(dtype, nbins):
    marks = np.linspace(0.1, 0.83, 2 * nbins + 1, dtype=dtype)
    values = np.concatenate([marks, np.nextafter(marks[1:], 0), np.nextafter(marks[:-1], 1)])
    assert_same("equalize_hist", values, nbins, exact=True)


names = st.sampled_from(["image", "dtype", "uint8", "uint12", "int16", "float", "bool", "uint64"])
types = st.sampled_from(
    [np.uint8, np.uint16, np.int32, np.int64, np.float32, np.float16, float, int]
)
ends = st.integers(-300, 70000) | st.floats(-2, 2) | st.just(np.nan)
ranges = names | types | st.tuples(ends, ends) | st.lists(ends, max_size=3)


@searching
@given(images("u1 i1 u2 i2 u4 i4 i8 f2 f4 f8"), ranges, ranges)
def test_rescaling(image, in_range, out_range):
    assert_same("rescale_intensity", image, in_range, out_range, exact=True, on_kernel=False)


@searching
@given(st.data(), images(), st.booleans())
def test_matching(choices, image, has_channels):
    shape = choices.draw(array_shapes(min_dims=image.ndim, max_dims=image.ndim, max_side=9))
    axis = choices.draw(st.integers(-1, image.ndim - 1)) if has_channels else None
    if has_channels:
        shape = tuple(image.shape[k] if k == axis % image.ndim else n for k, n in enumerate(shape))
    reference = choices.draw(images(shapes=st.just(shape)))
    assert_same(
        "match_histograms", image, reference, channel_axis=axis, exact=True, on_kernel=False
    )


@searching
@given(
    st.data(),
    images("u1 u2 f4 f8", array_shapes(max_dims=3, max_side=14), low=0),
    st.sampled_from([0, 0.001, 0.01, 0.1, 0.5, 1, 3]),
    st.sampled_from([1, 2, 17, 256, 20000]),
)
def test_adaptive_equalizing(choices, image, clip_limit, nbins):
    axes = 2 if image.ndim == 3 and image.shape[2] in (3, 4) else image.ndim
    sizes = st.integers(2 if nbins > 256 else 1, 20)
    kernel_size = choices.draw(sizes | st.tuples(*[sizes] * axes))
    assert_same("equalize_adapthist", image, kernel_size, clip_limit, nbins, exact=True)


@searching
@given(images("u1 u2 f4 f8"), st.floats(0, 1), st.floats(0, 100), st.floats(0, 100))
def test_low_contrast(image, threshold, lower, upper):
    assert_same("is_low_contrast", image, threshold, lower, upper, on_kernel=False)


@pytest.mark.parametrize("step", [-1e-3, -1e-6, 0, 1e-6, 1e-3])
def test_contrast_next_to_the_threshold(step):
    image = np.repeat([0.3, 0.4 + step], 50).reshape(10, 10)
    assert_same("is_low_contrast", image, on_kernel=False)


UNUSUAL = {
    "NaN": np.where(GRAY[:40, :40] == 200, np.nan, GRAY[:40, :40] / 255),
    "infinity": np.where(GRAY[:40, :40] == 200, np.inf, GRAY[:40, :40] / 255),
    "on 0 to 255": GRAY[:40, :40] * 1.0,
    "constant": np.full((9, 9), 77, np.uint8),
    "constant floats": np.full((9, 9), 0.3, np.float32),
    "nearly constant": np.float32(0.5) + np.eye(9, dtype="f4") * np.float32(1e-7),
    "wide integers": GRAY[:40, :40].astype(np.int64) * 3 - 600,
    "Boolean": GRAY[:40, :40] > 199,
    "masked": np.ma.masked_equal(GRAY[:40, :40], 200),
    "four axes": GRAY[:16, :16].reshape(4, 4, 4, 4),
    "empty": np.empty((0, 4)),
    "list": [[1, 2], [3, 4]],
}


@pytest.mark.parametrize("kind", UNUSUAL)
def test_unusual_input_has_the_originals_outcome(kind):
    image = UNUSUAL[kind]
    for name in ("equalize_hist", "equalize_adapthist", "rescale_intensity", "is_low_contrast"):
        assert_same(name, image, exact=True, on_kernel=False)
    assert_same("rescale_intensity", image, (0, 0.7), exact=True, on_kernel=False)
    assert_same("match_histograms", image, image[::2], exact=True, on_kernel=False)
    assert_same("match_histograms", GRAY[:9, :9] / 255, image, exact=True, on_kernel=False)
