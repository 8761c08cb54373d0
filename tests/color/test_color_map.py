"""The polynomial map, the network that predicts it, and the wrong presets that it undoes."""

from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

from skcolorspec._core.networks import Layer, dense, load_network
from skcolorspec.color import _color_map as network
from skcolorspec.color import _color_map as polynomial
from skcolorspec.color import estimate_illuminant, white_balance

from support import delta_e

NETWORKS = {
    "preset": ("skcolorspec.color._illuminant", "preset.npz"),
    "faded": ("skcolorspec.restoration._faded", "network.npz"),
}
MATRIX = np.array([(1.9, -1.0, 0.1), (-0.2, 1.6, -0.4), (0, -0.55, 1.55)])
PHOTOS = {
    "astronaut": data.astronaut()[::2, ::2],
    "motorcycle": data.stereo_motorcycle()[0][::2, ::2],
}
PRESETS = {"warm": (1.7, 1, 0.48), "cool": (0.6, 1, 2)}


def developed(photo, gains):
    raw = (photo / 255) ** 2.2 @ np.linalg.inv(MATRIX).T
    return (np.minimum(raw * gains, 1) @ MATRIX.T).clip(0, 1) ** (1 / 2.2)


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.usefixtures("level")
def test_the_network_equals_what_pytorch_made_of_the_same_weights(name):
    colors = np.float32(np.sin(np.arange(600)) ** 2).reshape(2, 1, 3, 100)
    found = network.forward(load_network(*NETWORKS[name]), *colors)
    with np.load(Path(__file__).with_name(f"{name}_outputs.npz")) as stored:
        assert_allclose(found @ polynomial.terms(colors[0, 0]), stored["mapped"], atol=1e-4)


@pytest.mark.parametrize("pixels", [1, 7, 300])
def test_a_dense_layer_equals_the_product_of_matrices(pixels, rng):
    x, weights, biases = (rng.random(s, np.float32) - 0.5 for s in ((5, pixels), (6, 5), 6))
    wanted = weights @ x + biases[:, None]
    assert_allclose(dense(Layer(weights, biases), x, False), wanted, atol=1e-6)
    assert_allclose(dense(Layer(weights, biases), x, True), wanted.clip(0), atol=1e-6)


def test_the_compiled_map_equals_its_formula(rng):
    colors = rng.uniform(0.3, 0.7, (3, 4, 50)).astype(np.float32)
    weights = polynomial.IDENTITY + rng.normal(0, 0.03, (3, 11))
    wanted = np.tensordot(weights, polynomial.terms(colors), 1)
    assert_allclose(polynomial.mapped(weights, colors), wanted, atol=1e-6)


def test_the_weights_of_corrections_stay_under_300_kb():
    files = list(
        Path(str(resources.files("skcolorspec.color._illuminant") / "preset.npz"))
        .parents[2]
        .rglob("*.npz")
    )
    assert len(files) > 2
    assert sum(file.stat().st_size for file in files if file.parent.name != "diagnosis") < 300_000


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("name", PHOTOS)
def test_a_wrong_preset_is_mostly_undone(name, preset):
    wrong, right = developed(PHOTOS[name], PRESETS[preset]), PHOTOS[name] / 255
    assert delta_e(white_balance(wrong), right) < 0.5 * delta_e(wrong, right)
    red, _, blue = estimate_illuminant(wrong)
    assert red > 2 * blue if preset == "warm" else blue > 2 * red


def test_blown_highlights_stay_white():
    wrong = developed(PHOTOS["astronaut"], PRESETS["warm"])
    wrong[20:40, 20:40] = 1
    assert white_balance(wrong)[20:40, 20:40].min() > 0.99


def test_strength_leads_evenly_from_the_photo_to_the_result():
    wrong = developed(PHOTOS["astronaut"], PRESETS["warm"])
    assert_array_equal(white_balance(wrong, strength=0), wrong)
    moved = [delta_e(white_balance(wrong, strength=s), wrong) for s in (0.02, 0.5, 1)]
    assert moved[0] < 1
    assert 0.3 < moved[1] / moved[2] < 0.7
