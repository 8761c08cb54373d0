"""Changes to many photos, taking them back, and choices that both the plan and the studio make."""

import os
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest
from playwright.sync_api import expect

from skcolorspec.cli import main
from skcolorspec.io import imread, imsave

from support.studio import ENHANCE, GOOD, LINE, ask, button, names, save, steps_in_plan

PLAN = Path("plan.txt")
OWN = ["levels", "temperature:warmth=0.3", "exposure:stops=0.7", "none", "none", "dehaze"]


@pytest.fixture
def reviewed(folder):
    PLAN.write_text("".join(f"in/{k}.png: {steps}\n" for k, steps in enumerate(OWN)))
    main(ENHANCE)


def test_one_undo_takes_back_a_change_to_many_photos(studio, reviewed):
    session = studio()
    ask(session, "open_entry", index=2)  # one of them is open, and the others are not
    ask(session, "open_entry", index=0)
    assert ask(session, "share_steps", indices=list(range(6)))["unsaved"] == [1, 2, 3, 4, 5]
    assert ask(session, "undo")["unsaved"] == []
    assert ask(session, "redo")["unsaved"] == [1, 2, 3, 4, 5]
    ask(session, "undo")
    assert names(ask(session, "open_entry", index=2)) == ["exposure"]


def test_undo_goes_back_in_the_order_of_the_changes(studio, reviewed):
    session = studio()
    ask(session, "add_step", name="dehaze")
    ask(session, "share_steps", indices=[1])
    ask(session, "add_step", name="saturation")
    states = [ask(session, action) for action in ["undo"] * 3 + ["redo"] * 3]
    assert [len(state["steps"]) for state in states] == [2, 2, 1, 2, 2, 3]
    assert [state["unsaved"] for state in states] == [[0, 1], [0], [], [0], [0, 1], [0, 1]]


def test_a_mistake_can_be_undone_after_it_was_saved(studio, reviewed):
    session = studio()
    ask(session, "share_steps", indices=list(range(6)))
    save(session)
    ask(session, "undo")
    save(session)
    assert steps_in_plan() == OWN


def test_undo_leaves_a_photo_that_was_changed_since(studio, reviewed):
    session = studio()
    ask(session, "share_steps", indices=[1, 2])
    ask(session, "open_entry", index=1)
    ask(session, "add_step", name="dehaze")
    ask(session, "open_entry", index=0)
    assert ask(session, "undo")["unsaved"] == [1]


def test_a_step_is_added_beside_the_photos_own(studio, reviewed):
    session = studio()
    ask(session, "open_entry", index=2)
    ask(session, "add_step_to", step=0, indices=[1, 3])
    ask(session, "add_step_to", step=0, indices=[1])
    save(session)
    assert steps_in_plan()[1:4] == [f"{OWN[1]},{OWN[2]}", OWN[2], OWN[2]]


def test_one_photo_or_all_go_back_to_what_was_saved(studio, reviewed):
    session = studio()
    ask(session, "add_step", name="dehaze")
    ask(session, "share_steps", indices=[1, 2])
    state = ask(session, "revert")
    assert names(state) == ["levels"]
    assert state["unsaved"] == [1, 2]
    assert ask(session, "revert", everything=True)["unsaved"] == []
    assert ask(studio(), "state")["unsaved"] == []
    assert ask(session, "undo")["unsaved"] == [1, 2]


def test_the_page_filters_the_strip_offers_a_near_miss_and_lists_its_keys(page, start, folder):
    PLAN.write_text("in/0.png: none\nin/2.png: levels\nin/4.png: levels  # nearly chosen: dehaze\n")
    page.goto(start(*ENHANCE[1:]))
    page.get_by_label("Show", exact=True).select_option("changed")
    expect(page.locator(".skc-name")).to_contain_text("2.png")
    page.keyboard.press("n")
    expect(page.locator(".skc-place")).to_have_text("2 of 2")
    button(page, "Nearly chosen: Dehaze").click()
    expect(page.locator(".skc-title")).to_have_text(["Dehaze", "Levels"])
    button(page, "Select all").click()
    button(page, "Add Dehaze to them").click()
    expect(page.get_by_role("option", name="2.png")).to_contain_text("levels, dehaze")
    page.keyboard.press("Control+z")
    expect(page.get_by_role("banner")).to_contain_text("1 unsaved")
    for show in ("doubtful", "unsaved"):
        page.get_by_label("Show", exact=True).select_option(show)
        expect(page.locator(".skc-cell")).to_have_count(1)
    button(page, "Revert to saved").click()
    expect(page.locator(".skc-title")).to_have_text(["Levels"])
    page.keyboard.press("?")
    expect(page.get_by_role("dialog", name="Keys")).to_contain_text("Undo")


