import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import data

from skcolorspec.color import estimate_illuminant, white_balance
from skcolorspec.color._illuminant.bayesian import _log_fractions
from skcolorspec.metrics import angular_error

from contract.catalogue import ESTIMATORS
from support import delta_e

pytestmark = pytest.mark.usefixtures("level")
LIGHT = np.array([0.9, 0.6, 0.3])
SCENE = (0.02 + 0.95 * data.stereo_motorcycle()[0][::3, ::3] / 255) ** 2.2 * LIGHT
GRAY = (0.05 + 0.9 * data.camera()[::4, ::4, None] / 255) * LIGHT


def encode(illuminant):
    return np.where(
        illuminant > 0.0031308, 1.055 * illuminant ** (1 / 2.4) - 0.055, 12.92 * illuminant
    )


def plain_pca(pixels):
    ordered = pixels[np.argsort(pixels @ pixels.mean(axis=0))]
    count = round(0.035 * len(pixels))
    return np.abs(np.linalg.svd(np.vstack([ordered[:count], ordered[-count:]]), False)[2][0])


def test_simple_methods_equal_their_definitions():
    pixels = SCENE.reshape(-1, 3)
    edges = np.dstack([ndimage.gaussian_gradient_magnitude(SCENE[..., c], 1) for c in range(3)])
    for method, expected, degrees in [
        ("gray_world", pixels.mean(axis=0), 1e-3),
        ("max_rgb", pixels.max(axis=0), 1e-3),
        ("shades_of_gray", np.linalg.norm(pixels, 6, axis=0), 1e-3),
        ("pca", plain_pca(pixels), 0.02),
        ("gray_edge", edges.mean(axis=(0, 1)), 0.2),
    ]:
        assert (
            angular_error(estimate_illuminant(SCENE, method=method, linear=True), expected)
            < degrees
        )


EXACT = [
    method for method in ESTIMATORS if method != "bayesian"
]  # which tries a grid of illuminants


@pytest.mark.parametrize("method", EXACT)
def test_a_grey_scene_gives_its_light_in_either_encoding(method):
    for image, linear in [(GRAY, True), (encode(GRAY), False)]:
        illuminant = estimate_illuminant(image, method=method, linear=linear)
        assert_allclose(illuminant, LIGHT / np.linalg.norm(LIGHT), atol=1e-3)
        assert np.ptp(white_balance(image, method=method, linear=linear), axis=-1).max() < 2e-3


@pytest.mark.parametrize("method", ["auto", "weighted_gray_edge", "grayness_index"])
def test_a_large_coloured_surface_misleads_less_than_it_does_grey_world(method, rng):
    scene = GRAY.copy()
    scene[:, 50:] = rng.uniform(0.97, 1.03, (128, 78, 3)) * [0.1, 0.5, 0.2] * LIGHT
    errors = [
        angular_error(estimate_illuminant(scene, method=m, linear=True), LIGHT)
        for m in (method, "gray_world")
    ]
    assert errors[0] < 0.5 * errors[1]


@pytest.mark.parametrize("method", EXACT)
def test_saturated_and_masked_pixels_are_left_out(method):
    scene, mask = GRAY.copy(), np.ones(GRAY.shape[:2], bool)
    scene[:30], scene[-30:], mask[-30:] = (1, 1, 0.8), (0, 0.9, 0.9), False
    assert (
        angular_error(estimate_illuminant(scene, method=method, mask=mask, linear=True), LIGHT)
        < 0.1
    )


@pytest.mark.parametrize("method", ESTIMATORS)
def test_a_dead_channel_gets_a_bounded_gain(method):
    result = white_balance(GRAY * [1, 1, 0] + [0, 0, 1e-5], method=method, linear=True)
    assert result[..., 2].max() < 1e-3


def test_highlights_stay_white_and_grey_keeps_its_luminance():
    image = np.array([[[255, 255, 255], [252, 252, 252]]], np.uint8)
    assert_array_equal(white_balance(image, illuminant=LIGHT), image)
    result = white_balance(GRAY, illuminant=LIGHT, linear=True)
    assert_allclose(result[..., 0], GRAY @ [0.2125, 0.7154, 0.0721], atol=1e-12)


@pytest.mark.parametrize("illuminant", [(0, 0, 0), (1, -1, 1), (1, 1), (1, np.nan, 1)])
def test_bad_illuminant(illuminant):
    with pytest.raises(ValueError, match="`illuminant`"):
        white_balance(GRAY, illuminant=illuminant)


def test_strength_removes_a_share_of_the_cast():
    assert_array_equal(white_balance(encode(GRAY), strength=0), encode(GRAY))
    half = white_balance(GRAY, strength=0.5, linear=True)
    assert angular_error(half[50, 50], np.sqrt(LIGHT)) < 0.1


