"""Reviewing a folder: in a browser, and through the session."""

import io
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from playwright.sync_api import expect
from skimage import data

from skcolorspec import color
from skcolorspec.cli import main
from skcolorspec.io import imread, imsave
from skcolorspec.restoration import restore_jpeg

from support import stamps
from support.clips import Clip, write_gray
from support.films import garage
from support.studio import (
    ENHANCE,
    GOOD,
    LINE,
    ask,
    button,
    drag,
    names,
    opened,
    result_of,
    save,
    settle,
    steps_in_plan,
)


def test_a_folder_is_reviewed_and_enhance_keeps_every_choice(page, start, folder):
    assert main(ENHANCE) == 0
    assert steps_in_plan() == ["low-light", *["none"] * 4, "low-light"]
    errors, before = [], stamps("out")
    page.on("pageerror", errors.append)
    page.goto(start(*ENHANCE[1:]))
    expect(page.locator(".skc-title")).to_have_text(["Low light"])
    expect(button(page, "Save")).to_be_disabled()
    page.keyboard.press("o")
    page.keyboard.press("n")
    expect(page.locator(".skc-name")).to_contain_text("1.png")
    button(page, "Temperature").click()
    page.get_by_label("Warmth").fill("0.5")
    page.get_by_label("Select 2.png").click()
    page.get_by_role("option", name="4.png").click(modifiers=["Shift"])
    button(page, "Apply these steps to the selected photos (3)").click()
    expect(page.get_by_role("banner")).to_contain_text("5 unsaved")
    expect(page.get_by_role("option", name="3.png")).to_contain_text("temperature")
    expect(page.get_by_role("option", name="0.png")).to_contain_text("original")
    assert stamps("out") == before
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_contain_text("Saved 5 photos into out and plan.txt")

    chosen, saved = ["none", *["temperature:warmth=0.5"] * 4, "low-light"], stamps("out")
    assert steps_in_plan() == chosen
    assert saved["5.png"] == before["5.png"]
    assert errors == []
    assert main(ENHANCE) == 0
    assert steps_in_plan() == chosen
    assert stamps("out") == saved
    assert Path("out/0.png").read_bytes() == Path("in/0.png").read_bytes()
    for k in range(1, 5):
        assert_array_equal(imread(f"out/{k}.png"), color.adjust_temperature(GOOD[k:], 0.5))


def test_5000_photos_open_with_a_few_thumbnails(page, start, folder):
    for k in range(6, 5000):
        shutil.copy("in/1.png" if k % 2 else "in/2.png", f"in/x{k:04}.png")
    asked = []
    page.on("request", lambda request: request.url.endswith("thumbnail") and asked.append(request))
    page.goto(start("in", "-o", "out"))
    expect(page.locator(".skc-place")).to_have_text("1 of 5000")
    page.locator(".skc-window").evaluate("strip => strip.scrollLeft = 1e9")
    page.get_by_role("option", name="x4999.png").click()
    expect(page.locator(".skc-name")).to_contain_text("x4999.png")
    settle(page)
    assert page.locator(".skc-cell").count() < 20
    assert 0 < len(asked) < 40


def test_several_dropped_files_all_open(page, start, folder):
    for k in range(6, 12):  # more than are held in memory
        imsave(f"in/{k}.png", GOOD[k:])
    page.set_viewport_size({"width": 1700, "height": 900})
    page.goto(start())
    Path("bad.png").write_text("no photo")
    files = ["bad.png", *(f"in/{k}.png" for k in range(12))]
    page.get_by_label("Open photo", exact=True).set_input_files(files)
    expect(page.locator(".skc-place")).to_have_text("1 of 12")
    expect(page.get_by_role("alert")).to_contain_text("bad.png")
    for k in (*range(1, 12), 0):
        page.get_by_role("option", name=f"{k}.png", exact=True).click()
        expect(page.locator(".skc-name")).to_contain_text(f"{k}.png  ·  186 × {125 - k}")


