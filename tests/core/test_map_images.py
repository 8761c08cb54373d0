"""`map_images` gives what a loop gives, for every kind of stack."""

import threading

import dask.array as da
import numpy as np
import pytest
import xarray
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec import Pipeline, color, enhance, exposure, map_images, restoration
from skcolorspec._core.threads import resolve_workers

GAMMAS = [0.5, 0.8, 1, 1.3, 1.7, 2.2]


@pytest.fixture(scope="module")
def stack():
    photo = data.astronaut()
    return np.stack([photo[70 * k :, 60 * k :][:48, :56] // (1 + k % 3) for k in range(6)])


def looped(function, images, **options):
    return np.stack([function(image, **options) for image in images])


@pytest.mark.parametrize("workers", [1, 2, 9])
@pytest.mark.parametrize(
    "function",
    [
        exposure.equalize_hist,
        exposure.equalize_adapthist,
        restoration.denoise_chroma,
        restoration.dehaze,
        color.white_balance,
        color.luminance,
        color.estimate_illuminant,
        restoration.estimate_chroma_sigma,
        Pipeline(exposure.rescale_intensity, color.white_balance),
        enhance,
    ],
)
def test_it_equals_a_loop_bit_for_bit(function, workers, stack):
    result = map_images(function, stack, workers=workers)
    assert_array_equal(result, looped(function, stack), strict=True)


@pytest.mark.parametrize("wrap", [np.asarray, da.from_array])
@given(order=st.permutations(range(5)))
def test_any_order_of_axes_is_kept(wrap, stack, order):
    grid = stack[:, :9, :11].reshape(2, 3, 9, 11, 3)
    options = {"axis": (order.index(0), order.index(1)), "channel_axis": order.index(4)}
    images = wrap(grid.transpose(order))

    wanted = looped(exposure.equalize_hist, stack[:, :9, :11]).reshape(grid.shape)
    result = map_images(exposure.equalize_hist, images, **options)
    assert_array_equal(result, wanted.transpose(order))

    without_channels = [axis for axis in order if axis != 4]
    result = map_images(color.luminance, images, **options)
    assert_array_equal(result, color.luminance(grid).transpose(without_channels))


def test_other_results_follow_the_axis_that_counts_them(stack):
    result = map_images(color.estimate_illuminant, np.moveaxis(stack, 0, 2), axis=2)
    assert_array_equal(result, looped(color.estimate_illuminant, stack))


def test_grey_images(stack):
    grays = stack[..., 1]
    result = map_images(exposure.equalize_hist, np.moveaxis(grays, 0, -1), axis=-1)
    assert_array_equal(np.moveaxis(result, -1, 0), looped(exposure.equalize_hist, grays))


@pytest.mark.parametrize("wrap", [np.asarray, list, lambda a: da.from_array(a, (4, 20, 20, 3))])
@pytest.mark.parametrize("values", [GAMMAS, np.array(GAMMAS), da.from_array(np.array(GAMMAS), 5)])
def test_each_image_gets_its_own_value(wrap, values, stack):
    result = map_images(exposure.adjust_gamma, wrap(stack), per_image={"gamma": values}, gain=0.9)
    wanted = [exposure.adjust_gamma(a, g, 0.9) for a, g in zip(stack, GAMMAS, strict=True)]
    assert_array_equal(result, wanted)


def test_values_are_nested_as_the_axes_and_may_be_arrays_of_any_size(stack):
    references = [data.coffee()[: 20 + k, : 50 - k] for k in range(6)]
    nested = {"reference": [references[:3], references[3:]]}
    grid = stack.reshape(2, 3, *stack.shape[1:])
    result = map_images(exposure.match_histograms, grid, axis=(0, 1), per_image=nested)
    wanted = list(map(exposure.match_histograms, stack, references))
    assert_array_equal(result.reshape(stack.shape), wanted)


def test_a_lazy_stack_is_not_read_and_keeps_its_chunks(stack):
    reads = []

    def read(block):
        reads.append(len(block))
        return block

    lazy = da.from_array(stack, (2, -1, -1, -1)).map_blocks(read, meta=stack[:0, :0, :0, :0])
    result = map_images(restoration.denoise_chroma, lazy)
    assert not reads
    assert result.chunks == lazy.chunks
    assert_array_equal(result[3].compute(), restoration.denoise_chroma(stack[3]))
    assert reads == [2]


@pytest.mark.parametrize("is_lazy", [False, True])
def test_an_xarray_keeps_its_labels(is_lazy, stack):
    coords = {"time": np.arange(6) / 2, "band": list("rgb"), "x": np.arange(56), "site": "reef"}
    images = xarray.DataArray(stack, coords, ("time", "y", "x", "band"), "dive", {"depth": 9})
    images = images.transpose("band", "time", "y", "x")
    images = images.chunk(time=2) if is_lazy else images
    options = {"axis": "time", "channel_axis": "band"}

    result = map_images(exposure.equalize_hist, images, **options)
    assert isinstance(result.data, da.Array) == is_lazy
    wanted = np.moveaxis(looped(exposure.equalize_hist, stack), -1, 0)
    xarray.testing.assert_identical(result.compute(), images.copy(data=wanted))

    grays = images.isel(band=0, drop=True).copy(data=color.luminance(stack))
    xarray.testing.assert_identical(map_images(color.luminance, images, **options).compute(), grays)

    lights = map_images(color.estimate_illuminant, images, **options)
    assert lights.dims == ("time", "result_1")
    assert set(lights.coords) == {"time", "site"}


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_is_told_in_the_callers_thread(workers, stack):
    calls = []

    def callback(done, total):
        calls.append((done, total, threading.current_thread()))

    map_images(color.luminance, stack, callback=callback, workers=workers)
    assert calls == [(done, 6, threading.current_thread()) for done in range(1, 7)]


def test_threads_take_whole_images(stack):
    if resolve_workers(2) == 1:
        pytest.skip("this build has no threads")
    meeting = threading.Barrier(2, timeout=20)

    def threads_within(image, waits):
        if waits:
            meeting.wait()
        return resolve_workers(None)

    waits = {"waits": [False, True, True]}
    assert map_images(threads_within, stack[:3], per_image=waits, workers=2).tolist() == [2, 1, 1]


@pytest.mark.parametrize("wrap", [np.asarray, lambda a: da.from_array(a, (1, 2, -1, -1, -1))])
@pytest.mark.parametrize("workers", [1, 2])
def test_an_error_names_the_image(wrap, workers, stack):
    grid = stack.reshape(2, 3, *stack.shape[1:]) / 255
    grid[1, 2, 5, 5] = np.nan
    with pytest.raises(ValueError, match=r"^Image \(1, 2\) of `images`: `image` holds NaN"):
        np.asarray(map_images(color.luminance, wrap(grid), axis=(0, 1), workers=workers))


def test_any_other_error_keeps_its_type(stack):
    with pytest.raises(ZeroDivisionError) as caught:
        map_images(lambda image, by: 1 / by, stack[:3], per_image={"by": [1, 2, 0]})
    assert caught.value.__notes__ == ["Image 2 of `images` caused this."]


def test_an_empty_stack_gives_an_empty_result(stack):
    assert map_images(color.luminance, stack[:0]).shape == (0, 48, 56)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"axis": 4}, "`axis` is 4"),
        ({"axis": (0, 0)}, "once"),
        ({"axis": "time"}, "whole number"),
        ({"channel_axis": 0}, "both axis 0"),
        ({"per_image": {"gamma": [1, 2]}}, "there are 6 images"),
        ({"per_image": {"gamma": 1}}, "there are 6 images"),
        ({"per_image": GAMMAS}, "pass a dict"),
        ({"per_image": {"gamma": GAMMAS}, "gamma": 1}, "Leave one out"),
        ({"per_image": {"gamma": da.ones(6)}, "callback": print}, "ProgressBar"),
        ({"callback": 3}, "pass a function"),
    ],
)
def test_bad_options_are_refused(options, message, stack):
    with pytest.raises((TypeError, ValueError), match=message):
        map_images(exposure.adjust_gamma, stack, **options)


def test_what_cannot_be_stacked_is_refused(stack):
    with pytest.raises(ValueError, match="Image 1 of `images` has shape"):
        map_images(color.luminance, [stack[0], stack[1, :9]])
    with pytest.raises(ValueError, match="Image 1 of `images` gives uint8 of shape"):
        map_images(lambda image, rows: image[:rows], stack[:2], per_image={"rows": [3, 1]})
    with pytest.raises(TypeError, match="must return an array"):
        map_images(lambda image: None, stack)


@pytest.mark.parametrize("name", ["equalize_hist", "rescale_intensity", "match_histograms"])
def test_the_functions_that_pool_a_stack_point_here(name):
    assert "map_images" in getattr(exposure, name).__doc__
