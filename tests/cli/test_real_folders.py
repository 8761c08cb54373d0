"""Folders as cameras, phones and network drives leave them."""

import os
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from skimage import data

from skcolorspec.io import imread

from support.clips import write_clip
from support.sample_files import raw_file


def written(folder="out"):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def test_clutter_is_passed_over_and_counted_by_kind(run, put):
    for name in ["a", "@eaDir/a", "#recycle/b", "$RECYCLE.BIN/c", ".trashed-d", ".cache/e", "x/f"]:
        put(f"in/{name}.jpg")
    for name in ["a.NEF", "b.cr3", "a.THM", "notes.txt", "code.ts"]:
        Path("in", name).write_text("nothing")
    status, output, errors = run("levels", "in", "-r", "-o", "out")
    assert status == 0
    assert errors == []
    assert written() == ["a.jpg", "x/f.jpg"]
    assert output.splitlines() == [
        "passed over: 2 raw files (add --raw), 1 hidden file, 1 hidden folder, "
        "3 thumbnail or recycle folders, 1 thumbnail, 2 other files",
        "2 written, 0 failed",
    ]


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links")
def test_links_are_followed_once_and_never_in_a_circle(run, put):
    for name in ["in/real/a.png", "elsewhere/b.png", "out/old/c.png"]:
        put(name)
    links = {"alias": "real", "far": "../elsewhere", "real/up": "../..", "own": ".", "o": "../out"}
    for name, target in links.items():
        Path("in", name).symlink_to(target)
    status, output, _ = run("levels", "in", "-r", "-o", "out")
    assert status == 0
    assert written() == ["far/b.png", "old/c.png", "real/a.png"]
    assert "3 circular or repeated links" in output


def test_raw_files_need_the_flag_and_become_tiff(run, put):
    put("in/a.jpg")
    Path("in/a.dng").write_bytes(raw_file())
    assert run("levels", "in", "-o", "out", "--raw")[0] == 0
    assert written() == ["a.jpg", "a.tif"]
    assert imread("out/a.tif").dtype == np.uint16


def test_every_kind_of_video_is_found(run, tmp_path):
    write_clip(
        tmp_path / "in/a.MTS", format="mpegts", options={"mpegts_m2ts_mode": "1"}, sound="ac3"
    )
    write_clip(tmp_path / "in/b.mpg", codec="mpeg2video", sound="mp2")
    write_clip(tmp_path / "in/c.webm", codec="libvpx", sound="libopus")
    write_clip(tmp_path / "in/d.3gp")
    write_clip(tmp_path / "in/e.m4v", format="mp4")
    assert run("levels", "in", "--videos", "-o", "out")[:2] == (0, "5 written, 0 failed\n")
    assert written() == ["a.MTS.mp4", "b.mpg.mp4", "c.webm.mp4", "d.3gp.mp4", "e.m4v"]


@pytest.mark.parametrize("command", [["levels"], ["enhance", "--only", "denoise"]])
def test_results_keep_the_modification_time(run, put, tmp_path, command):
    put("in/a.png")
    write_clip(tmp_path / "in/b.mp4")
    for name in written("in"):
        os.utime(Path("in", name), (1e9, 1e9))
    run(*command, "in", "--videos", "-o", "out")
    run(*command, "in", "--videos", "-o", "bare", "--strip-metadata")
    assert [Path("out", name).stat().st_mtime for name in written()] == [1e9, 1e9]
    assert min(Path("bare", name).stat().st_mtime for name in written()) > 1.5e9


def test_a_slash_names_a_folder(run, put):
    put("a.png")
    assert run("levels", "a.png", "-o", "2024.05/")[0] == 0
    assert written("2024.05") == ["a.png"]


@pytest.mark.parametrize(("lossless", "chunk"), [(False, b"VP8 "), (True, b"VP8L")])
@pytest.mark.parametrize("flags", [[], ["--strip-metadata"]])
def test_a_webp_stays_lossy_or_lossless(run, photo, lossless, chunk, flags):
    Image.fromarray(photo).save("a.webp", lossless=lossless)
    run("levels", "a.webp", "-o", "b.webp", *flags)
    assert chunk in Path("b.webp").read_bytes()[:1000]


def test_the_loss_of_float_highlights_is_told(run, photo):
    tifffile.imwrite("a.tif", photo / np.float32(85), photometric="rgb")
    status, _, (line,) = run("white-balance", "a.tif", "-o", "b.tif")
    assert status == 0
    assert "highlights above 1" in line


@pytest.mark.parametrize("command", [["dehaze", "--strength", 1], ["equalize", "--adaptive"]])
def test_a_full_sphere_gets_no_seam(run, command):
    half = data.coffee()[:200:2, :400:2] // 2 + 100
    shade = 0.8 + 0.2 * np.sin(np.linspace(0, 2 * np.pi, 400))[:, None]
    sphere = Image.fromarray((np.hstack([half, half[:, ::-1]]) * shade).astype(np.uint8))
    steps = []
    for xmp in (b"", b'<rdf:Description GPano:ProjectionType="equirectangular"/>'):
        sphere.save("a.webp", lossless=True, xmp=xmp)
        run(*command, "a.webp", "-o", "b.png", "--overwrite")
        result = imread("b.png").astype(float)
        steps.append(np.abs(result[:, 0] - result[:, -1]).mean())
    assert steps[1] < min(1.5, steps[0] / 2)
