import json
import pickle
import tracemalloc
from functools import partial

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

from skcolorspec import Pipeline, __version__, color, exposure, io, restoration, video

DIVE = np.uint8(data.coffee()[::2, ::2] * [0.2, 0.55, 0.5] + [10, 70, 75])
OTHER = np.uint8(data.astronaut()[::3, ::4] * [0.3, 0.4, 0.6] + [40, 90, 60])
LEVELS = partial(exposure.rescale_intensity, clip=0.5)
PER_PIXEL = [color.white_balance, color.compensate_red, restoration.restore_faded, LEVELS]
PER_PIXEL += [exposure.equalize_hist, partial(color.white_balance, method="pca", strength=0.5)]
PER_PIXEL += [partial(color.match_colors, reference=OTHER, method="histograms")]
PER_PIXEL += [Pipeline(color.white_balance, partial(exposure.adjust_gamma, gamma=0.8), LEVELS)]
LOCAL = [color.compensate_channels, partial(color.white_balance, local=True), restoration.dehaze]
LOCAL += [restoration.enhance_underwater, restoration.enhance_low_light, restoration.denoise_chroma]
LOCAL += [partial(restoration.dehaze, method="dark_channel", compensate=True)]
LOCAL += [
    partial(restoration.enhance_underwater, method=name)
    for name in ("fusion", "haze_lines", "wavelength_compensation")
]
LOCAL += [Pipeline(color.white_balance, restoration.dehaze, restoration.denoise_luminance, LEVELS)]
KINDS = {
    "bytes": DIVE,
    "floats": DIVE / 255,
    "twelve bits": DIVE * np.uint16(16),
    "framed": np.pad(DIVE, [(9, 9), (9, 9), (0, 0)]),
}


@pytest.mark.parametrize("step", PER_PIXEL + LOCAL)
@pytest.mark.parametrize("kind", KINDS)
def test_fitted_on_one_photo_it_gives_the_ordinary_result(step, kind):
    pipeline, photo = Pipeline(step), KINDS[kind]
    fitted = pickle.loads(pickle.dumps(pipeline.fit(photo)))
    assert_allclose(fitted(photo) * 1.0, pipeline(photo), atol=1e-6)
    assert fitted == pipeline.fit([photo]) != pipeline


@pytest.mark.parametrize("step", PER_PIXEL)
@pytest.mark.parametrize("kind", ["bytes", "twelve bits"])
def test_a_crop_gets_the_same_pixels_as_the_whole(step, kind):
    photo = KINDS[kind].copy()
    photo[40:90, 60:140] //= 5
    photo[40:46, 60:140] = photo[84:90, 60:140] = 0  # the crop seems to have bars, and fewer bits
    fitted, part = Pipeline(step).fit([photo, photo[::2, ::3]]), np.s_[40:90, 60:140]
    assert_array_equal(fitted(photo[part]), fitted(photo)[part])
    assert_array_equal(fitted(photo[60, 7:9]), fitted(photo)[60, 7:9])


@pytest.mark.parametrize("step", PER_PIXEL[:2] + LOCAL)
def test_it_estimates_nothing_again_for_any_size_for_dask_or_in_a_video(step):
    fitted = Pipeline(step).fit([DIVE, da.from_array(DIVE[::2, 50:], 64)])
    result, own = fitted(OTHER), Pipeline(step)(OTHER)
    assert not np.array_equal(result, own)
    assert_allclose(fitted(da.from_array(OTHER, (50, 70, 3))).compute() * 1.0, result, atol=2)
    assert_allclose(next(video.correct_frames([OTHER] * 2, fitted)) * 1.0, result, atol=2)
    (described, *_) = json.loads(json.dumps(fitted.parameters, allow_nan=False))
    assert len(described) > 1
    assert len(pickle.dumps(fitted)) < 5000


def test_the_parameters_are_those_that_the_functions_tell():
    for photo in (DIVE, DIVE * np.uint16(16)):
        (balance,) = Pipeline(color.white_balance).fit(photo).parameters
        assert_allclose(balance["illuminant"], color.estimate_illuminant(photo), atol=1e-6)
        for method in ("auto", "haze_lines"):
            (haze,) = Pipeline(partial(restoration.dehaze, method=method)).fit(photo).parameters
            airlight = restoration.dehaze(photo, method=method, return_airlight=True)[1]
            assert_allclose(haze["airlight"], airlight)
        (noise,) = Pipeline(restoration.denoise_chroma).fit(photo).parameters
        assert noise["sigma"] == pytest.approx(restoration.estimate_chroma_sigma(photo))
    (cast,) = Pipeline(color.compensate_channels).fit(DIVE).parameters
    assert_allclose(cast["cast"], color.rgb2lab(DIVE).mean(axis=(0, 1))[1:], atol=0.5)
    assert Pipeline(LEVELS).parameters == [{"operation": "levels"}]


