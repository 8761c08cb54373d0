"""Correction by a chart, and white balance by a card."""

from functools import partial

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

from skcolorspec import Pipeline, restoration, suggest
from skcolorspec.color import (
    apply_color_matrix,
    estimate_illuminant,
    estimate_illuminant_map,
    fit_color_matrix,
    white_balance,
)

from support import decoded, encoded

# A ColorChecker in sRGB, and as a simulated camera sees it.
CHART = np.uint8([
    [116, 79, 65], [197, 144, 127], [91, 121, 155], [91, 108, 65], [132, 127, 174], [95, 189, 172],
    [224, 124, 51], [70, 90, 166], [197, 80, 95], [93, 58, 103], [155, 187, 62], [227, 161, 44],
    [41, 62, 144], [59, 147, 72], [178, 54, 57], [236, 199, 30], [191, 80, 146], [0, 133, 165],
    [241, 242, 236], [201, 202, 201], [161, 163, 163], [121, 121, 121], [83, 84, 85], [50, 50, 50],
])  # fmt: skip
SEEN = np.uint8([
    [91, 70, 50], [166, 135, 104], [89, 108, 115], [81, 89, 56], [117, 119, 131], [119, 166, 140],
    [184, 122, 64], [68, 87, 120], [156, 91, 73], [71, 57, 70], [147, 161, 86], [192, 149, 76],
    [44, 64, 100], [82, 120, 72], [138, 71, 46], [208, 181, 90], [152, 96, 107], [70, 116, 124],
    [227, 229, 197], [186, 188, 164], [146, 148, 130], [105, 107, 93], [69, 71, 62], [39, 39, 33],
])  # fmt: skip
# What `matrix_colour_correction` of colour-science 0.4.7 gives for these in linear light.
RECORDED = {
    "linear": [
        [1.844254, -0.692004, 0.080556],
        [-0.225672, 1.610086, -0.270728],
        [0.034186, -0.521758, 2.255461],
    ],
    "root_polynomial": [
        [2.144569, 0.376861, 0.415573, -1.144336, -1.15689, 0.588975],
        [0.064385, 2.350007, 0.208746, -0.73773, -0.830916, 0.048688],
        [0.289074, 0.229496, 2.680084, -0.743384, -0.869366, 0.173972],
    ],
}


@pytest.mark.parametrize("method", RECORDED)
def test_the_matrices_are_those_of_colour_science(method):
    assert_allclose(fit_color_matrix(SEEN, CHART, method=method), RECORDED[method], atol=1e-6)
    light = decoded(SEEN / 255), decoded(CHART / 255)
    assert_allclose(
        fit_color_matrix(*light, method=method, linear=True), RECORDED[method], atol=1e-6
    )


@pytest.mark.parametrize("method", RECORDED)
@pytest.mark.usefixtures("level")
def test_a_matrix_is_a_product_in_linear_light_that_only_clip_brings_into_gamut(method, rng):
    matrix, colors = np.array(RECORDED[method]), rng.random((500, 3))
    r, g, b = decoded(colors).T
    product = (matrix @ [r, g, b, *np.sqrt([r * g, g * b, r * b])][: len(matrix[0])]).T
    assert_allclose(apply_color_matrix(colors, matrix, clip=False), encoded(product), atol=1e-12)
    found, within = apply_color_matrix(colors, matrix), (np.abs(product - 0.5) <= 0.5).all(axis=1)
    assert_allclose(found[within], encoded(product)[within], atol=1e-9)
    weights = 0.2125, 0.7154, 0.0721
    assert_allclose(decoded(found) @ weights, np.clip(product @ weights, 0, 1), atol=1e-6)
    assert_allclose(apply_color_matrix(np.float32(colors), matrix), found, atol=1e-4)


@pytest.mark.parametrize(
    ("measured", "reference", "method", "cause"),
    [
        (SEEN[:2], CHART[:2], "linear", "at least 3"),
        (SEEN[:5], CHART[:5], "root_polynomial", "at least 6"),
        (SEEN[18:], CHART[18:], "linear", "all grey"),
        (SEEN[18:], CHART[18:], "root_polynomial", "all grey"),
        (SEEN[:6], CHART[18:], "linear", "`reference` are all grey"),
        (SEEN, CHART[1:], "linear", "same order"),
        ([], [], "linear", "patches"),
    ],
)
def test_a_chart_that_fixes_no_matrix_is_refused(measured, reference, method, cause):
    with pytest.raises(ValueError, match=cause):
        fit_color_matrix(measured, reference, method=method)


