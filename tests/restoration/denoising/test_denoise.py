import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data
from skimage.color import rgb2yuv, yuv2rgb
from skimage.restoration import denoise_tv_chambolle
from skimage.transform import rescale

from skcolorspec import _kernels
from skcolorspec._core.stream import stream
from skcolorspec.restoration import denoise_chroma, estimate_chroma_sigma

from support import BT601, add_chroma_noise, as_jpeg, psnr

CLEAN = data.coffee()[:256, 100:420]


@pytest.mark.parametrize("shape", [(2, 2), (9, 8), (70, 263), (131, 15)])
@pytest.mark.parametrize("gap", [1, 4])
@pytest.mark.usefixtures("level")
def test_wavelet_reconstructs_perfectly(shape, gap, rng):
    yuv = rng.random((3, *np.maximum(shape, 2 * gap)), np.float32)
    kernels = _kernels.wavelet
    cells = kernels.covariances(yuv, gap, 2)
    kernels.wiener(cells, 1e6, 1e12, 2)  # everything is noise
    low = kernels.low_band(yuv, gap, 2)[1:]
    assert_allclose(kernels.synthesize(yuv, cells, low, gap, 2), yuv[1:], atol=1e-5)


@pytest.mark.usefixtures("level")
def test_wiener_filter_equals_an_eigendecomposition(rng):
    samples = rng.normal(size=(40, 3, 5))
    covariance = samples @ samples.transpose(0, 2, 1)
    cells = np.tile(covariance[:, *np.triu_indices(3)].T, (3, 1))[:, None].astype(np.float32, "C")
    _kernels.wavelet.wiener(cells, 2.0, 0.5, 1)
    slopes = covariance[:, 0, 1:] / (covariance[:, :1, 0] + 0.5)
    values, vectors = np.linalg.eigh(
        covariance[:, 1:, 1:] - slopes[..., None] * covariance[:, :1, 1:]
    )
    matrix = vectors * (2 / np.maximum(values, 2))[:, None] @ vectors.transpose(0, 2, 1)
    assert_allclose(cells[1:6, 0].T, np.hstack([slopes, matrix[:, *np.triu_indices(2)]]), atol=1e-4)


@pytest.mark.parametrize("sigma", [5 / 255, 30 / 255])
@pytest.mark.parametrize(("grain", "tolerance"), [(0, 0.05), (1.5, 0.15)])
@pytest.mark.usefixtures("level")
def test_sigma_is_estimated(sigma, grain, tolerance):
    noisy = add_chroma_noise(CLEAN, sigma, grain)
    assert estimate_chroma_sigma(noisy) == pytest.approx(sigma, rel=tolerance)


def test_sigma_ignores_a_blown_sky_and_samples_large_images():
    noisy = add_chroma_noise(np.tile(CLEAN, (4, 4, 1)), 0.04)
    noisy[:500] = 1
    assert estimate_chroma_sigma(noisy) == pytest.approx(0.04, rel=0.05)


@pytest.mark.parametrize(("method", "margin"), [("auto", 1), ("tv", 0)])
@pytest.mark.parametrize("grain", [0, 1.5])
def test_beats_tuned_total_variation_and_keeps_luminance(method, margin, grain):
    noisy = add_chroma_noise(CLEAN, 20 / 255, grain)
    yuv = rgb2yuv(noisy)
    smoothed = (denoise_tv_chambolle(yuv[..., 1:], w, channel_axis=-1) for w in (0.1, 0.2, 0.4))
    best = max(psnr(yuv2rgb(np.dstack([yuv[..., 0], uv])).clip(0, 1), CLEAN) for uv in smoothed)
    result = denoise_chroma(noisy, method=method)
    assert psnr(result, CLEAN) > best + margin
    assert_allclose(result @ BT601, yuv[..., 0], atol=1e-12)


@pytest.mark.parametrize("quality", [20, 35, 50])
def test_improves_jpeg(quality):
    damaged = as_jpeg(data.astronaut(), quality)
    assert psnr(denoise_chroma(damaged), data.astronaut()) > psnr(damaged, data.astronaut()) + 0.1


@pytest.mark.parametrize(
    "photo", [data.astronaut, data.chelsea, data.coffee, data.immunohistochemistry]
)
def test_clean_photo_comes_back(photo):
    assert psnr(denoise_chroma(photo()), photo()) > 45


