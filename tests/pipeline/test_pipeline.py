import pickle
import tracemalloc
from functools import partial, reduce

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data, img_as_float

from skcolorspec import Pipeline, color, exposure, restoration, video
from skcolorspec._core import picture
from skcolorspec._core.blocked import array_image
from skcolorspec._core.selection import select

from support import add_chroma_noise

PHOTO = np.uint8(data.coffee()[::3, ::3] * [0.4, 0.55, 0.5] + [60, 90, 90])
LEVELS = partial(exposure.rescale_intensity, clip=0.5)
STEPS = [
    *(color.white_balance, color.compensate_channels, color.compensate_red, LEVELS),
    *(restoration.dehaze, restoration.enhance_underwater, restoration.denoise_chroma),
    partial(exposure.adjust_gamma, gamma=0.8),
    partial(color.adjust_saturation, gain=1.2),
]
TWO_IN_ONE = partial(restoration.dehaze, method="dark_channel", strength=0.4, compensate=True)
REPAIR = Pipeline(color.white_balance, restoration.dehaze, restoration.denoise_chroma, LEVELS)


def in_turn(steps, image, **options):
    return reduce(lambda pixels, step: step(pixels, **options), steps, img_as_float(image))


@settings(max_examples=25)
@given(st.lists(st.sampled_from([*STEPS, TWO_IN_ONE]), min_size=1, max_size=4))
def test_equals_the_same_calls_on_floats(steps):
    assert_allclose(Pipeline(*steps)(PHOTO), 255 * in_turn(steps, PHOTO), atol=1)
    assert_allclose(Pipeline(*steps)(img_as_float(PHOTO)), in_turn(steps, PHOTO), atol=1e-9)


@pytest.mark.parametrize("step", [*STEPS, exposure.equalize_hist, exposure.equalize_adapthist])
def test_one_step_is_that_call(step):
    assert_array_equal(Pipeline(step)(PHOTO), step(PHOTO))


def test_it_rounds_only_once():
    there_and_back = [partial(exposure.adjust_gamma, gamma=gamma) for gamma in (4, 0.25)]
    ramp = np.arange(256, dtype=np.uint8)[None].repeat(5, axis=0)
    assert_array_equal(Pipeline(*there_and_back)(ramp), ramp)


def test_the_image_is_checked_and_its_border_found_once(monkeypatch):
    calls = []
    for module, name in [(select, "find_border"), (picture, "check_samples")]:
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, f=real: calls.append(f.__name__) or f(*a))
    REPAIR(PHOTO / 255)
    assert calls == ["check_samples", "find_border"]


@pytest.mark.parametrize("ignore_border", [None, False, True])
def test_masks_and_borders_act_as_in_the_single_calls(ignore_border):
    framed = np.pad(PHOTO, [(9, 9), (14, 14), (0, 0)], constant_values=30)
    options = {"mask": np.indices(framed.shape[:2])[1] < 150, "ignore_border": ignore_border}
    result = REPAIR(framed, **options)
    assert_allclose(result, 255 * in_turn(REPAIR.steps, framed, **options), atol=1)
    assert (result[:9] == 30).all() == bool(ignore_border)


def test_no_data_stays_as_it_is_through_all_steps():
    turned, (rows, cols) = PHOTO.copy(), np.indices(PHOTO.shape[:2])
    turned[corners := (rows < 25 - cols / 5) | (rows > 108 + (200 - cols) / 5)] = 0
    lift = partial(exposure.rescale_intensity, out_range=(0.2, 1))
    with pytest.warns(UserWarning, match="scikit-image returns float64"):
        result = Pipeline(lift, color.white_balance, lift)(turned, ignore_border=True)
    assert_array_equal(result.any(axis=-1), ~corners)


def test_an_image_of_few_bits_keeps_its_depth_until_a_step_fills_the_range():
    twelve, pair = PHOTO.astype(np.uint16) * 16, Pipeline(*REPAIR.steps[:2])
    assert_allclose(pair(twelve), 4095 * pair(twelve / 4095), atol=4)
    assert Pipeline(pair, LEVELS, color.white_balance)(twelve).max() > 60000


def test_no_steps_give_a_copy():
    assert_array_equal(result := Pipeline()(PHOTO), PHOTO)
    assert not np.shares_memory(result, PHOTO)


