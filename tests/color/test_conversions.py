import numpy as np
import pytest
import skimage.color
from hypothesis import given
from numpy.testing import assert_allclose
from skimage.color import lab2xyz, rgb2lab, rgb2xyz

from skcolorspec import color, reference

from support import BT601, colors

pytestmark = pytest.mark.usefixtures("level")


@pytest.mark.parametrize("space", ["yuv", "yiq", "ycbcr", "lab"])
@given(rgb=colors)
def test_in_gamut_equals_scikit_image(space, rgb):
    converted = getattr(skimage.color, f"rgb2{space}")(rgb)
    ours, theirs = getattr(color, f"{space}2rgb"), getattr(skimage.color, f"{space}2rgb")
    # scikit-image's rounded Lab constants do not quite invert near black.
    assert_allclose(ours(converted), theirs(converted), atol=1e-5 if space == "lab" else 1e-12)
    assert_allclose(ours(converted.astype(np.float32)), rgb, atol=1e-4)


@pytest.mark.parametrize("space", ["yuv", "yiq", "ycbcr"])
def test_out_of_gamut_is_the_oblique_projection(space, rng):
    rgb = rng.uniform(-0.5, 1.5, (3000, 3))
    result = getattr(color, f"{space}2rgb")(getattr(skimage.color, f"rgb2{space}")(rgb))
    assert_allclose(result, reference.specify_luminance(rgb, rgb @ BT601), atol=1e-12)


def test_integer_ycbcr_holds_studio_levels():
    levels = np.array([[16, 128, 128], [235, 128, 128], [100, 110, 150]], np.uint8)
    expected = skimage.color.ycbcr2rgb(levels.astype(float))
    assert_allclose(color.ycbcr2rgb(levels), expected, atol=1e-12)
    assert_allclose(color.ycbcr2rgb(levels * np.uint16(256)), expected, atol=1e-12)


@pytest.mark.parametrize("illuminant", ["A", "B", "C", "d50", "D55", "D65", "D75", "E"])
@pytest.mark.parametrize("observer", ["2", "10", "R"])
def test_lab_illuminants(illuminant, observer, rng):
    lab = rgb2lab(rng.uniform(0.01, 1, (500, 3)), illuminant, observer)
    expected = skimage.color.lab2rgb(lab, illuminant, observer)
    assert_allclose(color.lab2rgb(lab, illuminant, observer), expected, atol=1e-12)
    lab = rng.uniform([0, -128, -128], [100, 128, 128], (500, 3))
    back = rgb2lab(color.lab2rgb(lab, illuminant, observer), illuminant, observer)
    assert_allclose(back[:, 0], lab[:, 0], atol=1e-3)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_lab_keeps_lightness_and_hue(dtype, rng):
    lab = rng.uniform([0, -128, -128], [100, 128, 128], (200_000, 3))
    back = rgb2lab(color.lab2rgb(lab.astype(dtype)).astype(float))
    before, after = lab[:, 1] + 1j * lab[:, 2], back[:, 1] + 1j * back[:, 2]
    turn = np.abs(np.angle(after / before, deg=True)) * (np.abs(after) > 1)
    overhang = (lab[:, 0] > 92) & (np.abs(np.angle(before, deg=True) - 102) < 6)
    assert np.abs(back[:, 0] - lab[:, 0]).max() < 1e-3
    assert turn[~overhang].max() < 0.5
    assert turn.max() < 2.6
    assert (turn > 0.5).mean() < 2e-4


@pytest.mark.filterwarnings("ignore:Conversion from CIE-LAB")
def test_lab_gives_up_no_more_chroma_than_it_must(rng):
    lab = rng.uniform([5, -128, -128], [92, 128, 128], (300, 3))
    kept = np.hypot(*rgb2lab(color.lab2rgb(lab))[:, 1:].T)
    scales = np.linspace(0, 1, 1000)[:, None]
    rays = np.stack(np.broadcast_arrays(lab[:, 0], scales * lab[:, 1], scales * lab[:, 2]), -1)
    linear = lab2xyz(rays) @ np.linalg.inv(rgb2xyz(np.eye(3)))
    fits = ((linear >= 0) & (linear <= 1)).all(axis=-1)
    assert_allclose(kept, (fits * scales).max(axis=0) * np.hypot(*lab[:, 1:].T), atol=0.2)


def test_lab_gradients_are_smooth_near_yellow():
    lightness, chroma, hue = np.meshgrid(
        np.arange(92, 100, 0.05), np.arange(0, 130, 2), np.radians(np.arange(96, 110, 0.05))
    )
    lab = np.stack([lightness, chroma * np.cos(hue), chroma * np.sin(hue)], axis=-1)
    back = rgb2lab(color.lab2rgb(lab))
    # At an exact hue, chroma would jump by 70 between neighbours of this grid.
    for axis in range(3):
        assert np.linalg.norm(np.diff(back, axis=axis), axis=-1).max() < 10


def test_integer_lab_is_refused():
    with pytest.raises(TypeError, match="negative a"):
        color.lab2rgb(np.zeros(3, np.uint8))
