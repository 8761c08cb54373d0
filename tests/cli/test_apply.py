import os
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skcolorspec import Pipeline, color, exposure, restoration
from skcolorspec._operations import OPERATIONS, Switch
from skcolorspec.io import imread, read_lut, write_lut

from support.clips import Clip, write_clip

STEPS = "white-balance,denoise:sigma=0.02,levels"
SAME = Pipeline(
    color.white_balance,
    partial(restoration.denoise_chroma, sigma=0.02),
    partial(exposure.rescale_intensity, clip=0.5),
)


def test_steps_and_their_saved_recipe_give_the_pipelines_result(run, put, photo):
    put("in/a.png")
    assert run("apply", "--steps", STEPS, "in", "-o", "one", "--save-recipe", "r.json")[0] == 0
    assert run("apply", "--recipe", "r.json", "in", "-o", "two")[0] == 0
    for folder in ("one", "two"):
        assert_array_equal(imread(f"{folder}/a.png"), SAME(photo))


def test_the_lut_of_one_photo_is_applied_to_another(run, put, photo):
    put("a.png"), put("b.png", photo[::-1] // 2)
    assert run("underwater", "a.png", "--save-lut", "dive.cube") == (0, "", [])
    lut = Pipeline(restoration.enhance_underwater).to_lut(photo)
    assert_allclose(read_lut("dive.cube"), lut, atol=1e-7)
    assert run("apply", "--lut", "dive.cube", "b.png", "-o", "c.png")[0] == 0
    assert_allclose(imread("c.png") * 1.0, color.apply_lut(photo[::-1] // 2, lut), atol=1)


def test_a_video_takes_steps_and_gives_a_lut(run, tmp_path):
    clip = Clip(write_clip(tmp_path / "a.mp4"))
    steps = "--steps", "underwater,levels"
    assert run("apply", *steps, "a.mp4", "-o", "b.mp4", "--save-lut", "a.cube") == (0, "", [])
    assert run("apply", "--lut", "a.cube", "a.mp4", "-o", "c.mp4") == (0, "", [])
    direct, by_lut = Clip("b.mp4"), Clip("c.mp4")
    assert by_lut.times == clip.times
    assert by_lut.sound == clip.sound
    assert np.abs(by_lut.rgb - direct.rgb).mean() < 0.35 * np.abs(clip.rgb - direct.rgb).mean()


def test_a_grey_photo_stays_grey_unless_a_lut_tints_it(run, put, photo):
    put("a.png", photo[..., 0])
    write_lut("sepia.cube", np.moveaxis(np.indices((2, 2, 2)), 0, -1) * [1, 0.9, 0.7])
    assert run("apply", "--steps", STEPS, "a.png", "-o", "b.png")[0] == 0
    assert run("apply", "--lut", "sepia.cube", "a.png", "-o", "c.png")[0] == 0
    assert imread("b.png").ndim == 2
    assert imread("c.png").ndim == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--steps", "levels,sharpen", "-o", "b.png"], "step 2 ('sharpen')"),
        (["--steps", "dehaze:strength=lots", "-o", "b.png"], "`strength` is 'lots'"),
        (["--steps", "", "-o", "b.png"], "not an operation"),
        (["--steps", "levels"], "-o/--output"),
        (["-o", "b.png"], "--steps --recipe --lut"),
    ],
)
def test_bad_usage(run, capsys, arguments, message):
    with pytest.raises(SystemExit, match="2"):
        run("apply", "a.png", *arguments)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--recipe", "old.cube", "a.png"], "old.cube: line 1"),
        (["--lut", "none.cube", "a.png"], "none.cube: No such file"),
        (["--steps", "levels", "a.png", "--save-lut", "old.cube"], "--overwrite"),
        (["--steps", "levels", "a.png", "--save-lut", "a.png", "--overwrite"], "two files"),
        (["--steps", "levels", "a.png", "--save-lut", "new.3dl"], "no format for a LUT"),
    ],
)
def test_nothing_is_written_after_a_refusal(run, put, arguments, message):
    put("a.png"), Path("old.cube").write_text("old")
    status, _, errors = run("apply", *arguments, "-o", "out")
    assert status == 1
    assert len(errors) == 1
    assert sorted(os.listdir()) == ["a.png", "old.cube"]
    assert message in errors[0]


@pytest.mark.parametrize("name", [name for name, row in OPERATIONS.items() if row.help])
@pytest.mark.parametrize("kind", ["rgb", "gray", "twelve bits"])
def test_a_command_and_its_step_write_the_same_pixels(run, put, photo, name, kind):
    dim = photo // 3
    put("a.png", {"rgb": dim, "gray": dim[..., 1], "twelve bits": dim * np.uint16(16)}[kind])
    chosen = [o for o in OPERATIONS[name].options if isinstance(o.kind, Switch)][:1]
    for switches in ([], chosen):
        flags, step = [o.flag for o in switches], ":".join([name, *(o.keyword for o in switches)])
        assert run(name, "a.png", "-o", "b.png", "--overwrite", *flags)[0] == 0
        assert run("apply", "--steps", step, "a.png", "-o", "c.png", "--overwrite")[0] == 0
        assert_array_equal(imread("b.png"), imread("c.png"))
