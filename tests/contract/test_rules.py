"""The rules that hold for every public function."""

import inspect
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data, img_as_float

import skcolorspec
from skcolorspec.color import lab2rgb, project_chrominance, ycbcr2rgb

from contract.catalogue import ENTRIES, OTHERS
from support import own_names

PHOTO = data.astronaut()[200:260:2, 120:210:2]
FLOAT = PHOTO / 255


def where(condition=lambda entry: True):
    chosen = [entry for entry in ENTRIES if condition(entry)]
    return pytest.mark.parametrize("entry", chosen, ids=[entry.name for entry in chosen])


def has(parameter):
    return lambda entry: entry.takes(parameter)


def assert_sound(entry, result):
    assert np.isfinite(result).all()
    if entry.returns in ("image", "space") and entry.function is not project_chrominance:
        assert 0 <= img_as_float(result).min() <= img_as_float(result).max() <= 1


def test_every_public_function_is_catalogued():
    packages = (
        skcolorspec.color,
        skcolorspec.exposure,
        skcolorspec.metrics,
        skcolorspec.restoration,
    )
    public = {name for package in packages for name in own_names(package)}
    assert (
        public | {"__call__", "enhance"} == {entry.function.__name__ for entry in ENTRIES} | OTHERS
    )


@where()
@pytest.mark.parametrize("dtype", ["u1", "u2", "f2", "f4", "f8"])
def test_one_dtype_rule(entry, dtype):
    if entry.function in (lab2rgb, ycbcr2rgb) and dtype[0] == "u":
        pytest.skip("these spaces are not on the [0, 1] scale")
    scaled = {"u1": PHOTO, "u2": PHOTO * np.uint16(257)}.get(dtype, FLOAT)
    image = scaled.astype(dtype)
    result = entry(image)
    assert_sound(entry, result)
    if entry.returns == "image":
        assert result.dtype == image.dtype
        assert result.shape == image.shape
        assert (
            np.abs(img_as_float(result) - entry(img_as_float(image).astype(float))).mean()
            < 0.6 / 255
            or "exact" in entry.options
        )
    elif entry.returns != "summary" and result.dtype != bool:
        assert result.dtype == (np.float32 if dtype in ("f2", "f4") else np.float64)


@where()
def test_any_layout_and_input_untouched(entry):
    expected = entry(FLOAT)
    unaligned = np.ndarray(FLOAT.shape, float, np.zeros(FLOAT.nbytes + 1, np.uint8), 1)
    unaligned[:] = FLOAT
    for image in (
        np.asfortranarray(FLOAT),
        FLOAT[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1],
        FLOAT.repeat(2, axis=1)[:, ::2],
        FLOAT.astype(FLOAT.dtype.newbyteorder()),
        np.ma.array(FLOAT),
        unaligned,
    ):
        image.flags.writeable = False
        assert_allclose(entry(image), expected, atol=1e-12)
        assert_array_equal(image, FLOAT)


@where()
@pytest.mark.parametrize("axis", [0, 1, -3])
def test_channel_axis_by_position_or_name(entry, axis):
    expected = entry(FLOAT)
    if entry.returns in ("image", "space", "map"):
        expected = np.moveaxis(expected, -1, axis)
    moved = np.moveaxis(FLOAT, -1, axis)
    assert_allclose(entry(moved, channel_axis=axis), expected, atol=1e-12)
    names = inspect.signature(entry.function).parameters
    named = dict(zip(names, entry.arguments(moved, axis), strict=False))
    assert_allclose(
        entry.function(**named, **entry.options, channel_axis=axis), expected, atol=1e-12
    )


@where()
@pytest.mark.parametrize("image", [PHOTO, FLOAT], ids=["uint8", "float"])
def test_alpha_comes_back_untouched(entry, image):
    if entry.function is lab2rgb:
        image = FLOAT
    alpha = image[..., 0][::-1].clip(image[image > 0].min())  # what it hides would not count
    result = entry(np.dstack([image, alpha]))
    if entry.returns in ("image", "space"):
        assert_array_equal(
            result[..., 3], alpha if entry.returns == "image" else img_as_float(alpha)
        )
        result = result[..., :3]
    assert_array_equal(result, entry(image))


@where(lambda entry: not entry.spatial)
@pytest.mark.parametrize("shape", [(), (5,), (2, 3, 5), (0,), (4, 0)])
def test_per_pixel_functions_take_any_shape(entry, shape, rng):
    result = entry(rng.random((*shape, 3)))
    assert np.shape(result) == (shape if entry.returns == "plane" else (*shape, 3))


