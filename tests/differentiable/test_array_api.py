"""`differentiable` equals the kernels, with nothing but the array API standard."""

import array_api_strict as xp
import numpy as np
import pytest
import skimage.color
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import brentq

import skcolorspec
from skcolorspec import color, differentiable, exposure, metrics, restoration

from support import run_python
from support.layers import CALLS, arguments, awkward, bound, ordinary, tolerance

ELSEWHERE = xp.Device("device1")  # NumPy cannot read an array on it
HOST = xp.Device("CPU_DEVICE")


def strictly(function, arrays, dtype="float64"):
    sent = [xp.asarray(array, dtype=getattr(xp, dtype), device=ELSEWHERE) for array in arrays]
    result = function(*sent)
    assert (result.dtype, result.device) == (getattr(xp, dtype), ELSEWHERE)
    return np.asarray(result.to_device(HOST))


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("call", CALLS)
def test_results_equal_the_kernels(call, dtype, rng):
    for colors in (ordinary(rng, 40, 50), awkward()):
        arrays = [array.astype(dtype).astype(float) for array in arguments(call, *colors)]
        result = strictly(bound(differentiable, call), arrays, dtype)
        assert_allclose(result, bound(color, call)(*arrays), atol=tolerance(call, dtype))


@pytest.mark.parametrize("call", CALLS)
def test_a_batch_with_channels_first_and_alpha(call, rng):
    image, *planes = arguments(call, *ordinary(rng, 2, 4, 5))
    wanted = bound(differentiable, call)(image, *planes)
    alpha = rng.random((2, 1, 4, 5))
    batch = np.concatenate([np.moveaxis(image, -1, 1), alpha], axis=1)
    planes = [plane[:, None] for plane in planes]
    result = strictly(bound(differentiable, call, channel_axis=1), [batch, *planes])
    if call != "luminance":
        assert_array_equal(result[:, 3:], alpha)
        result = np.moveaxis(result[:, :3], 1, -1)
    assert_allclose(result, wanted, atol=1e-12)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("shape", [(), (0,), (2, 0, 5)])
@pytest.mark.parametrize("call", CALLS)
def test_numpy_keeps_its_dtype_for_one_colour_and_for_none(call, shape, dtype):
    image = np.full((*shape, 3), (0.2, 0.4, 0.3), dtype)
    numbers = [0.5] if len(arguments(call, np.ones((1, 3)), np.ones(1))) == 2 else []
    result = bound(differentiable, call)(image, *numbers)
    assert result.dtype == dtype
    assert result.shape == (shape if call == "luminance" else image.shape)


@pytest.mark.parametrize("shape", [(), (2, 1, 1), (2, 1, 1, 1), (4, 5), (2, 4, 5), (1, 1, 4, 1)])
def test_a_luminance_is_broadcast_as_for_the_kernels(shape, rng):
    batch, target = rng.random((2, 3, 4, 5)), rng.random(shape)
    wanted = color.specify_luminance(batch, target, channel_axis=1)
    result = differentiable.specify_luminance(xp.asarray(batch), target, channel_axis=1)
    assert_allclose(np.asarray(result), wanted, atol=1e-12)


@given(
    st.tuples(*[st.floats(-2, 3)] * 3),
    st.floats(0, 1),
    st.sampled_from(["oblique", "multiplicative", "orthogonal"]),
)
def test_the_luminance_is_met_in_gamut(rgb, target, method):
    result = differentiable.specify_luminance(np.array(rgb), target, method=method)
    assert color.in_gamut(result, atol=0)
    assert result @ (0.299, 0.587, 0.114) == pytest.approx(target, abs=1e-9)


