"""The conversions give scikit-image's results."""

import tracemalloc

import numpy as np
import pytest
import skimage.color
from hypothesis import given
from hypothesis import strategies as st
from skimage import data, img_as_ubyte

from support.originals import (
    accelerated,
    arrays_of,
    assert_same,
    in_any_layout,
    pixel_shapes,
    searching,
)

PHOTO = data.astronaut()[::2, ::2]
LINEAR = ["rgbcie", "yuv", "yiq", "ypbpr", "ydbdr"]
#: For each space, the range of its values.
SPANS = dict.fromkeys(["hsv", "xyz", "hed", *LINEAR], 1) | {"lab": 100, "luv": 100, "ycbcr": 255}
#: For each conversion: the bounds of its floats, and the range of its result.
CONVERSIONS = {
    **{f"rgb2{space}": (0, 1, span) for space, span in SPANS.items()},
    **{f"{space}2rgb": (-1, 1, 1) for space in LINEAR},
    **dict.fromkeys(["rgb2gray", "hsv2rgb", "xyz2rgb", "hed2rgb"], (0, 1, 1)),
    **dict.fromkeys(["xyz2lab", "xyz2luv"], (0, 1.1, 100)),
    **dict.fromkeys(["lab2rgb", "lab2xyz"], (-128, 128, 1)),
    "lab2lch": (-128, 128, 6),
    "lch2lab": (-7, 130, 100),
    "ycbcr2rgb": (0, 255, 1),
}
EVERY_NAME = [*CONVERSIONS, "luv2rgb", "luv2xyz", "gray2rgb", "gray2rgba", "rgba2rgb"]


@st.composite
def images(draw, low=0, high=1, channels=3, dtypes=("u1", "u2", "f4", "f8")):
    """Draw an image and its channel axis."""
    shape, dtype = draw(pixel_shapes), draw(st.sampled_from(dtypes))
    axis = draw(st.integers(-len(shape) - 1, len(shape)))
    image = np.moveaxis(draw(arrays_of(dtype, (*shape, channels), low, high)), -1, axis)
    return draw(in_any_layout(image)), axis


@pytest.mark.parametrize("name", CONVERSIONS)
@searching
@given(st.data())
def test_any_colours(name, choices):
    low, high, span = CONVERSIONS[name]
    dtypes = ("f4", "f8") if name == "ycbcr2rgb" else ("u1", "u2", "f4", "f8")
    image, axis = choices.draw(images(low, high, dtypes=dtypes))
    on_kernel = image.ndim > 1 or name not in ("lab2rgb", "lab2xyz")  # one clipped colour is theirs
    assert_same(name, image, channel_axis=axis, span=span, exact="hsv" in name, on_kernel=on_kernel)


@pytest.mark.usefixtures("level")
@pytest.mark.parametrize("dtype", ["u1", "f4", "f8"])
@pytest.mark.parametrize("space", SPANS)
def test_a_photo_there_and_back(space, dtype):
    photo = PHOTO if dtype == "u1" else (PHOTO / 255).astype(dtype)
    assert_same(f"rgb2{space}", photo, span=SPANS[space], exact=space == "hsv")
    assert_same(f"{space}2rgb", getattr(skimage.color, f"rgb2{space}")(photo), exact=space == "hsv")


@pytest.mark.usefixtures("level")
@pytest.mark.parametrize("dtype", ["u1", "u2", "f4", "f8"])
def test_white_is_not_above_one(dtype):
    white = np.full((9, 3), np.iinfo(dtype).max if dtype[0] == "u" else 1, dtype)
    assert (img_as_ubyte(accelerated("rgb2gray")(white)) == 255).all()


@pytest.mark.parametrize("illuminant", ["A", "d50", "E"])
@pytest.mark.parametrize("observer", ["2", "10", "r"])
@pytest.mark.parametrize("space", ["lab", "luv"])
def test_other_whites(space, illuminant, observer):
    xyz = skimage.color.rgb2xyz(PHOTO[::4, ::4])
    assert_same(f"xyz2{space}", xyz, illuminant, observer, span=100)
    values = getattr(skimage.color, f"xyz2{space}")(xyz, illuminant, observer)
    assert_same(f"{space}2xyz", values, illuminant=illuminant, observer=observer)
    assert_same("rgb2lab", PHOTO[::4, ::4], illuminant, observer, span=100)
    assert_same("lab2rgb", values, illuminant, observer)


@searching
@given(images(dtypes=("f4", "f8")), st.sampled_from(["luv2xyz", "luv2rgb"]))
def test_real_colours_from_luv(drawn, name):
    rgb, axis = drawn
    assert_same(name, skimage.color.rgb2luv(rgb, channel_axis=axis), channel_axis=axis)


@searching
@given(images(-200, 200, dtypes=("f8",)))
def test_any_numbers_from_luv(drawn):
    luv, axis = drawn
    with np.errstate(all="ignore"):
        span = np.nan_to_num(np.abs(skimage.color.luv2xyz(luv, channel_axis=axis))).max() + 1
    assert_same("luv2xyz", luv, channel_axis=axis, span=span, on_kernel=False)


