import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage import data
from skimage.color import rgb2yuv, yuv2rgb

from skcolorspec._core.picture import check_picture
from skcolorspec._core.solver import Stopping
from skcolorspec.restoration import denoise_tv_chroma
from skcolorspec.restoration._denoising.tv import jacobian_product, solve_chroma

from oracles import total_variation
from support import BT601, add_chroma_noise, psnr

EXACT = {"eps": 1e-7, "max_num_iter": 200_000}


def saturated(rng):
    corners = np.kron(rng.integers(0, 2, (3, 3, 3)), np.ones((3, 3, 1)))
    return add_chroma_noise(0.02 + 0.96 * corners, 0.15)


def derivative(image, direction, weight, coupling):
    stopping = Stopping(EXACT["max_num_iter"], EXACT["eps"])
    solver = solve_chroma(check_picture("image", image, -1, 1), weight, coupling, stopping, True)
    return jacobian_product(solver, direction, weight, stopping)


@pytest.mark.parametrize(("weight", "coupling"), [(0.05, 0.1), (0.4, 0.1), (0.4, 25), (1, 0)])
@pytest.mark.usefixtures("level")
def test_agrees_with_convex_solver_where_the_gamut_binds(weight, coupling, rng):
    image = saturated(rng)
    expected = yuv2rgb(total_variation.chroma_optimum(rgb2yuv(image), weight, coupling))
    assert (np.abs(expected - 0.5) > 0.5 - 1e-5).any(axis=-1).mean() > 0.1
    assert_allclose(denoise_tv_chroma(image, weight, coupling=coupling), expected, atol=1e-3)


@pytest.mark.parametrize("coupling", [0, 0.5])
@pytest.mark.usefixtures("level")
def test_jacobian_agrees_with_finite_differences(coupling, rng):
    yuv = np.dstack([rng.uniform(0.4, 0.6, (8, 9)), rng.normal(0, 0.04, (8, 9, 2))])
    step = 1e-4 * np.dstack([np.zeros((8, 9)), rng.normal(size=(8, 9, 2))])
    ahead, behind = (
        rgb2yuv(denoise_tv_chroma(yuv2rgb(yuv + s), 0.015, coupling=coupling, **EXACT))
        for s in (step, -step)
    )
    found = derivative(yuv2rgb(yuv), step[..., 1:] / 1e-4, 0.015, coupling)
    assert_allclose(found, (ahead - behind)[..., 1:] / 2e-4, atol=5e-3)


@pytest.mark.usefixtures("level")
def test_clear_follows_equations_9_and_14_to_19(rng):
    image = saturated(rng)
    biased = denoise_tv_chroma(image, 0.5, **EXACT)
    delta = rgb2yuv(image - biased)[..., 1:]
    refit = derivative(image, delta, 0.5, 0.1)
    step = yuv2rgb(np.insert(refit, 0, 0, axis=-1)) * np.vdot(refit, delta) / np.vdot(refit, refit)
    t = np.minimum((((step > 0) - biased) / step).min(axis=-1, keepdims=True), 1)
    assert 0.05 < (t < 1).mean() < 0.95
    result = denoise_tv_chroma(image, 0.5, debias="clear", **EXACT)
    assert_allclose(result, biased + t * step, atol=1e-6)
    assert_allclose(result @ BT601, image @ BT601, atol=1e-12)


@pytest.mark.parametrize(("weight", "least_gain"), [(4, 1), (0.4, -0.3), (0.1, -0.3)])
def test_safe_debiasing_restores_colour_and_not_noise(weight, least_gain):
    clean = data.astronaut()[230:358, 100:228]
    noisy = add_chroma_noise(clean, 30 / 255).astype(np.float32)
    biased, debiased = (denoise_tv_chroma(noisy, weight, debias=d) for d in (False, True))
    assert psnr(debiased, clean) - psnr(biased, clean) > least_gain