def test_a_later_step_is_fitted_on_the_shared_result_of_the_earlier():
    photos, gray_world = (
        [DIVE / 255, OTHER / 255],
        partial(color.white_balance, method="gray_world"),
    )
    first = Pipeline(gray_world).fit(photos)
    expected = Pipeline(color.compensate_red).fit(list(map(first, photos))).parameters[0]["means"]
    for pipeline in (
        Pipeline(gray_world, color.compensate_red),
        Pipeline(first, color.compensate_red),
    ):
        assert_allclose(pipeline.fit(iter(photos)).parameters[1]["means"], expected, atol=1e-6)


def test_a_darker_photo_of_a_series_has_as_many_bits():
    bright = DIVE * np.uint16(16)
    fitted = Pipeline(restoration.dehaze).fit([bright // 4, bright])
    expected = Pipeline(restoration.dehaze).fit([bright // 4 / 4095, bright / 4095]).parameters
    assert_allclose(
        np.multiply(fitted.parameters[0]["airlight"], 16), expected[0]["airlight"], 2e-3
    )
    assert fitted(bright * 4).max() > 4095  # and a brighter one is not cut off


@pytest.mark.parametrize(
    "step", [LEVELS, restoration.enhance_underwater, restoration.restore_faded]
)
def test_one_correction_for_unlike_photos_clips_none_of_them_much(step):
    photos = [np.uint8(DIVE * gain) for gain in (0.4, 0.7, 1, 1.25)]

    def worst(correct):
        return max((correct(photo).max(axis=-1) % 255 == 0).mean() for photo in photos)

    assert worst(partial(color.apply_lut, lut=Pipeline(step).to_lut(photos[0]))) > 0.5
    assert worst(partial(color.apply_lut, lut=Pipeline(step).to_lut(photos))) < 0.2
    assert worst(Pipeline(step).fit(photos)) < 0.2


def test_memory_does_not_grow_with_the_photo():
    pipeline, peaks = Pipeline(color.white_balance, restoration.dehaze, LEVELS), []
    pipeline.fit(DIVE)
    for repeats in (6, 16):
        photo = np.tile(DIVE, (repeats, repeats, 1))
        tracemalloc.start()
        fitted = pipeline.fit(photo)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0] < photo.nbytes
    assert_allclose(fitted(photo)[::9, ::9] * 1.0, pipeline(photo)[::9, ::9], atol=1)


def test_a_cube_file_names_its_steps_its_parameters_and_our_version(tmp_path):
    pipeline = Pipeline(color.white_balance, partial(exposure.adjust_gamma, gamma=0.8))
    io.write_lut(tmp_path / "a.cube", lut := pipeline.to_lut([DIVE, OTHER], size=2))
    comments = (tmp_path / "a.cube").read_text().partition("LUT_3D_SIZE")[0]
    red = pipeline.fit([DIVE, OTHER]).parameters[0]["illuminant"][0]
    for words in (__version__, "white-balance", f"illuminant: [{str(red)[:7]}", "gamma: 0.8"):
        assert words in comments
    assert_allclose(io.read_lut(tmp_path / "a.cube"), lut, atol=1e-7)


def test_refusals(tmp_path):
    for step in (exposure.equalize_adapthist, restoration.denoise_tv_chroma):
        with pytest.raises(ValueError, match=f"Step 2, {step.__name__}, cannot be fitted"):
            Pipeline(LEVELS, step).fit(DIVE)
    for method in (Pipeline(LEVELS).fit, Pipeline(LEVELS).to_lut):
        with pytest.raises(ValueError, match="empty list"):
            method([])
        with pytest.raises(ValueError, match="one for each"):
            method([DIVE, OTHER], mask=[DIVE[..., 0] > 0])
    with pytest.raises(ValueError, match=r"is fitted.*`to_lut`"):
        Pipeline(LEVELS).fit(DIVE).save(tmp_path / "r.json")
    assert not list(tmp_path.iterdir())
