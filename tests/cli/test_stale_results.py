"""A second run never passes off a stale result, and never drops a choice."""

import errno
import json
import os
import shutil
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec import exposure
from skcolorspec._batch.ledger import Ledger
from skcolorspec._batch.plan import Plan
from skcolorspec.cli._flags import settings_from_flags
from skcolorspec.cli._parser import parse
from skcolorspec.io import imread, imsave

from support import stamps
from support.clips import Clip, write_clip

PHOTO = data.coffee()[::8, ::8]
ENHANCE = "enhance", "in", "-o", "out", "--plan", "plan.txt"
PLAN, LEDGER = Path("plan.txt"), Path("out/.skcolorspec-results")


def write_named_files(stops):
    steps = [{"operation": "exposure", "options": {"stops": stops}}]
    Path("recipe.json").write_text(json.dumps({"format": 1, "steps": steps}))
    Path("look.cube").write_text("LUT_1D_SIZE 2\n0 0 0\n" + f"{2.0**stops} " * 3)
    imsave("reference.png", np.uint8(PHOTO * 2.0**stops))
    imsave("mask.png", np.indices(PHOTO.shape[:2])[0] < -10 * stops)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("apply --recipe recipe.json", "other steps (exposure:stops=-1)"),
        ("apply --lut look.cube", "another LUT"),
        ("match --to reference.png", "another LUT or reference"),
        ("levels --mask mask.png", "another --mask"),
        ("levels --like reference.png", "another estimate"),
    ],
)
@pytest.mark.parametrize(("output", "status"), [("out/", 0), ("b.png", 1)])
def test_the_content_of_each_named_file_counts(run, put, command, cause, output, status):
    put("a.png", PHOTO // 4)
    write_named_files(-1)
    words = *command.split(), "a.png", "-o", output
    assert run(*words)[0] == 0
    assert run(*words)[::2] == (0, [])
    write_named_files(-2)
    found, _, (message,) = run(*words)
    assert found == status
    assert cause in message


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        ("low-light", "--no-denoise"),
        ("denoise", "--sigma 0"),
        ("dehaze", "--no-ignore-border"),
        ("levels", "--strip-metadata"),
        ("levels", "--quality 50"),
        ("enhance", "--strength 0"),
        ("enhance", "--skip low-light"),
    ],
)
def test_every_flag_counts_also_one_that_is_off(run, put, command, flag):
    put("in/a.jpg", PHOTO // 6)
    run(command, "in", "-o", "out")
    before = stamps("out")
    _, output, (warning,) = run(command, "in", "-o", "out", *flag.split())
    assert "a.jpg" in warning
    assert "move it away" in warning
    assert "1 of them out of date" in output
    assert stamps("out") == before


def test_flags_that_change_no_result_leave_it_current(run, put):
    put("in/a.png", PHOTO // 6)
    run("levels", "in", "-o", "out")
    more = "--workers 1 --report r.html --max-megapixels 9 --sdr --recursive"
    assert run("apply", "--steps", "levels", "in", "-o", "out", *more.split())[::2] == (0, [])


def test_a_replaced_photo_is_named_by_the_run_the_dry_run_and_the_report(run, put):
    put("in/a.png", PHOTO // 6)
    run(*ENHANCE)
    put("in/a.png", ~PHOTO)
    assert "another photo" in run(*ENHANCE, "--dry-run")[2][0]
    assert "another photo" in run(*ENHANCE, "--report", "r.html")[2][0]
    assert "another photo" in Path("r.html").read_text("utf-8")


def test_a_series_that_has_grown_names_its_older_results_and_its_parameters(run, put):
    command = "white-balance in --method gray_world --same -o out --save-parameters p.json"
    put("in/a.png", PHOTO)
    run(*command.split())
    put("in/b.png", PHOTO[..., ::-1])
    older, parameters = run(*command.split())[2]
    assert "a.png: it was made with another estimate" in older
    assert "p.json: it may not describe 1 result" in parameters
    assert not any("estimate" in line for line in run(*command.split(), "--overwrite")[2])
    assert run(*command.split())[2] == []


def test_a_lut_holds_the_steps_of_the_plan_and_is_no_photo(run, put):
    put("in/a.png", PHOTO), put("in/b.png", PHOTO[::-1])
    PLAN.write_text("a.png: exposure:stops=-1\nb.png: exposure:stops=-1\n")
    for _ in range(2):
        assert run(*ENHANCE, "--save-lut", "in/look.png")[::2] == (0, [])
    assert sorted(stamps("out")) == ["a.png", "b.png"]
    run("apply", "--lut", "in/look.png", "in/a.png", "-o", "c.png")
    assert np.abs(imread("c.png") - imread("out/a.png").astype(int)).mean() < 1


def test_a_photo_that_cannot_be_read_is_named_when_only_saving(run, put):
    put("in/a.png", PHOTO)
    Path("in/cut.png").write_bytes(Path("in/a.png").read_bytes()[:200])
    (warning,) = run("levels", "in", "--same", "--save-parameters", "p.json")[2]
    assert "cut.png" in warning
    assert json.loads(Path("p.json").read_text())["fitted_on"] == [str(Path("in/a.png"))]


def test_a_videos_first_line_waits_for_its_second(run, tmp_path):
    Path("in").mkdir()
    frames = [np.ascontiguousarray(data.coffee()[:96, :128])] * 30
    clip = Clip(write_clip(tmp_path / "in/clip.mp4", frames))
    PLAN.write_text("clip.mp4 from 0.5 s: exposure:stops=-4\n")
    run(*ENHANCE, "--videos")
    ratios = Clip("out/clip.mp4").rgb.mean(axis=(1, 2, 3)) / clip.rgb.mean()
    assert ratios[:10].min() > 0.95
    assert ratios[20:].max() < 0.5
    assert "1 skipped" in run(*ENHANCE, "--videos")[1]


# Renaming


@pytest.mark.parametrize(
    "moves",
    [
        [("in/a.png", "in/z.png")],
        [("in/trip", "in/Rome")],
        [("in/trip/b.png", "in/trip/c.png"), ("in/a.png", "in/trip/b.png")],
        [("in/a.png", "in/x.png"), ("in/trip/b.png", "in/a.png"), ("in/x.png", "in/trip/b.png")],
    ],
)
@pytest.mark.parametrize("is_older", [False, True])
def test_a_line_follows_its_photo(run, put, moves, is_older):
    photos = {1: PHOTO // 4, 2: PHOTO[::-1] // 5}
    put("in/a.png", photos[1]), put("in/trip/b.png", photos[2])
    PLAN.write_text("in/a.png: exposure:stops=1  # mine\nin/trip/b.png: none\n")
    run(*ENHANCE, "-r")
    if is_older:
        as_an_older_release_wrote(LEDGER)
    PLAN.write_text(PLAN.read_text().replace("none", "exposure:stops=2"))  # not yet obeyed
    for old, new in moves:
        os.rename(old, new)
    run(*ENHANCE, "-r")
    run(*ENHANCE, "-r")
    shutil.rmtree("out")
    assert run(*ENHANCE, "-r")[::2] == (0, [])
    assert "stops=1  # mine" in PLAN.read_text()
    for path in Path("in").rglob("*.png"):
        (stops,) = (key for key in photos if np.array_equal(imread(path), photos[key]))
        wanted = exposure.adjust_exposure(photos[stops], stops)
        assert_array_equal(imread("out" / path.relative_to("in")), wanted)


def test_accents_are_compared_in_one_form(run, put):
    apart = unicodedata.normalize("NFD", "café.png")
    put(f"in/{apart}", PHOTO // 3)
    PLAN.write_text("café.png: levels", "utf-8")
    run(*ENHANCE)
    for folder in ("in", "out"):
        os.rename(f"{folder}/{apart}", f"{folder}/café.png")
    PLAN.write_text("café.png: none", "utf-8")
    assert run(*ENHANCE)[::2] == (0, [])
    assert_array_equal(imread("out/café.png"), PHOTO // 3)


# The plan


def test_a_line_may_name_the_result(run, put):
    put("in/a.png", PHOTO // 3)
    run(*ENHANCE)
    PLAN.write_text("out/a.png: exposure:stops=1\n")
    assert run(*ENHANCE)[::2] == (0, [])
    assert_array_equal(imread("out/a.png"), exposure.adjust_exposure(PHOTO // 3, 1))


def test_the_line_of_a_deleted_photo_does_not_go_to_its_namesake(run, put):
    put("in/sub/a.png")
    Path("in/plan.txt").write_text("a.png: levels\nsub/a.png: none\n")
    status, _, (warning,) = run("enhance", "in", "-r", "-o", "out", "--plan", "in/plan.txt")
    assert status == 0
    assert "line 1: there is no photo" in warning


@pytest.mark.parametrize(
    "content", [json.dumps(dict.fromkeys(range(9999))), "Note: buy milk\nAnd: eggs\n", "\xff\xd8\0"]
)
def test_a_wrong_file_as_the_plan_is_refused_and_left_alone(run, put, content):
    put("in/a.png")
    PLAN.write_bytes(content.encode("latin-1"))
    status, _, (error,) = run(*ENHANCE)
    assert status == 1
    assert error.startswith("skcolorspec: plan.txt: ")
    assert PLAN.read_bytes() == content.encode("latin-1")


def test_reading_a_plan_takes_linear_time(tmp_path, monkeypatch):
    from skcolorspec._batch import names

    monkeypatch.chdir(tmp_path)
    calls, split = [], names._parts
    monkeypatch.setattr(names, "_parts", lambda *a, **k: calls.append(a) or split(*a, **k))
    sources = [Path(f"in/{number}/scan.png") for number in range(300)]
    PLAN.write_text("".join(f"{number}\\scan.png: none\n" for number in range(300)))
    assert list(Plan(PLAN, sources).read()) == sources
    assert len(calls) < 10 * len(sources)


# The ledger


def as_an_older_release_wrote(ledger):
    entries = [json.loads(line) for line in ledger.read_text().split("\n") if line]
    newer = "photo", "chooser", "flags"
    older = ({k: v for k, v in e.items() if k not in newer} for e in entries if "pending" not in e)
    ledger.write_text("\n".join(map(json.dumps, older)))


def test_a_result_of_an_older_release_is_stale_only_for_a_cause(run, put):
    put("in/a.jpg", PHOTO // 6)
    run(*ENHANCE, "--quality", 80, "--no-ignore-border")
    as_an_older_release_wrote(LEDGER)
    assert run(*ENHANCE, "--quality", 80, "--no-ignore-border")[2] == []
    assert run(*ENHANCE[:4], "--quality", 80, "--no-ignore-border")[2] == []
    assert "another --quality" in run(*ENHANCE, "--no-ignore-border")[2][0]


@pytest.mark.skipif(os.name != "posix", reason="the digests are of paths in its style")
@pytest.mark.parametrize(
    ("command", "fingerprint"),
    [
        ("levels /in -o /out --clip 1", "f8bd3998455f66fee970ff83"),
        (
            "enhance /in /more -o /out --only dehaze,levels --strength 0.5 -r --format jpg",
            "529b563ef2db4a0556ca0fcc",
        ),
        ("restore-jpeg /in/a.jpg -o /out/a.png", "918c641969d8b5f9c1fe174a"),
        (
            "apply --steps restore-jpeg,dehaze:airlight=0.8,0.8,0.9:ignore_border "
            "--steps equalize:adaptive /in -o /out/",
            "48ca921bf2df97d8b7061277",
        ),
        ("compensate /in --same --save-lut /a.cube", "7f5831e9a4967938ef927cce"),
        (
            "white-balance /in -o /out --gray 0.5 0.4 0.3 --like /b.jpg --no-ignore-border",
            "43c1fb39cef3cdff6dce39a7",
        ),
        ("apply --steps none /in -o /out", "dbc405df7f7a215937c11c16"),
    ],
)
def test_the_fingerprint_of_a_command_never_changes(command, fingerprint):
    assert settings_from_flags(parse(command.split())).fingerprint == fingerprint


@pytest.mark.parametrize(
    "damage",
    [
        {"findings": [[["levels"], None, None, None]]},
        {"findings": [[["levels"], [1], None, []]]},
        {"findings": [[["levels"], [], None, []], [["none"], [], None, []]]},
        {"options": None},
        {"file": 3},
        {"flags": []},
    ],
)
def test_a_damaged_record_costs_only_itself(run, put, damage):
    put("in/a.png", PHOTO // 6), put("in/b.png", PHOTO // 5)
    run(*ENHANCE)
    entries = [json.loads(line) for line in LEDGER.read_text().split("\n") if line]
    damaged = [entry | damage if entry["file"] == "a.png" else entry for entry in entries]
    LEDGER.write_text("\n".join(map(json.dumps, damaged)))
    PLAN.write_text("a.png: log\nb.png: log\n")
    status, output, (warning,) = run(*ENHANCE, "--report", "r.html")
    assert status == 0
    assert "a.png: it is not known to be ours" in warning
    assert "1 written" in output


def test_a_kill_between_writing_and_recording_loses_nothing(run, put, monkeypatch):
    put("in/a.png", PHOTO // 6)
    PLAN.write_text("a.png: levels")
    with monkeypatch.context() as patch:
        patch.setattr(Ledger, "add", lambda *_: None)
        run(*ENHANCE)
    assert run(*ENHANCE)[2] == []
    PLAN.write_text("a.png: none")
    assert run(*ENHANCE)[2] == []
    assert_array_equal(imread("out/a.png"), PHOTO // 6)


def test_a_result_that_a_full_disk_cannot_record_replaces_nothing(run, put, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    put("in/a.png", PHOTO // 6)
    run(*ENHANCE)
    before = stamps("out")
    PLAN.write_text("a.png: none")
    with monkeypatch.context() as patch:
        patch.setattr(Ledger, "_append", fail)
        assert "Free some space" in run(*ENHANCE)[2][0]
    assert stamps("out") == before
    assert run(*ENHANCE)[::2] == (0, [])


def test_the_report_names_steps_in_everyday_words(run, put):
    put("in/a.bmp", PHOTO)
    for steps, words in [("none", "Left as it was"), ("dehaze", "Haze removed")]:
        PLAN.write_text(f"a.bmp: {steps}")
        run(*ENHANCE, "--report", "r.html")
        assert f"<p>{words}." in Path("r.html").read_text("utf-8")
    assert 'alt="after"' in Path("r.html").read_text("utf-8")  # it has the copy's size and date
