"""`differentiable` in JAX. `.ci/variants networks` runs this."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skcolorspec import color, differentiable

from support.layers import CALLS, arguments, awkward, bound, ordinary, tolerance

jax = pytest.importorskip("jax")
jnp = jax.numpy


@pytest.mark.parametrize("dtype", ["float16", "bfloat16", "float32"])
@pytest.mark.parametrize("call", CALLS)
def test_compiled_values_and_finite_gradients_in_the_dtype(call, dtype, rng):
    colors = [np.concatenate(pair) for pair in zip(ordinary(rng, 500), awkward(), strict=True)]
    given = [jnp.asarray(array, dtype) for array in arguments(call, *colors)]
    result, backward = jax.vjp(jax.jit(bound(differentiable, call)), *given)
    assert (result.dtype, result.device) == (given[0].dtype, given[0].device)
    for gradient in backward(jnp.asarray(rng.choice([-1, 1], result.shape), dtype)):
        assert jnp.isfinite(gradient).all()
    arrays = [np.asarray(array, float) for array in given]
    compared = slice(None)
    if (call, dtype) == ("multiplicative", "float16"):
        compared = color.luminance(arrays[0]) > 1 / 4000  # as its docstring says
    wanted = bound(color, call)(*arrays)[compared]
    limits = {"rtol": float(jnp.finfo(dtype).eps), "atol": tolerance(call, dtype)}
    assert_allclose(np.asarray(result, float)[compared], wanted, **limits)


@pytest.mark.parametrize("call", CALLS)
def test_gradients_under_vmap_equal_finite_differences(call, rng):
    arrays, function = arguments(call, *ordinary(rng, 50)), bound(differentiable, call)
    steps = [1e-7 * rng.normal(size=array.shape) for array in arrays]
    ahead, behind = (
        function(*(array + sign * step for array, step in zip(arrays, steps, strict=True)))
        for sign in (1, -1)
    )
    with jax.enable_x64():
        _, change = jax.jvp(jax.vmap(function), list(arrays), steps)
    assert_allclose(change, (ahead - behind) / 2, rtol=1e-4, atol=1e-11)


@pytest.mark.parametrize("gain", [2, 1.5])
def test_jit_takes_a_number_as_an_argument(gain):
    result = jax.jit(differentiable.adjust_saturation)(jnp.array([0.6, 0.5, 0.4]), gain)
    assert_allclose(result, color.adjust_saturation([0.6, 0.5, 0.4], gain), atol=1e-6)


def test_other_functions_point_here():
    assert type(color.luminance(jnp.ones((4, 5, 3)))) is np.ndarray
    with pytest.raises(TypeError, match=r"skcolorspec\.differentiable"):
        color.luminance(jnp.ones((4, 5, 3), "bfloat16"))
    with pytest.raises(TypeError, match=r"skcolorspec\.differentiable"):
        jax.jit(color.luminance)(jnp.ones((4, 5, 3)))
