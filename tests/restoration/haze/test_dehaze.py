import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import color, data, transform

from skcolorspec.color import compensate_channels
from skcolorspec.restoration import dehaze

from contract.catalogue import DEHAZERS
from support import BT601, delta_e, psnr

CLEAR = data.stereo_motorcycle()[0][::2, ::2] / 255
AIRLIGHT = np.array([0.8, 0.82, 0.86])
TRANSMISSION = np.linspace(0.3, 0.75, 250)[:, None] * np.ones(371)
HAZY = AIRLIGHT + (CLEAR - AIRLIGHT) * TRANSMISSION[..., None]


@pytest.mark.parametrize("method", DEHAZERS)
@pytest.mark.usefixtures("level")
def test_simulated_haze_is_removed(method):
    result, transmission = dehaze(HAZY, method=method, airlight=AIRLIGHT, return_transmission=True)
    least = 2.5 if method == "color_lines" else 4  # most of this scene is too grey for those
    assert psnr(result, CLEAR) > psnr(HAZY, CLEAR) + least
    assert transmission[:60].mean() < transmission[-60:].mean()
    if method not in ("auto", "haze_lines"):
        assert_allclose(
            result, np.clip(AIRLIGHT + (HAZY - AIRLIGHT) / transmission[..., None], 0, 1), atol=1e-9
        )


@pytest.mark.parametrize(("method", "first"), [("dark_channel", 0), ("underwater_dark_channel", 1)])
@pytest.mark.usefixtures("level")
def test_dark_channels_equal_a_plain_version(method, first):
    def mean(plane):
        return ndimage.uniform_filter(plane, 45, mode="constant") / ndimage.uniform_filter(
            np.ones_like(plane), 45, mode="constant"
        )

    rough = 1 - 0.6 * ndimage.minimum_filter((HAZY / AIRLIGHT)[..., first:].min(axis=-1), 9)
    y = HAZY @ BT601
    slope = (mean(y * rough) - mean(y) * mean(rough)) / (mean(y * y) - mean(y) ** 2 + 1e-3)
    expected = mean(slope) * y + mean(mean(rough) - slope * mean(y))
    _, found = dehaze(
        HAZY, method=method, airlight=AIRLIGHT, strength=0.6, return_transmission=True
    )
    assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("method", DEHAZERS)
def test_the_airlight_can_be_passed_back(method):
    result, airlight = dehaze(HAZY, method=method, return_airlight=True)
    assert_allclose(airlight, AIRLIGHT, atol=0.12)
    assert_array_equal(dehaze(HAZY, method=method, airlight=airlight), result)
    assert psnr(dehaze(HAZY, method=method, airlight=[1.0, 0.7, 0.7]), result) < 60


@pytest.mark.parametrize("method", DEHAZERS)
def test_strength_zero_changes_nothing(method):
    assert_allclose(dehaze(HAZY, method=method, strength=0), HAZY, atol=1e-4)


def test_compensation_comes_first():
    expected = dehaze(compensate_channels(HAZY), method="dark_channel")
    assert_array_equal(dehaze(HAZY, method="dark_channel", compensate=True), expected)


@pytest.mark.parametrize("photo", [data.astronaut, data.coffee, data.chelsea])
def test_thinner_haze_gets_a_smaller_correction_but_always_one(photo):
    hazy = [AIRLIGHT + (photo()[::2, ::2] / 255 - AIRLIGHT) * t for t in (0.9, 0.7, 0.5)]
    moves = [delta_e(dehaze(each), each) for each in hazy]
    assert 2 < moves[0] < moves[1] < moves[2]


def test_black_beside_red_does_not_turn_green():
    result = dehaze(0.8 + 0.45 * (CLEAR - 0.8))
    redness_of_blacks = color.rgb2lab(result)[CLEAR.max(axis=-1) < 0.15, 1]
    assert np.percentile(redness_of_blacks, 10) > -4


def test_sky_gets_no_noise_and_no_halo(rng):
    scene = HAZY.copy()
    scene[:100] = AIRLIGHT + rng.normal(0, 0.004, (100, 371, 3))
    result = dehaze(scene)
    assert np.diff(result[10:60], axis=1).std() < 1.5 * np.diff(scene[10:60], axis=1).std()
    profile = (result[:98] @ BT601).mean(axis=1)
    assert np.abs(profile[-12:] - profile[-25]).max() < 0.04


def test_each_lamps_glow_is_removed_at_night():
    rows, cols = np.indices(CLEAR.shape[:2])
    night = 0.2 * CLEAR
    for col, colour in [(60, (1, 0.6, 0.15)), (310, (0.2, 0.6, 1))]:
        night += np.multiply.outer(
            0.8 / (1 + ((rows - 60) ** 2 + (cols - col) ** 2) / 40**2), colour
        )
    result = dehaze(night)
    for region in (np.s_[90:130, 30:90], np.s_[90:130, 280:340]):
        assert np.ptp(result[region].mean(axis=(0, 1))) < 0.5 * np.ptp(
            night[region].mean(axis=(0, 1))
        )


@pytest.mark.parametrize("method", ["auto", "dark_channel"])
def test_same_look_at_any_size(method):
    large = dehaze(transform.rescale(HAZY.astype(np.float32), 4, channel_axis=-1), method=method)
    assert psnr(transform.downscale_local_mean(large, (4, 4, 1)), dehaze(HAZY, method=method)) > 26


def test_airlight_on_0_to_255_is_refused():
    with pytest.raises(ValueError, match="Divide it by 255"):
        dehaze(HAZY, airlight=[200, 200, 210])


@pytest.mark.parametrize("method", DEHAZERS)
def test_grey_is_dehazed_as_its_colour_copy_is(method):
    gray = HAZY @ BT601
    result, transmission = dehaze(gray, method=method, airlight=0.82, return_transmission=True)
    expected = dehaze(np.dstack([gray] * 3), method=method, airlight=[0.82] * 3)
    assert_allclose(result, expected[..., 0], atol=1e-5)
    assert transmission.shape == gray.shape
    assert dehaze(gray, method=method).std() > 1.1 * gray.std()


def test_the_airlight_of_few_bits_is_on_the_dtypes_scale():
    twelve = (HAZY * 4095).round().astype(np.uint16)
    result, airlight = dehaze(twelve, return_airlight=True)
    assert_allclose(airlight * 16, AIRLIGHT, atol=0.12)
    assert_allclose(dehaze(twelve, airlight=airlight), result, atol=1)
    assert result.max() <= 4095


@pytest.mark.parametrize("gain", [1, 0.5, 0.2])
def test_haze_in_dim_daylight_is_no_night_haze(gain):
    assert_array_equal(dehaze(gain * HAZY), dehaze(gain * HAZY, compensate=False))


def test_a_hazy_distance_is_cleared_behind_a_clear_foreground():
    transmission = np.clip(np.linspace(0.25, 1.8, 250), 0, 1)[:, None, None]
    scene = AIRLIGHT + (CLEAR - AIRLIGHT) * transmission
    result = dehaze(scene)
    assert psnr(result[:80], CLEAR[:80]) > psnr(scene[:80], CLEAR[:80]) + 1.5
    assert psnr(result[170:], CLEAR[170:]) > 19.95


def test_thick_haze_is_cleared_and_the_result_is_not_dark():
    thick = AIRLIGHT + (CLEAR - AIRLIGHT) * 0.1
    result = dehaze(thick)
    assert (result @ BT601).std() > 4 * (thick @ BT601).std()
    assert result.mean() == pytest.approx(CLEAR.mean(), abs=0.1)
