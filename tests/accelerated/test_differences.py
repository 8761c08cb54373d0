"""The colour differences are scikit-image's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes
from numpy.testing import assert_allclose
from skimage import color, data

from support.originals import accelerated, arrays_of, assert_same, in_any_layout, searching

NAMES = ["deltaE_cie76", "deltaE_ciede94", "deltaE_ciede2000", "deltaE_cmc"]
LAB = color.rgb2lab(data.astronaut()[::2, ::2])
pytestmark = pytest.mark.parametrize("name", NAMES)


@searching
@given(st.data(), mutually_broadcastable_shapes(num_shapes=2, max_dims=3, max_side=4))
def test_any_two_colours_that_broadcast(name, choices, shapes):
    pair = []
    for shape in shapes.input_shapes:
        dtype = choices.draw(st.sampled_from(["f8", "f4", "i1"]))
        lab = choices.draw(arrays_of(dtype, (*shape, 3), -100, 100))
        pair.append(choices.draw(in_any_layout(lab)))
    on_kernel = name != "deltaE_ciede2000" or pair[0].ndim == pair[1].ndim
    assert_same(name, *pair, span=100, on_kernel=on_kernel)
    assert_same(name, *(np.moveaxis(lab, -1, 0) for lab in pair), channel_axis=0, span=100)


@pytest.mark.usefixtures("level")
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_photos_that_are_far_apart_close_and_equal(name, dtype):
    lab = LAB.astype(dtype)
    for other in (lab[::-1], np.roll(lab, 1, 0), lab + lab.dtype.type(1e-7), lab):
        assert_same(name, lab, other, span=100 if dtype == "f8" else 10)


@pytest.mark.usefixtures("level")
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_greys_and_hues_that_are_opposite_or_mirrored(name, dtype):
    a, b = np.mgrid[-60:61:5, -60:61:5]
    lab = np.dstack([np.full_like(a, 50), a, b]).astype(dtype)
    for factors in ([1, -1, -1], [1, -0.3, -0.3], [1, 2, -2], [1, 0, 0]):
        assert_same(name, lab, lab * np.array(factors, dtype), span=100 if dtype == "f8" else 10)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_whole_degrees_of_hue(name, dtype):
    lch = np.stack(np.broadcast_arrays(50, np.arange(1, 90)[:, None], np.radians(range(360))), -1)
    lab = color.lch2lab(lch).astype(dtype)
    assert_same(name, lab, np.roll(lab, 100, axis=1), span=100 if dtype == "f8" else 10)


def test_weights_lists_and_unusual_input(name):
    weights = {"deltaE_cie76": 0, "deltaE_ciede94": 5, "deltaE_ciede2000": 3, "deltaE_cmc": 2}[name]
    assert_same(name, LAB, LAB[::-1], *[2, 1.5, 0.7, 0.048, 0.014][:weights], span=100)
    assert_same(name, [50, 2, -70], (60.0, 0, 9), span=100)
    for other in (LAB[:5], LAB[..., :2], np.dstack([LAB, LAB]), LAB * np.nan, LAB * 1e9, "red"):
        assert_same(name, LAB, other, on_kernel=False)
    narrow = LAB.astype("f4")
    assert_same(name, narrow, narrow[::-1], *[np.float64(2)][:weights], span=100, on_kernel=False)


def test_published_values(name):
    """The first pair of Sharma, Wu and Dalal's table, and the others' definitions."""
    first, second, wanted = {
        "deltaE_cie76": ([50, 3, 4], [50, 0, 0], 5),
        "deltaE_ciede94": ([50, 3, 4], [57, 3, 4], 7),
        "deltaE_ciede2000": ([50, 2.6772, -79.7751], [50, 0, -82.7485], 2.0425),
        "deltaE_cmc": ([10, 3, 4], [10.511, 3, 4], 1),
    }[name]
    assert_allclose(accelerated(name).fast(first, second), wanted, atol=5e-5)
