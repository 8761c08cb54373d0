"""The rules for every function that estimates from an image."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

from skcolorspec import color, exposure, restoration

from contract.catalogue import ENTRIES
from support import add_chroma_noise

PHOTO = add_chroma_noise(0.35 + data.coffee()[::5, ::6] / 255 * [0.4, 0.5, 0.45], 0.02).clip(0, 1)
BYTES = (PHOTO * 255).round().astype(np.uint8)
ROWS, COLS = np.indices(PHOTO.shape[:2])
MASKS = {
    "window": (ROWS > 10) & (ROWS < 66) & (COLS > 23),
    "holes": (np.hypot(ROWS - 30, COLS - 40) > 17) & (ROWS + COLS > 20) & (COLS % 31 > 0),
}
LEARNERS = [entry for entry in ENTRIES if entry.takes("mask")]
learners = pytest.mark.parametrize("entry", LEARNERS, ids=[entry.name for entry in LEARNERS])


def assert_same(entry, a, b, where, levels):
    if entry.returns == "summary":
        assert_allclose(a, b, rtol=levels / 255)
    else:
        assert np.abs(a[..., :3] - b[..., :3])[where].max() <= levels / 255


def test_the_functions_that_learn_are_known():
    assert {entry.function.__name__ for entry in LEARNERS} == {
        *("compensate_channels", "compensate_red", "estimate_illuminant", "white_balance"),
        *("equalize_hist", "equalize_adapthist", "match_histograms", "rescale_intensity"),
        *("denoise_chroma", "denoise_tv_chroma", "estimate_chroma_sigma"),
        *("dehaze", "enhance_underwater", "colorize_from_exemplar", "__call__", "enhance"),
        *("estimate_illuminant_map", "denoise_luminance", "enhance_low_light", "restore_faded"),
        "match_colors",
    }


@learners
@pytest.mark.parametrize("shape", MASKS)
def test_hidden_colour_is_excluded_and_is_still_edited(entry, shape, rng):
    mask = MASKS[shape]
    other = np.where(mask[..., None], PHOTO, rng.random(PHOTO.shape) * [1, 0.2, 1])
    masked = entry(other, mask=mask)
    assert_same(entry, masked, entry(np.where(mask[..., None], PHOTO, 0), mask=mask), mask, 0.5)
    assert_same(entry, masked, entry(np.dstack([PHOTO, mask])), mask, 0.5)
    if entry.returns == "image":
        assert np.abs(masked - other)[~mask].mean() > 1e-3


@learners
def test_a_frame_is_excluded_and_comes_back_unchanged(entry):
    framed = np.pad(BYTES, [(2, 9), (0, 14), (0, 0)], constant_values=[(0, 0), (250, 250), (0, 0)])
    result, inside = entry(framed, ignore_border=True), np.s_[2:-9, :-14]
    if entry.returns == "summary":
        assert_allclose(result, entry(BYTES))
        return
    assert_array_equal(result[inside], entry(BYTES))
    if entry.returns == "image":
        result[inside] = BYTES
        assert_array_equal(result, framed)


@learners
def test_only_auto_methods_look_for_a_border_unasked(entry):
    framed = np.pad(BYTES, [(6, 6), (6, 6), (0, 0)], constant_values=30)
    is_auto = entry.takes("method") and entry.options.get("method", "auto") == "auto"
    always = "estimate_chroma_sigma", "denoise_luminance", "restore_faded", "__call__"
    always += ("enhance",)
    looks = is_auto or entry.function.__name__ in always
    assert_array_equal(entry(framed), entry(framed, ignore_border=looks))


@learners
def test_useless_masks_are_refused(entry):
    with pytest.raises(ValueError, match="`mask` is False everywhere"):
        entry(PHOTO, mask=ROWS < 0)
    with pytest.raises(ValueError, match="`mask` selects only pixels whose alpha is 0"):
        entry(np.dstack([PHOTO, ROWS < 9]), mask=ROWS > 9)
    with pytest.raises(ValueError, match="`mask` has shape"):
        entry(PHOTO, mask=ROWS[1:] > 9)
    with pytest.raises(TypeError, match="`ignore_border` is 'no'"):
        entry(PHOTO, ignore_border="no")


@learners
def test_one_pixel_is_enough_and_so_is_a_wholly_hidden_image(entry):
    assert np.isfinite(entry(PHOTO, mask=(ROWS == 7) & (COLS == 50))).all()
    hidden = entry(np.dstack([PHOTO, 0 * ROWS]))
    assert_array_equal(hidden if entry.returns == "summary" else hidden[..., :3], entry(PHOTO))


@pytest.mark.parametrize(
    "entry",
    [e for e in LEARNERS if not e.iterative and "in_range" not in e.options],
    ids=lambda e: e.name,
)
def test_few_bits_get_the_correction_of_the_full_range(entry):
    twelve = (PHOTO * 4095).round().astype(np.uint16)
    if entry.options.get("method") == "gains":  # they are on the dtype's scale, as in a dark photo
        entry = dataclasses.replace(entry, options={"linear": True})
    found, expected = entry(twelve), entry((twelve * (65535 / 4095)).round().astype(np.uint16))
    if entry.function is restoration.estimate_chroma_sigma:
        assert found == pytest.approx(expected / 16, rel=1e-3)
    elif entry.returns == "summary":
        assert_allclose(found, expected)
    else:
        stretches = entry.function.__module__.split(".")[1] == "exposure"
        fillers = "enhance_underwater", "enhance_low_light", "restore_faded"
        fillers += ("match_colors",)  # whose result has the range of its reference
        if entry.function.__name__ == "enhance":  # that depends on the steps that it chooses
            stretches = found.max() > 4095
        white = 65535 if stretches or entry.function.__name__ in fillers else 4095
        assert np.abs(found / white - expected / 65535).mean() < 1 / 255


@pytest.mark.parametrize(
    ("function", "stretches", "levels"),
    [
        (exposure.rescale_intensity, True, 0.01),
        (exposure.equalize_hist, True, 0.1),
        (exposure.equalize_adapthist, True, 2),
        (restoration.enhance_underwater, True, 0.5),
        (restoration.denoise_chroma, False, 0.1),
        (color.white_balance, False, 1),
        (restoration.dehaze, False, 4),
    ],
)
@pytest.mark.parametrize("exposure_", [0.3, 0.04])
def test_a_dim_copy_gets_the_same_correction(function, stretches, levels, exposure_):
    found = function(PHOTO * exposure_) / (1 if stretches else exposure_)
    assert np.abs(found - function(PHOTO)).mean() < levels / 255


@pytest.mark.parametrize("function", [restoration.dehaze, color.compensate_channels])
def test_a_frame_outside_the_mask_still_comes_back_unchanged(function):
    framed = np.pad(BYTES, [(8, 8), (8, 8), (0, 0)], constant_values=90)
    result = function(framed, mask=np.pad(MASKS["window"], 8), ignore_border=True)
    assert_array_equal(result[:8], framed[:8])
    mask = MASKS["window"]
    assert_array_equal(result[8:-8, 8:-8][mask], function(BYTES, mask=mask)[mask])


def test_a_mask_on_the_frame_is_meant():
    framed = np.full((100, 120, 3), (0.7, 0.6, 0.5))
    framed[10:-10, 10:-10] = PHOTO
    result = color.white_balance(framed, mask=np.indices((100, 120))[0] < 6)
    assert np.ptp(result[-1, 0]) < 1e-3


def test_an_exemplars_hidden_colour_and_frame_have_no_say():
    def colorized(source, **options):
        return restoration.colorize_from_exemplar(BYTES[..., 1], source, rng=0, **options)

    mask = MASKS["holes"]
    green = np.where(mask[..., None], PHOTO, (0, 1, 0))
    assert_array_equal(colorized(np.dstack([green, mask])), colorized(PHOTO, source_mask=mask))
    assert_array_equal(colorized(np.pad(PHOTO, [(9, 9), (9, 9), (0, 0)])), colorized(PHOTO))


def test_noise_is_measured_in_small_patches_of_a_large_photo():
    clean = np.tile(data.coffee() / 510 + 0.25, (4, 3, 1))
    mask = np.zeros(clean.shape[:2], bool)
    mask[:100, :100] = mask[-100:, -100:] = True
    noisy = np.where(mask[..., None], add_chroma_noise(clean, 0.03), clean)
    assert restoration.estimate_chroma_sigma(noisy, mask=mask) == pytest.approx(0.03, rel=0.12)