@pytest.mark.parametrize("output", [["-o", "out"], []])
def test_a_line_that_is_typed_while_the_studio_is_open_is_kept_too(studio, reviewed, output):
    session = studio("in", "--plan", "plan.txt", *output)
    ask(session, "keep_original")
    PLAN.write_text(PLAN.read_text().replace("0.png: levels", "0.png: log"))
    ask(session, "strip")
    ask(session, "save_entry", index=0)
    assert "both changed" in ask(session, "finish_saving", indices=[0])["notes"][1]
    assert PLAN.read_text().startswith("in/0.png: none  # the plan had: log\n")


def test_a_line_that_is_typed_after_a_save_without_the_plan_wins(studio, reviewed, capsys):
    session = studio("in", "-o", "out")
    ask(session, "keep_original")
    save(session)
    PLAN.write_text("in/0.png: log  # mine\n")
    main(ENHANCE)
    assert "Those of the plan are used (log)" in capsys.readouterr().err
    assert PLAN.read_text().startswith("in/0.png: log  # mine  # the studio had: none\n")


def test_a_choice_follows_a_renamed_photo_without_a_plan(studio, folder):
    main(ENHANCE[:4])
    session = studio("in", "-o", "out")
    ask(session, "keep_original")
    save(session)
    os.rename("in/0.png", "in/00.png")
    assert ask(studio("in", "-o", "out"), "state")["isOriginal"]
    main(ENHANCE[:4])
    assert Path("out/00.png").read_bytes() == Path("in/00.png").read_bytes()
    for _ in range(2):  # and it outlasts its result
        os.unlink("out/00.png")
        main(ENHANCE[:4])
    assert Path("out/00.png").read_bytes() == Path("in/00.png").read_bytes()


def test_a_plan_says_that_it_lacks_the_colours_of_a_painted_photo(studio, folder, capsys):
    imsave("in/0.png", GOOD[..., 1])
    main(ENHANCE)
    session = studio()
    ask(session, "stroke", **LINE)
    save(session)
    main(ENHANCE)
    assert capsys.readouterr().err == ""
    main(["enhance", "in", "-o", "copies", "--plan", "plan.txt"])
    assert "0.png: it was colorized in the studio" in capsys.readouterr().err
    assert imread("out/0.png").ndim == 3


def test_a_folder_that_was_filled_with_ignore_border_opens(studio, folder):
    main([*ENHANCE, "--ignore-border"])
    assert names(ask(studio(), "state")) == ["low-light"]


@pytest.mark.skipif(os.name != "posix", reason="it makes links")
def test_a_photo_that_becomes_a_link_out_of_the_folder_is_not_read(studio, folder):
    session = studio()
    os.rename("in/1.png", "private.png")
    Path("in/1.png").symlink_to("../private.png")
    for action in ("thumbnail", "open_entry"):
        assert "leads out" in session.handle(action, {"index": 1}).fields["error"]


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGHUP"])
def test_dropped_photos_are_removed_however_the_studio_ends(folder, ending):
    Path("scratch").mkdir()
    ending = signal.Signals[ending]
    with subprocess.Popen(
        [sys.executable, "-m", "skcolorspec", "studio", "--no-browser"],
        env=os.environ | {"TMPDIR": os.path.abspath("scratch")},
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL),
    ) as process:
        address = process.stdout.readline().split()[-1]
        body = b'{"name": "a.png"}\n' + Path("in/0.png").read_bytes()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        direct.open(f"{address}api/add_photo", body).close()
        assert os.listdir("scratch")
        process.send_signal(ending)
    assert os.listdir("scratch") == []
