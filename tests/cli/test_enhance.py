import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from skimage import data

from skcolorspec import Pipeline, enhance, suggest
from skcolorspec._batch.choices import Choice
from skcolorspec._batch.outcome import Outcome
from skcolorspec._batch.previews import preview_side, previews_of, small_copy
from skcolorspec._batch.report import write_report
from skcolorspec.io import imread
from skcolorspec.restoration import restore_jpeg

from support.clips import Clip, write_clip
from support.damages import cast, dark, faded, hazy, noisy, sunk

GOOD = data.stereo_motorcycle()[0][::3, ::3]
HOSTILE = '<img src=x onerror=alert(1)> & "it\'s".png' if os.name == "posix" else "a &amp; b.png"


def spoilt(*damages):
    photo = GOOD / 255
    for damage in damages:
        photo = damage(photo)
    return np.uint8(255 * photo)


@pytest.fixture
def folder(put):
    put("in/good.jpg", GOOD)
    put("in/dive.png", spoilt(sunk))
    put("in/room.png", spoilt(cast, noisy))
    put("in/sub/hills.png", spoilt(hazy))


def test_a_folder_gets_what_each_photo_needs(run, folder):
    status, output, errors = run("enhance", "in", "-r", "-o", "out")
    assert status == 0
    assert errors == []
    counts, totals = output.splitlines()
    assert set(counts.removeprefix("steps: ").split(", ")) == {
        f"{name} 1" for name in ("underwater", "denoise", "white-balance", "dehaze", "none")
    }
    assert totals == "3 written, 1 copied unchanged, 0 failed"
    assert Path("out/good.jpg").read_bytes() == Path("in/good.jpg").read_bytes()
    for name in ("dive.png", "room.png", "sub/hills.png"):
        assert_array_equal(imread(f"out/{name}"), enhance(imread(f"in/{name}")))
    assert run("enhance", "in", "-r", "-o", "out")[1].startswith("0 written, 4 skipped")


@pytest.mark.parametrize("options", [(), ("--strength", 0.4), ("--skip", "denoise")])
def test_a_dry_run_prints_steps_that_apply_repeats(run, folder, options):
    Image.fromarray(spoilt(dark)).save("in/rough.jpg", quality=30)
    status, output, _ = run("enhance", "in", "-r", "--dry-run", "-o", "out", *options)
    assert status == 0
    assert os.listdir() == ["in"]
    listed = dict(line.split(": ", 1) for line in output.splitlines())
    assert list(listed) == sorted(listed)
    assert listed[str(Path("in/good.jpg"))] == "none"
    assert listed[str(Path("in/rough.jpg"))].startswith("restore-jpeg,low-light")
    for name, steps in listed.items():
        run("enhance", name, "-o", "a.png", "--overwrite", *options)
        assert run("apply", "--steps", steps, name, "-o", "b.png", "--overwrite")[0] == 0
        assert_array_equal(imread("a.png"), imread("b.png"))


def test_a_near_miss_is_a_comment_that_apply_passes_over(run, put):
    for k, gain in enumerate(np.geomspace(0.8, 0.2, 60)):
        put(f"in/{k}.png", np.uint8(gain * GOOD))
    lines = run("enhance", "in", "--dry-run", "--report", "r.html")[1].splitlines()
    name, steps = next(line for line in lines if "#" in line).split(": ", 1)
    assert steps == "none  # nearly chosen: low-light"
    assert run("apply", "--steps", steps, name, "-o", "same.png")[0] == 0
    assert_array_equal(imread("same.png"), imread(name))
    page = Path("r.html").read_text("utf-8")
    for words in (
        "Nearly chosen: brightened. <small><code>low-light",
        "too dark, but that is not",
        "looks too dark.",
    ):
        assert words in page


