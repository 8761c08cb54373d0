import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import sqrtm
from skimage import data, exposure

from skcolorspec import Pipeline
from skcolorspec.color import match_colors

from support import decoded, encoded

LIGHT = 0.7 * decoded(data.chelsea() / 255)


def shot(gains, rng, shift=0):
    light = np.roll(LIGHT, shift, axis=1) * gains * rng.normal(1, 0.005, LIGHT.shape)
    return np.uint8(255 * encoded(light.clip(0, 1)) + 0.5)


@pytest.mark.parametrize("stops", [-1, -0.5, 0.5, 1.5])
def test_gains_undo_a_drift_whatever_is_clipped_or_has_moved(stops, rng):
    first, later = shot(1, rng), shot(2.0**stops * np.array([1.2, 1, 0.75]), rng)
    later[:, :180] = data.coffee()[:300, :180]
    still = (later[:, 180:] < 255).all(axis=-1)
    error = np.abs(match_colors(later, first)[:, 180:] - first[:, 180:].astype(int))[still]
    assert error.mean() < 0.7
    assert error.max() <= 3


@pytest.mark.parametrize("shift", [2, 200])
def test_gains_need_neither_the_same_view_nor_the_same_size(shift, rng):
    later = shot([0.4, 0.5, 0.7], rng, shift)[::2, ::2]
    step = Pipeline(functools.partial(match_colors, reference=shot(1, rng)))
    assert_allclose(step.fit(later).parameters[0]["gains"], [2.5, 2, 1 / 0.7], rtol=0.015)


def test_linear_is_the_monge_kantorovich_map():
    photo, model = 0.3 + data.coffee() / 600, 0.3 + data.chelsea() / 700
    own, wanted = (np.cov(x.reshape(-1, 3).T) for x in (photo, model))
    root = sqrtm(own)
    matrix = np.linalg.inv(root) @ sqrtm(root @ wanted @ root) @ np.linalg.inv(root)
    expected = (photo - photo.mean(axis=(0, 1))) @ matrix + model.mean(axis=(0, 1))
    assert_allclose(match_colors(photo, model, method="linear"), expected, atol=2e-4)


def test_histograms_are_matched_as_in_scikit_image():
    photo, model = data.coffee(), data.chelsea()
    expected = exposure.match_histograms(photo / 255, model / 255, channel_axis=-1)
    assert_allclose(match_colors(photo, model, method="histograms"), 255 * expected, atol=0.51)


@pytest.mark.parametrize("method", ["gains", "linear", "histograms"])
def test_only_the_valid_part_of_the_reference_counts(method):
    photo, model = data.coffee() / 255, data.chelsea() / 255
    wider = np.pad(model, [(0, 0), (0, 90), (0, 0)], constant_values=np.nan)
    found = match_colors(photo, wider, method=method, reference_mask=np.isfinite(wider[..., 0]))
    assert_allclose(found, match_colors(photo, model, method=method), atol=1e-9)


@pytest.mark.parametrize("covered", [0.35, 0.5, 0.65])
def test_a_shadow_gives_no_cast(covered, rng):
    shade = np.where(np.linspace(0, 1, len(LIGHT)) < covered, 0.6, 1)[:, None, None]
    step = Pipeline(functools.partial(match_colors, reference=shot(1, rng)))
    gains = np.array(step.fit(shot(shade * [1.2, 1, 0.8], rng)).parameters[0]["gains"])
    assert_allclose(gains / gains[1], [1 / 1.2, 1, 1 / 0.8], rtol=0.02)


@pytest.mark.parametrize("method", ["gains", "linear", "histograms"])
def test_blown_white_stays_white(method, rng):
    sky = np.where(np.arange(len(LIGHT)) < 70, 1e4, 1)[:, None, None]
    first, later = (shot(sky * gains, rng) for gains in (1, [1.2, 1.5, 1.15]))
    assert (match_colors(later, first, method=method)[:70][later[:70] == 255].mean()) > 254


def test_blown_white_is_grey_beside_a_reference_that_has_no_white(rng):
    later = shot([1.2, 1.5, 1.15], rng)
    later[:70] = 255
    sky = match_colors(later, shot(0.5, rng))[:70]
    assert np.ptp(sky) == 0
    assert sky.max() < 200


@pytest.mark.parametrize("method", ["gains", "linear"])
@pytest.mark.parametrize("whites", [(1023, 1023), (1023, 65535), (65535, 4095)])
def test_few_bits_are_matched_as_sixteen_are(method, whites):
    photos = data.coffee() / 255 * [0.7, 0.8, 0.85], data.coffee() / 255
    narrow = (np.rint(white * p).astype(np.uint16) for white, p in zip(whites, photos, strict=True))
    found = match_colors(*narrow, method=method) / whites[1]
    assert np.abs(found - match_colors(*photos, method=method)).mean() < 0.002


def test_a_mask_on_a_dim_part_does_not_make_a_photo_one_of_few_bits():
    photo = data.coffee().astype(np.uint16) * 257
    dim = photo.max(axis=-1) < 2**14
    found = match_colors(photo, photo, mask=dim, reference_mask=dim)
    assert np.abs(found - photo.astype(int)).mean() < 50
