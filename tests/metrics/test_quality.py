import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose
from skimage import data
from skimage.color import rgb2lab

from skcolorspec.metrics import angular_error, pcqi, uciqe


def test_angular_error(rng):
    a, b = rng.random((2, 50, 3))
    cosine = (a * b).sum(axis=1) / np.linalg.norm(a, axis=1) / np.linalg.norm(b, axis=1)
    assert_allclose(angular_error(a, 300 * b), np.degrees(np.arccos(cosine)), atol=1e-9)
    assert_allclose(angular_error(np.eye(3), [1.0, 1.0, 1.0]), 54.7356103)


@pytest.mark.parametrize("variant", ["original", "centered"])
def test_uciqe_equals_its_definition(variant, level):
    lightness, a, b = np.moveaxis(rgb2lab(data.chelsea()), -1, 0)
    lightness = lightness / 100
    if variant == "original":
        chroma = np.hypot((a + 128) / 255, (b + 128) / 255)
        spread = np.sqrt(np.abs(1 - (chroma.mean() / chroma) ** 2).mean())
    else:
        chroma = np.hypot(a, b) / 100
        spread = chroma.std()
    terms = [
        spread,
        np.percentile(lightness, 99) - np.percentile(lightness, 1),
        (chroma / np.hypot(chroma, lightness)).mean(),
    ]
    assert uciqe(data.chelsea(), variant=variant) == pytest.approx(
        np.dot([0.468, 0.2745, 0.2576], terms), abs=1e-5
    )


def test_pcqi_equals_a_sum_over_patches():
    first = data.camera()[100:130, 200:235]
    second = (255 * (first / 255) ** 0.6).astype(np.uint8)
    window = np.exp(-((np.indices((11, 11)) - 5) ** 2).sum(axis=0) / 4.5).ravel()
    scores = []
    for x, y in zip(
        *(sliding_window_view(a, (11, 11)).reshape(-1, 121) for a in (first, second)), strict=True
    ):
        (xx, xy), (_, yy) = np.cov(x, y, aweights=window, ddof=0)
        shift = np.average(x, weights=window) - np.average(y, weights=window)
        scores.append(
            4
            / np.pi
            * np.arctan((xy + 3) / (xx + 3))
            * (xy + 3)
            / (np.sqrt(xx * yy) + 3)
            * np.exp(-abs(shift) / 256)
        )
    assert pcqi(first, second) == pytest.approx(np.mean(scores), abs=1e-9)
