"""What people type is accepted, or refused with its cause."""

import html
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skcolorspec import Pipeline, exposure
from skcolorspec.io import imread


@pytest.fixture
def result(run, put):
    put("a.png")

    def of(command, *words):
        assert run(command, "a.png", "-o", "b.png", "--overwrite", *words) == (0, "", [])
        return imread("b.png")

    return of


def recipe(name, *steps):
    Path(name).write_text(json.dumps({"format": 1, "steps": steps}))
    return name


def test_steps_and_recipes_that_are_given_twice_follow_each_other(result):
    expected = result("apply", "--steps", "gamma:gamma=0.5,equalize")
    assert_array_equal(result("apply", "--steps", "gamma:gamma=0.5", "--steps=equalize"), expected)
    first = recipe("1.json", {"operation": "gamma", "options": {"gamma": 0.5}})
    second = recipe("2.json", {"operation": "equalize"})
    assert_array_equal(result("apply", "--recipe", first, "--recipe", second), expected)


def test_luts_follow_each_other_and_take_a_strength(result, photo):
    Path("dark.cube").write_text("LUT_1D_SIZE 2\n0 0 0\n0.5 0.5 0.5\n")
    Path("negative.cube").write_text("LUT_1D_SIZE 2\n1 1 1\n0 0 0\n")
    both = result("apply", "--lut", "dark.cube", "--lut", "negative.cube")
    assert_allclose(both, 255 - photo / 2, atol=0.51)
    assert_allclose(result("apply", "--lut=dark.cube", "--strength=0.5"), 0.75 * photo, atol=0.51)


def test_names_may_have_any_case_and_either_dash(result):
    expected = result("white-balance", "--method", "gray_world", "--no-ignore-border")
    step = {
        "Operation": "WHITE_balance",
        "options": {"Method": "Gray-World", "ignore-border": False},
    }
    for words in [
        ("White_Balance", "--Method=GRAY-world", "--no_ignore_border", "--method", "gray_world"),
        ("apply", "--steps", "White_Balance:METHOD=Gray-World"),
        ("apply", "--recipe", recipe("r.json", step)),
    ]:
        assert_array_equal(result(*words), expected)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("dehaze --strength 0.5 --strength 0.6", "twice"),
        ("dehaze --compensate --no-compensate", "twice"),
        ("dehaze -o c.png", "twice"),
        ("dehaze --strength 0,5", "with a point"),
        ("dehaze --quality 9.5", "whole number"),
        ("apply --steps denoise:sigma=0,02", "with a point"),
        ("apply --steps dehaze,levels,", "comma"),
        ("apply --steps levels:clip=1:CLIP=2", "twice"),
        ("apply --steps levels --strength 0.5", "is for --lut"),
        ("enhance --only levels,", "comma"),
    ],
)
def test_a_slip_is_refused_with_its_cause(run, capsys, line, cause):
    with pytest.raises(SystemExit, match="2"):
        run(*line.split(), "a.png", "-o", "b.png")
    assert cause in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("0,8", "decimal comma"),
        ("0.8, ", "comma after the last"),
        ("[0.8,\n]", "comma after the last"),
        ("0.8 // mine\n", "no comments"),
        ("“low”", "straight double quotes"),
        ("True", "small letters"),
    ],
)
def test_a_slip_in_a_recipe_is_named(tmp_path, value, cause):
    text = '{"format": 1, "steps": [{"operation": "gamma", "options": {"gamma": V}}]}'
    (tmp_path / "r.json").write_text(text.replace("V", value), "utf-8")
    with pytest.raises(ValueError, match=f"line .*{cause}"):
        Pipeline.load(tmp_path / "r.json")


@pytest.mark.parametrize("repeats", [1, 10])  # which makes an image that is done in bands
def test_a_recipe_may_have_very_many_steps(run, put, photo, repeats):
    put("a.png", gray := np.tile(photo[..., 1], (repeats, repeats)))
    steps = [{"operation": "gamma", "options": {"gamma": 1.0002}}] * 1200
    assert run("apply", "--recipe", recipe("r.json", *steps), "a.png", "-o", "b.png")[0] == 0
    assert_allclose(imread("b.png"), exposure.adjust_gamma(gray / 255, 1.0002**1200) * 255, atol=1)


def test_names_in_any_script_are_shown_as_they_are(run, put):
    names = ["9.41\u202fAM.png", "写真\u3000一.png", "عکس\u200cها.png", "👩\u200d👧.png"]
    for name in names:
        put(name)
    listed = run("enhance", ".", "--dry-run", "--report", "r.html")[1]
    page = html.unescape(Path("r.html").read_text("utf-8"))
    assert all(name in listed and name in page for name in names)
