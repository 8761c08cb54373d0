"""The small kernels that estimates are made of, against NumPy and SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

from skcolorspec import _kernels
from skcolorspec._core import filters
from skcolorspec._core.networks import Layer, dense
from skcolorspec._core.stream import to_planes

pytestmark = pytest.mark.usefixtures("level")


@given(
    arrays(
        st.sampled_from([np.float32, np.float64]),
        st.tuples(st.integers(1, 3), st.integers(1, 60)),
        elements=st.floats(-1e6, 1e6, width=32),
    ),
    st.lists(st.floats(0, 1), min_size=1, max_size=4),
)
def test_quantiles_equal_numpy(values, fractions):
    expected = np.quantile(values.astype(float), fractions, axis=-1)
    assert_allclose(filters.quantiles(values, fractions), expected, atol=1e-6)


def test_quantiles_of_ties_and_long_tails(rng):
    fractions = [0, 0.005, 0.5, 0.77, 1]
    for values in (rng.integers(0, 4, 20_000), rng.normal(size=20_000) ** 8, np.arange(9000)):
        assert_allclose(filters.quantiles(values, fractions), np.quantile(values, fractions))
    with pytest.raises(ValueError, match="at least one value"):
        filters.quantiles(np.zeros((2, 0)), 0.5)


def plain_fit(guide, plane, radius, eps):
    def mean(values):
        sums = (
            ndimage.uniform_filter(v, 2 * radius + 1, mode="constant")
            for v in (values.astype(float), np.ones(guide.shape))
        )
        return np.divide(*sums)

    variance = mean(guide**2) - mean(guide) ** 2
    slope = (mean(guide * plane) - mean(guide) * mean(plane)) / (variance + eps)
    return mean(slope), mean(mean(plane) - slope * mean(guide))


@pytest.mark.parametrize("shape", [(1, 1), (2, 9), (5, 1), (37, 43)])
@pytest.mark.parametrize("radius", [1, 2, 3])
def test_small_fits_equal_their_definition_on_any_threads(shape, radius, rng):
    guide, *planes = rng.random((3, *shape), np.float32)
    fits = [
        _kernels.linear_fit.coefficients(guide, np.stack(planes), radius, 0.01, n) for n in (1, 3)
    ]
    assert_array_equal(*fits)
    expected = np.concatenate([plain_fit(guide, plane, radius, 0.01) for plane in planes])
    assert_allclose(fits[0], expected, atol=5e-5)


def test_detail_maps_add_the_gain_times_what_the_fit_misses(rng):
    (guide, gain), (restored, photo) = rng.random((2, 9, 21), "f"), rng.random((2, 3, 9, 21), "f")
    maps = _kernels.linear_fit.detail_maps(guide, restored, photo, gain, (2, 3, 0.5), 0.01, 2)
    new, old = (np.array([plain_fit(guide, p, 1, 0.01) for p in ps]) for ps in (restored, photo))
    assert_allclose(maps[0], 2 * gain + 0.5, atol=1e-6)
    assert_allclose(maps[1::2], 2 * (new - gain * old)[:, 0], atol=1e-4)
    assert_allclose(maps[2::2], 3 * (new - gain * old)[:, 1], atol=1e-4)


@pytest.mark.parametrize("shape", [(1, 1), (4, 19), (30, 2)])
def test_local_range(shape, rng):
    planes = rng.random((2, *shape), np.float32)
    expected = ndimage.morphological_gradient(planes, (1, 3, 3))
    assert_array_equal(_kernels.border.local_range(planes), expected)


def test_splat_keeps_the_weight_and_its_centre(rng):
    places, weights = 4 * rng.random((2, 50), np.float32), rng.random((3, 50), np.float32)
    counts = _kernels.network.splat(places, weights, 6, 7)
    assert_allclose(counts.sum(axis=(1, 2)), weights.sum(axis=1), rtol=1e-5)
    assert_allclose(
        np.tensordot(counts, np.indices((6, 7)).T, ([2, 1], [0, 1])), weights @ places.T, 1e-5
    )
    assert _kernels.network.splat(places - 9, weights, 6, 7)[0, 0, 0] == pytest.approx(
        weights[0].sum()
    )


@pytest.mark.parametrize(("outputs", "columns"), [(1, 1), (4, 16), (7, 37)])
def test_dense_layer(outputs, columns, rng):
    x, weights, biases = (
        rng.normal(size=s).astype("f") for s in [(5, columns), (outputs, 5), outputs]
    )
    expected = np.maximum(weights @ x + biases[:, None], 0)
    assert_allclose(dense(Layer(weights, biases), x, True), expected, atol=1e-5)


def test_srgb_curves_in_single_precision():
    values = np.linspace(0, 1, 3 * 20_000).reshape(1, -1, 3)
    light = np.where(values > 0.04045, ((values + 0.055) / 1.055) ** 2.4, values / 12.92)
    decoded = to_planes(_kernels.cast.LINEARIZE, [values], 3, threads=1)
    assert_allclose(decoded.transpose(1, 2, 0), light, rtol=2e-6)
