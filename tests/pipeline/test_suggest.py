"""The damage here is plainer than that of the training, and none of these photos was in it."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageDraw, ImageFilter, ImageFont
from skimage import color, data
from skimage.metrics import peak_signal_noise_ratio as psnr

from skcolorspec import Pipeline, enhance, exposure, restoration, suggest
from skcolorspec._pipeline.diagnosis.diagnose import Diagnosis, diagnose
from skcolorspec._pipeline.diagnosis.network import FAULTS
from skcolorspec._pipeline.pipeline import steps_of
from skcolorspec._pipeline.syntax import format_step, format_steps, parse_steps
from skcolorspec._pipeline.treatment import REMEDIES, Treatment

from support.damages import DAMAGES, cast, dark, hazy, noisy, sunk

PHOTO = data.astronaut()[::2, ::2] / 255
SCENE = data.stereo_motorcycle()[0][::2, ::2] / 255


def names(pipeline):
    return [format_step(step).partition(":")[0] for step in steps_of(pipeline)]


def with_logits(given):
    return Diagnosis(np.array([given.get(fault, -8.0) for fault in FAULTS]))


def moved(photo):
    return color.deltaE_ciede2000(color.rgb2lab(photo), color.rgb2lab(enhance(photo))).mean()


@pytest.mark.parametrize("photo", [PHOTO, SCENE], ids=["astronaut", "motorcycle"])
@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.__name__)
def test_each_fault_gets_its_tool_and_improves(photo, damage):
    spoilt = damage(photo)
    assert names(suggest(spoilt)) == [DAMAGES[damage]]
    assert psnr(photo, enhance(spoilt)) > psnr(photo, spoilt) + 1


@pytest.mark.parametrize(
    ("damages", "steps"),
    [
        ((cast, dark), ["white-balance", "low-light"]),
        ((cast, noisy), ["denoise", "white-balance"]),
        ((hazy, noisy), ["denoise", "dehaze"]),
        ((sunk, noisy), ["denoise", "underwater"]),
        ((noisy, dark), ["low-light"]),  # which denoises too
    ],
)
def test_several_faults_at_once(damages, steps):
    spoilt = damages[1](damages[0](SCENE))
    assert names(suggest(spoilt)) == steps
    assert psnr(SCENE, enhance(spoilt)) > psnr(SCENE, spoilt) + 2


def editor():
    page = Image.new("RGB", (800, 500), (30, 34, 42))
    draw = ImageDraw.Draw(page)
    draw.rectangle((0, 0, 160, 500), (22, 25, 30))
    for k in range(30):
        ink = [(150, 200, 120), (200, 200, 210), (90, 160, 230)][k % 3]
        draw.text((180 + k % 4 * 20, 10 + 16 * k), "result = enhance(photo, strength=1)", ink)
    return np.array(page)


GOOD = "astronaut coffee chelsea rocket camera coins moon page text logo colorwheel checkerboard"


@pytest.mark.parametrize(
    "make", [*(getattr(data, name) for name in GOOD.split()), editor], ids=lambda f: f.__name__
)
def test_what_is_good_or_meant_is_left_alone(make):
    image = make()
    assert suggest(image) == Pipeline()
    assert_array_equal(result := enhance(image), image)
    assert not np.shares_memory(result, image)


@pytest.mark.parametrize("tint", [1, (1, 1, 1), (1, 0.99, 0.96)])
def test_black_and_white_can_be_flat_or_dark(tint):
    gray = np.multiply.outer(data.camera() / 255, tint)
    assert names(suggest(0.3 + 0.4 * gray)) == ["levels"]
    assert np.ptp(enhance(0.3 + 0.4 * gray)) > 0.9
    assert names(suggest(gray / 8)) == ["low-light"]
    assert enhance(gray / 8).mean() > 3 * gray.mean() / 8


@pytest.mark.parametrize("photo", [data.astronaut, data.coffee, data.chelsea])
@pytest.mark.parametrize("tone", [(1.35, 1.2, 0.94), (1, 0.85, 0.7), (0.7, 0.88, 1.1)])
def test_a_toned_print_keeps_its_tone(photo, tone):
    toned = np.multiply.outer(color.rgb2gray(photo()), tone).clip(0, 1)
    assert set(names(suggest(toned))) <= {"levels", "low-light"}


@pytest.mark.parametrize("box", [(190, 108, 260, 138), (195, 110, 235, 140), (215, 110, 255, 140)])
@pytest.mark.parametrize("tone", [(1, 1, 1), (0.85, 0.72, 0.6), (0.6, 0.48, 0.42)])
def test_a_close_up_of_skin_keeps_its_colour(box, tone):
    crop = Image.fromarray(data.astronaut()).crop(box)
    assert moved(np.array(crop.resize((4 * crop.width, 4 * crop.height))) / 255 * tone) < 3


def test_a_lake_at_dusk_is_no_dive(rng):
    y, x = np.mgrid[0:1:200j, -1:1:320j]
    light = np.interp(y, [0, 0.5, 0.62, 0.7, 1], [1, 0.75, 0.6, 0.4, 0.05]) * (1 - 0.3 * x**2)
    photo = [12, 25, 55] + light[..., None] * [85, 115, 130]
    photo[(y < 0.66) & (y > 0.62 - 0.03 * np.abs(np.sin(9 * x) * np.sin(23 * x)))] = 28, 55, 100
    assert moved(np.uint8(photo + rng.normal(0, 1, photo.shape))) < 3


@pytest.mark.parametrize("photo", [PHOTO, SCENE], ids=["astronaut", "motorcycle"])
def test_an_old_orange_print_is_restored(photo):
    scan = [0.95, 0.85, 0.65] * (0.08 + 0.92 * photo) ** [0.45, 0.8, 0.9]
    assert names(suggest(scan)) == ["restore-faded"]


def test_a_page_in_uneven_light_is_no_haze(rng):
    page = Image.new("RGB", (600, 800), (205, 200, 190))
    for top in range(40, 760, 20):
        line = "".join(rng.choice(list("etaoinshrdlu   "), 75))
        ImageDraw.Draw(page).text((40, top), line, (50, 50, 55), ImageFont.load_default(13))
    light = 1 - 0.3 * np.linspace(0, 1, 600)[:, None] ** 2
    assert not suggest(np.array(page.filter(ImageFilter.GaussianBlur(0.6))) / 255 * light).steps


@pytest.mark.parametrize("damage", [dark, hazy, cast, sunk], ids=lambda damage: damage.__name__)
def test_two_shots_of_one_scene_come_out_alike(damage):
    shots = [SCENE + part * (damage(SCENE) - SCENE) for part in np.linspace(0, 1, 81)]
    results = np.array([enhance(shot[::2, ::2]) for shot in shots])
    assert np.abs(np.diff(results, axis=0)).mean(axis=(1, 2, 3)).max() < 15 / 255
    assert names(suggest(shots[-1][::2, ::2])) == [DAMAGES[damage]]


def test_doubt_weakens_a_step_and_a_near_miss_is_named():
    diagnosis = with_logits({"haze": 1.2, "darkness": -0.5, "noise": 7})
    steps = Treatment.check(0.5).steps(diagnosis)
    assert list(map(format_step, steps)) == [
        "denoise:luminance:strength=0.5",
        "dehaze:opacity=0.125",
    ]
    assert Treatment().nearly_chosen(diagnosis) == ["low-light"]
    assert Treatment.check(skip="low-light").nearly_chosen(diagnosis) == []
    assert Treatment().reasons(diagnosis) == [
        "It looks grainy",
        "It looks hazy, but that is not certain",
    ]


@pytest.mark.parametrize("damage", DAMAGES, ids=lambda damage: damage.__name__)
def test_strength_leads_steadily_from_the_photo_to_the_result(damage):
    spoilt = damage(PHOTO)
    moves = [np.abs(enhance(spoilt, strength=s) - spoilt).mean() for s in (0, 0.02, 0.5, 0.98, 1)]
    assert moves[0] == 0
    assert np.all(np.diff(moves) > 0)
    assert moves[1] < 0.25 * moves[-1] < moves[2] < 0.9 * moves[-1] < moves[3]


@pytest.mark.parametrize(
    ("function", "keyword"),
    [
        (restoration.dehaze, "opacity"),
        (restoration.denoise_chroma, "strength"),
        (exposure.rescale_intensity, "strength"),
    ],
)
@pytest.mark.parametrize("dtype", ["u1", "f8"])
def test_opacity_mixes_the_result_with_the_image(function, keyword, dtype):
    image = (noisy(hazy(PHOTO))[:64] * (255 if dtype == "u1" else 1)).astype(dtype)
    wanted = 0.7 * image + 0.3 * function(image)
    assert_allclose(function(image, **{keyword: 0.3}), wanted, atol=0.51 if dtype == "u1" else 1e-9)
    with pytest.raises(ValueError, match=f"`{keyword}`"):
        function(image, **{keyword: 2})


def test_only_and_skip():
    spoilt = noisy(cast(SCENE))
    assert names(suggest(spoilt, only="denoise")) == ["denoise"]
    assert names(suggest(spoilt, skip=["denoise"])) == ["white-balance"]
    assert names(suggest(spoilt, only="white_balance,dehaze", skip=())) == ["white-balance"]
    assert suggest(dark(SCENE), skip="denoise").steps[0].keywords == {"denoise": False}
    assert "underwater" not in names(suggest(sunk(SCENE), skip="underwater"))
    with pytest.raises(ValueError, match=r"`only` has 'sharpen'; choose among .*dehaze"):
        suggest(spoilt, only=["sharpen"])
    with pytest.raises(TypeError, match="`skip` is 3"):
        enhance(spoilt, skip=3)


def test_the_choice_ignores_size_dtype_frames_and_what_is_hidden():
    spoilt = np.uint8(255 * hazy(SCENE))
    wanted = suggest(spoilt)
    framed = np.pad(spoilt, [(30, 30), (30, 30), (0, 0)])
    beside = np.hstack([spoilt, np.uint8(255 * SCENE)])
    mask = np.broadcast_to(np.arange(beside.shape[1]) < spoilt.shape[1], beside.shape[:2])
    for image in (
        np.array(Image.fromarray(spoilt).resize((2000, 1350))),
        spoilt * np.uint16(16),  # 12 bits
        np.float16(spoilt / 255),
        framed,
        np.dstack([beside, mask * np.uint8(255)]),
    ):
        assert suggest(image) == wanted
    assert suggest(beside, mask=mask) == wanted != suggest(beside, mask=~mask)
    assert not enhance(framed)[:30].any()


def test_a_dask_array_gives_the_same_and_stays_lazy():
    spoilt = np.float32(noisy(hazy(SCENE)))
    lazy = da.from_array(spoilt, (90, 110, 3))
    assert_allclose(*(diagnose(a, None, None, -1, 1).logits for a in (lazy, spoilt)), atol=1e-4)
    assert_allclose(enhance(lazy).compute(), enhance(spoilt), atol=2e-3)


@pytest.mark.parametrize("fault", REMEDIES)
@pytest.mark.parametrize("strength", [1, 0.25])
def test_steps_survive_as_text_and_as_a_recipe(fault, strength, tmp_path):
    pipeline = Pipeline(*Treatment.check(strength).steps(with_logits({fault: 1.7, "noise": 5})))
    text = format_steps(steps_of(pipeline))
    assert Pipeline(*parse_steps(text)) == pipeline
    pipeline.save(tmp_path / "r.json")
    assert Pipeline.load(tmp_path / "r.json") == pipeline


@given(
    arrays(np.uint8, st.tuples(st.integers(1, 4), st.integers(1, 4), st.sampled_from([3, 4]))),
    st.tuples(st.sampled_from([1, 16, 40, 700]), st.sampled_from([9, 33])),
)
def test_any_picture_gets_a_sound_diagnosis(blocks, sides):
    image = blocks.repeat(sides[0], 0).repeat(sides[1], 1)
    logits = diagnose(image, None, None, -1, 1).logits
    assert np.isfinite(logits).all()
