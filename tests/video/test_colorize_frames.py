import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import data, transform
from skimage.color import rgb2yuv

from skcolorspec.restoration import colorize_from_exemplar
from skcolorspec.video import colorize_frames

from support import BT601, psnr
from support.films import SHAPE, cup, garage, rolling_ball, to_gray


def colorized(film, *numbers):
    """Colour the grey copy of a film from its true frames of these numbers."""
    return list(colorize_frames(map(to_gray, film), {number: film[number] for number in numbers}))


def chroma(frames):
    return 255 * rgb2yuv(np.array(frames))[..., 1:]


def chroma_error(results, film):
    return np.abs(chroma(results) - chroma(film)).mean()


def score(results, film):
    return np.mean([psnr(*pair) for pair in zip(results, film, strict=True)])


@pytest.mark.parametrize("key", [0, 7, 15])
def test_colour_follows_a_pan_in_both_directions(key):
    film = garage(16)
    unmoved = [film[key]] * len(film)
    assert chroma_error(colorized(film, key), film) < 0.35 * chroma_error(unmoved, film)


def test_small_things_are_not_paler_beside_a_key_than_in_it():
    film = garage(2)
    assert chroma_error(colorized(film, 0)[1:], film[1:]) < 0.5


def test_a_moving_thing_keeps_its_colour_and_leaves_no_trail():
    film, masks = rolling_ball()
    last = colorized(film, 0)[-1].astype(int)
    is_blue = last[..., 2] > last[..., 0]
    assert is_blue[ndimage.binary_erosion(masks[-1], iterations=2)].mean() > 0.98
    assert is_blue[~ndimage.binary_dilation(masks[-1], iterations=3)].mean() < 0.01


def test_it_is_closer_and_steadier_than_a_loop_over_the_frames():
    film = rolling_ball()[0]
    ours = colorized(film, 0)[1:]
    loop = [colorize_from_exemplar(to_gray(frame), film[0], rng=0) for frame in film[1:]]
    assert score(ours, film[1:]) > score(loop, film[1:]) + 0.7
    original, result = (np.abs(np.diff(chroma(each), axis=0)).mean() for each in (film[1:], ours))
    assert result < 1.1 * original


def test_colour_does_not_fade_in_a_long_shot(rng):
    key = cup()[0]
    grainy = (np.clip(key @ BT601 / 255 + rng.normal(0, 0.01, SHAPE), 0, 1) for _ in range(150))
    *_, last = colorize_frames(grainy, {0: key})
    assert np.abs(chroma([last])).mean() > 0.97 * np.abs(chroma([key])).mean()


def test_a_later_key_colours_what_the_first_does_not_show():
    film = garage(24)
    both, first = colorized(film, 0, 23), colorized(film, 0)
    assert chroma_error(both[12:23], film[12:23]) < 0.7 * chroma_error(first[12:23], film[12:23])


def test_two_keys_that_disagree_cross_fade():
    gray = 64 + to_gray(cup()[0]) // 2
    tinted = [(gray[..., None] + np.array([k, 0, -k])).astype(np.uint8) for k in (30, -30)]
    results = list(colorize_frames([gray] * 21, {0: tinted[0], 20: tinted[1]}))
    steps = np.diff(chroma(results)[..., 1].mean(axis=(1, 2)))
    assert (steps < 0).all()
    assert steps.min() > 2 * steps.mean()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32, np.float64])
def test_a_key_gives_its_frame_exactly_its_colours(dtype):
    white = np.iinfo(dtype).max if np.dtype(dtype).kind == "u" else 1
    film = [(frame * (white / 255)).astype(dtype) for frame in garage(5)]
    grays = [(frame @ BT601 + 0.5 * (white > 1)).astype(dtype) for frame in film]
    results = list(colorize_frames(grays, {1: film[1], 4: film[4]}))
    assert {result.dtype for result in results} == {np.dtype(dtype)}
    for number in (1, 4):
        assert_allclose(results[number], film[number], atol=1e-6, rtol=0)


@settings(max_examples=25)
@given(st.integers(1, 21), st.integers(1, 21), st.integers(1, 5), st.integers(0, 2**16))
def test_frames_of_any_size_keep_their_luminance_and_stay_in_gamut(rows, cols, count, seed):
    rng = np.random.default_rng(seed)
    film = np.clip(rng.random((rows, cols, 3)) + rng.normal(0, 0.02, (count, rows, cols, 3)), 0, 1)
    key = int(rng.integers(count))
    results = np.array(list(colorize_frames(film @ BT601, {key: film[key]})))
    assert_allclose(results @ BT601, film @ BT601, atol=1e-9)
    assert 0 <= results.min() <= results.max() <= 1


def test_colour_never_crosses_a_cut():
    film = cup() + garage() + cup()[::-1]
    with pytest.warns(UserWarning, match="no key") as caught:
        results = colorized(film, 17)
    assert [str(each.message)[:28] for each in caught] == [
        "The shot of frames 0 to 11 h",
        "The shot of frames 24 to 35 ",
    ]
    assert [np.ptp(result, axis=-1).any() for result in results] == [
        12 <= number < 24 for number in range(36)
    ]


def test_each_shot_is_coloured_as_if_it_were_alone():
    together = colorized(cup() + garage(), 11, 12)
    assert_array_equal(together, colorized(cup(), 11) + colorized(garage(), 0))


def with_grain(frame, rng):
    return frame + rng.normal(0, 6, frame.shape[:2])[..., None]


def with_flicker(frame, rng):
    return frame * rng.uniform(0.75, 1)


def in_sepia(frame, _):
    return (frame @ BT601)[..., None] * [1, 0.9, 0.7] / (BT601 @ [1, 0.9, 0.7])


