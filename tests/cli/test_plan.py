"""``enhance --plan``, and running any command again."""

import base64
import codecs
import io
import json
import os
import re
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from PIL import Image
from playwright.sync_api import expect
from skimage import data

from skcolorspec import Pipeline, color, exposure, restoration
from skcolorspec._batch.choices import Choice
from skcolorspec._batch.plan import Plan
from skcolorspec.io import imread, imsave

from support import stamps
from support.clips import Clip, write_clip

GOOD = data.stereo_motorcycle()[0][::4, ::4]
ENHANCE = "enhance", "in", "-o", "out", "--plan", "plan.txt"
PLAN, FORMAT_1 = Path("plan.txt"), Path(__file__).with_name("format_1")


@pytest.fixture
def folder(put):
    put("in/a.png", GOOD // 6)
    put("in/b.png", GOOD)


def rewritten(before):
    return sorted(name for name, stamp in stamps("out").items() if before.get(name) != stamp)


def test_format_1_is_obeyed(run, put, tmp_path):
    if os.name != "posix":
        pytest.skip("a name in it has a colon")
    for name in ("a.png", "b.png", "#at 10:30.png"):
        put(f"in/{name}", GOOD // 2)
    Image.fromarray(GOOD).save("in/c.jpg")
    clip = Clip(write_clip(tmp_path / "in/clip.mp4", [np.ascontiguousarray(GOOD[:96, :128])] * 30))
    shutil.copy(FORMAT_1 / "plan.txt", PLAN)
    assert run(*ENHANCE, "--videos", "--format", "png")[::2] == (0, [])
    assert PLAN.read_bytes() == (FORMAT_1 / "plan.txt").read_bytes()
    warm = partial(color.adjust_temperature, warmth=0.5, tint=-0.1)
    expected = {
        "a": Pipeline(warm, partial(exposure.adjust_exposure, stops=1))(GOOD // 2),
        "b": GOOD // 2,
        "c": exposure.rescale_intensity(restoration.restore_jpeg("in/c.jpg"), clip=1),
        "#at 10:30": restoration.dehaze(GOOD // 2, airlight=(0.8, 0.8, 0.9)),
    }
    for name, pixels in expected.items():
        assert_array_equal(imread(f"out/{name}.png"), pixels)
    ratios = Clip("out/clip.mp4").rgb.mean(axis=(1, 2, 3)) / clip.rgb.mean()
    assert ratios[15:].max() < 0.6 < 0.95 < ratios[:15].min()


def test_a_ledger_of_format_1_is_read(run, put):
    shutil.copytree(FORMAT_1 / "folder", ".", dirs_exist_ok=True)
    os.rename("out/results.txt", "out/.skcolorspec-results")
    assert "1 skipped" in run(*ENHANCE)[1]
    assert PLAN.read_text().endswith("a.png: exposure:stops=1\n")
    PLAN.write_text("a.png: none")
    assert run(*ENHANCE)[::2] == (0, [])
    assert Path("out/a.png").read_bytes() == Path("in/a.png").read_bytes()


def test_a_plan_has_the_lines_of_a_dry_run_and_changes_no_result(run, folder):
    lines = run("enhance", "in", "--dry-run")[1]
    run(*ENHANCE, "--dry-run")
    assert PLAN.read_text() == lines
    assert not Path("out").exists()
    run(*ENHANCE)
    run("enhance", "in", "-o", "plain")
    assert Path("out/a.png").read_bytes() == Path("plain/a.png").read_bytes()


@pytest.mark.parametrize("at_first", [ENHANCE, ENHANCE[:4]])
def test_only_new_photos_and_changed_lines_are_done(run, put, folder, at_first):
    run(*at_first)
    before = stamps("out")
    put("in/c.png", GOOD[1:])
    PLAN.write_text("in/a.png: none\nin/b.png:NONE  # fine")
    assert run(*ENHANCE)[::2] == (0, [])
    assert rewritten(before) == ["a.png", "c.png"]
    assert Path("out/a.png").read_bytes() == Path("in/a.png").read_bytes()
    assert PLAN.read_text().startswith(
        f"in/a.png: none\nin/b.png:NONE  # fine\n{Path('in/c.png')}: "
    )
    before = stamps("out")
    assert "3 skipped" in run(*ENHANCE)[1]
    assert rewritten(before) == []


def test_the_folders_can_move_to_another_computer(run, folder, monkeypatch, tmp_path):
    run(*ENHANCE)
    shutil.copytree(tmp_path, moved := tmp_path.with_name(f"{tmp_path.name}-moved"))
    monkeypatch.chdir(moved)
    for variable in ("XDG_STATE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(moved / "state"))
    PLAN.write_text("in/a.png: levels")
    assert "1 written, 1 skipped" in run(*ENHANCE)[1]


@pytest.mark.parametrize(
    ("mark", "encoding"), [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le")]
)
def test_a_plan_stays_as_its_editor_wrote_it(run, folder, mark, encoding):
    PLAN.write_bytes(typed := mark + "# Zoë\r\n\r\n  IN/A.png: None\r\n".encode(encoding))
    assert run(*ENHANCE)[::2] == (0, [])
    assert_array_equal(imread("out/a.png"), GOOD // 6)
    added = PLAN.read_bytes().removeprefix(typed).decode(encoding)
    assert re.fullmatch(r"in.b\.png: none.*\r\n", added)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"in/a.png: sharpen", "'sharpen' is not an operation"),
        (b"in/a.png: dehaze:strength=7", "strength"),
        (b"in/a.png none", "no colon"),
        (b"in/a.png:  # later", "no steps"),
        (b"B.png: levels", "line 1 is for"),
        (b"caf\xe9.png: none", "UTF-8"),
    ],
)
def test_an_error_names_its_line_and_nothing_is_written(run, folder, line, cause):
    PLAN.write_bytes(typed := b"in/b.png: none\n\n" + line)
    status, _, (error,) = run(*ENHANCE)
    assert status == 1
    assert "plan.txt: line 3: " in error
    assert cause in error
    assert PLAN.read_bytes() == typed
    assert os.listdir("out") == []


def test_a_line_for_another_or_a_missing_photo_is_passed_over(run, put, folder):
    put("other/a.png")
    PLAN.write_text("other/a.png: none\nin/gone.png: none")
    status, _, (warning,) = run(*ENHANCE)
    assert status == 0
    assert "line 2: there is no photo" in warning
    assert imread("out/a.png").mean() > 60


@given(st.lists(st.text("aA #:.é\n,", min_size=1, max_size=5), min_size=1, max_size=5, unique=True))
def test_any_name_is_read_as_it_was_written(tmp_path, monkeypatch, names):
    monkeypatch.chdir(tmp_path)
    PLAN.unlink(missing_ok=True)
    chosen = {
        Path(f"{n}.png"): [Choice.parsed(f"exposure:stops={k}", 0)] for k, n in enumerate(names)
    }
    (plan := Plan(PLAN, chosen)).update(new=chosen)
    assert plan.read() == chosen


def test_a_result_fixed_by_hand_goes_only_by_overwrite_which_says_so(run, folder):
    run(*ENHANCE)
    imsave("out/a.png", ~GOOD)
    PLAN.write_text("a.png: levels")
    status, output, (warning,) = run(*ENHANCE, "--report", "r.html")
    assert status == 0
    assert "1 kept" in output
    assert "was changed" in warning
    assert "--overwrite" not in output + warning
    assert_array_equal(imread("out/a.png"), ~GOOD)
    page = Path("r.html").read_text("utf-8")
    shown = Image.open(io.BytesIO(base64.b64decode(re.search(r'"after".*?,([^"]+)', page)[1])))
    assert np.abs(np.array(shown) - (~GOOD).astype(int)).mean() < 8
    (warning,) = run(*ENHANCE, "--overwrite")[2]
    assert re.search("a.png: it was changed .* --overwrite has replaced it", warning)


def test_the_result_of_another_photo_with_that_name_is_kept(run, put, folder):
    run(*ENHANCE)
    before = stamps("out")
    put("in/a.png", ~GOOD)
    PLAN.write_text("a.png: levels")
    assert "another photo" in run(*ENHANCE)[2][0]
    assert rewritten(before) == []


def test_a_result_of_unknown_origin_gets_a_line_and_is_kept(run, put, folder):
    put("out/a.png", ~GOOD)
    assert run(*ENHANCE)[::2] == run(*ENHANCE)[::2] == (0, [])
    assert "a.png: low-light" in PLAN.read_text()
    PLAN.write_text("a.png: none")
    assert "not known to be ours" in run(*ENHANCE)[2][0]
    assert "1 replaced that may have been someone's work" in run(*ENHANCE, "--overwrite")[1]


def test_a_heic_file_and_its_jpeg_take_each_others_place(run, put):
    put("in/a.avif", GOOD)
    os.rename("in/a.avif", "in/a.heic")
    for steps, name in [("none", "a.heic"), ("levels", "a.jpg"), ("none", "a.heic")]:
        PLAN.write_text(f"a.heic: {steps}")
        run(*ENHANCE)
        assert list(stamps("out")) == [name]


def test_no_steps_copy_the_file_in_apply_too(run, put):
    put("a.jpg", GOOD)
    run("apply", "--steps", "none", "a.jpg", "-o", "b.jpg")
    run("apply", "--steps", "none", "a.jpg", "-o", "small.jpg", "--quality", 20)
    assert Path("b.jpg").read_bytes() == Path("a.jpg").read_bytes()
    assert Path("small.jpg").stat().st_size < Path("a.jpg").stat().st_size / 2


def test_one_file_can_be_done_again_but_only_by_the_same_command(run, folder):
    command = "levels", "in/a.png", "-o", "b.png"
    assert run(*command)[0] == 0
    assert run(*command)[:2] == (0, "0 written, 1 skipped as they exist, 0 failed\n")
    assert run(*command, "--clip", 3)[0] == 1
    imsave("b.png", ~GOOD)
    assert run(*command)[0] == 0
    assert "--overwrite" not in run(*command, "--clip", 3)[2][0]
    assert_array_equal(imread("b.png"), ~GOOD)


@pytest.mark.parametrize("edited", ["r.html", "a.cube", "r.json", "p.json"])
def test_a_command_renews_its_own_files_until_they_are_edited(run, put, folder, edited):
    command = "white-balance", "in", "-o", "out", "--same", "--report", "r.html"
    command += "--save-lut", "a.cube", "--save-recipe", "r.json", "--save-parameters", "p.json"
    assert run(*command)[0] == 0
    table = Path("a.cube").read_text()
    put("in/c.png", np.uint8(GOOD * [1, 0.8, 0.5]))
    assert run(*command)[0] == 0
    assert Path("a.cube").read_text() != table
    assert Path("r.html").read_text("utf-8").count("<article") == 3
    assert len(json.loads(Path("p.json").read_text())["fitted_on"]) == 3
    assert run("levels", "in/a.png", "--save-lut", "a.cube")[0] == 1
    Path(edited).write_bytes(mine := Path(edited).read_bytes().replace(b"\n", b" \n", 1))
    status, _, (error,) = run(*command)
    assert status == 1
    assert "--overwrite" not in error
    assert Path(edited).read_bytes() == mine


@pytest.mark.parametrize(
    "command",
    [
        "dehaze",
        "restore-jpeg",
        "match --to b.jpg",
        "apply --steps hue:shift=0.1",
        "colorize --exemplar b.jpg",
    ],
)
def test_every_correcting_command_writes_a_report(run, put, command):
    put("a.jpg", GOOD[..., 1] if "colorize" in command else GOOD), put("b.jpg", GOOD // 2)
    name, *flags = command.split()
    assert run(name, "a.jpg", *flags, "-o", "c.png", "--report", "r.html")[0] == 0
    assert re.findall('href="(.*?)"', Path("r.html").read_text("utf-8")) == ["a.jpg", "c.png"]


def test_a_click_in_the_report_shows_both_files_large(run, put, page):
    put("in/a #1%.png", data.astronaut().repeat(3, 0).repeat(3, 1) // 6), put("in/b.png", GOOD)
    run("enhance", "in", "-o", "out", "--report", "pages/r.html")
    page.goto(Path("pages/r.html").absolute().as_uri())
    page.get_by_alt_text("after").click()
    for name, folder in [("before", "in"), ("after", "out")]:
        picture = page.locator("dialog").get_by_alt_text(name)
        expect(picture).to_have_js_property("naturalWidth", 1536)
        assert picture.get_attribute("src") == Path(folder, "a #1%.png").absolute().as_uri()
        assert picture.bounding_box()["width"] > 600
    page.keyboard.press("ArrowRight")
    expect(page.locator("dialog h3")).to_contain_text("b.png")
    page.keyboard.press("Escape")
    expect(page.locator("dialog")).to_be_hidden()
