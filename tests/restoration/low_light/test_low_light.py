import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve
from skimage import data

from skcolorspec.color import luminance
from skcolorspec.restoration import enhance_low_light
from skcolorspec.restoration._low_light import lime

from support import as_jpeg, delta_e, hue_shift, psnr

PHOTO = data.stereo_motorcycle()[0][::2, ::2] / 255
TEXTURE = data.gravel()[:200, :300] / 255


def lifted(image, **options):
    return enhance_low_light(image, denoise=False, **options)


def underexposed(stops):
    return (((PHOTO + 0.055) * 2 ** (-stops / 2.4)) - 0.055 * 2 ** (-stops / 2.4)).clip(0)


@pytest.mark.parametrize("stops", [5, 8])
def test_an_underexposed_photo_gets_a_normal_exposure(stops):
    assert luminance(lifted(underexposed(stops))).mean() == pytest.approx(0.45, abs=0.05)
    assert psnr(luminance(lifted(underexposed(stops))), luminance(PHOTO)) > 23


@given(st.floats(0.03, 1), st.floats(0, 1), st.sampled_from(["auto", "lime"]))
def test_it_keeps_hue_apart_from_the_flare_and_never_darkens(gain, strength, method):
    dark = gain * PHOTO[::6, ::6]
    result = lifted(dark, strength=strength, method=method)
    assert hue_shift(dark, result, 0.1 * gain) < (10 if method == "auto" else 0.01)
    dark_with_black = dark * (np.arange(dark.shape[1]) % 20 > 5)[:, None]  # so it has no flare
    without_flare = lifted(dark_with_black, strength=strength, method=method, ignore_border=False)
    assert hue_shift(dark_with_black, without_flare) < 0.01
    assert (luminance(result) > luminance(dark) - 1e-9).all()


def test_a_backlit_subject_is_lifted_with_no_halo_and_the_sky_keeps_its_tones():
    scene = np.tile(np.linspace(0.97, 0.8, 200)[:, None], 300)
    scene[60:, 100:200] = 0.05 + 0.12 * TEXTURE[60:, 100:200]
    result = lifted(scene)
    gain = result / scene
    assert gain[100:, 130:170].mean() > 1.7
    assert gain[100:, 102:108].mean() > 0.85 * gain[100:, 130:170].mean()
    assert np.abs(result[100:, 90:98] - result[100:, 10:18]).max() < 0.015
    assert np.abs(result - scene)[:40].max() < 0.02


def test_a_night_sky_stays_dark():
    scene = np.full((200, 300), 0.02)
    scene[140:] = TEXTURE[140:] ** 2 * 2
    assert lifted(scene.clip(0, 1))[:120].mean() < 0.08


def test_the_noise_that_is_brought_out_is_removed(rng):
    dark = np.uint8((255 * underexposed(8) + rng.normal(0.5, 2, PHOTO.shape)).clip(0))
    right = lifted(underexposed(8))
    assert psnr(enhance_low_light(dark), right) > psnr(lifted(dark), right) + 2.5


def test_good_photos_move_little():
    photos = data.astronaut(), data.chelsea(), data.coffee(), PHOTO
    assert np.median([delta_e(enhance_low_light(photo), photo) for photo in photos]) < 3.5
    assert_array_equal(enhance_low_light(PHOTO, strength=0), PHOTO)


def test_lime_solves_its_least_squares_problem():
    initial = np.float32(PHOTO[100:130, 100:140].max(axis=-1))
    system = sparse.eye(initial.size)
    places = np.arange(initial.size).reshape(initial.shape)
    for axis in (0, 1):
        first, second = (np.delete(places, end, axis).ravel() for end in (-1, 0))
        difference = (
            sparse.eye(initial.size).tocsr()[second] - sparse.eye(initial.size).tocsr()[first]
        )
        steps = np.zeros(initial.size)
        steps[first] = difference @ initial.ravel()
        smooth = ndimage.gaussian_filter(steps.reshape(initial.shape), 2).ravel()
        weights = 0.15 / (np.abs(smooth[first]) + 1e-3) / (np.abs(steps[first]) + 1e-3)
        system += difference.T @ sparse.diags(weights) @ difference
    assert_allclose(lime.refined(initial, 1).ravel(), spsolve(system, initial.ravel()), atol=0.02)


