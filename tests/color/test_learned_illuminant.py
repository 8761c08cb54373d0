from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import ndimage
from skimage import data

from skcolorspec._core.networks import Layer, convolve
from skcolorspec.color import estimate_illuminant, white_balance
from skcolorspec.color._illuminant import auto as network
from skcolorspec.color._illuminant import histograms
from skcolorspec.metrics import angular_error

from support import delta_e

PHOTOS = [data.astronaut(), data.chelsea(), data.coffee(), data.stereo_motorcycle()[0]]
CASTS = [(1, 0.75, 0.45), (0.6, 0.8, 1), (0.7, 1, 0.7)]


def plain_layer(planes, filters, biases):
    return np.array(
        [
            bias
            + sum(
                ndimage.correlate(p, k, mode="constant") for p, k in zip(planes, row, strict=True)
            )
            for row, bias in zip(filters, biases, strict=True)
        ]
    )


@pytest.mark.parametrize("shape", [(1, 1), (6, 8), (5, 37)])
@pytest.mark.usefixtures("level")
@pytest.mark.parametrize("stride", [1, 2])
def test_a_convolution_equals_scipys_correlation(shape, stride, rng):
    planes, filters, biases = (rng.random(s, np.float32) for s in ((3, *shape), (5, 3, 3, 3), 5))
    found = convolve(Layer(filters.reshape(5, -1), biases), planes, stride)
    assert_allclose(found, plain_layer(planes, filters, biases)[:, ::stride, ::stride], rtol=1e-5)


def test_the_network_gives_the_outputs_of_its_pytorch_original():
    shape = histograms.KINDS, *histograms.BINS
    planes = np.sin(np.arange(np.prod(shape))).reshape(shape) ** 8
    expected = np.load(Path(__file__).with_name("network_outputs.npy"))
    assert_allclose(network.log_likelihood(np.float32(planes)), expected, atol=1e-4)


def test_the_weights_are_small_and_need_no_pickle():
    path = resources.files(network.__package__) / "network.npz"
    assert len(path.read_bytes()) < 200_000
    with np.load(path, allow_pickle=False) as stored:
        assert all(np.isfinite(array).all() for array in stored.values())


@given(st.integers(-12, 12), st.integers(-20, 20))
def test_a_cast_only_moves_the_evidence(green, warm):
    rgb = (np.float32(PHOTOS[3][::8, ::8].transpose(2, 0, 1)) / 255) ** 2.2
    cast = np.exp([green, warm] * histograms.STEP @ histograms.AXES, dtype=np.float32)[
        :, None, None
    ]
    before, after = (
        histograms.chroma_histograms(p, np.ones(p.shape[1:], bool)) for p in (rgb, rgb * cast)
    )
    assert np.abs(after.first - before.first - [green, warm]).max() <= 1
    peaks = [
        e.log_chromas.reshape(2, -1) @ e.histograms[1].ravel() / e.histograms[1].sum()
        for e in (before, after)
    ]
    assert_allclose(peaks[1] - peaks[0], [green, warm] * histograms.STEP, atol=0.02)


def test_casts_are_found_better_than_by_pca():
    def error(method):
        lit = [(((p / 255) ** 2.2 * cast) ** (1 / 2.2), cast) for p in PHOTOS for cast in CASTS]
        return np.mean(
            [
                angular_error(estimate_illuminant(p, method=method), np.array(c, float))
                for p, c in lit
            ]
        )

    assert error("auto") < 0.8 * error("pca")


@pytest.mark.parametrize("photo", [data.astronaut, data.coffee, data.rocket])
def test_wood_skin_and_dusk_are_no_cast(photo):
    assert delta_e(white_balance(photo()), photo()) < 3


def test_a_noisy_grey_card_is_believed(rng):
    photo, card = data.coffee() / 255, np.zeros((400, 600), bool)
    card[20:60, 20:60] = True
    photo[card] = rng.normal((0.62, 0.6, 0.56), 0.01, (1600, 3))
    assert np.ptp(white_balance(photo, mask=card)[card].mean(axis=0)) < 0.004
