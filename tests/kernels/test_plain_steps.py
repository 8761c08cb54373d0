"""The steps of our own methods, each beside its formula in NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from skcolorspec import _kernels, reference
from skcolorspec._core.stream import stream

from support import BT601

pytestmark = pytest.mark.usefixtures("level")


def run(step, planes, count, parameters):
    result = np.empty((1, len(planes), count), np.float32)
    stream(step, [planes[None].astype(np.float32)], [result], parameters, threads=1)
    return result[0]


def test_recover_inverts_the_model_of_haze(rng):
    planes = rng.random((300, 5))
    airlight, gain, offset = rng.uniform(0.5, 1, (3, 3)) * [[1], [1], [0.1]]
    rgb, (slope, base) = planes[:, :3], planes[:, 3:].T
    t = np.clip(slope * (rgb @ BT601) + base, 0.3, 1)[:, None]
    expected = np.clip(gain * ((rgb - airlight) / t + airlight) + offset, 0, 1)
    found = run(_kernels.haze.RECOVER, planes, 3, (*BT601, 0.3, *airlight, *gain, *offset))
    assert_allclose(found, expected, atol=1e-5)


def test_local_affine_is_brought_into_gamut_obliquely(rng):
    planes = rng.random((300, 10)) * ([1] * 4 + [0.3] * 6)
    rgb = planes[:, :3]
    mapped = planes[:, 3:4] * rgb + planes[:, 4::2] * (rgb @ BT601)[:, None] + planes[:, 5::2]
    expected = reference.specify_luminance(mapped, mapped @ BT601)
    assert_allclose(run(_kernels.haze.LOCAL_AFFINE, planes, 3, BT601), expected, atol=1e-5)


def test_lift_has_a_shoulder_that_keeps_white(rng):
    planes = rng.random((300, 5)) * [1, 1, 1, -2, 6]
    rgb, flare = planes[:, :3], np.array([0.03, 0.02, 0.04])
    lit = (rgb @ BT601 - flare @ BT601).clip(0) / (1 - flare @ BT601)
    gain = np.clip(planes[:, 3] * np.sqrt(lit) + planes[:, 4], 1, 4)
    share = (1 - 1 / gain)[:, None]
    rgb = (rgb - share * np.minimum(rgb, flare)) / (1 - share * flare)
    y = rgb @ BT601
    target = gain * y / np.sqrt(1 + (gain**2 - 1) * y**2)
    expected = reference.specify_luminance(rgb * ((target + 0.05) / (y + 0.05))[:, None], target)
    found = run(_kernels.light.LIFT, planes, 3, (*BT601, 4, 0.05, 0, *flare))
    assert_allclose(found, expected, atol=1e-5)


def test_water_tones_stretch_compensate_and_bend(rng):
    rgb, tones = rng.random((300, 3)), rng.uniform(0.1, 0.9, (3, 5)) * [2, 0.2, -0.2, 1, 2]
    gain, y_gain, offset, compensation, bias = tones.T
    v = np.clip(gain * rgb + y_gain * (rgb @ BT601)[:, None] + offset, 0, 1)
    v += compensation * (v @ BT601)[:, None] * (1 - v)
    found = run(_kernels.water.WATER_TONES, rgb, 3, (*BT601, *tones.ravel()))
    assert_allclose(found, v / (v + bias * (1 - v)), atol=1e-5)


def test_the_weighed_fit_is_a_damped_ridge_regression(rng):
    y, uv = rng.random((50, 9)), rng.normal(0, 0.1, (50, 9, 2))  # 50 windows of 9 pixels
    products = np.dstack([y, uv, y * y, y[..., None] * uv, (uv**2).sum(axis=-1)])
    covariance = ((y - y.mean(1, keepdims=True))[..., None] * uv).mean(axis=1)
    slope = covariance / (y.var(axis=1) + 0.01)[:, None]
    explained = (slope * covariance).sum(axis=1) + 1e-6
    missed = uv.var(axis=1).sum(axis=1) - explained
    slope *= (explained / (explained + 0.5 * missed))[:, None]
    fit = np.column_stack([np.ones(50), slope, uv.mean(axis=1) - slope * y.mean(axis=1)[:, None]])
    found = run(_kernels.guided.WEIGHED_FIT, products.mean(axis=1), 5, (0.01, 0.02, 0.5))
    assert_allclose(found, fit * (0.02 / (missed + 0.02))[:, None], atol=1e-5)


def test_the_distance_of_colours_weighs_luminance_and_chroma(rng):
    colors, color = rng.random((300, 3), np.float32), np.float32([0.2, 0.5, 0.7])
    y = (colors - color) @ BT601
    expected = np.abs(y) + 0.5 * np.abs((colors - color)[:, ::2] - y[:, None]).max(axis=1)
    found = _kernels.border.distances(2 * colors[None], color, np.float32([*BT601, 0.5]), 0.5)[0]
    assert_allclose(found, expected, atol=1e-6)