def test_a_cameras_own_photo_is_no_faded_print(run):
    (tags := Image.Exif())[0x010F] = "Maker"
    Image.fromarray(spoilt(faded)).save("scan.jpg", quality=90, exif=tags)
    tags.get_ifd(0x8769)[0x829A] = 1 / 125
    Image.fromarray(spoilt(faded)).save("shot.jpg", quality=90, exif=tags)
    assert "restore-faded" in run("enhance", "scan.jpg", "--dry-run")[1]
    assert "restore-faded" not in run("enhance", "shot.jpg", "--dry-run")[1]
    Path("again.jpg").write_bytes(Path("shot.jpg").read_bytes())
    assert "restore-faded" not in run("enhance", "shot.jpg", "again.jpg", "--dry-run", "--same")[1]
    assert "restore-faded" in run("enhance", "shot.jpg", "--dry-run", "--only", "restore-faded")[1]


def test_only_and_skip(run, folder, capsys):
    assert run("enhance", "in/room.png", "--dry-run", "--only", "denoise")[1].endswith("nance\n")
    both = "--skip", "denoise", "--skip", "dehaze,white-balance"
    assert run("enhance", "in/room.png", "--dry-run", *both)[1].endswith(": none\n")
    for usage in (["--only", "sharpen", "--dry-run"], [], ["--report", "r.html"]):
        with pytest.raises(SystemExit, match="2"):
            run("enhance", "in", *usage)
    assert "'sharpen' is not one of" in capsys.readouterr().err


@pytest.mark.parametrize(("quality", "restores"), [(15, True), (50, True), (70, False)])
def test_a_heavily_compressed_jpeg_is_restored(run, quality, restores):
    Image.fromarray(GOOD).save("a.jpg", quality=quality)
    run("enhance", "a.jpg", "-o", "b.png")
    assert_array_equal(imread("b.png"), (restore_jpeg if restores else imread)("a.jpg"))
    run("enhance", "a.jpg", "-o", "c.jpeg", "--skip", "restore-jpeg")
    assert Path("c.jpeg").read_bytes() == Path("a.jpg").read_bytes()


def test_a_coarse_jpeg_that_cannot_be_restored_is_read_as_usual(run):
    Image.fromarray(GOOD).convert("CMYK").save("a.jpg", quality=20)
    assert run("enhance", "a.jpg", "--dry-run")[:2] == (0, "a.jpg: none\n")


def test_an_unchanged_photo_is_not_copied_if_another_file_is_asked_for(run):
    (tags := Image.Exif())[0x010F] = "Maker"
    Image.fromarray(GOOD).save("a.jpg", quality=90, exif=tags)
    run("enhance", "a.jpg", "-o", "bare.jpg", "--strip-metadata")
    run("enhance", "a.jpg", "-o", "both.jpg", "--compare")
    run("enhance", "a.jpg", "-o", "out", "--format", "png")
    assert b"Maker" not in Path("bare.jpg").read_bytes()
    assert imread("both.jpg").shape[1] > 2 * GOOD.shape[1]
    assert Path("out/a.png").read_bytes().startswith(b"\x89PNG")


def test_an_unchanged_heic_stays_one(run, put):
    put("in/a.avif", GOOD)
    os.rename("in/a.avif", "in/a.heic")  # the name decides the plan, and the content the decoder
    run("enhance", "in", "-o", "out")
    assert os.listdir("out") == ["a.heic"]
    assert "1 skipped" in run("enhance", "in", "-o", "out")[1]
    assert run("enhance", "in", "-o", "in", "--overwrite")[0] == 0
    assert Path("in/a.heic").read_bytes() == Path("out/a.heic").read_bytes()


def test_the_choice_for_one_photo_can_be_saved(run, folder):
    assert run("enhance", "in/room.png", "--save-recipe", "r.json", "--save-lut", "r.cube")[0] == 0
    assert Pipeline.load("r.json") == suggest(imread("in/room.png"))
    assert "needs one" in run("enhance", "in", "--save-recipe", "s.json")[2][0]


