import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage import data
from skimage.color import rgb2lab

from skcolorspec import reference
from skcolorspec.color import compensate_channels, compensate_red

from support import delta_e

pytestmark = pytest.mark.usefixtures("level")
PHOTO = data.astronaut()[::2, ::2]


def without(channel):
    return PHOTO * (np.arange(3) != channel).astype(np.uint8)


@pytest.mark.parametrize(
    "image", [PHOTO, without(0), np.tile(PHOTO[:40], (1, 5, 1))], ids=["photo", "no red", "sampled"]
)
@pytest.mark.parametrize("options", [{}, {"strength": (1, 0.3), "sigma": 0.04}])
def test_equals_plain_version(image, options):
    result = compensate_channels(image / 255, gamut="clip", **options)
    assert delta_e(result, reference.compensate_channels(image, **options)) < 0.25


@pytest.mark.parametrize("channel", range(3))
def test_a_lost_channel_partly_returns(channel):
    restored = compensate_channels(without(channel))
    assert delta_e(restored, PHOTO) < 0.95 * delta_e(without(channel), PHOTO)


def test_fit_keeps_lightness():
    image = without(2) / 255
    assert_allclose(rgb2lab(compensate_channels(image))[..., 0], rgb2lab(image)[..., 0], atol=1e-3)


def test_opponent_strengths_act_on_their_own_axes():
    r, g, b = compensate_channels(
        np.full((1, 1, 3), [0.6, 0.4, 0.2]), strength=(1, 0.5), space="opponent"
    )[0, 0]
    assert_allclose([r - g, (r + g) / 2 - b], [0, 0.15], atol=1e-6)


def test_a_lamp_keeps_its_colour():
    street = np.full((200, 200, 3), [0.6, 0.4, 0.05])
    street[90:110, 90:110] = 1
    assert_allclose(compensate_channels(street)[100, 100], 1, atol=1e-3)


def test_sigma_in_pixels_is_refused():
    with pytest.raises(ValueError, match="fraction of the image's longer side"):
        compensate_channels(PHOTO, sigma=50)


def test_compensate_red_is_equation_3():
    image = PHOTO / 255 * [0.2, 1, 1]
    r, g, b = np.moveaxis(image, -1, 0)
    expected = np.dstack([r + 0.8 * (g.mean() - r.mean()) * (1 - r) * g, g, b])
    assert_allclose(compensate_red(image, alpha=0.8), expected, atol=1e-12)