def test_lab_lands_on_the_face_that_a_root_finder_finds(rng):
    to_light = np.linalg.inv(skimage.color.rgb2xyz(np.eye(3)).T)

    def margin(share, lab):
        fy = (lab[0] + 16) / 116
        f = fy + share * np.array([lab[1] / 500, 0, -lab[2] / 200])
        xyz = np.where(f > 0.2068966, f**3, (f - 16 / 116) / 7.787) * (0.95047, 1, 1.08883)
        return min((to_light @ xyz).min(), 1 - (to_light @ xyz).max())

    angles = rng.uniform(0, 2 * np.pi, 100)
    labs = np.stack([rng.uniform(5, 90, 100), 150 * np.cos(angles), 150 * np.sin(angles)], axis=1)
    wanted = labs.copy()
    wanted[:, 1:] *= np.array([[brentq(margin, 0, 1, args=(lab,))] for lab in labs])
    assert_allclose(skimage.color.rgb2lab(differentiable.lab2rgb(labs)), wanted, atol=0.02)


def test_lab_in_gamut_equals_scikit_image(rng):
    rgb = rng.uniform(0.001, 0.999, (1000, 3))
    lab = skimage.color.rgb2lab(rgb)
    assert_allclose(differentiable.lab2rgb(lab), skimage.color.lab2rgb(lab), atol=1e-9)


def test_values_are_not_checked():
    assert np.isnan(differentiable.luminance(np.full(3, np.nan)))


IMAGE = xp.ones((2, 3, 4, 5))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: differentiable.luminance(IMAGE), ValueError, "channel_axis=1"),
        (lambda: differentiable.luminance(IMAGE, channel_axis=4), ValueError, "`channel_axis`"),
        (lambda: differentiable.luminance(xp.ones(())), ValueError, "single number"),
        (lambda: differentiable.fit_gamut(xp.ones(3, dtype=xp.uint8)), TypeError, "`rgb`.*255"),
        (lambda: differentiable.luminance("photo.jpg"), TypeError, "imread"),
        (lambda: differentiable.specify_luminance(xp.ones(3), 128), ValueError, "by 255"),
        (lambda: differentiable.specify_luminance(xp.ones(3), np.nan), ValueError, "finite"),
        (lambda: differentiable.specify_luminance(xp.ones(3), xp.ones(2)), ValueError, "shape"),
        (lambda: differentiable.specify_luminance(np.ones(3), xp.ones(())), TypeError, "library"),
        (lambda: differentiable.adjust_hue(xp.ones(3), 120), ValueError, "degrees"),
        (lambda: differentiable.adjust_saturation(xp.ones(3), -1), ValueError, "at least 0"),
        (lambda: differentiable.lab2rgb(xp.ones(3), "D66"), ValueError, "'D65'"),
        (
            lambda: differentiable.specify_luminance(xp.ones(3), 1, method="perceptual"),
            ValueError,
            "'oblique'",
        ),
        (
            lambda: differentiable.specify_luminance(np.ones((2, 3)), np.ones(2, np.uint8)),
            TypeError,
            "`luminance`.*255",
        ),
    ],
)
def test_refusals(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    "function",
    [
        color.luminance,
        color.lab2rgb,
        color.white_balance,
        exposure.adjust_gamma,
        exposure.equalize_adapthist,
        restoration.dehaze,
        skcolorspec.enhance,
        skcolorspec.Pipeline(restoration.denoise_chroma),
        lambda tensor: color.specify_luminance(np.ones((3, 3, 3, 3)), tensor),
        lambda tensor: metrics.hue_error(tensor, tensor),
        lambda tensor: skcolorspec.map_images(exposure.adjust_gamma, tensor),
    ],
)
def test_other_functions_point_here_for_a_tensor_that_they_cannot_take(function):
    with pytest.raises(TypeError, match=r"skcolorspec\.differentiable"):
        function(xp.ones((3, 3, 3), device=ELSEWHERE))


def test_no_framework_is_imported():
    program = (
        "import sys; from skcolorspec import differentiable; differentiable.lab2rgb([50., 9, 9]);"
        "assert not {'torch', 'jax', 'cupy'} & set(sys.modules)"
    )
    assert run_python("-c", program).returncode == 0