@pytest.mark.parametrize("age", [with_grain, with_flicker, in_sepia])
def test_the_marks_of_old_film_do_not_upset_it(rng, age):
    film = cup() + garage()
    grays = (to_gray(frame)[..., None].repeat(3, -1) for frame in film)
    aged = [np.clip(age(gray, rng), 0, 255).astype(np.uint8) for gray in grays]
    results = list(colorize_frames(aged, {5: film[5], 17: film[17]}))
    assert chroma_error(results, film) < chroma_error(colorized(film, 5, 17), film) + 1.5


def test_black_bars_stay_black_and_hide_no_cut():
    film = [np.pad(frame, [(0, 0), (24, 24), (0, 0)]) for frame in cup() + garage()]
    with pytest.warns(UserWarning, match="frames 12 to 23"):
        results = np.array(colorized(film, 5))
    assert not results[:, :, :24].any()
    assert chroma_error(results[:12], film[:12]) < 2


def test_a_flash_does_not_end_a_shot():
    film = garage(20)
    undisturbed = chroma_error(colorized(film, 0)[10:], film[10:])
    film[9] = np.full_like(film[9], 255)
    assert chroma_error(colorized(film, 0)[10:], film[10:]) < 1.1 * undisturbed


@pytest.mark.parametrize("scale", [0.5, 1.7])
def test_a_key_may_have_another_size(scale):
    film = garage(6)
    key = transform.rescale(film[2], scale, channel_axis=-1)
    lost_by_resizing = chroma_error([transform.resize(key, SHAPE)], [film[2]])
    results = list(colorize_frames(map(to_gray, film), {2: key}))
    assert chroma_error(results, film) < lost_by_resizing + 1


@pytest.mark.parametrize("is_layer", [False, True])
def test_the_strokes_of_a_key_are_spread(is_layer):
    film, masks = rolling_ball(8)
    key = np.dstack([to_gray(film[0])] * 3 + [np.full(SHAPE, 0 if is_layer else 255, np.uint8)])
    key[28:53, 17:23] = key[37:43, 8:33] = 20, 90, 255, 255
    key[4:8] = key[80:84] = key[:, 48:52] = 230, 120, 20, 255
    *_, last = colorize_frames(map(to_gray, film), {0: key if is_layer else key[..., :3]})
    blueness = last[..., 2].astype(int) - last[..., 0]
    assert np.median(blueness[masks[-1]]) > 60
    assert np.median(blueness[~masks[-1]]) < -60


def test_alpha_and_the_channel_axis_are_kept(rng):
    film = garage(4)
    alphas = rng.integers(1, 256, (4, *SHAPE), np.uint8)
    frames = [
        np.stack([*[to_gray(frame)] * 3, alpha]) for frame, alpha in zip(film, alphas, strict=True)
    ]
    key = np.moveaxis(film[0], -1, 0)
    results = np.array(list(colorize_frames(frames, {0: key}, channel_axis=0)))
    assert_array_equal(results[:, 3], alphas)
    assert psnr(np.moveaxis(results[:, :3], 1, -1), np.array(colorized(film, 0))) > 55


def test_the_result_does_not_depend_on_the_threads():
    film = [data.coffee()[:, 5 * k :][:, :560] for k in range(4)]
    keys = {0: film[0], 3: film[3]}
    assert_array_equal(
        *(list(colorize_frames(map(to_gray, film), keys, workers=n)) for n in (1, 3))
    )


def test_a_source_may_fill_one_buffer_again():
    film = garage(6)

    def camera():
        buffer = np.empty(SHAPE, np.uint8)
        for frame in film:
            buffer[:] = to_gray(frame)
            yield buffer

    assert_array_equal(list(colorize_frames(camera(), {3: film[3]})), colorized(film, 3))


def test_an_endless_film_is_read_only_a_little_ahead():
    key, numbers = cup()[0], itertools.count()
    results = colorize_frames((to_gray(key) for _ in numbers), {0: key})
    assert len(list(itertools.islice(results, 5))) == 5
    assert next(numbers) < 25


def test_memory_does_not_grow_with_the_distance_to_a_key():
    key = cup()[0]

    def peak(count):
        tracemalloc.start()
        for _ in colorize_frames((to_gray(key) for _ in range(count)), {count - 1: key}):
            pass
        result = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return result

    peak(2)
    assert peak(130) - peak(30) < 10 * to_gray(key).nbytes


@pytest.mark.parametrize(
    ("keys", "error", "message"),
    [
        ({}, ValueError, "`keys` is empty"),
        ([cup()[0]], TypeError, "pass a dictionary"),
        ({12: cup()[0]}, ValueError, "past the end: there are 12 frames"),
        ({-1: cup()[0]}, ValueError, "a number in keys"),
        ({0.5: cup()[0]}, (TypeError, ValueError), "a number in keys"),
        ({0: to_gray(cup()[0])}, ValueError, r"keys\[0\]"),
        ({0: garage()[0]}, ValueError, "does not show frame 0"),
        ({0: cup()[11]}, ValueError, "does not show frame 0"),
        ({0: cup()[0][:, ::-1]}, ValueError, "does not show frame 0"),
    ],
)
@pytest.mark.parametrize("form", [list, iter])
def test_wrong_keys_are_refused(keys, error, message, form):
    with pytest.raises(error, match=message):
        list(colorize_frames(form([to_gray(frame) for frame in cup()]), keys))


def test_wrong_frames_are_refused():
    film = cup(2)
    with pytest.raises(TypeError, match="use `colorize_file` for a file"):
        colorize_frames("film.mp4", {0: film[0]})
    with pytest.raises(ValueError, match=r"`frames\[1\]` has pixels of shape"):
        list(colorize_frames([film[0], film[1][:50]], {0: film[0]}))
