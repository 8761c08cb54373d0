"""The loops over thumbnails and tables give what their formulas give in NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

from skcolorspec import _kernels
from skcolorspec._core.colorimetry import decode_srgb
from skcolorspec.exposure._equalize import _level_table
from skcolorspec.restoration._denoising.blocks import BlockVariances

pytestmark = pytest.mark.usefixtures("level")


@pytest.fixture(params=[1, 7, 256, 1003])
def planes(request, rng):
    return rng.random((3, request.param), np.float32)


@pytest.fixture
def chosen(planes, rng):
    return rng.random(planes.shape[1]) < 0.7


def test_sums(planes, chosen):
    weighted = _kernels.estimates.weighted_sum(planes, 0.2, 0.5, -0.3)
    assert_allclose(weighted, [0.2, 0.5, -0.3] @ planes, atol=1e-6)
    sums = _kernels.estimates.masked_sums(planes, chosen.view(np.uint8))
    assert_allclose(sums, planes[:, chosen].sum(axis=1, dtype=float))


def test_a_ramp_rises_or_falls(planes):
    for zero, span in ((0.2, 0.5), (0.8, -0.4)):
        wanted = np.clip((planes[0] - zero) / span, 0, 1)
        assert_allclose(_kernels.estimates.ramp(planes[0], zero, span), wanted, atol=1e-6)


def test_usable_pixels(planes, chosen):
    planes[:, ::5] = 0
    highest = planes.max(axis=0)
    usable = _kernels.estimates.usable_pixels(planes, chosen.view(np.uint8), 0.875)
    assert_array_equal(usable, chosen & (highest > 0) & (highest < 0.875))


def test_light_and_its_logarithms(planes, rng):
    assert_allclose(_kernels.estimates.linearized(planes[0]), decode_srgb(planes[0]), atol=2e-6)
    axes = rng.normal(size=(2, 3))
    wanted = axes @ np.log(planes + 0.002)
    assert_allclose(_kernels.estimates.log_chromas(planes, 0.002, axes), wanted, atol=1e-5)


def test_surface_weights(planes, chosen):
    level, texture, grayness = planes
    bright = level.clip(0, 0.9).astype(float)
    kinds = [bright**0, bright**2, bright**12, np.exp(-20 * bright)]
    kinds += [texture**2, (1 - texture) ** 6, grayness**2 * bright]
    wanted = np.stack(kinds) * chosen * bright**1.5 / (bright + 0.01)
    valid = chosen.view(np.uint8)
    found = _kernels.estimates.surface_weights(level, valid, texture, grayness, 0.9, 20, 0.01)
    assert_allclose(found, wanted, 1e-4, 1e-9)


@pytest.mark.parametrize("shape", [(1, 1, 1), (5, 6, 8)])
def test_merging_upwards(shape, rng):
    coarse = rng.standard_normal(shape, np.float32)
    doubled = ndimage.zoom(coarse, (1, 2, 2), order=1, mode="nearest", grid_mode=True)
    finer = rng.standard_normal(doubled.shape, np.float32)
    merged = _kernels.estimates.merged_upwards(coarse, finer)
    assert_allclose(merged, np.maximum(doubled + finer, 0), atol=1e-6)


def test_shadow_gains(planes):
    light = planes[0] ** 3
    wanted = (1 + (0.3 / (light + 0.02)) ** 4) ** (0.2 * np.minimum(light / 0.05, 1))
    assert_allclose(_kernels.estimates.shadow_gains(light, 0.3, 0.02, 0.2, 0.05), wanted, 1e-5)


def test_inked_edges(planes, chosen, rng):
    jumps, highest = rng.random(planes.shape, np.float32), planes.max(axis=0)
    wanted = chosen & ((highest <= 0.5) | (highest >= 0.875)) & (jumps.max(axis=0) > 0.75)
    found = _kernels.border.inked_edges(planes, jumps, chosen.view(np.uint8), 0.5, 0.875, 0.75)
    assert_array_equal(found, wanted)


@pytest.mark.parametrize(("low", "high"), [(0, 65535), (900, 901), (777, 777), (13, 40001)])
@pytest.mark.parametrize("width", [1, 65, 16385])
def test_the_bins_of_clahe(low, high, width):
    span = max(high - low, 1)
    wanted = np.round(np.clip((np.arange(65536) - low) / span, 0, 1) * 16383) // width
    assert_array_equal(_kernels.clahe.stretched_bins(low, span, 16383, width), wanted)


@pytest.mark.parametrize("nbins", [1, 2, 256, 100_000])
@pytest.mark.parametrize(
    "used", [[0], [65535], [500, 507], range(0, 129 * 257, 257), range(3, 65000, 7)]
)
def test_the_table_of_equalisation(used, nbins, rng):
    counts, levels = np.zeros(65536, np.uint32), np.arange(65536) / 65535
    counts[used] = rng.integers(1, 100, len(used))
    binned, edges = np.histogram(levels[used], nbins, weights=counts[used])
    wanted = np.interp(levels, (edges[:-1] + edges[1:]) / 2, binned.cumsum() / binned.sum())
    assert_allclose(_level_table(nbins, counts).values, wanted, atol=1e-6)


@pytest.mark.parametrize("shape", [(1, 1), (1, 21), (19, 1), (3, 5), (35, 50)])
def test_the_variances_of_blocks(shape, rng):
    planes = rng.random((4, *shape), np.float32)
    found = BlockVariances.of(planes, 8)

    rows, cols = (min(8, max(length // 2 * 2, 1)) for length in shape)
    block = planes[:, :rows, -(shape[1] % cols) - cols :][..., :cols].astype(float)
    quads = block[:3].reshape(3, max(rows // 2, 1), min(rows, 2), max(cols // 2, 1), min(cols, 2))
    y, u, v = (quads - quads.mean(axis=(2, 4), keepdims=True)).reshape(3, -1)
    terms = max(y.size - quads.shape[1] * quads.shape[3], 1)
    explained = ((y @ u) ** 2 + (y @ v) ** 2) / (y @ y) if terms > 1 else 0
    chroma = (u @ u + v @ v - explained) / found.degrees_of_freedom
    wanted = chroma, y @ y / terms, block[0].mean(), block[3].mean()
    last_of_first_row = shape[1] // cols - 1
    assert_allclose([values[last_of_first_row] for values in found[:4]], wanted, 1e-4)