def test_the_clipped_highlights_of_a_dim_copy_stay_white():
    image, blown = 0.2 * encode(GRAY), np.s_[40:60, 40:60]
    image[blown] = 0.2
    assert_allclose(white_balance(image)[blown], 0.2, atol=1e-6)


@pytest.mark.parametrize("illuminant", [LIGHT, (0.5, 0.9, 0.6), (0.6, 0.7, 0.9)])
def test_bayes_finds_the_light_on_reflectances_drawn_from_its_own_prior(illuminant, rng):
    fractions = np.exp(_log_fractions().astype(float))
    bins = np.unravel_index(
        rng.choice(fractions.size, (40, 40), p=fractions / fractions.sum()), (32,) * 3
    )
    scene = (np.dstack(bins) + rng.random((40, 40, 3))) / 32 * illuminant
    assert (
        angular_error(
            estimate_illuminant(scene, method="bayesian", linear=True), np.array(illuminant)
        )
        < 2
    )


def test_the_grayness_index_equals_a_plain_version():
    def gradient(plane):
        y, x = np.mgrid[-2:3, -2:3]
        kernel = -x * np.exp(-2 * (x * x + y * y)) / (np.pi / 4)
        return np.hypot(ndimage.convolve(plane, kernel), ndimage.convolve(plane, kernel.T))

    def mean(plane):
        ones = np.ones_like(plane)
        return ndimage.uniform_filter(plane, 7, mode="constant") / ndimage.uniform_filter(
            ones, 7, mode="constant"
        )

    red, green, blue = smooth = [mean(SCENE[..., c]) for c in range(3)]
    left_out = (SCENE.sum(axis=-1) <= 0.0315) | np.all([gradient(p) <= 1e-4 for p in smooth], 0)
    index = np.hypot(*(gradient(np.log(p / (red + green + blue))) for p in (red, blue)))
    order = mean(np.where(left_out, index.max(), index)).argsort(axis=None)
    expected = SCENE.reshape(-1, 3)[order[: order.size // 1000]].mean(axis=0)
    found = estimate_illuminant(SCENE, method="grayness_index", linear=True)
    assert angular_error(found, expected) < 0.15


@pytest.mark.parametrize("light", [(1, 0.75, 0.45), (0.6, 0.8, 1)])
def test_natural_statistics_finds_the_light_on_a_scene_of_many_colours(light):
    scene = (data.stereo_motorcycle()[0] / 255) ** 2.2 * light * 0.9
    found = estimate_illuminant(scene, method="natural_statistics", linear=True)
    assert angular_error(found, np.array(light)) < 0.6 * angular_error(np.ones(3), np.array(light))


def with_card(gains):
    """Render a scene with a grey card as a camera does: gains, clipping, a matrix and a curve."""
    scene = data.astronaut()[::2, ::2] / 255
    scene[108:148, 135:185] = 0.6
    matrix = np.array([[1.7, -0.6, -0.1], [-0.2, 1.5, -0.3], [0, -0.5, 1.5]])
    sensor = (0.8 * scene**2.2 @ np.linalg.inv(matrix).T * gains).clip(0, 1)
    return encode((sensor @ matrix.T).clip(0, 1))


@pytest.mark.parametrize("gains", [(0.55, 1, 1.9), (1.7, 1, 0.5), (1.2, 1, 0.8)])
def test_a_known_gray_comes_out_neutral_and_beats_the_estimate(gains):
    photo, right = with_card(gains), with_card(1)
    result = white_balance(photo, gray=photo[128, 160])
    assert np.ptp(result[128, 160]) < 0.005
    assert delta_e(result, right) < delta_e(white_balance(photo), right)


def test_a_known_gray_is_on_the_dtypes_scale_and_gives_plain_gains_in_linear_light():
    photo = with_card((0.55, 1, 1.9))
    deep = np.rint(photo * 4095).astype(np.uint16)
    found = white_balance(deep, gray=deep[128, 160] / 65535) / 4095
    assert np.abs(found - white_balance(photo, gray=photo[128, 160])).mean() < 0.003
    plain = white_balance(SCENE, illuminant=LIGHT, linear=True)
    assert_allclose(white_balance(SCENE, gray=LIGHT / 2, linear=True), plain, atol=1e-6)


@pytest.mark.parametrize("other", [{"illuminant": LIGHT}, {"local": True}])
def test_a_known_gray_excludes_other_ways_to_name_the_light(other):
    with pytest.raises(ValueError, match="Leave one out"):
        white_balance(SCENE, gray=LIGHT, **other)
