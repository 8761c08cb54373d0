"""The damage here is plainer than that of the training, and none of these photos was in it."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageDraw
from skimage import data
from skimage.metrics import peak_signal_noise_ratio as psnr

from skcolorspec import Pipeline, enhance, exposure, restoration, suggest
from skcolorspec._pipeline.binding import Bound
from skcolorspec._pipeline.diagnosis.classifier import GROUPS, hat_functions, softmax_in_groups
from skcolorspec._pipeline.diagnosis.diagnose import diagnose
from skcolorspec._pipeline.syntax import format_steps, parse_steps
from skcolorspec._pipeline.treatment import OPERATION_FOR, Treatment

from support.damages import DAMAGES, cast, dark, hazy, noisy, sunk

PHOTO = data.astronaut()[::2, ::2] / 255
SCENE = data.stereo_motorcycle()[0][::2, ::2] / 255


def names(pipeline):
    return [step.partition(":")[0] for step in format_steps(map(Bound.of, pipeline.steps))]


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
        color = [(150, 200, 120), (200, 200, 210), (90, 160, 230)][k % 3]
        draw.text((180 + k % 4 * 20, 10 + 16 * k), "result = enhance(photo, strength=1)", color)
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


@pytest.mark.parametrize("channels", [(), (3,)])
def test_black_and_white_can_only_be_too_dark(channels):
    gray = np.multiply.outer(data.camera() / 255, np.ones(channels))
    assert not suggest(noisy(0.3 + 0.4 * data.camera() / 255)).steps
    assert not suggest(0.3 + 0.4 * gray).steps
    assert names(suggest(gray / 8)) == ["low-light"]
    assert enhance(gray / 8).mean() > 3 * gray.mean() / 8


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
    assert_allclose(*(diagnose(a, None, None, -1, 1).probabilities for a in (lazy, spoilt)))
    assert_allclose(enhance(lazy).compute(), enhance(spoilt), atol=2e-3)


@pytest.mark.parametrize("fault", OPERATION_FOR)
@pytest.mark.parametrize("strength", [1, 0.25])
def test_steps_survive_as_text_and_as_a_recipe(fault, strength, tmp_path):
    pipeline = Treatment.check(strength).pipeline([fault, "noise"])
    text = ",".join(format_steps(map(Bound.of, pipeline.steps)))
    assert Pipeline(*(step.as_callable() for step in parse_steps(text))) == pipeline
    pipeline.save(tmp_path / "r.json")
    assert Pipeline.load(tmp_path / "r.json") == pipeline


def test_the_reasons_are_features_that_fit_the_fault():
    diagnosis = diagnose(sunk(SCENE), None, None, -1, 1)
    assert any("red" in name or "green" in name for name in diagnosis.reasons("water", 3))


def test_the_curves_interpolate_and_the_groups_are_softmaxes(rng):
    knots, heights, values = np.sort(rng.random((5, 7))), rng.random((5, 7)), rng.normal(size=5)
    wanted = list(map(np.interp, values, knots, heights))
    assert_allclose((hat_functions(values, knots) * heights).sum(axis=1), wanted)
    odds = [np.exp(rng.normal(size=len(group))) for group in GROUPS]
    found = softmax_in_groups(np.log(np.concatenate(odds)))
    assert_allclose(found, np.concatenate([each / (1 + each.sum()) for each in odds]))


@given(
    arrays(np.uint8, st.tuples(st.integers(1, 4), st.integers(1, 4), st.sampled_from([3, 4]))),
    st.tuples(st.sampled_from([1, 16, 40, 700]), st.sampled_from([9, 33])),
)
def test_any_picture_gets_a_sound_diagnosis(blocks, sides):
    image = blocks.repeat(sides[0], 0).repeat(sides[1], 1)
    probabilities = diagnose(image, None, None, -1, 1).probabilities
    assert ((probabilities >= 0) & (probabilities <= 1)).all()