def test_stated_sigma_sets_the_strength():
    noisy = add_chroma_noise(CLEAN // 2 + 64, 0.02)
    assert_allclose(denoise_chroma(noisy, 0), noisy, atol=1e-4)
    moved = [np.abs(denoise_chroma(noisy, s) - noisy).mean() for s in (0.005, 0.02, 0.1)]
    assert moved[0] < moved[1] < moved[2]
    with pytest.raises(ValueError, match="Divide it by 255"):
        denoise_chroma(noisy, 30)


def test_shadows_are_cleaned_harder_than_lights(rng):
    clean = data.astronaut() / 255
    light = rng.poisson(clean**2.2 * 300) / 300 + rng.normal(0, 0.008, clean.shape)
    noisy, dark = light.clip(0, 1) ** (1 / 2.2), clean.mean(axis=-1) < 0.2
    before, after = (rgb2yuv(image - clean)[..., 1:] for image in (noisy, denoise_chroma(noisy)))
    assert after[dark].std() < 0.4 * before[dark].std()
    assert after[~dark].std() < 0.55 * before[~dark].std()


def test_blotches_are_measured_though_jpeg_has_flattened_the_finest_scale():
    clean = np.repeat(np.repeat(CLEAN[:64, :64], 8, 0), 8, 1) // 2 + 60
    noisy = as_jpeg((add_chroma_noise(clean, 0.012, 4).clip(0, 1) * 255).astype(np.uint8), 80)
    assert estimate_chroma_sigma(noisy) == pytest.approx(0.012, rel=0.35)


@pytest.mark.usefixtures("level")
def test_the_finest_detail_is_put_back_as_in_a_plain_version(rng):
    rgb = rng.uniform(0.4, 0.6, (700, 3))
    (clean, halved), limit = rng.uniform(-0.03, 0.03, (2, 700, 2)), rng.uniform(0, 0.005, (700, 1))
    yuv, found = rgb2yuv(rgb), np.empty_like(rgb)
    detail = yuv[:, 1:] - halved
    yuv[:, 1:] = clean + detail * (1 - limit / (detail**2).sum(axis=1, keepdims=True)).clip(0)
    stream(_kernels.wavelet.ADD_FINEST, [rgb, clean, halved, limit], [found], BT601, threads=1)
    assert_allclose(found, yuv2rgb(yuv), atol=1e-7)


@pytest.fixture(scope="module")
def large():
    """A photo of 2.1 megapixels with odd sides, in a frame, with a red line one pixel wide."""
    photo = rescale(data.coffee(), 3, channel_axis=-1)[:1181, :1779] * 0.6 + 0.2
    photo[300:900, 500] = 0.8, 0.1, 0.1
    return photo, np.pad(add_chroma_noise(photo, 0.02), [(9, 9), (9, 9), (0, 0)])


def test_a_large_photo_loses_little_by_being_halved_and_keeps_a_thin_line(large):
    photo, noisy = large
    result = denoise_chroma(noisy)[9:-9, 9:-9]
    in_halves = np.hstack([denoise_chroma(p) for p in np.array_split(noisy[9:-9, 9:-9], 2, 1)])
    assert psnr(result[:, 520:], photo[:, 520:]) > psnr(in_halves[:, 520:], photo[:, 520:]) - 0.2
    assert np.abs(result - photo)[310:890, 500].mean() < 0.03
    assert_allclose(result @ BT601, noisy[9:-9, 9:-9] @ BT601, atol=1e-12)
    assert_allclose(denoise_chroma(photo, 0), photo, atol=1e-4)


def test_a_large_photo_is_the_same_in_blocks_and_on_one_thread(large):
    noisy, mask = large[1].astype(np.float32), np.ones(large[1].shape[:2], bool)
    mask[700:760, 1200:1300] = False
    result = denoise_chroma(noisy, mask=mask, workers=2)
    assert_array_equal(denoise_chroma(noisy, mask=mask, workers=1), result)
    lazy = denoise_chroma(da.from_array(noisy, (1199, 901, 3)), mask=da.from_array(mask))
    assert_allclose(lazy.compute(), result, atol=1e-3)
