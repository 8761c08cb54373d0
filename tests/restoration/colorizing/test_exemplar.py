import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import data
from skimage.color import rgb2yuv

from skcolorspec import _kernels
from skcolorspec.color import luminance
from skcolorspec.restoration import colorize_from_exemplar

from support import BT601, psnr

LEFT, RIGHT, _ = data.stereo_motorcycle()
GRAY = luminance(LEFT)


@pytest.mark.parametrize("size", [3, 8])
@pytest.mark.usefixtures("level")
def test_patchmatch_comes_close_to_exhaustive_search(size):
    target, source = (np.dstack([a, a[..., 0]])[200:240, 300:330].copy() for a in (LEFT, RIGHT))
    patches = [sliding_window_view(a.astype(int), (size, size, 4)) for a in (target, source)]
    field = np.zeros((*patches[0].shape[:2], 3), np.int32)
    for count in range(8):
        field = _kernels.patchmatch.improve(target, source, size, field, count % 2, 40, count, 2)
    chosen = patches[1][field[..., 0], field[..., 1]]
    assert_array_equal(field[..., 2], np.abs(patches[0] - chosen).sum(axis=(2, 3, 4, 5)))
    flat = [p.reshape(-1, 4 * size**2) for p in patches]
    best = [np.abs(flat[1] - patch).sum(axis=1).min() for patch in flat[0]]
    assert field[..., 2].mean() < 1.05 * np.mean(best)


@pytest.mark.parametrize("spacing", [2, 3])
@pytest.mark.usefixtures("level")
def test_a_sparse_field_comes_close_to_exhaustive_search(spacing):
    target, source = (np.dstack([a, a[..., 0]])[200:240, 300:330].copy() for a in (LEFT, RIGHT))
    wanted, offered = (sliding_window_view(a.astype(int), (8, 8, 4)) for a in (target, source))
    wanted = wanted[::spacing, ::spacing]
    field = np.zeros((*wanted.shape[:2], 3), np.int32)
    for count in range(24):
        field = _kernels.patchmatch.improve(
            target, source, 8, field, count % 2, 40, count << 32, 2, spacing
        )
    chosen = offered[field[..., 0], field[..., 1]]
    assert_array_equal(field[..., 2], np.abs(wanted - chosen).sum(axis=(2, 3, 4, 5)))
    candidates = offered.reshape(-1, 256)
    best = [np.abs(candidates - patch).sum(axis=1).min() for patch in wanted.reshape(-1, 256)]
    assert field[..., 2].mean() < 1.05 * np.mean(best)


@pytest.mark.parametrize("spacing", [1, 2, 3, 8])
@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (6, 4)])
@pytest.mark.usefixtures("level")
def test_paste_equals_a_plain_loop(rng, shape, spacing):
    values = rng.random((12, 15, 4), np.float32)
    field = rng.integers(0, [5, 8, 100], (*shape, 3), np.int32)
    confidence = rng.random(shape, np.float32)
    expected = np.zeros((*((side - 1) * spacing + 8 for side in shape), 4))
    for i, j in np.ndindex(shape):
        patch = values[field[i, j, 0] :, field[i, j, 1] :][:8, :8]
        expected[i * spacing :, j * spacing :][:8, :8] += confidence[i, j] * patch
    result = _kernels.patchmatch.paste(values, field, confidence, spacing, 2)
    assert_allclose(result, expected, rtol=1e-5)


def test_stereo_pair():
    result = colorize_from_exemplar(GRAY, RIGHT, rng=0)
    assert psnr(result, LEFT) > 30
    assert_allclose(result @ BT601, GRAY, atol=1e-12)


def test_auto_copes_with_another_size_and_exposure():
    result = colorize_from_exemplar(GRAY[::2, ::2], RIGHT[:, 30:] * (0.6 / 255), rng=0)
    assert psnr(result, LEFT[::2, ::2]) > 25


def test_auto_leaves_no_speckle():
    def speckle(method):
        result = colorize_from_exemplar(GRAY[::3, ::3], data.coffee(), method=method, rng=0)
        return np.abs(ndimage.laplace(rgb2yuv(result)[..., 2])).mean()

    assert speckle("auto") < 0.3 * speckle("patchmatch")


def test_standard_deviation_distance_tells_textures_apart(rng):
    def scene(rough):
        return 0.5 + rng.normal(0, 0.08, rough.shape) * rough

    rows, cols = np.indices((60, 60)) < 30
    source = scene(cols)[..., None] + np.where(cols[..., None], [0.2, -0.1, 0], [0, -0.04, 0.2])
    result = colorize_from_exemplar(scene(rows), source, method="patchmatch", rng=0)
    red = result[..., 0] > result[..., 2]
    assert red[:26].mean() > 0.85
    assert not red[34:].any()


def test_patch_distance_recovers_the_source_itself():
    photo = data.astronaut()[200:330, 100:260]
    result = colorize_from_exemplar(photo, photo, method="patchmatch", distance="patch", rng=0)
    assert (result == photo).all(axis=-1).mean() > 0.99


def test_the_seed_decides_the_result():
    a, b, c = (
        colorize_from_exemplar(GRAY[::6, ::6], data.coffee()[::6, ::6], rng=s) for s in (1, 1, 2)
    )
    assert_array_equal(a, b)
    assert (a != c).any()


@pytest.mark.parametrize("seed", range(4))
def test_floats_far_out_of_range_are_colorized(seed):
    wild = np.random.default_rng(seed).choice([8.0, -8.0], (20, 24, 3))
    for gray in (wild, GRAY[::8, ::8] / 255):
        result = colorize_from_exemplar(gray, wild, rng=0)
        assert 0 <= result.min() <= result.max() <= 1
        expected = np.clip(gray @ BT601 if gray.ndim == 3 else gray, 0, 1)
        assert_allclose(result @ BT601, expected, atol=1e-6)