def test_a_video_is_judged_by_shots_and_copied_if_it_is_good(run, tmp_path):
    good, dive = ([np.ascontiguousarray(a[:160, :240])] * 15 for a in (GOOD, spoilt(sunk)))
    write_clip(tmp_path / "in/good.mp4", good)
    source = Clip(write_clip(tmp_path / "in/two.mp4", good + dive))
    assert run("enhance", "in/two.mp4", "--dry-run")[1].splitlines() == [
        f"{Path('in/two.mp4')} from 0.0 s: none",
        f"{Path('in/two.mp4')} from 0.5 s: underwater",
    ]
    output = run("enhance", "in", "--videos", "-o", "out", "--report", "r.html")[1]
    assert output == "steps: underwater 1, none 1\n1 written, 1 copied unchanged, 0 failed\n"
    assert Path("out/good.mp4").read_bytes() == Path("in/good.mp4").read_bytes()
    moves = np.abs(Clip("out/two.mp4").rgb - source.rgb).mean(axis=(1, 2, 3))
    assert moves[:15].max() < 5 < 20 < moves[15:].min()
    assert Path("r.html").read_text("utf-8").count("<img") == 3


def test_a_report_replaces_nothing_and_covers_an_earlier_run(run, folder):
    assert ".html" in run("enhance", "in", "-o", "out", "--report", "in/good.jpg")[2][0]
    Path("r.html").write_text("mine")
    assert "--overwrite" in run("enhance", "in", "-o", "out", "--report", "r.html")[2][0]
    assert not Path("out").exists()
    run("enhance", "in/dive.png", "-o", "out")
    assert "1 skipped" in run("enhance", "in", "-o", "out", "--report", "s.html")[1]
    assert len(re.findall("<article", Path("s.html").read_text("utf-8"))) == 3


def test_the_report_in_a_browser(run, put, folder, page):
    put(f"in/{HOSTILE}", spoilt(dark))
    Path("in/broken & bad.jpg").write_bytes(b"\xff\xd8\xff<script>")
    assert run("enhance", "in", "-r", "--dry-run", "--report", "r.html")[0] == 1
    assert sorted(os.listdir()) == ["in", "r.html"]
    troubles, address = [], Path("r.html").absolute().as_uri()
    for event in ("dialog", "pageerror", "console"):
        page.on(event, troubles.append)
    page.on("request", lambda r: r.url[:5] == "data:" or r.url == address or troubles.append(r))
    page.goto(address)
    names = page.locator("h3").all_text_contents()
    assert names[0] == str(Path("in", HOSTILE))
    assert names[-1] == str(Path("in/good.jpg"))
    changes = [float(text) for text in page.locator("data").all_text_contents()]
    assert len(changes) == 4
    assert changes == sorted(changes, reverse=True)
    assert "broken & bad.jpg: this JPEG file is truncated" in page.inner_text("details")
    widths = "Promise.all([...document.images].map(i => i.decode().then(() => i.naturalWidth)))"
    assert page.evaluate(widths) == [GOOD.shape[1]] * 9
    page.select_option("select", "dehaze")
    assert page.locator("h3:visible").all_text_contents() == [str(Path("in/sub/hills.png"))]
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert troubles == []


def test_a_report_of_5000_photos_stays_small_and_shows_a_batch_at_a_time(tmp_path, page):
    previews = previews_of(*(small_copy(p, preview_side(5000)) for p in (spoilt(hazy), GOOD)))
    one = Outcome(Path(), choices=[Choice.parsed("dehaze")], previews=previews)
    outcomes = [replace(one, source=Path(f"{k:04}.jpg")) for k in range(5000)]
    write_report(path := tmp_path / "r.html", outcomes, [], "", "enhance")
    assert path.stat().st_size < 90e6
    page.goto(path.as_uri(), timeout=120_000)
    assert page.inner_text("output") == "120 of 5000 shown"
    page.evaluate("scrollTo(0, document.body.scrollHeight)")
    page.get_by_text("240 of 5000 shown").wait_for()
    page.fill("input", "4999")
    assert page.locator("h3:visible").all_text_contents() == ["4999.jpg"]
