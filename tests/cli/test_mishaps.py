"""Full disks, closed pipes, killed runs and other runs."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from skcolorspec._batch import photos
from skcolorspec.io._atomic import atomic_file

from support import run_python
from support.clips import pan, write_clip

on_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX's limits and pipes")


def with_room(size, line, folder, killed=False):
    """Run the command where no file can grow beyond a size."""
    code = (
        "import resource as r, signal as s, sys; from skcolorspec.cli import main;"
        "import skcolorspec._kernels;"
        f"s.signal(s.SIGXFSZ, s.{'SIG_DFL' if killed else 'SIG_IGN'});"
        f"r.setrlimit(r.RLIMIT_CORE, (0, 0)); r.setrlimit(r.RLIMIT_FSIZE, ({size}, {size}));"
        "sys.exit(main())"
    )
    return run_python("-B", "-c", code, *line.split(), cwd=folder)


@on_posix
@pytest.mark.parametrize("name", ["out.mp4", "out.mkv"])
@pytest.mark.parametrize("size", [10, 40_000])
def test_a_full_disk_is_blamed_on_the_result(tmp_path, name, size):
    write_clip(tmp_path / "in.mp4", pan(200))
    done = with_room(size, f"levels in.mp4 -o {name}", tmp_path)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert os.listdir(tmp_path) == ["in.mp4"]
    assert line.startswith(f"skcolorspec: {name}: File too large")


@on_posix
@pytest.mark.parametrize(
    "line",
    [
        "enhance a.mts --strength 0 -o out",
        "enhance a.png --dry-run --report out/r.html",
        "levels a.png --save-lut out/a.cube",
        "levels a.png --save-recipe out/a.json",
    ],
)
def test_the_next_run_clears_what_a_killed_one_left(run, put, tmp_path, line):
    put("a.png")
    write_clip(tmp_path / "a.mts", format="mpegts")
    assert with_room(20, line, tmp_path, killed=True).returncode < 0
    assert len(list(tmp_path.glob("out/.*.part"))) == 1
    assert run(*line.split())[0] == 0
    assert not list(tmp_path.glob("out/.*"))


def test_a_run_leaves_the_file_of_a_live_one(run, put, tmp_path):
    put("a.png")
    with atomic_file(tmp_path / "b.png", overwrite=True) as slow:
        assert run("levels", "a.png", "-o", "b.png")[0] == 0
        slow.write(b"the later one")
    assert Path("b.png").read_bytes() == b"the later one"


@on_posix
@pytest.mark.parametrize("more", [["--dry-run"], ["-o", "out"]])
def test_a_closed_pipe_is_named_and_costs_no_report(put, tmp_path, more):
    put("in/a.png"), put("in/b.png")
    read, write = os.pipe()
    os.close(read)
    command = [sys.executable, "-m", "skcolorspec", "enhance", "in", "--report", "r.html", *more]
    done = subprocess.run(command, cwd=tmp_path, stdout=write, stderr=subprocess.PIPE, text=True)
    os.close(write)
    assert done.stderr.splitlines()[-1].endswith("has closed the pipe.")
    assert done.returncode == 1
    assert (tmp_path / "r.html").read_text("utf-8").count("<article") == 2


@on_posix
def test_a_name_that_is_too_long_costs_only_its_file(run, put):
    put("in/a.png"), put("in/b.png")
    os.rename("in/b.png", "in/" + "b" * 254)  # its result needs an extension
    status, out, errors = run(
        "enhance", "in", "c" * 300 + ".png", "-o", "out", "--report", "r.html"
    )
    assert status == 1
    assert os.listdir("out") == ["a.png"]
    assert Path("r.html").exists()
    assert "2 failed" in out
    assert [line.endswith("too long. Choose a shorter name.") for line in errors] == [True] * 2
    assert "too long" in run("levels", "in/a.png", "-o", "d" * 300 + ".png")[2][0]


def test_a_file_in_the_place_of_a_folder_is_named(run, put):
    put("in/sub/a.png"), put("in/b.png")
    Path("out").mkdir()
    Path("out/sub").touch()
    status, _, (error,) = run("levels", "in", "-r", "-o", "out", "--overwrite")
    assert status == 1
    assert "where a folder is needed" in error


def test_a_bug_on_one_file_costs_only_that_file(run, put, monkeypatch):
    put("in/a.png"), put("in/b.png")
    read = photos.read_photo
    monkeypatch.setattr(
        photos, "read_photo", lambda path, *rest: read(path, *rest) if path.stem == "b" else [][0]
    )
    status, out, (error,) = run("levels", "in", "-o", "out")
    assert status == 1
    assert out.strip() == "1 written, 1 failed"
    assert "a.png: an unexpected IndexError" in error