@where(lambda entry: entry.spatial)
@pytest.mark.usefixtures("level")
def test_spatial_functions_take_any_size(entry):
    for rows, cols in [(1, 1), (1, 2), (2, 1), (3, 3), (1, 37), (29, 2), (5, 17), (17, 33)]:
        result = entry(PHOTO[:rows, :cols])
        assert_sound(entry, result)
        assert entry.returns != "image" or result.shape == (rows, cols, 3)


@where(lambda entry: entry.spatial)
@pytest.mark.parametrize("shape", [(2, 4, 5, 3), (0, 5, 3)])
def test_spatial_functions_take_one_image(entry, shape):
    with pytest.raises(ValueError, match="one image"):
        entry(np.zeros(shape))


@where()
@pytest.mark.parametrize(
    "colour", [(0, 0, 0), (1, 1, 1), (0.5, 0.5, 0.5), (1, 0, 0), (0.2, 0.6, 0.4)]
)
def test_constant_images(entry, colour):
    assert_sound(entry, entry(np.full((20, 24, 3), colour, np.float32)))


@where()
def test_floats_somewhat_out_of_range(entry, rng):
    assert_sound(entry, entry(FLOAT * 1.3 + rng.normal(0, 0.2, FLOAT.shape)))


def spoiled(value):
    image = FLOAT.copy()
    image[-1, -1, 1] = value
    return image


@where()
@pytest.mark.parametrize(
    ("image", "error", "message"),
    [
        (spoiled(np.nan), ValueError, "NaN or infinity"),
        (spoiled(-np.inf), ValueError, "NaN or infinity"),
        (PHOTO.astype(np.int64), TypeError, "signed integer dtype int64"),
        (np.ma.masked_greater(FLOAT, 0.5), ValueError, "masked values"),
        (np.zeros((6, 7, 5)), ValueError, "5 channels"),
    ],
)
def test_refusals_name_the_argument(entry, image, error, message):
    if entry.function is lab2rgb and error is TypeError:
        pytest.skip("Lab has units, so whole numbers are clear")
    first = next(iter(inspect.signature(entry.function).parameters))
    with pytest.raises(error, match=f"`{first}`.*{message}"):
        entry(image)


@where(lambda entry: entry.rgb_input and entry.name != "fit_gamut")  # it takes any range
def test_floats_on_0_to_255_are_refused(entry):
    with pytest.raises(ValueError, match="divide it by 255"):
        entry(PHOTO.astype(float))


@where(lambda entry: not entry.takes_gray)
def test_grey_is_refused_where_colour_is_needed(entry):
    with pytest.raises(ValueError, match="gray2rgb"):
        entry(FLOAT[..., 0])


@where(has("method"))
def test_unknown_method_lists_the_choices(entry):
    with pytest.raises(ValueError, match=r"`method` is 'best'; choose one of '\w+', "):
        entry(FLOAT, method="best")


@where(has("weights"))
def test_weights(entry):
    assert_allclose(
        entry(FLOAT, weights=(0.2125, 0.7154, 0.0721)), entry(FLOAT, weights="bt709"), atol=1e-6
    )
    for weights in ("bt2020", (0.5, 0.5, 0.5), (1, 0, 0), (0.5, 0.5)):
        with pytest.raises(ValueError, match="`weights`"):
            entry(FLOAT, weights=weights)


@where()
def test_bad_workers(entry):
    with pytest.raises(ValueError, match="`workers`"):
        entry(FLOAT, workers=0)


@where()
def test_identical_for_any_workers_and_from_many_threads(entry):
    image = (data.coffee()[:270, 200:330] / 255).astype(np.float32)
    expected = entry(image, workers=1)
    with ThreadPoolExecutor(3) as pool:
        for result in pool.map(lambda workers: entry(image, workers=workers), [2, 3, None]):
            assert_array_equal(result, expected)


@where(lambda entry: entry.iterative)
def test_solvers_report_warn_and_stop(entry):
    seen = []
    entry(FLOAT, max_num_iter=3, eps=0, callback=lambda *state: seen.append(state))
    assert [count for count, _ in seen] == list(range(1, len(seen) + 1))
    assert len(seen) in (3, 6, 9)  # some methods solve two or three times
    assert all(np.isfinite(residual) for _, residual in seen)
    with pytest.warns(RuntimeWarning, match="max_num_iter=1 ") as caught:
        entry(FLOAT, max_num_iter=1, eps=1e-30)
    assert caught[0].filename.endswith("catalogue.py")