def test_dask_blocks_overlap_for_every_step_that_needs_it():
    strip = add_chroma_noise(np.tile(data.coffee()[:60] // 2 + 90, (1, 8, 1)), 0.04, 2)
    pipeline = Pipeline(restoration.denoise_chroma, REPAIR)
    lazy = pipeline(da.from_array(np.float32(strip), (60, 1001, 3)))
    assert_allclose(lazy.compute(), pipeline(np.float32(strip)), atol=2e-4)


def test_it_can_be_pickled_and_compared():
    copy = pickle.loads(pickle.dumps(REPAIR))
    assert copy == REPAIR != Pipeline(*REPAIR.steps[::-1])
    assert hash(copy) == hash(REPAIR)
    assert_array_equal(copy(PHOTO), REPAIR(PHOTO))


def test_a_video_does_not_flicker():
    fish = PHOTO.copy()
    fish[5:45, 5:70] = 250, 225, 200

    def largest_jump(smoothing):
        frames = video.correct_frames([PHOTO] * 32 + [fish] * 32, REPAIR, smoothing=smoothing)
        corners = np.array([frame[70:, 110:] for frame in frames], float)
        return np.abs(np.diff(corners, axis=0)).mean(axis=(1, 2, 3)).max()

    assert largest_jump(0) > 5
    assert largest_jump(1) < 1.5


def test_a_still_video_gets_the_result_of_the_photo():
    for frame in video.correct_frames([PHOTO] * 3, REPAIR):
        assert_allclose(frame, REPAIR(PHOTO), atol=1)


def test_steps_that_estimate_nothing_also_edit_black_frames_and_fades():
    lift = Pipeline(partial(exposure.adjust_sigmoid, gain=3))
    fade = [np.uint8(PHOTO * (k / 5)) for k in range(6)]
    assert_array_equal(list(video.correct_frames(fade, lift)), list(map(lift, fade)))


@pytest.mark.parametrize(
    ("step", "error", "message"),
    [
        (np.sqrt, TypeError, "sqrt is not a correction"),
        ("dehaze", TypeError, "'dehaze' is not a correction"),
        (color.estimate_illuminant, TypeError, "not a correction"),
        (partial(exposure.adjust_gamma, 2), TypeError, "by name"),
        (partial(restoration.dehaze, strenght=1), TypeError, "no option `strenght`"),
        (partial(restoration.dehaze, return_airlight=True), TypeError, "`return_airlight`"),
        (partial(restoration.dehaze, workers=1), TypeError, "call of the pipeline"),
        (partial(restoration.dehaze, strength=2), ValueError, "`strength` is 2"),
        (color.adjust_hue, TypeError, "needs a value for `shift`"),
    ],
)
def test_a_bad_step_is_refused_at_once(step, error, message):
    with pytest.raises(error, match=f"Step 2.*{message}"):
        Pipeline(color.white_balance, step)


POINT_STEPS = [
    partial(exposure.adjust_gamma, gamma=0.8),
    partial(color.adjust_saturation, gain=1.2),
    partial(color.white_balance, illuminant=(1, 0.9, 0.7)),
]


@pytest.mark.parametrize("first", [*STEPS, exposure.equalize_adapthist])
@pytest.mark.parametrize("dtype", [np.uint8, np.float16])
def test_bands_give_what_whole_passes_give(first, dtype, monkeypatch):
    framed = np.pad(PHOTO, [(9, 9), (9, 9), (0, 0)])
    rgba = np.dstack([framed, np.tri(*framed.shape[:2], 150, np.uint8) * 255])
    image, mask = rgba if dtype == np.uint8 else dtype(rgba / 255), framed[..., 0] > 70
    run = partial(Pipeline(first, *POINT_STEPS), image, mask=mask, ignore_border=True)
    whole = run()
    monkeypatch.setattr(array_image, "_BAND_PIXELS", 3000)
    assert_array_equal(run(), whole)


def test_per_pixel_steps_make_no_full_size_floats():
    photo, pipeline = np.tile(data.astronaut(), (5, 5, 1)), Pipeline(LEVELS, *POINT_STEPS)
    tracemalloc.start()
    pipeline(photo)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * photo.nbytes  # one image of floats would be 4
