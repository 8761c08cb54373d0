"""What is taken for a border or an overlay, and what is not."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import data, draw, transform

from skcolorspec._core.blocked.block import overlay
from skcolorspec._core.blocked.opening import open_image
from skcolorspec._core.boxes import around
from skcolorspec._core.running import for_estimating
from skcolorspec.color import white_balance
from skcolorspec.restoration import dehaze, denoise_chroma, enhance_underwater

from support import add_chroma_noise, as_jpeg

SCENE = data.stereo_motorcycle()[0][::2, ::2]
HAZY = (0.45 * SCENE + 110).astype(np.uint8)
DIVE = (SCENE * [0.1, 0.35, 0.3] + [10, 100, 100]).astype(np.uint8)
ROWS, COLS = np.indices(HAZY.shape[:2])


def picture_of(image):
    """Return the pixels that are not taken for border."""
    block = for_estimating(open_image(image, None, -1, 1, allow_gray=True), True).block
    found = np.zeros(image.shape[:2], bool)
    found[block.selection.edited_box] = (
        True if block.editable is None else block.edited_part.editable
    )
    return found


def framed(photo, widths, color, grain=0):
    inside = np.pad(np.ones(photo.shape[:2], bool), widths)
    paper = np.random.default_rng(0).normal(color, grain, (*inside.shape, 3))
    image = paper.round().clip(0, 255).astype(np.uint8)
    image[inside] = photo.reshape(-1, 3)
    return image, inside


widths = st.tuples(st.integers(0, 45), st.integers(0, 45))
colors = st.sampled_from([(0, 0, 0), (255, 255, 255), (16, 16, 16), (200, 30, 40), (90, 90, 90)])


@given(st.tuples(widths, widths), colors, st.sampled_from([1, 1 / 255, 1e-4]))
def test_a_flat_frame_is_found_to_the_pixel(widths, color, scale):
    image, inside = framed(HAZY, widths, color)
    assert_array_equal(picture_of(image * scale), inside)


@pytest.mark.parametrize("color", [(0, 0, 0), (240, 235, 220)])
@pytest.mark.parametrize("widths", [3, 13, [(37, 37), (0, 0)], [(0, 0), (0, 21)]])
@pytest.mark.parametrize(("grain", "quality"), [(3, None), (0, 70), (2, 85)])
def test_grain_and_ringing_do_not_hide_a_frame(color, widths, grain, quality):
    image, inside = framed(HAZY, widths, color, grain)
    assert_array_equal(picture_of(as_jpeg(image, quality) if quality else image), inside)


def test_layers_of_frame_and_subtitles_on_a_bar():
    image, _ = framed(framed(HAZY, 2, 255)[0], [(40, 40), (0, 0)], 0)
    image[-25:-15, 120:260:3] = 255
    assert_array_equal(picture_of(image), np.pad(np.ones(ROWS.shape, bool), [(42, 42), (2, 2)]))
    assert_array_equal(picture_of(image[..., 0]), picture_of(image))


@pytest.mark.parametrize("fill", [0, 1])
@pytest.mark.parametrize(("degrees", "resize"), [(2, False), (-12, False), (30, True)])
def test_the_corners_of_a_turned_picture(fill, degrees, resize):
    turned, inside = (
        transform.rotate(a, degrees, resize, order=1, cval=c, clip=False)
        for a, c in [(HAZY / 255, fill), (np.ones(ROWS.shape), 0)]
    )
    found = picture_of(turned)
    assert found[inside > 0.5].all()
    assert not found[inside == 0].any()


def test_the_fringe_of_a_panorama():
    inside = np.abs(ROWS - 125) < 100 + 18 * np.abs(np.sin(COLS / 35))
    assert_array_equal(picture_of(HAZY * inside[..., None]), inside)


def with_sky(sky, skyline):
    return np.where((skyline > ROWS)[..., None], sky, SCENE).astype(np.uint8)


def on_backdrop(level):
    thing = np.zeros(ROWS.shape)
    thing[draw.ellipse(130, 180, 95, 140, rotation=0.3)] = 1
    thing = ndimage.gaussian_filter(thing, 0.7)[..., None]
    return (thing * SCENE + (1 - thing) * level).round().astype(np.uint8)


NO_BORDER = {
    "clear sky over the sea": with_sky((110, 160, 235) + ROWS[..., None] * [0.5, 0.35, 0.1], 45),
    "blown sky over hills": with_sky(255, 40 + 12 * np.sin(COLS / 30) + 3 * np.sin(COLS / 4)),
    "blown sky over a roof": with_sky(255, 20 + np.abs(COLS - 150) / 3),
    "blown sky over the sea": with_sky(255, 90),
    "white backdrop": on_backdrop(255),
    "grey backdrop": on_backdrop(128),
    "black backdrop": on_backdrop(0),
    "constant": np.full((100, 100, 3), 7, np.uint8),
    **{
        name: getattr(data, name)() for name in ("astronaut", "rocket", "hubble_deep_field", "logo")
    },
}


@pytest.mark.parametrize("name", NO_BORDER)
def test_skies_and_backdrops_are_picture(name):
    assert picture_of(NO_BORDER[name]).all()


def test_a_hairline_under_the_photos_own_noise_is_denoised_with_it():
    clean = framed(HAZY, 2, 99)[0] / 255
    noisy = add_chroma_noise(clean, 0.015)
    assert (denoise_chroma(noisy) - clean)[:2].std() < 0.5 * (noisy - clean)[:2].std()


def test_so_is_one_under_blotches():
    clean = framed(HAZY, 2, 99)[0] / 255
    noise = ndimage.gaussian_filter(add_chroma_noise(clean, 0.2) - clean, (1.5, 1.5, 0))
    assert (denoise_chroma(clean + noise) - clean)[:2].std() < 0.8 * noise[:2].std()


def lettered(photo, color, outline=0, panel=False):
    image = Image.fromarray(photo)
    pen = ImageDraw.Draw(image, "RGBA")
    if panel:
        pen.rectangle((255, 218, 360, 242), (0, 0, 0, 170))
    pen.text(
        (260, 220),
        "18.4 m 24 07",
        color,
        ImageFont.load_default(16),
        stroke_width=outline,
        stroke_fill="black",
    )
    return np.array(image)


@pytest.mark.parametrize(
    ("function", "photo"), [(dehaze, HAZY), (enhance_underwater, DIVE), (white_balance, DIVE)]
)
@pytest.mark.parametrize(
    "style",
    [
        {"color": "white"},
        {"color": "darkorange"},
        {"color": "white", "outline": 1},
        {"color": "yellow", "panel": True},
    ],
)
def test_lettering_does_not_steer(function, photo, style):
    moved = np.abs(function(lettered(photo, **style)).astype(float) - function(photo))
    assert moved[:205].mean() < 2


@pytest.mark.parametrize(("function", "photo"), [(dehaze, HAZY), (enhance_underwater, DIVE)])
def test_no_fringe_beside_slanted_no_data(function, photo):
    inside = (ROWS > 40 - COLS / 4) & (ROWS < 210 + (371 - COLS) / 4)
    result = function(photo * inside[..., None])
    assert not result[~inside].any()
    beside = inside & ndimage.binary_dilation(~inside, iterations=4)
    assert np.abs(result.astype(float) - function(photo))[beside].mean() < 8


def test_a_mask_that_takes_in_some_of_a_border_does_not_make_it_count():
    slanted = (ROWS > 40 - COLS / 4) & (ROWS < 210 + (371 - COLS) / 4)
    for image, inside in [framed(HAZY, 9, 0), (HAZY * slanted[..., None], slanted)]:
        mask = np.indices(inside.shape)[1] < 200
        result = dehaze(image, mask=mask)
        expected = dehaze(image, mask=mask & inside, ignore_border=False)
        assert np.abs(result.astype(float) - expected)[mask & inside].mean() < 1
        assert not result[~inside].any()


def test_bands_that_meet_leave_nothing_to_average():
    image = np.ones((48, 27, 3), np.uint8)
    image[16:32, :9, 0] = 0
    assert white_balance(image).shape == image.shape  # and a warning would be an error


@pytest.mark.parametrize("function", [dehaze, white_balance])
def test_a_frame_costs_no_second_copy(function):
    photo = np.pad(HAZY.repeat(10, 0).repeat(10, 1), [(9, 9), (9, 9), (0, 0)])
    function(HAZY)
    tracemalloc.start()
    try:
        result = function(photo)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.5 * photo.nbytes
    assert_array_equal(result[9:-9, 9:-9], function(photo[9:-9, 9:-9]))
    assert result.sum() == result[9:-9, 9:-9].sum()


@given(st.lists(st.lists(st.integers(0, 6), min_size=2, max_size=2), min_size=1, max_size=3))
def test_a_box_and_those_around_it_cover_an_array_once(ends):
    box, counts = tuple(slice(*sorted(pair)) for pair in ends), np.zeros((6,) * len(ends))
    for part in (box, *around(box, counts.shape)):
        counts[part] += 1
    assert (counts == 1).all()


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("channels", [(), (1,), (3,), (4,)])
def test_overlay_equals_a_choice_by_numpy(channels, order, rng):
    under, over = (np.asarray(rng.random((9, 7, *channels)), order=order)[1:, 2:] for _ in "ab")
    where = rng.random((8, 5)) < 0.5
    expected = np.where(where.reshape(8, 5, *[1] * len(channels)), over, under)
    overlay(under, over, where)
    assert_array_equal(under, expected)