@pytest.mark.usefixtures("level")
def test_the_hue_of_a_zero_follows_its_sign():
    lab = np.array([(50, a, b) for a in (0.0, -0.0, 1, -1) for b in (0.0, -0.0, 1, -1)])
    assert_same("lab2lch", lab)


@searching
@given(images(channels=4), st.tuples(*[st.floats(0, 1)] * 3))
def test_a_background(drawn, background):
    assert_same("rgba2rgb", drawn[0], background, channel_axis=drawn[1], exact=True)


@searching
@given(images(-9e9, 9e9), st.integers(-2, 1))
def test_grey_to_rgb(drawn, axis):
    assert_same("gray2rgb", gray := drawn[0], channel_axis=axis, exact=True)
    for alpha in (None, 1, gray[::-1]):
        assert_same("gray2rgba", gray, alpha, channel_axis=axis, exact=True)
    for alpha in (0.1, 300, -1, np.nan, gray * np.nan, gray[:1], np.ones(7)):
        assert_same("gray2rgba", gray, alpha, channel_axis=axis, exact=True, on_kernel=False)


@pytest.mark.parametrize("stains", ["hdx", "fgx", "bex", "rbd", "gdx", "hax", "bro", "bpx", "hpx"])
def test_stains(stains):
    matrix = getattr(skimage.color, f"{stains}_from_rgb")
    assert_same("separate_stains", PHOTO, matrix)
    amounts = skimage.color.separate_stains(PHOTO, matrix)
    assert_same("combine_stains", amounts, getattr(skimage.color, f"rgb_from_{stains}"))


SPACES = ["RGB", "HSV", "RGB CIE", "XYZ", "YUV", "YIQ", "YPbPr", "YCbCr", "YDbDr"]


@pytest.mark.parametrize("source", SPACES)
@pytest.mark.parametrize("target", SPACES)
def test_between_any_two_spaces(source, target):
    image = skimage.color.convert_colorspace(PHOTO[::4, ::4] / 255, "RGB", source)
    assert_same("convert_colorspace", image, source, target, span=255)
    assert_same("convert_colorspace", image.T, source, target, channel_axis=0, span=255)


def _with(value):
    image = np.full((40, 20, 3), 0.5)
    image[-1, -1, -1] = value
    return image


UNUSUAL = {
    "NaN": _with(np.nan),
    "infinity": _with(np.inf),
    "negative": _with(-3000),
    "on 0 to 255": PHOTO[:9, :9] * 1.0,
    "float16": _with(1).astype("f2"),
    "signed": np.array([[255, 0, 0]]),
    "Boolean": PHOTO[:9, :9] > 99,
    "swapped bytes": _with(1).astype(">f8" if np.little_endian else "<f8"),
    "unaligned": np.frombuffer(bytes(49), offset=1).reshape(2, 3),
    "masked": np.ma.masked_equal(_with(0), 0),
    "list": [[0.1, 0.2, 0.3]],
    "empty": np.empty((0, 3)),
    "grey": np.zeros((5, 5)),
    "number": np.float64(1),
    "nothing": None,
}


@pytest.mark.parametrize("kind", UNUSUAL)
@pytest.mark.parametrize("name", EVERY_NAME)
def test_unusual_input_has_the_originals_outcome(name, kind):
    if (name, kind) != ("rgb2hsv", "NaN"):  # its hue there is memory that was never set
        assert_same(name, UNUSUAL[kind], span=255, on_kernel=False)


@pytest.mark.parametrize(
    ("name", "arguments", "options"),
    [
        ("rgb2lab", [PHOTO, "D99"], {}),
        ("rgb2lab", [PHOTO, "D65", 2], {}),
        ("rgb2lab", [PHOTO], {"channel_axis": 3}),
        ("rgb2lab", [PHOTO], {"channel_axis": None}),
        ("rgb2lab", [PHOTO], {"workers": 2}),
        ("rgb2lab", [], {"rgb": PHOTO.T, "channel_axis": 0}),
        ("rgb2lab", [], {}),
        ("rgba2rgb", [np.ones((2, 4)), (0, 0, 2)], {}),
        ("rgba2rgb", [np.ones((2, 4)), (0, 0)], {}),
        ("separate_stains", [PHOTO, np.ones((3, 2))], {}),
        ("combine_stains", [PHOTO, np.full((3, 3), -99)], {}),
        ("convert_colorspace", [PHOTO, "RGB", "Lab"], {}),
        ("convert_colorspace", [PHOTO, "YCbCr", "RGB"], {}),
    ],
)
def test_unusual_arguments_have_the_originals_outcome(name, arguments, options):
    assert_same(name, *arguments, span=100, on_kernel=False, **options)


@pytest.mark.parametrize("name", [*CONVERSIONS, "luv2rgb"])
def test_a_conversion_needs_only_the_memory_of_its_result(name):
    image = np.full((500, 500, 3), 0.5)
    if name == "luv2rgb":
        image = skimage.color.rgb2luv(image)
    accelerated(name)(image[:1])
    tracemalloc.start()
    try:
        result = accelerated(name)(image)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 1.05 * result.nbytes