def test_a_grey_photo_opens_with_its_brush_and_recent_colours(page, start, folder):
    imsave("in/1.png", GOOD[..., 1] // 6)
    main(ENHANCE)
    page.goto(start(*ENHANCE[1:]))
    button(page, "Next").click()
    for swatch in ("Hair 3", "Earth 2", "Cloth 4"):
        button(page, swatch).click()
        drag(page, (0.3, 0.5), (0.6, 0.5))
    settle(page)
    page.reload()
    button(page, "Recent 2").click()
    expect(button(page, "Earth 2")).to_have_attribute("aria-pressed", "true")


def test_a_choice_that_was_saved_without_the_plan_is_not_undone_by_it(studio, folder):
    main(ENHANCE)
    ask(session := studio("in", "-o", "out"), "keep_original")
    save(session)
    saved = stamps("out")
    main(ENHANCE)
    assert steps_in_plan()[0] == "none"
    assert stamps("out") == saved
    Path("plan.txt").write_text("in/0.png: low-light")
    main(ENHANCE)
    assert imread("out/0.png").mean() > 60


def test_a_folder_that_had_no_plan_shows_its_steps_and_keeps_its_flags(studio, folder):
    main(["enhance", "in", "-o", "out", "--format", "tif"])
    session = studio()
    assert names(ask(session, "state")) == ["low-light"]
    ask(session, "keep_original")
    assert save(session) == []
    assert_array_equal(imread("out/0.tif"), imread("in/0.png"))
    assert not Path("out/0.png").exists()


def test_keeping_the_original_can_be_taken_back(studio, folder):
    main(ENHANCE)
    session = studio()
    assert ask(session, "keep_original")["unsaved"] == [0]
    assert ask(session, "keep_original")["unsaved"] == []


def test_unsaved_choices_outlast_the_studio_but_not_a_newer_line(studio, folder):
    main(ENHANCE)
    ask(session := studio(), "add_step", name="levels")
    ask(session, "share_steps", indices=[2, 3])
    plan = Path("plan.txt")
    plan.write_text(plan.read_text().replace("0.png: low-light", "0.png: dehaze"))
    state = ask(session := studio(), "state")
    assert state["unsaved"] == [2, 3]
    assert names(state) == ["dehaze"]
    assert names(ask(session, "undo")) == ["low-light", "levels"]
    assert names(ask(session, "open_entry", index=3)) == ["low-light", "levels"]


def test_a_result_that_was_fixed_by_hand_is_replaced_only_when_asked(studio, folder):
    main(ENHANCE)
    imsave("out/0.png", ~GOOD)
    session = studio()
    assert "was changed" in session.greeting[0]
    shown = imread(io.BytesIO(ask(session, "thumbnail", index=0)["content"]))
    assert abs(shown.mean() - (~GOOD).mean()) < 2
    ask(session, "keep_original")
    assert len(save(session)) == 1
    assert_array_equal(imread("out/0.png"), ~GOOD)
    assert ask(session, "state")["unsaved"] == [0]
    assert steps_in_plan()[0] == "low-light"
    assert save(session, forced=True) == []
    assert steps_in_plan()[0] == "none"


def test_a_colorized_result_is_saved_and_the_command_never_replaces_it(studio, folder, capsys):
    imsave("in/0.png", GOOD[..., 1])
    main(ENHANCE)
    ask(session := studio(), "stroke", **LINE)
    save(session)
    assert_array_equal(imread("out/0.png"), painted := result_of(session))
    assert np.ptp(painted, axis=-1).max() > 50
    assert_array_equal(result_of(studio()), painted)
    Path("plan.txt").write_text("0.png: levels")
    main(ENHANCE)
    assert "was colorized in the studio, so it is kept" in capsys.readouterr().err
    assert_array_equal(imread("out/0.png"), painted)


def test_the_keys_of_a_film_are_painted_in_the_studio(studio, folder):
    write_gray(Path("film.mp4"), garage(4))
    assert main(["colorize", "film.mp4", "--save-keys", "keys"]) == 0
    ask(session := studio("keys", "-o", "painted"), "stroke", **LINE)
    save(session)
    assert main(["colorize", "film.mp4", "--keys", "painted", "-o", "colour.mp4"]) == 0
    redness = Clip("colour.mp4").rgb @ [1, 0, -1]
    assert redness.mean(axis=(1, 2)).min() > 40


def test_a_restored_jpeg_stays_restored(studio, folder):
    Image.fromarray(GOOD).save("a.jpg", quality=20)
    main(["enhance", "a.jpg", "-o", "out/", "--format", "png"])
    session = studio("a.jpg", "-o", "out")
    ask(session, "set_format", extension="png")
    assert names(ask(session, "add_step", name="temperature")) == ["restore-jpeg", "temperature"]
    ask(session, "set_option", index=1, keyword="warmth", value=1)
    save(session)
    expected = color.adjust_temperature(restore_jpeg("a.jpg"), 1)
    assert_array_equal(imread("out/a.png"), expected)
    assert_array_equal(result_of(session), expected)


def test_with_only_a_plan_saving_writes_the_plan(studio, folder):
    ask(session := studio("in", "--plan", "plan.txt"), "add_step", name="levels")
    save(session)
    assert steps_in_plan() == ["levels:projection=vivid"]
    assert sorted(os.listdir()) == ["in", "plan.txt"]


def test_earlier_work_on_a_photo_comes_into_a_review(studio, folder, work_folder):
    opened(imread("in/0.png"), "levels", folder=work_folder)
    state = ask(studio(), "state")
    assert names(state) == ["levels"]
    assert state["unsaved"] == [0]


@pytest.mark.skipif(os.name != "posix", reason="it makes links")
def test_it_follows_no_link_out_of_its_folders(studio, folder):
    imsave("private.png", GOOD)
    Path("out").mkdir()
    Path("in/link.png").symlink_to("../private.png")
    Path("out/0.png").symlink_to("../other.png")
    Path("out/.skcolorspec-results").symlink_to("../notes.txt")
    session = studio()
    assert "link.png" not in ask(session, "strip")["names"]
    ask(session, "add_step", name="levels")
    ask(session, "share_steps", indices=[1])
    assert "leads out" in session.handle("save_entry", {"index": 0, "forced": True}).fields["error"]
    ask(session, "save_entry", index=1)
    assert sorted(os.listdir()) == ["in", "out", "private.png"]
    for index in (-1, 6, "../private.png"):
        assert "error" in session.handle("thumbnail", {"index": index}).fields


def test_auto_drops_no_step():
    session = opened(data.astronaut(), "levels", "saturation")
    assert names(ask(session, "auto")) == ["levels", "saturation"]
