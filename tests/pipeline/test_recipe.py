import json
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec import Pipeline, color, exposure, restoration
from skcolorspec._operations import OPERATIONS
from skcolorspec._pipeline.syntax import parse_steps

PHOTO = data.coffee()[::5, ::5]
FORMAT_1 = Pipeline(
    partial(color.compensate_red, alpha=0.5),
    partial(color.compensate_channels, strength=(0.3, 0.2), space="opponent"),
    partial(restoration.enhance_underwater, method="fusion", strength=0.2),
    partial(color.white_balance, illuminant=(1, 0.9, 0.8)),
    partial(restoration.dehaze, method="dark_channel", airlight=0.9, strength=0.3),
    partial(restoration.denoise_chroma, sigma=0.02, ignore_border=False),
    partial(restoration.denoise_tv_chroma, weight=0.01),
    partial(exposure.equalize_adapthist, kernel_size=(40, 60)),
    exposure.equalize_hist,
    partial(exposure.rescale_intensity, clip=0.5),
    partial(exposure.adjust_gamma, gamma=1.2),
    exposure.adjust_log,
    partial(exposure.adjust_sigmoid, gain=5),
    partial(color.adjust_hue, shift=0.01),
    partial(color.adjust_saturation, gain=1.1),
)


def test_a_recipe_of_format_1_opens_for_ever():
    """Never change that file."""
    loaded = Pipeline.load(Path(__file__).with_name("format_1.json"))
    assert loaded == FORMAT_1
    assert_array_equal(loaded(PHOTO), FORMAT_1(PHOTO))


@pytest.mark.parametrize(
    "pipeline",
    [
        FORMAT_1,
        Pipeline(),
        Pipeline(exposure.rescale_intensity, exposure.equalize_adapthist),
        Pipeline(partial(exposure.rescale_intensity, in_range=(0.1, 0.8), out_range=np.uint8)),
        Pipeline(partial(restoration.dehaze, airlight=np.uint8([200, 210, 220]))),
        Pipeline(partial(color.white_balance, strength=np.float32(0.3), linear=np.True_)),
        Pipeline(partial(color.compensate_channels, sigma=None, ignore_border=True)),
    ],
)
def test_a_saved_pipeline_gives_the_same_result(pipeline, tmp_path):
    pipeline.save(path := tmp_path / "recipe.json")
    assert json.loads(path.read_text())["format"] == 1
    assert_array_equal(Pipeline.load(path)(PHOTO), pipeline(PHOTO))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_recipe_saved_by_notepad_opens(encoding, tmp_path):
    text = '{"format": 1,\r\n"steps": [{"operation": "dehaze"}]}'
    (path := tmp_path / "recipe.json").write_bytes(text.encode(encoding))
    assert Pipeline.load(path).steps == (restoration.dehaze,)


def with_step(step):
    return json.dumps({"format": 1, "steps": [{"operation": "levels"}, step]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 1,\n "steps": [,]}', "line 2, column 12"),
        ('{"format": 2, "nodes": []}', "newer.*Upgrade"),
        ('{"format": true, "steps": []}', '"format" is True'),
        ('{"steps": []}', '"format"'),
        ('{"format": 1}', '"steps" must be a list'),
        ('{"format": 1, "steps": [], "steps": []}', "twice"),
        ("[" * 100_000, "not a recipe"),
        (with_step({"operation": "this.s"}), "step 2: 'this.s' is not an operation"),
        (with_step({"operation": "dehaze", "strength": 1}), 'step 2: "strength" is not a key'),
        (with_step({"operation": "dehaze", "options": {"strength": 3}}), "step 2: `strength` is 3"),
        (with_step({"operation": "dehaze", "options": {"mask": [1]}}), "step 2: `mask`"),
        (with_step({"operation": "dehaze", "options": []}), 'step 2: "options"'),
        (
            with_step({"operation": "white-balance", "options": {"linear": "no"}}),
            "step 2: `linear`",
        ),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_recipe_names_the_place(text, message, tmp_path):
    (path := tmp_path / "bad.json").write_text(text)
    with pytest.raises(ValueError, match=rf"bad\.json: .*{message}"):
        Pipeline.load(path)
    assert "this" not in sys.modules


VALUES = st.recursive(st.none() | st.booleans() | st.floats() | st.integers() | st.text(), st.lists)
KEYWORDS = ["method", "strength", "sigma", "airlight", "in_range", "kernel_size", "debias", "gain"]


@given(
    st.sampled_from(list(OPERATIONS)),
    st.dictionaries(st.sampled_from(KEYWORDS), VALUES, max_size=1),
)
def test_any_option_is_accepted_or_refused_with_its_step(tmp_path, name, options):
    (path := tmp_path / "any.json").write_text(with_step({"operation": name, "options": options}))
    try:
        found = f"{len(Pipeline.load(path).steps)} steps"
    except ValueError as error:
        found = str(error)
    assert found == "2 steps" or "step 2: " in found


@pytest.mark.parametrize(
    "step",
    [
        partial(color.apply_lut, lut=np.zeros((2, 2, 2, 3))),
        partial(restoration.denoise_tv_chroma, callback=print),
    ],
)
def test_what_json_cannot_hold_is_refused_and_the_old_file_stays(step, tmp_path):
    (path := tmp_path / "recipe.json").write_text("old")
    with pytest.raises(ValueError, match="Step 1 cannot be saved"):
        Pipeline(step).save(path)
    assert path.read_text() == "old"


@pytest.mark.parametrize(
    "text",
    [
        "white-balance:illuminant=1,0.8,0.6:linear,dehaze:method=dark-channel:strength=.5",
        "white_balance:illuminant=1 0.8 0.6,linear=true, dehaze:method=dark_channel,strength=0.5",
    ],
)
def test_steps_as_text(text):
    assert Pipeline(*parse_steps(text)) == Pipeline(
        partial(color.white_balance, illuminant=(1, 0.8, 0.6), linear=True),
        partial(restoration.dehaze, method="dark_channel", strength=0.5),
    )