def test_a_recipe_holds_a_matrix(tmp_path):
    matrix = fit_color_matrix(SEEN, CHART, method="root_polynomial")
    (pipeline := Pipeline(partial(apply_color_matrix, matrix=matrix))).save(tmp_path / "r.json")
    assert Pipeline.load(tmp_path / "r.json") == pipeline
    assert_array_equal(Pipeline.load(tmp_path / "r.json")(SEEN), apply_color_matrix(SEEN, matrix))


CARD = np.zeros((400, 600), bool)
CARD[25:75, 25:75] = True


@pytest.mark.parametrize("light", [(0.6, 1, 0.6), (1, 0.7, 0.3), (0.3, 0.6, 1)])
@pytest.mark.parametrize("level", [0.03, 0.18, 0.6])
@pytest.mark.parametrize("linear", [False, True])
def test_a_card_gives_the_plain_gains_of_its_light(light, level, linear, rng):
    scene = 0.6 * decoded(data.coffee() / 255)
    scene[CARD] = level * rng.normal(1, 0.02, (CARD.sum(), 3))
    stored = np.asarray if linear else encoded
    photo, options = np.uint16(65535 * stored(scene * light) + 0.5), {"linear": linear}
    found = estimate_illuminant(photo, mask=CARD, **options)
    assert_allclose(found, light / np.linalg.norm(light), atol=1e-3)
    expected = stored(scene * (np.array(light) @ [0.2125, 0.7154, 0.0721]))
    assert_allclose(white_balance(photo, mask=CARD, **options) / 65535, expected, atol=3e-3)


@pytest.mark.parametrize("shape", [(3,), (24, 3), (2, 5, 8, 3)])
def test_a_given_illuminant_takes_any_shape(shape):
    found = white_balance(np.full(shape, 0.4) * [1, 0.5, 0.25], illuminant=[4, 2, 1], linear=True)
    assert_allclose(found, np.full(shape, 0.4 * (0.2125 + 0.7154 / 2 + 0.0721 / 4)))


@pytest.mark.parametrize("strength", [0, 1])
def test_without_clipping_reflectances_above_1_stay(strength, rng):
    scene, light = rng.uniform(0, 1.5, (20, 30, 3)), np.array([1, 0.8, 0.5])
    scene[:5] = 0.3
    options = {"linear": True, "clip": False, "strength": strength}
    expected = scene * (light @ [0.2125, 0.7154, 0.0721] if strength else light)
    assert_allclose(white_balance(scene * light, illuminant=light, **options), expected)
    card = np.indices((20, 30))[0] < 5
    assert_allclose(white_balance(scene * light, mask=card, **options), expected, rtol=1e-5)
    with pytest.raises(TypeError, match="needs floats"):
        white_balance(data.coffee(), **options)


@pytest.mark.parametrize(
    "function",
    [
        estimate_illuminant,
        estimate_illuminant_map,
        restoration.estimate_chroma_sigma,
        lambda image, mask: len(suggest(image, mask=mask).steps),
        lambda image, mask: Pipeline(white_balance).to_lut(image, mask=mask, size=3),
        lambda image, mask: Pipeline(white_balance).fit(da.from_array(image), mask=mask)([0.5] * 3),
    ],
)
def test_nan_is_allowed_where_the_mask_excludes_it(function):
    photo = data.coffee() / 255
    holes = np.where(CARD[..., None], np.nan, photo)
    assert_array_equal(function(holes, mask=~CARD), function(np.nan_to_num(holes), mask=~CARD))
    with pytest.raises(ValueError, match="NaN"):
        function(holes, mask=CARD)


@pytest.mark.parametrize("method", ["linear", "root_polynomial"])
@pytest.mark.parametrize("turn", [np.flip, np.fliplr, np.transpose, partial(np.roll, shift=1)])
def test_patches_in_another_order_get_a_warning(method, turn):
    order = turn(np.arange(24).reshape(4, 6)).ravel()
    with pytest.warns(UserWarning, match="same order"):
        fit_color_matrix(SEEN[order], CHART, method=method)
