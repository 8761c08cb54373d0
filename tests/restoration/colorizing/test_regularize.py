import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage import data

from skcolorspec import reference
from skcolorspec.restoration import regularize_color

from oracles import total_variation
from support import BT601

pytestmark = pytest.mark.usefixtures("level")


# The last shapes cross the kernel's seams between bands of rows and strips of columns.
@pytest.mark.parametrize(
    "shape", [(1, 1), (1, 7), (9, 1), (13, 17), (400, 19), (5, 1100), (259, 530)]
)
def test_blocked_iterations_equal_whole_image_sweeps(shape, rng):
    image, luminance = rng.random((*shape, 3)), rng.random(shape)
    options = {"weight": 0.3, "coupling": 2, "eps": 0, "max_num_iter": 13}
    result = regularize_color(image, luminance, **options)
    expected = reference.regularize_color(image, luminance, **options)
    assert_allclose(result, expected, atol=1e-12)


@pytest.mark.parametrize("fraction", [1, 0.3])
def test_orthogonal_agrees_with_convex_solver(fraction, rng):
    image, luminance = rng.random((7, 8, 3)).round(), rng.random((7, 8))
    mask = rng.random((7, 8)) < fraction
    result = regularize_color(
        image,
        luminance,
        hint_mask=mask if fraction < 1 else None,
        weight=0.2,
        coupling=3,
        projection="orthogonal",
        eps=1e-7,
        max_num_iter=50_000,
    )
    expected = total_variation.rgb_optimum(image, luminance, mask, 0.2, 3, BT601)
    assert_allclose(result, expected, atol=5e-4)


def test_larger_weight_smooths_more():
    image = data.astronaut()[300:380, 100:200] / 255
    moved = [np.abs(regularize_color(image, weight=w) - image).mean() for w in (0.01, 0.1, 1)]
    assert moved[0] < moved[1] < moved[2]


def test_colors_outside_the_mask_are_ignored(rng):
    image, mask = data.chelsea()[:90, :130] / 255, rng.random((90, 130)) < 0.02
    scrambled = np.where(mask[..., None], image, rng.random(image.shape))
    results = [regularize_color(i, image @ BT601, hint_mask=mask) for i in (image, scrambled)]
    assert_allclose(*results, atol=1e-12)
