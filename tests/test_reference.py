"""The plain versions against a convex solver and finite differences; the kernels against them."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from skimage.color import rgb2yuv, yuv2rgb

from skcolorspec import color, reference, restoration
from skcolorspec.reference._denoising import jacobian_product
from skcolorspec.reference._primal_dual import div, grad, limit, primal_dual

from oracles import projections, total_variation
from support import BT601, add_chroma_noise, run_python

EXACT = {"eps": 1e-7, "max_num_iter": 200_000}


@pytest.fixture
def saturated(rng):
    corners = np.kron(rng.integers(0, 2, (3, 3, 3)), np.ones((2, 3, 1)))
    return add_chroma_noise(0.02 + 0.96 * corners, 0.15)


def test_it_loads_no_kernel():
    code = (
        "import sys; from skcolorspec.reference import *; "
        "print([name for name in sys.modules if 'skcolorspec._kernels' in name])"
    )
    assert run_python("-c", code).stdout.strip() == "[]"


def test_both_orthogonal_projections_agree_with_the_convex_solver(rng):
    rgb, target = rng.uniform(-0.3, 1.3, (60, 3)), rng.random(60)
    x = cp.Variable((60, 3))
    projections.minimize(cp.sum_squares(x - rgb), [x >= 0, x <= 1, x @ BT601 == target])
    assert_allclose(
        reference.specify_luminance(rgb, target, method="orthogonal"), x.value, atol=2e-4
    )
    yuv, uv = np.column_stack([target, rng.normal(0, 0.3, (60, 2))]), cp.Variable((60, 2))
    projections.minimize(cp.sum_squares(uv - yuv[:, 1:]), projections.chroma_in_gamut(uv, target))
    assert_allclose(reference.project_chrominance(yuv)[:, 1:], uv.value, atol=5e-4)


@pytest.mark.parametrize("method", ["oblique", "multiplicative"])
def test_the_projections_that_keep_hue_are_nikolovas(method, rng):
    rgb, target = rng.random((300, 3)), rng.random(300)
    pairs = zip(rgb, target, strict=True)
    expected = [projections.nikolova(*pair, BT601, method == "multiplicative") for pair in pairs]
    assert_allclose(reference.specify_luminance(rgb, target, method=method), expected, atol=1e-12)


def test_the_polygon_has_the_papers_vertex():
    uv = reference.chrominance_polygon(150 / 255)
    assert [0, 206, 255] in (255 * yuv2rgb(np.insert(uv, 0, 150 / 255, axis=1))).round().tolist()


corners = st.sampled_from([0, 0.114, 0.299, 0.413, 0.587, 0.701, 0.886, 1])


@given(corners | st.floats(1e-6, 1 - 1e-6))
def test_the_fast_polygon_is_that_of_algorithm_4(luminance):
    fast, plain = (m.chrominance_polygon(luminance) for m in (color, reference))
    assert_allclose(fast, plain, atol=1e-8)


def test_the_fast_hsi_and_oblique_chrominance_are_the_plain_ones(rng):
    rgb = np.vstack([rng.random((500, 3)), np.eye(3), np.zeros(3), np.full(3, 0.5)])
    assert_allclose(color.rgb2hsi(rgb), reference.rgb2hsi(rgb), atol=1e-7)
    yuv = rng.uniform([0, -0.5, -0.5], [1, 0.5, 0.5], (500, 3))
    fast, plain = (m.project_chrominance(yuv, method="oblique") for m in (color, reference))
    assert_allclose(fast, plain, atol=1e-8)


def test_the_divergence_is_minus_the_adjoint_of_the_gradient(rng):
    x, z = rng.random((5, 7, 2)), grad(rng.random((5, 7, 2)))
    assert np.vdot(grad(x), z) == pytest.approx(-np.vdot(x, div(z)))


@pytest.mark.parametrize("fraction", [1, 0.4])
def test_model_9_agrees_with_the_convex_solver(fraction, rng):
    image, luminance = rng.random((5, 6, 3)).round(), rng.random((5, 6))
    mask = rng.random((5, 6)) < fraction
    options = {"weight": 0.2, "coupling": 3, "projection": "orthogonal", "eps": 1e-5}
    result = reference.regularize_color(image, luminance, hint_mask=mask, **options)
    expected = total_variation.rgb_optimum(image, luminance, mask, 0.2, 3, BT601)
    assert_allclose(result, expected, atol=1e-3)


@pytest.mark.parametrize(("weight", "coupling"), [(0.05, 0.1), (0.4, 25), (1, 0)])
def test_model_1_agrees_with_the_convex_solver(weight, coupling, saturated):
    expected = yuv2rgb(total_variation.chroma_optimum(rgb2yuv(saturated), weight, coupling))
    result = reference.denoise_tv_chroma(saturated, weight, coupling=coupling)
    assert_allclose(result, expected, atol=1e-3)


@pytest.mark.parametrize("coupling", [0, 0.5])
def test_algorithm_3_agrees_with_finite_differences(coupling, rng):
    luminance, (y, delta) = rng.uniform(0.4, 0.6, (6, 7)), rng.normal(0, 0.04, (2, 6, 7, 2))

    def solved(data):
        return limit(
            primal_dual(data, luminance, 60, coupling, np.array, 0.015), 0.015, 1e-9, 10**5
        )

    expected = (solved(y + 1e-3 * delta)[0] - solved(y - 1e-3 * delta)[0]) / 2e-3
    iterates = jacobian_product(delta, *solved(y), luminance, 60, coupling, 0.015)
    assert_allclose(limit(iterates, 0.015, 1e-9, 10**5)[0], expected, atol=1e-5)


@pytest.mark.parametrize("debias", [False, "clear"])
def test_the_fast_denoising_is_the_plain_one(debias, saturated):
    fast, plain = (
        module.denoise_tv_chroma(saturated, 0.5, debias=debias, **EXACT)
        for module in (restoration, reference)
    )
    assert_allclose(fast, plain, atol=1e-3 if debias else 1e-5)


def test_an_unknown_name_and_an_early_stop_are_told(saturated):
    with pytest.raises(ValueError, match="`method` is 'clip'"):
        reference.specify_luminance(saturated, 0.5, method="clip")
    with pytest.warns(RuntimeWarning, match="not converged"):
        reference.regularize_color(saturated, max_num_iter=2)
