import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from support import without_dasks_warnings
from support.clips import Clip, pan, write_clip

COMMAND = [sys.executable, "-m", "skcolorspec"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


@pytest.fixture
def clip(tmp_path):
    return Clip(write_clip(tmp_path / "in/a.mp4"))


@pytest.mark.parametrize(
    "command", ["underwater", "dehaze", "denoise", "white-balance", "compensate", "equalize"]
)
def test_every_batch_command_takes_a_video(run, clip, command):
    hazy = ["--strength", 1] * (command == "dehaze")  # which it would not judge the clip to be
    assert run(command, "in/a.mp4", "-o", "b.mov", "--smoothing", 0.5, *hazy) == (0, "", [])
    result = Clip("b.mov")
    assert result.times == clip.times
    assert result.sound == clip.sound
    assert command == "denoise" or np.abs(result.rgb - clip.rgb).mean() > 3


def test_a_folder_needs_the_flag(run, put, clip):
    assert "add --videos" in run("underwater", "in", "-o", "out")[2][0]
    put("in/b.png")
    summary = "1 written, 1 video passed over (add --videos), 0 failed\n"
    assert run("underwater", "in", "-o", "out") == (0, summary, [])
    Path("in/cut.mp4").write_bytes(Path("in/a.mp4").read_bytes()[:2000])
    status, output, errors = run("underwater", "in", "-o", "out", "--videos", "--format", "png")
    assert status == 1
    assert output[:20] == "1 written, 1 skipped"
    assert len(errors) == 1
    assert "cut.mp4: it is truncated" in errors[0]
    assert sorted(os.listdir("out")) == ["a.mp4", "b.png"]


@pytest.mark.parametrize("rotation", [0, 90, -90])
def test_compare_has_the_input_on_the_left_when_upright(run, tmp_path, rotation):
    source = Clip(write_clip(tmp_path / "a.mp4", rotation=rotation))
    assert run("underwater", "a.mp4", "-o", "b.mp4", "--compare")[0] == 0
    before, both = (np.rot90(c.rgb[0], c.rotation // 90) for c in (source, Clip("b.mp4")))
    left, right = np.split(both, 2, axis=1)
    assert np.abs(left - before).mean() < 3 < np.abs(right - before).mean()


def test_file_options(run, clip):
    assert "location" in clip.metadata
    run("equalize", "in/a.mp4", "-o", "kept.mp4", "--codec", "hevc", "--quality", 40)
    run("equalize", "in/a.mp4", "-o", "bare.mp4", "--strip-metadata")
    assert Clip("kept.mp4").codec == "hevc"
    assert Clip("kept.mp4").metadata["location"] == clip.metadata["location"]
    assert not {"location", "creation_time"} & set(Clip("bare.mp4").metadata)
    for arguments, message in [
        (["-o", "kept.mp4"], "--overwrite"),
        (["-o", "a.png"], "no video format"),
        (["-o", "c.mp4", "--max-megapixels", 0.001], "--max-megapixels"),
        (["-o", "c.mp4", "--exact"], "flicker"),
    ]:
        status, _, (line,) = run("equalize", "in/a.mp4", *arguments)
        assert status == 1
        assert message in line


@pytest.mark.usefixtures("clip")
def test_without_the_extra_the_message_says_what_to_install(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    status, _, (line,) = run("dehaze", "in/a.mp4", "-o", "b.mp4")
    assert status == 1
    assert "skcolorspec[video]" in line


@without_dasks_warnings
def test_on_a_cluster(run, clip):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        arguments = "in", "-o", "out", "--videos", "--scheduler", cluster.scheduler_address
        assert run("underwater", *arguments)[0] == 0
    assert Clip("out/a.mp4").times == clip.times


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_leaves_no_partial_video(tmp_path, name, status):
    write_clip(tmp_path / "a.mp4", pan() * 100, sound=None)
    command = [*COMMAND, "underwater", "a.mp4", "-o", "b.mp4"]
    # A job that a shell put in the background ignores SIGINT, and so would its children.
    process = subprocess.Popen(
        command, cwd=tmp_path, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    deadline = time.monotonic() + 60
    while not list(tmp_path.glob(".*.part")) and time.monotonic() < deadline:
        time.sleep(0.01)
    time.sleep(0.1)
    process.send_signal(getattr(signal, name))
    assert process.wait(60) == status
    assert not (tmp_path / "b.mp4").exists()
    write_clip(tmp_path / "a.mp4")
    subprocess.run(command, cwd=tmp_path, check=True)
    assert sorted(os.listdir(tmp_path)) == ["a.mp4", "b.mp4"]


@posix
def test_progress_shows_the_time_left(tmp_path):
    import pty
    import re
    import termios

    write_clip(tmp_path / "a.mp4", pan() * 20, sound=None)
    reader, writer = pty.openpty()
    termios.tcsetwinsize(writer, (24, 80))
    subprocess.run(
        [*COMMAND, "underwater", "a.mp4", "-o", "b.mp4"],
        stderr=writer,
        cwd=tmp_path,
        check=True,
        timeout=60,
    )
    assert re.search(rb"/200 \[\d+:\d+<\d+:\d+", os.read(reader, 4096))
    os.close(reader)
    os.close(writer)
