"""`compat` is scikit-image, except that an RGB image keeps its hue."""

import inspect
import pickle
import warnings

import dask.array as da
import numpy as np
import pytest
import skimage
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data, img_as_float, img_as_uint

import skcolorspec
from skcolorspec.compat import color, exposure

from support import BT601, hue_shift, own_names

PHOTO, GRAY = data.coffee()[::5, ::5], data.camera()[::8, ::8]
CALLS = [
    ("adjust_gamma", {"gamma": 0.6}),
    ("adjust_gamma", {"gamma": 2, "gain": 1.3}),
    ("adjust_log", {"gain": 0.9, "inv": True}),
    ("adjust_sigmoid", {"cutoff": 0.4}),
    ("equalize_hist", {}),
    ("equalize_adapthist", {"kernel_size": 24, "clip_limit": 0.03}),
    ("rescale_intensity", {}),
    ("rescale_intensity", {"out_range": (0, 10)}),
    ("rescale_intensity", {"out_range": np.uint16}),
]
NOT_RGB = {
    "grey": GRAY,
    "grey floats": GRAY / np.float32(300),
    "grey in three columns": GRAY[:, :3],
    "grey in three channels": np.dstack([GRAY] * 3),
    "gradient": np.diff(GRAY / 255),
    "signed": PHOTO.astype(np.int16),
    "volume": np.stack([GRAY] * 5),
    "alpha": np.dstack([PHOTO, PHOTO[..., 0]]),
    "on 0 to 255": PHOTO * 1.0,
    "NaN": np.where(PHOTO == 9, np.nan, PHOTO / 255),
    "Boolean": GRAY > 99,
    "masked": np.ma.masked_equal(PHOTO, 9),
    "Dask": da.from_array(PHOTO / 255),
}


def outcome(function, *arguments, **options):
    """Return the result or the error, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = np.asarray(function(*arguments, **options))
        except Exception as error:
            result = np.array(repr(error))
    return result, [str(warning.message) for warning in caught]


@pytest.mark.parametrize(("ours", "theirs"), [(color, skimage.color), (exposure, skimage.exposure)])
def test_names_and_signatures_are_scikit_images(ours, theirs):
    assert set(ours.__all__) == set(theirs.__all__)
    for name in set(theirs.__all__) - set(own_names(ours)):
        offered = getattr(ours, name)
        assert getattr(offered, "original", offered) is getattr(theirs, name)
    for function in (getattr(ours, name) for name in own_names(ours)):
        wanted = inspect.signature(getattr(theirs, function.__name__))
        assert inspect.signature(function) == wanted
        written = inspect.signature(function.__wrapped__).parameters.values()
        assert [p.replace(annotation=p.empty) for p in written] == [*wanted.parameters.values()]
        assert pickle.loads(pickle.dumps(function)) is function


@pytest.mark.parametrize("kind", NOT_RGB)
@pytest.mark.parametrize(("name", "options"), CALLS)
def test_what_is_not_rgb_has_scikit_images_result_warnings_and_errors(name, options, kind):
    ours, theirs = (
        outcome(getattr(module, name), NOT_RGB[kind], **options)
        for module in (exposure, skimage.exposure)
    )
    assert_array_equal(ours[0], theirs[0], strict=True)
    assert ours[1] == theirs[1]


@pytest.mark.parametrize("dtype", ["u1", "u2", "f2", "f4", "f8"])
@pytest.mark.parametrize(("name", "options"), CALLS)
def test_rgb_has_scikit_images_dtype_and_range(name, options, dtype):
    photo = {"u1": PHOTO, "u2": img_as_uint(PHOTO)}.get(dtype, (PHOTO / 255).astype(dtype))
    ours = getattr(exposure, name)(image=photo, **options)
    theirs, _ = outcome(getattr(skimage.exposure, name), photo, **options)
    assert ours.dtype == theirs.dtype
    assert ours.shape == theirs.shape
    if dtype == "f2":  # scikit-image overflows on its way from float16 to uint16
        theirs, _ = outcome(getattr(skimage.exposure, name), photo.astype("f4"), **options)
    assert_allclose(ours.max(), theirs.max(), rtol=0.08)


@pytest.mark.parametrize(("name", "options"), CALLS)
def test_rgb_keeps_its_hue(name, options):
    result = img_as_float(getattr(exposure, name)(PHOTO / 255, **options))
    assert hue_shift(PHOTO / 255, result, 0.01) < 0.1


@given(arrays(np.uint8, (4, 5, 3)), st.integers(0, 120), st.integers(1, 200))
def test_a_stretch_gives_scikit_images_levels_where_the_colour_fits(photo, low, span):
    photo[0, 0] = 9, 99, 199
    limits = low, low + span
    wanted = skimage.exposure.rescale_intensity(photo @ BT601, limits, (0, 255))
    found = exposure.rescale_intensity(photo, limits) @ BT601
    fits = wanted + 255 / span * (photo.max(axis=-1) - photo @ BT601) <= 255
    assert_allclose(found[fits], wanted[fits], atol=1)
    assert (found <= wanted + 1).all()


def test_an_inverse_sigmoid_is_a_negative():
    result = exposure.adjust_sigmoid(photo := PHOTO / 255, inv=True)
    wanted, is_dark = skimage.exposure.adjust_sigmoid(photo @ BT601, inv=True), photo @ BT601 < 0.5
    assert_allclose((result @ BT601)[is_dark], wanted[is_dark])
    assert_allclose(1 - result, exposure.adjust_sigmoid(photo), atol=1e-12)
    assert hue_shift(1 - photo, result, 0.01) < 0.1


def test_a_mask_may_have_channels():
    mask = np.broadcast_to((np.arange(120) < 50)[:, None], PHOTO.shape)
    wanted = skcolorspec.exposure.equalize_hist(PHOTO / 255, mask=mask[..., 0], projection="vivid")
    assert_allclose(exposure.equalize_hist(PHOTO / 255, mask=mask), wanted)


@pytest.mark.parametrize("space", ["lab", "yuv", "yiq", "ycbcr"])
def test_a_conversion_differs_only_out_of_gamut(space):
    values = getattr(color, f"rgb2{space}")(PHOTO)
    ours, theirs = (getattr(module, f"{space}2rgb") for module in (color, skimage.color))
    assert_allclose(ours(values), theirs(values), atol=2e-4)
    assert_allclose(ours(values.T, channel_axis=0), theirs(values).T, atol=2e-4)
    neutral = getattr(color, f"rgb2{space}")(np.full(3, 0.5))
    vivid = (values - neutral) * [1, 3, 3] + neutral
    assert_array_equal(ours(vivid), getattr(skcolorspec.color, f"{space}2rgb")(vivid))
    assert np.abs(ours(vivid) - outcome(theirs, vivid)[0]).max() > 0.1


def test_a_conversion_of_another_scale_loses_nothing():
    assert_allclose(color.yuv2rgb(color.rgb2yuv(PHOTO * 4.0)), PHOTO * 4.0, atol=1e-9)
