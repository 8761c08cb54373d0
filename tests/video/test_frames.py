import functools
import gc
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec import color, exposure, restoration
from skcolorspec.restoration import enhance_underwater
from skcolorspec.video import correct_frames

from support.clips import dive

REEF, WRECK = dive(data.astronaut()), dive(data.coffee())[..., [0, 2, 1]] // 3 * 2
BLACK, FLASH = np.zeros_like(REEF), (REEF // 2 + 127)
FAR = np.s_[48:, 64:]
FUNCTIONS = [
    *(enhance_underwater, restoration.dehaze, restoration.denoise_chroma, color.white_balance),
    *(restoration.denoise_luminance, restoration.enhance_low_light, restoration.restore_faded),
    functools.partial(color.white_balance, local=True),
    functools.partial(restoration.enhance_low_light, method="lime"),
    *(color.compensate_channels, color.compensate_red, exposure.rescale_intensity),
    *(exposure.equalize_hist, exposure.equalize_adapthist),
]
each = pytest.mark.parametrize("function", FUNCTIONS)


def run(frames, function=enhance_underwater, **options):
    return np.array(list(correct_frames(frames, function, **options)), float)


def apart(a, b):
    return np.abs(np.subtract(a, b, dtype=float)).mean(axis=(-3, -2, -1))


def with_fish(scene, col=4):
    frame = scene.copy()
    frame[6:28, col : col + 30] = 235, 225, 215
    return frame


@each
def test_a_fish_does_not_make_the_rest_jump(function):
    results = run([REEF] * 32 + [with_fish(REEF)] * 32, function)[:, *FAR]
    assert apart(results[1:], results[:-1]).max() <= 1.5
    assert apart(results[-1], function(with_fish(REEF))[FAR]) < 1


def test_without_smoothing_frames_are_photos_and_do_jump():
    frames = [REEF, with_fish(REEF), BLACK]
    results = run(frames, smoothing=0)
    assert apart(results, [enhance_underwater(frame) for frame in frames]).max() < 0.01
    assert apart(*results[:2, *FAR]) > 10


@each
def test_a_cut_starts_afresh(function):
    results = run([REEF] * 7 + [WRECK] * 7, function)
    assert apart(results[6:8], [function(REEF), function(WRECK)]).max() < 1


@pytest.mark.parametrize("repeats", [1, 2, 4])
def test_a_fast_pan_is_no_cut_but_a_cut_within_it_is(repeats):
    wide = [np.hstack(pair) for pair in [(with_fish(REEF, 0), REEF), (WRECK, WRECK)]]
    frames = [
        w[:, min(6 * repeats, 9) * (k // repeats) :][:, :128] for w in wide for k in range(20)
    ]
    results = run(frames, exposure.rescale_intensity)
    assert_array_equal(results[20:], run(frames[20:], exposure.rescale_intensity))
    assert apart(results[:20], run(frames[:20], exposure.rescale_intensity, smoothing=0)).max() > 2


@pytest.mark.parametrize("stray", [[FLASH], [BLACK], [FLASH] * 3, [FLASH, REEF, FLASH]])
def test_flashes_and_black_frames_neither_count_nor_cut(stray):
    frames = [REEF] * 12 + [with_fish(REEF)] * 12
    broken = [*frames[:8], *stray, *frames[8 + len(stray) :]]
    kept = [k for k, frame in enumerate(broken) if frame is frames[k]]
    results = run(broken)
    assert apart(results[kept], run(frames)[kept]).max() < 1
    assert apart(results[8], BLACK if stray[0] is BLACK else enhance_underwater(FLASH)) < 3


@pytest.mark.parametrize(
    "function",
    [
        enhance_underwater,
        exposure.equalize_hist,
        restoration.dehaze,
        restoration.enhance_low_light,
        restoration.restore_faded,
    ],
)
@pytest.mark.parametrize("length", [8, 24])
def test_a_fade_stays_a_fade(function, length):
    down = np.concatenate([np.ones(10), np.linspace(1, 0, length)])
    shots = [(REEF, fraction) for fraction in down] + [(WRECK, fraction) for fraction in down[::-1]]
    results = run(
        [np.rint(scene * fraction).astype(np.uint8) for scene, fraction in shots], function
    )
    assert apart(results, [function(scene) * fraction for scene, fraction in shots]).max() < 8


@pytest.mark.parametrize(
    "function", [enhance_underwater, exposure.rescale_intensity, restoration.dehaze]
)
@pytest.mark.parametrize("length", [8, 24])
def test_a_fade_to_white_stays_one(function, length):
    down = np.concatenate([np.ones(10), np.linspace(1, 0, length)])
    shots = [(REEF, left) for left in down] + [(WRECK, left) for left in down[::-1]]
    frames = [np.rint(255 - (255 - scene) * left).astype(np.uint8) for scene, left in shots]
    wanted = [255 - (255 - function(scene)) * left for scene, left in shots]
    assert apart(run(frames, function), wanted).max() < 8


def test_a_descent_is_followed_without_lag():
    frames = [(REEF * [1 - k / 200, 1 - k / 400, 1]).round().astype(np.uint8) for k in range(90)]
    errors = apart(run(frames), [enhance_underwater(frame) for frame in frames])
    assert errors[30:60].max() < 2
    assert errors.max() < 6


def test_a_moving_thing_leaves_no_ghost():
    results = run([with_fish(REEF, 4 if k < 10 else 94) for k in range(20)])
    change = np.abs(results[10] - results[19])
    assert change[6:28, 4:34].mean() < 3


def test_bars_stay_bars_when_the_picture_merges_with_them():
    dark = REEF.copy()
    dark[:30] = 0
    frames = [np.pad(frame, [(16, 16), (0, 0), (0, 0)]) for frame in [REEF] * 4 + [dark] * 12]
    results = run(frames)
    assert not results[:, :16].any()
    assert not results[:, -16:].any()
    assert apart(results[1:, 80:112], results[:-1, 80:112]).max() < 3


def test_an_endless_camera_with_one_buffer_is_read_a_little_ahead():
    read = []

    def camera():
        buffer = np.empty_like(REEF)
        for k in itertools.count():
            read.append(k)
            buffer[:] = np.roll(REEF, k, axis=1)
            yield buffer

    results = correct_frames(camera(), color.white_balance, strength=0)
    assert not read
    for k, frame in enumerate(itertools.islice(results, 50)):
        assert_array_equal(frame, np.roll(REEF, k, axis=1))
        assert len(read) <= k + 37


@given(
    st.lists(
        st.sampled_from(
            [
                REEF[::4, ::4],
                WRECK[::4, ::4],
                FLASH[::4, ::4],
                BLACK[::4, ::4],
                REEF[::4, ::4] // 9,
                REEF[:1, :1],
                WRECK[:9, :30],
            ]
        ),
        max_size=12,
    ),
    st.sampled_from(FUNCTIONS),
    st.sampled_from([0, 0.01, 0.2, 5]),
    st.sampled_from([np.uint8, np.uint16, np.float32]),
)
def test_any_sequence_comes_back_frame_for_frame(frames, function, smoothing, dtype):
    scale = {np.uint8: 1, np.uint16: 257, np.float32: 1 / 255}[dtype]
    frames = [(frame * float(scale)).astype(dtype) for frame in frames]
    results = list(correct_frames(frames, function, smoothing=smoothing))
    assert [(r.shape, r.dtype) for r in results] == [(f.shape, f.dtype) for f in frames]
    assert all(0 <= r.min() <= r.max() <= 255.001 * scale for r in results)


def test_options_alpha_axes_and_grey_are_those_of_the_function():
    rgba, mask = np.dstack([REEF, WRECK[..., 1]]), np.indices(REEF.shape[:2])[0] > 40
    for frame, function in [
        (
            np.moveaxis(rgba, -1, 0),
            functools.partial(enhance_underwater, channel_axis=0, mask=mask),
        ),
        (REEF[..., 1], functools.partial(restoration.dehaze, method="dark_channel")),
        (REEF, functools.partial(enhance_underwater, method="fusion", strength=0.5)),
        (REEF.astype(np.uint16) * 16, color.white_balance),
    ]:
        assert np.abs(run([frame] * 3, function) - function(frame)).max() <= 1


@pytest.mark.parametrize(
    ("frames", "function", "options", "message"),
    [
        ([REEF], np.sqrt, {}, "cannot be smoothed"),
        ([REEF], restoration.dehaze, {"strenght": 1}, "strenght"),
        ([REEF], restoration.dehaze, {"return_airlight": True}, "Only frames"),
        ([REEF], exposure.equalize_hist, {"exact": True}, "would flicker"),
        ([REEF], enhance_underwater, {"fps": 0}, "`fps`"),
        ([REEF], enhance_underwater, {"smoothing": -1}, "`smoothing`"),
        (REEF, exposure.equalize_hist, {}, "`frames` has pixels of shape"),
        ("dive.mp4", enhance_underwater, {}, "correct_file"),
    ],
)
def test_refusals(frames, function, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        run(frames, function, **options)


@each
@pytest.mark.parametrize("shape", [(300, 400), (96, 128)])
def test_nothing_is_left_for_the_garbage_collector(function, shape):
    frames = [dive(data.coffee(), shape)] * 3
    run(frames, function)
    while gc.collect():  # freeing what earlier tests have left can free more
        pass
    gc.disable()
    try:
        run(frames, function)
        assert gc.collect() == 0
    finally:
        gc.enable()
