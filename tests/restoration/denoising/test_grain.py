import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal
from scipy import fft, ndimage
from skimage import data
from skimage.restoration import denoise_nl_means

from skcolorspec import _kernels, color
from skcolorspec.restoration import denoise_chroma, denoise_luminance

from support import hue_shift, psnr

GRAY = data.camera()[60:316, 150:406] / 255 * 0.8 + 0.1
PHOTO = data.astronaut()[:256, 100:356] / 255 * 0.8 + 0.1


def noise(shape, sigma, blur=0):
    values = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=shape), blur)
    return sigma * values / values.std()


@pytest.mark.parametrize("row_step", [1, 2, 4])
@pytest.mark.parametrize("has_pilot", [False, True])
@pytest.mark.usefixtures("level")
def test_shrinking_equals_a_plain_version(row_step, has_pilot, rng):
    plane, pilot = rng.random((2, 34, 144 + _kernels.dct.SPARE), np.float32)
    thresholds, factors = rng.uniform(0.1, 0.5, 64).astype(np.float32), np.linspace(0.5, 2, 256)
    bands, guide = (
        fft.dctn(sliding_window_view(p, (8, 8)), axes=(2, 3), norm="ortho") for p in (plane, pilot)
    )
    limits = thresholds.reshape(8, 8) * factors[(bands[..., :1, :1] / 8 * 255).astype(int)]
    powers = (guide / limits) ** 2 if has_pilot else (bands / limits) ** 4
    gains = powers / (powers + 1)
    gains[..., 0, 0] = 1
    windows = fft.idctn(bands * gains, axes=(2, 3), norm="ortho")
    weights = 1 / ((gains**2).sum((2, 3)) if has_pilot else gains.sum((2, 3)) ** 2)
    taper = np.ones(8) if row_step == 1 else [0.4, 0.75, 0.95, 1, 1, 0.95, 0.75, 0.4]
    sums, totals = np.zeros((2, *plane.shape))
    for i in range(row_step // 4, len(weights), row_step):
        phases = min(row_step, 2)
        for j in range(i // row_step % phases, weights.shape[1], phases):
            sums[i : i + 8, j : j + 8] += weights[i, j] * np.outer(taper, taper) * windows[i, j]
            totals[i : i + 8, j : j + 8] += weights[i, j] * np.outer(taper, taper)
    found = _kernels.dct.shrink(
        plane, thresholds, 1, factors, pilot if has_pilot else None, row_step
    )
    assert_allclose(found, sums[7:27, 7:137] / totals[7:27, 7:137], atol=2e-3)


@pytest.mark.parametrize("sigma", [0.02, 0.06])
def test_blind_it_is_near_tuned_non_local_means(sigma):
    noisy = GRAY + noise(GRAY.shape, sigma)
    peer = (denoise_nl_means(noisy, 5, 6, h * sigma, sigma=sigma) for h in (0.5, 0.7, 0.9))
    assert psnr(denoise_luminance(noisy), GRAY) > max(psnr(result, GRAY) for result in peer) - 0.3


def test_coarse_grain_is_found():
    noisy = GRAY + noise(GRAY.shape, 0.02, 0.7)
    assert psnr(denoise_luminance(noisy), GRAY) > psnr(noisy, GRAY) + 1.5


def test_noisy_shadows_do_not_cost_the_lights_their_texture():
    texture = np.zeros((128, 256))
    texture[64:, 128:] = noise((64, 128), 0.02)
    clean = np.repeat([0.15, 0.8], 128) + texture
    noisy = clean + noise(clean.shape, 1)[::-1] * np.repeat([0.025, 0.005], 128)
    result = denoise_luminance(noisy)
    assert result[:, :120].std() < 0.008
    assert result[70:, 136:].std() > 0.016


@pytest.mark.parametrize("name", ["astronaut", "coffee", "chelsea", "rocket", "gravel", "brick"])
def test_a_clean_photo_stays(name):
    photo = getattr(data, name)()
    assert psnr(denoise_luminance(photo), photo) > 40


@given(st.floats(0.01, 0.08), st.floats(0.1, 1))
def test_hue_is_kept_and_strength_is_a_fraction_of_the_change(sigma, strength):
    noisy = (PHOTO[:48, :48] + noise((48, 48, 3), sigma)).clip(0, 1)
    part, whole = (denoise_luminance(noisy, strength=s) for s in (strength, 1))
    assert hue_shift(noisy, part).max() < 0.01
    before = color.luminance(noisy)
    assert_allclose(
        color.luminance(part) - before, strength * (color.luminance(whole) - before), atol=1e-6
    )


def test_a_stated_sigma_is_met():
    noisy = GRAY + noise(GRAY.shape, 0.04)
    scores = [psnr(denoise_luminance(noisy, sigma), GRAY) for sigma in (0.01, 0.04, 0.16)]
    assert scores[1] > max(scores[0], scores[2]) + 2
    assert_array_equal(denoise_luminance(noisy, 0), noisy.clip(0, 1))
    with pytest.raises(ValueError, match="Divide it by 255"):
        denoise_luminance(noisy, 10)


def test_denoise_chroma_can_do_both():
    noisy = np.uint8(255 * (PHOTO + noise(PHOTO.shape, 0.04)).clip(0, 1))
    assert_array_equal(
        denoise_chroma(noisy, luminance=True), denoise_luminance(denoise_chroma(noisy))
    )
