"""Arrays as other libraries hand them over: broadcast, masked, lazy or on a network's scale."""

import inspect
from functools import partial
from typing import Literal, get_args, get_origin

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec import Pipeline, accelerate, color, enhance, exposure, restoration
from skcolorspec._core.blocked.dask_image import _large_chunks

SHAPE = 4, 9, 11  # of the pixels of a stack


@pytest.mark.parametrize("wrap", [np.asarray, partial(da.from_array, chunks=3)])
@pytest.mark.parametrize(
    ("channel_axis", "shape", "meaning"),
    [
        (-1, (9, 11), (9, 11)),
        (-1, (4, 1, 1), (4, 1, 1)),
        (-1, (9, 11, 1), (9, 11)),
        (-1, (4, 9, 11, 1), SHAPE),
        (1, (1, 9, 11), (9, 11)),
        (1, (4, 1, 9, 11), SHAPE),
        (1, (4, 1, 1, 1), (4, 1, 1)),
    ],
)
def test_a_plane_broadcasts_over_a_stack(wrap, channel_axis, shape, meaning, rng):
    images = np.moveaxis(rng.random((*SHAPE, 3)), -1, channel_axis)
    plane = np.linspace(0, 1, np.prod(shape)).reshape(shape)
    full = np.broadcast_to(plane.reshape(meaning), SHAPE).copy()

    def masked(images, plane, **options):
        return exposure.equalize_hist(images, mask=plane > 0.4, **options)

    for function in (color.specify_luminance, color.adjust_saturation, masked):
        result = function(wrap(images), plane, channel_axis=channel_axis)
        assert_array_equal(result, function(images, full, channel_axis=channel_axis))


@pytest.mark.parametrize("shape", [(9,), (4, 9), (*SHAPE, 3), (2, *SHAPE)])
def test_a_plane_that_does_not_broadcast_is_refused(shape):
    with pytest.raises(ValueError, match="broadcasts to them"):
        color.specify_luminance(np.zeros((*SHAPE, 3)), np.zeros(shape))


EDITS = [
    exposure.adjust_gamma,
    exposure.equalize_adapthist,
    partial(color.adjust_saturation, gain=1.2),
    partial(color.specify_luminance, luminance=0.5),
    color.white_balance,
    restoration.dehaze,
    Pipeline(color.white_balance, exposure.equalize_hist),
    enhance,
]


@pytest.mark.parametrize("edit", EDITS)
def test_a_networks_scale_gets_a_warning_with_the_remedy(edit):
    photo = data.astronaut()[::8, ::8] / 255
    with pytest.warns(UserWarning, match=r"image \* std \+ mean"):
        edit((photo - [0.485, 0.456, 0.406]) / [0.229, 0.224, 0.225])


@pytest.mark.filterwarnings("error")
def test_noise_below_black_and_a_given_range_get_none(rng):
    assert exposure.adjust_gamma(rng.normal(0.02, 0.15, (40, 40, 3))).min() == 0
    photo = data.astronaut()[::8, ::8] / 255
    assert exposure.rescale_intensity(2 * photo - 1, (-1, 1)).min() >= 0


@pytest.mark.parametrize("edit", [exposure.adjust_gamma, exposure.equalize_hist, color.luminance])
def test_masked_values_in_dask_are_refused(edit):
    image = np.ma.masked_array(data.coffee()[:40, :40])
    image[5:9, 5:9] = np.ma.masked
    lazy = edit(da.from_array(image, chunks=(20, 20, 3), asarray=False))
    with pytest.raises(ValueError, match="masked values"):
        lazy.compute()


def test_masked_values_of_a_lazy_mask_are_refused():
    mask = da.from_array(np.ma.masked_equal(np.eye(40), 1), asarray=False)
    with pytest.raises(ValueError, match="`mask` is a masked array"):
        exposure.equalize_hist(data.coffee()[:40, :40], mask=mask).compute()


@given(st.integers(1, 10**6), st.integers(1, 9000), st.integers(1, 700))
def test_overlapping_blocks_have_chunks_that_zarr_can_store(length, chunk, halo):
    *others, last = chunks = _large_chunks(length, chunk, halo)
    assert sum(chunks) == length
    assert len(set(others)) <= 1
    assert last <= chunks[0]
    assert last >= min(halo, length)


@pytest.mark.parametrize(
    ("function", "table"),
    [(color.apply_color_matrix, da.eye(3)), (color.apply_lut, da.zeros((2, 2, 2, 3)))],
)
def test_a_lazy_table_is_refused(function, table):
    with pytest.raises(TypeError, match="needs it whole"):
        function(np.full((2, 2, 3), 0.5), table)


@pytest.mark.parametrize("edit", [color.adjust_temperature, exposure.adjust_exposure])
def test_an_idle_edit_returns_values_in_range(edit):
    assert edit(np.array([[1.5, 0.5, -0.2]])).tolist() == [[1, 0.5, 0]]


def test_signatures_show_what_a_control_needs():
    def annotation(function, name):
        return inspect.signature(function).parameters[name].annotation

    assert annotation(exposure.adjust_gamma, "gamma") is float
    assert annotation(color.white_balance, "local") is bool
    assert annotation(restoration.denoise_chroma, "sigma") == float | None
    methods = annotation(color.white_balance, "method")
    assert get_origin(methods) is Literal
    assert {"auto", "multiple_lights"} < set(get_args(methods))


@pytest.mark.parametrize("large", [data.coffee()[:9, :9], data.coffee()[:9, :9].tolist()])
@pytest.mark.parametrize(
    "call",
    [
        lambda image, large: exposure.adjust_gamma(image, large),
        lambda image, large: exposure.equalize_hist(image, large),
        lambda image, large: exposure.equalize_adapthist(image, large),
        lambda image, large: exposure.rescale_intensity(image, large),
        lambda image, large: color.white_balance(image, method=large),
        lambda image, large: color.white_balance(image, local=large),
        lambda image, large: color.white_balance(image, illuminant=large),
        lambda image, large: restoration.dehaze(image, compensate=large),
        lambda image, large: accelerate(large),
    ],
)
def test_no_message_prints_a_whole_array(call, large):
    with pytest.raises((TypeError, ValueError)) as caught:
        call(data.coffee()[:9, :9], large)
    assert str(caught.value).startswith("`")
    assert len(str(caught.value)) < 450
    assert "\n" not in str(caught.value)
