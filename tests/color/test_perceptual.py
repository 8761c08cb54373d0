import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from skimage import data

from skcolorspec import exposure
from skcolorspec.color import specify_luminance

from support import BT601

pytestmark = pytest.mark.usefixtures("level")
CONES = [
    (0.4122214708, 0.5363325363, 0.0514459929),
    (0.2119034982, 0.6806995451, 0.1073969566),
    (0.0883024619, 0.2817188376, 0.6299787005),
]
OPPONENTS = np.array([1.9779984951, -2.4285922050, 0.4505937099])
OPPONENTS = OPPONENTS + 1j * np.array([0.0259040371, 0.7827717662, -0.8086757660])
CORNERS = np.indices((2, 2, 2), float).reshape(3, -1).T


def oklab(rgb):
    """Return a + ib."""
    light = np.where(rgb > 0.04045, ((rgb.astype(float) + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    return np.cbrt(light @ np.transpose(CONES)) @ OPPONENTS


def turns(before, after):
    before, after = oklab(before), oklab(after)
    colored = (np.abs(before) > 1e-3) & (np.abs(after) > 1e-3)
    return np.abs(np.angle(after[colored] / before[colored], deg=True))


def test_the_plain_oklab_has_the_published_red():
    assert oklab(CORNERS[4]) == pytest.approx(0.22486 + 0.12585j, abs=1e-5)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("scale", [1, 0.08])
def test_hue_and_luminance_hold(dtype, scale, rng):
    colors = (scale * rng.uniform(-0.2, 1.2, (50_000, 3)).clip(0, 1)).astype(dtype)
    target = rng.random(50_000).astype(dtype)
    result = specify_luminance(colors, target, method="perceptual")
    assert turns(colors, result).max() < 0.3
    assert_allclose(result @ BT601, target, atol=1e-6)
    assert_allclose(
        specify_luminance(colors, colors @ BT601, method="perceptual"), colors, atol=5e-4
    )


def test_gradients_are_smooth_and_blue_stays_blue(rng):
    colors = np.vstack([CORNERS, rng.uniform(-0.5, 1.5, (200, 3)).clip(0, 1)])[:, None].repeat(
        4096, 1
    )
    ramp = np.broadcast_to(np.linspace(0, 1, 4096), colors.shape[:2])
    result = specify_luminance(colors, ramp, method="perceptual")
    assert np.abs(np.diff(result, axis=1)).max() < 1.5 / 255
    assert (
        turns(colors[1], result[1]).max()
        < 0.3
        < 15
        < turns(colors[1], specify_luminance(colors[1], ramp[1])).max()
    )


@given(st.floats(0, 1), st.floats(0, 1))
def test_grey_stays_grey(level, target):
    assert_allclose(specify_luminance([level] * 3, target, method="perceptual"), target, atol=1e-12)


@pytest.mark.parametrize(
    "name",
    ["adjust_log", "adjust_sigmoid", "equalize_hist", "equalize_adapthist", "rescale_intensity"],
)
def test_the_exposure_tools_offer_it(name):
    photo, tool = data.rocket()[::4, ::4] / 400, getattr(exposure, name)
    result = tool(photo, projection="perceptual")
    assert_allclose(result @ BT601, tool(photo) @ BT601, atol=1e-9)
    assert turns(photo, result).max() < 0.3


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_a_colour_gives_up_no_more_chroma_than_it_must(dtype, rng):
    """So it lies on a face of the cube that touches white, and is grey only at white."""
    colors = np.vstack([CORNERS[1:-1], rng.uniform(-0.5, 1.5, (300, 3)).clip(0, 1)])
    colors = colors[np.ptp(colors, axis=-1) > 0.5][:, None].repeat(50, 1).astype(dtype)
    target = np.broadcast_to(np.linspace(0.94, 0.995, 50), colors.shape[:2])
    result = specify_luminance(colors, target, method="perceptual")
    assert result.max(axis=-1).min() > 1 - 1.5 / 255
    assert (np.ptp(result, axis=-1) > 0.9 * (1 - target)).all()