def test_lime_divides_by_a_power_of_the_illumination():
    color = np.array([0.2, 0.1, 0.05])
    result = enhance_low_light(np.tile(color, (20, 20, 1)), method="lime")
    assert_allclose(result[10, 10], color / 0.2**0.8, atol=1e-3)


@pytest.mark.parametrize("method", ["auto", "lime"])
def test_a_dark_photo_of_16_bits_is_lifted_to_the_whole_range(method):
    assert enhance_low_light(np.uint16(PHOTO * 4000), method=method).mean() > 0.4 * 65535


@pytest.mark.parametrize("denoise", [False, True])
@pytest.mark.parametrize("turns", [0, 1])
def test_a_smooth_dark_sky_gets_no_bands(denoise, turns, level):
    sky = np.linspace(0.02, 0.12, 300)[:, None, None] * np.ones((400, 1)) * [0.6, 0.8, 1.3]
    night = np.uint8(255 * np.vstack([sky, PHOTO[:100, :200].repeat(2, 1) * 0.12]) + 0.5)
    result = np.rot90(enhance_low_light(np.rot90(night, turns), denoise=denoise), -turns)
    assert result[150].mean() > 3 * night[150].mean()
    assert np.abs(np.diff(result[10:270].mean(axis=1), axis=0)).max() <= 2


def test_a_face_against_the_sky_is_lifted_and_the_sky_over_a_floodlit_house_is_not():
    scene = np.full((200, 300), 0.85)
    scene[50:, 90:210] = 0.03 + 0.08 * TEXTURE[50:, 90:210]
    assert 255 * lifted(scene)[60:, 100:200].mean() > 65
    night = np.full((200, 300), 0.015)
    night[70:150, 50:250] = 0.3 + TEXTURE[70:150, 50:250] * 0.7
    assert lifted(night)[:50].mean() < 0.05


def test_black_that_has_no_noise_does_not_hide_that_of_a_night_sky(rng):
    night = np.zeros((256, 384))
    night[:96] = 0.13 + rng.normal(0, 0.012, (96, 384))
    night[96:208] = 0.004 + rng.normal(0, 0.004, (112, 384))
    night[208:] = np.resize(TEXTURE, (48, 384)) + 0.3
    noisy, clean = (f(night.clip(0, 1), ignore_border=False) for f in (lifted, enhance_low_light))
    assert np.diff(clean[10:70]).std() < 0.4 * np.diff(noisy[10:70]).std()


@pytest.mark.parametrize("flare", [(6, 6, 6), (8, 8, 5), (12, 9, 12)])
def test_flare_is_not_lifted_so_black_stays_black(flare):
    subject = data.astronaut()[::2, ::2]
    photo = np.full((256, 384, 3), (204, 224, 247), np.uint8)
    photo[:, 64:320] = np.rint(0.22 * subject + flare)
    result = enhance_low_light(photo)[:, 64:320]
    assert_allclose(np.median(result[subject.max(axis=-1) <= 2], axis=0), flare, atol=8)
    assert result[subject.min(axis=-1) > 150].mean() > 100


def test_jpegs_blocks_do_not_show_in_the_lifted_shadows():
    def grid_contrast(image):
        steps = np.abs(np.diff(luminance(image), axis=1)).mean(axis=0)[:-7].reshape(-1, 8).mean(0)
        return steps[7] / np.median(steps)

    photo = as_jpeg(np.uint8(data.astronaut() * 0.12), 85)
    assert grid_contrast(lifted(photo)) > 1.5
    assert grid_contrast(enhance_low_light(photo)) < 1.15
