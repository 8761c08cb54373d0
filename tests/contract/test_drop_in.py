"""Standing in for scikit-image's `color` and `exposure`."""

import subprocess
import sys

import numpy as np
import pytest
import skimage
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from skimage import data

from skcolorspec import color, exposure, metrics
from skcolorspec.color.adapt_rgb import adapt_rgb, on_luminance

from support import BT601, own_names

PHOTO = data.coffee()[::5, ::5]


@pytest.mark.parametrize(("ours", "theirs"), [(color, skimage.color), (exposure, skimage.exposure)])
def test_every_name_is_offered(ours, theirs):
    assert set(theirs.__all__) <= set(ours.__all__) == set(dir(ours))
    for name in set(theirs.__all__) - set(own_names(ours)):
        offered = getattr(ours, name)
        assert getattr(offered, "original", offered) is getattr(theirs, name)
    with pytest.raises(AttributeError, match="rgb2cmyk"):
        _ = ours.rgb2cmyk


def test_scikit_image_is_imported_only_for_its_own_names():
    code = "from skcolorspec.color import luminance; import sys; sys.exit('skimage' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    assert_array_equal(adapt_rgb(on_luminance)(np.asarray)(PHOTO), PHOTO)


@pytest.mark.parametrize("inv", [False, True])
@pytest.mark.parametrize(
    ("name", "arguments"), [("adjust_log", [0.9]), ("adjust_sigmoid", [0.4, 7])]
)
@pytest.mark.usefixtures("level")
def test_curves_give_the_luminance_scikit_images_and_keep_hue(name, arguments, inv):
    result = getattr(exposure, name)(photo := PHOTO / 255, *arguments, inv)
    assert_allclose(
        result @ BT601, getattr(skimage.exposure, name)(photo @ BT601, *arguments, inv), atol=1e-9
    )
    assert metrics.hue_error(photo, result)[np.ptp(result, axis=-1) > 1e-3].max() < 1e-6


@pytest.mark.parametrize("name", sorted(set(own_names(exposure)) - {"adjust_exposure"}))
def test_signed_and_one_dimensional_greys_are_taken(name):
    ours, theirs = getattr(exposure, name), getattr(skimage.exposure, name)
    signed, line = data.camera()[::8, ::8].astype(np.int16) * 9, np.linspace(0.1, 0.8, 64) ** 2
    more = [signed // 2] * (name == "match_histograms")
    assert_array_equal(ours(signed, *more), theirs(signed, *more), strict=True)
    more = [line[::2] / 2] * len(more)
    assert_allclose(ours(line, *more), theirs(line, *more), atol=1e-4)


def test_three_signed_numbers_are_grey_only_if_they_can_be_no_colour():
    assert_array_equal(exposure.rescale_intensity([-10, 0, 10], out_range=(0, 4)), [0, 2, 4])
    with pytest.raises(TypeError, match="signed integer"):
        exposure.rescale_intensity([255, 0, 0])


def test_a_list_is_one_lab_colour():
    assert_allclose(
        color.lab2rgb([50, 20, -30]), skimage.color.lab2rgb([50.0, 20.0, -30.0]), atol=1e-6
    )


@pytest.mark.parametrize("projection", ["auto", "multiplicative", "oblique", "perceptual"])
@pytest.mark.parametrize("out_range", [(0.2, 0.7), (0.6, 0.1)])
def test_no_channel_leaves_out_range(projection, out_range):
    result = exposure.rescale_intensity(PHOTO / 255, "image", out_range, projection=projection)
    assert min(out_range) <= result.min() <= result.max() <= max(out_range)
    assert_allclose(
        result @ BT601, skimage.exposure.rescale_intensity(PHOTO / 255 @ BT601, "image", out_range)
    )


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4", "f8"])
@pytest.mark.parametrize(
    "out_range", ["dtype", "image", (0, 1), (-1, 1), "float32", float, np.uint8, "uint12"]
)
def test_a_warning_says_just_when_scikit_image_would_differ(dtype, out_range, recwarn):
    gray = data.camera()[::8, ::8] if dtype[0] == "u" else data.camera()[::8, ::8] / 255
    ours, theirs = (
        m.rescale_intensity(gray.astype(dtype), out_range=out_range)
        for m in (exposure, skimage.exposure)
    )
    assert len(recwarn) == (
        ours.dtype != theirs.dtype or not np.allclose(ours, theirs, atol=1e-6 + (dtype[0] == "u"))
    )


def test_levels_are_a_stretch_between_percentiles_and_a_power(tmp_path):
    y = (photo := PHOTO / 400 + 0.1) @ BT601
    expected = skimage.exposure.rescale_intensity(y, tuple(np.percentile(y, [3, 97]))) ** 0.7
    result = exposure.rescale_intensity(photo, clip=3, gamma=0.7)
    assert np.abs(result @ BT601 - expected).mean() < 1e-3
    twice = exposure.adjust_gamma(exposure.rescale_intensity(photo, clip=3), 0.7)
    assert np.median(np.abs(result - twice)) < 1e-4
    with pytest.raises(ValueError, match="Leave one out"):
        exposure.rescale_intensity(photo, (0, 0.5), clip=3)


@pytest.mark.parametrize("mode", ["P", "CMYK", "YCbCr", "HSV", "RGBX"])
def test_pillows_modes_are_read_as_colours(mode):
    image = Image.fromarray(PHOTO).convert(mode)
    assert_array_equal(
        exposure.adjust_gamma(image, 0.8),
        exposure.adjust_gamma(np.array(image.convert("RGB")), 0.8),
    )


def test_a_palettes_transparency_is_alpha_and_its_numbers_are_a_mask():
    image = Image.fromarray(PHOTO).convert("P")
    image.info["transparency"] = int(np.array(image)[0, 0])
    assert color.adjust_hue(image, 0.1)[0, 0, 3] == 0
    assert_array_equal(
        exposure.equalize_hist(PHOTO, mask=image),
        exposure.equalize_hist(PHOTO, mask=np.array(image) > 0),
    )
