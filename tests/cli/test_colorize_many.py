"""``colorize`` on a clip and on a folder."""

import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from skcolorspec.io import imread
from skcolorspec.restoration import colorize_from_exemplar

from support import psnr
from support.clips import Clip, write_gray
from support.films import cup, garage, to_gray

FILM = cup(15) + garage(15)
FIRST, SECOND = "0h00m00.233s.png", "0h00m00.733s.png"  # frames 7 and 22
WITH_KEYS = "colorize", "film.mp4", "--keys", "keys", "-o", "colour.mp4"


@pytest.fixture
def saved(run, tmp_path):
    write_gray(tmp_path / "film.mp4", FILM)
    return run("colorize", "film.mp4", "--save-keys", "keys")


def test_the_middle_of_each_shot_is_saved_in_grey(saved):
    assert saved[0] == 0
    assert saved[1].startswith("2 keys written to keys\n")
    assert sorted(os.listdir("keys")) == [FIRST, SECOND]
    for name, number in [(FIRST, 7), (SECOND, 22)]:
        assert psnr(imread(Path("keys", name)), np.dstack([to_gray(FILM[number])] * 3)) > 38


def test_a_long_shot_gets_more_keys_and_black_frames_get_none(run, tmp_path):
    film = [0 * FILM[0]] * 10 + cup(36)
    write_gray(tmp_path / "film.mp4", film, times=[600 * k for k in range(46)])
    assert run("colorize", "film.mp4", "--save-keys", "keys")[0] == 0
    assert sorted(os.listdir("keys")) == [f"0h00m0{s}00s.png" for s in ("3.2", "5.6", "8.0")]


def test_saving_again_keeps_what_has_been_painted(saved, run, put):
    put(f"keys/{FIRST}", FILM[7])
    os.remove(f"keys/{SECOND}")
    assert "1 key written to keys, 1 kept" in run("colorize", "film.mp4", "--save-keys", "keys")[1]
    assert_array_equal(imread(f"keys/{FIRST}"), FILM[7])


def test_only_keys_that_have_colour_are_used(saved, run, put):
    put(f"keys/{FIRST}", FILM[7])
    status, _, errors = run(*WITH_KEYS)
    assert (status, errors[0]) == (0, "skcolorspec: using 1 painted key of 2")
    assert "shots without a key stay grey: 0h00m00.500s to 0h00m00.967s" in errors[1]
    result = Clip("colour.mp4")
    assert psnr(result.rgb[:15] / 255, np.array(FILM[:15])) > 28
    assert np.ptp(result.rgb[15:], axis=-1).mean() < 1
    assert result.sound == Clip("film.mp4").sound
    assert "exists" in run(*WITH_KEYS)[2][-1]


@pytest.mark.parametrize("name", ["0h00m00.233s copy.jpg", "Painted 0,233S.tif", "0m0.23s-2.webp"])
def test_a_key_is_found_as_an_editor_saves_it(saved, run, put, name):
    put(f"keys/{name}", FILM[7])
    put(f"keys/{SECOND}", FILM[22])
    Path("keys", "._" + FIRST).write_bytes(b"what macOS leaves on a share")
    Path("keys", "0h00m00.233s.xcf").write_bytes(b"the editor's own file")
    assert run(*WITH_KEYS) == (0, "", ["skcolorspec: using 2 painted keys of 3"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "none of its keys has colour"),
        ({"0h01m00.000s.png": FILM[7]}, "the key at 0h01m00.000s is past its end"),
        ({FIRST: FILM[22]}, f"{FIRST} does not show its frame"),
        ({FIRST: FILM[7], "0.233s.jpg": FILM[7]}, "are painted keys of one frame"),
    ],
)
def test_wrong_keys_get_a_message(saved, run, put, keys, message):
    for name, pixels in keys.items():
        put(f"keys/{name}", pixels)
    status, _, errors = run(*WITH_KEYS)
    assert status == 1
    assert message in errors[-1]
    assert not os.path.exists("colour.mp4")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("film.mp4 --keys empty -o a.mp4", "it holds no keys"),
        ("film.mp4 --keys photo.png -o a.mp4", "Pass the folder of keys"),
        ("film.mp4 --hints photo.png -o a.mp4", "--save-keys FOLDER"),
        ("photo.png --keys keys -o a.png", "it is not a video"),
        ("keys --hints photo.png -o out", "it is a folder"),
        ("film.mp4 --keys keys --method tv -o a.mp4", "does not go with --keys"),
    ],
)
def test_flags_that_do_not_suit_the_input(saved, run, put, words, message):
    put("photo.png")
    os.mkdir("empty")
    status, _, errors = run("colorize", *words.split())
    assert status == 1
    assert message in errors[-1]


def test_an_exemplar_colours_every_shot_of_a_clip(saved, run, put):
    put("both.png", np.hstack([FILM[0], FILM[-1]]))
    assert run("colorize", "film.mp4", "--exemplar", "both.png", "-o", "colour.mp4") == (0, "", [])
    before, after = (psnr(Clip(f).rgb / 255, np.array(FILM)) for f in ("film.mp4", "colour.mp4"))
    assert after > before + 6


@pytest.mark.parametrize("method", ["auto", "patchmatch"])
def test_an_exemplar_colours_each_photo_of_a_folder_as_it_would_alone(run, put, method):
    photos = {"a.png": to_gray(FILM[3]), "old/b.png": np.dstack([to_gray(FILM[9])] * 3)}
    for name, pixels in photos.items():
        put(f"in/{name}", pixels)
    put("cup.png", FILM[0])
    command = "colorize", "in", "-r", "--exemplar", "cup.png", "--method", method, "-o", "out"
    assert run(*command) == (0, "2 written, 0 failed\n", [])
    for name, pixels in photos.items():
        expected = colorize_from_exemplar(pixels, FILM[0], method=method, rng=0)
        assert_array_equal(imread(f"out/{name}"), expected)
    assert run(*command)[1].startswith("0 written, 2 skipped")
