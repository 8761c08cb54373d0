"""`differentiable` in PyTorch, on each device that is there. `.ci/variants networks` runs this."""

import doctest
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skcolorspec import color, differentiable, exposure

from support.layers import CALLS, arguments, awkward, bound, ordinary, tolerance

torch = pytest.importorskip("torch")

DEVICES = ["cpu", "cuda"] if torch.cuda.is_available() else ["cpu"]
DTYPES = ["float16", "bfloat16", "float32", "float64"]


def tensors(arrays, dtype="float64", device="cpu"):
    dtype = getattr(torch, dtype)
    return [torch.tensor(a, dtype=dtype, device=device, requires_grad=True) for a in arrays]


def on_host(tensor):
    return tensor.detach().cpu().double().numpy()


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("call", CALLS)
def test_values_and_finite_gradients_in_the_dtype_and_on_the_device(call, dtype, device, rng):
    for colors in (ordinary(rng, 500), awkward()):
        given = tensors(arguments(call, *colors), dtype, device)
        result = bound(differentiable, call)(*given)
        assert (result.dtype, result.device) == (given[0].dtype, given[0].device)
        for gradient in torch.autograd.grad(result, given, torch.randn_like(result).sign()):
            assert gradient.isfinite().all()
        arrays = [on_host(tensor) for tensor in given]
        compared = slice(None)
        if (call, dtype) == ("multiplicative", "float16"):
            compared = color.luminance(arrays[0]) > 1 / 4000  # as its docstring says
        wanted = bound(color, call)(*arrays)[compared]
        limits = {"rtol": torch.finfo(result.dtype).eps, "atol": tolerance(call, dtype)}
        assert_allclose(on_host(result)[compared], wanted, **limits)


@pytest.mark.parametrize("call", CALLS)
def test_gradients_equal_finite_differences(call, rng):
    given = tensors(arguments(call, *ordinary(rng, 30)))
    assert torch.autograd.gradcheck(bound(differentiable, call), given)


def test_the_gradient_of_lab_is_that_of_the_solution(rng):
    """Steps this long see the face of the gamut, and not the last interval of a search."""
    angles = rng.uniform(0, 2 * np.pi, 300)
    lab = np.stack([rng.uniform(20, 85, 300), 150 * np.cos(angles), 150 * np.sin(angles)], axis=1)
    step, (given,) = rng.choice([-0.5, 0.5], lab.shape), tensors([lab], "float32")
    result = differentiable.rgb2lab(differentiable.lab2rgb(given))
    (gradient,) = torch.autograd.grad(result[:, 1].sum(), given)
    ahead, behind = (color.rgb2lab(color.lab2rgb(lab + sign * step))[:, 1] for sign in (1, -1))
    error = (on_host(gradient) * step).sum(axis=1) - (ahead - behind) / 2
    assert np.quantile(np.abs(error), 0.9) < 0.02 < np.median(np.abs(ahead - behind)) / 20


@pytest.mark.parametrize("method", ["oblique", "multiplicative", "orthogonal", "vivid"])
@pytest.mark.parametrize("level", [0.0, 0.5, 1.0])
def test_a_network_that_starts_at_grey_can_learn_colour(method, level):
    (gray,) = tensors([np.full(3, level)])
    red, _, blue = differentiable.specify_luminance(gray, 0.5, method=method)
    (gradient,) = torch.autograd.grad(red - blue, gray)
    assert 0.4 < gradient[0] < 11
    assert gradient[2] < -0.4


@pytest.mark.parametrize("call", CALLS)
def test_nothing_reads_a_value(call, rng):
    """A tensor on the device "meta" has none."""
    given = tensors(arguments(call, *ordinary(rng, 5)), "float32", "meta")
    assert bound(differentiable, call)(*given).device.type == "meta"


@pytest.mark.parametrize("call", CALLS)
def test_vmap(call, rng):
    given, function = tensors(arguments(call, *ordinary(rng, 3, 4))), bound(differentiable, call)
    torch.testing.assert_close(torch.vmap(function)(*given), function(*given))


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:Dynamo detected a call")
@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("call", CALLS)
def test_compile_makes_one_graph_with_the_same_gradients(call, device, rng):
    image, *planes = arguments(call, *ordinary(rng, 2, 4, 5))
    given = tensors([np.moveaxis(image, -1, 1), *planes], device=device)
    function = bound(differentiable, call, channel_axis=1)
    torch.compiler.reset()
    backend = "inductor" if call in ("oblique", "lab2rgb") else "aot_eager"  # which needs no C++
    results = function(*given), torch.compile(function, fullgraph=True, backend=backend)(*given)
    torch.testing.assert_close(*results)
    torch.testing.assert_close(*(torch.autograd.grad(r.square().sum(), given) for r in results))


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:Dynamo detected a call")
def test_compile_takes_numbers_and_sizes_that_change():
    def augment(image, number):
        image = differentiable.adjust_saturation(image, number, channel_axis=1)
        image = differentiable.adjust_hue(image, number, channel_axis=1)
        return differentiable.specify_luminance(image, number, channel_axis=1)

    torch.compiler.reset()
    compiled = torch.compile(augment, fullgraph=True, backend="aot_eager")
    for size, number in ((4, 0.2), (5, 0.4), (6, 0.7)):
        image = torch.rand(2, 3, size, size)
        torch.testing.assert_close(compiled(image, number), augment(image, number))


@pytest.mark.parametrize("function", [color.luminance, color.lab2rgb, exposure.adjust_gamma])
@pytest.mark.parametrize(
    "options", [{"requires_grad": True}, {"dtype": torch.bfloat16}, {"device": "meta"}]
)
def test_other_functions_point_here(function, options):
    assert type(function(torch.ones(4, 5, 3))) is np.ndarray
    with pytest.raises(TypeError, match=r"skcolorspec\.differentiable"):
        function(torch.ones(4, 5, 3, **options))


def test_the_examples_of_the_manual_run():
    page = Path(__file__).parents[2] / "doc/networks.rst"
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert failed == 0 < attempted
