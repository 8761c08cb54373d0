import os
import signal
import subprocess
import sys
import threading
import time
from io import BytesIO, TextIOWrapper
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec.exposure import equalize_hist
from skcolorspec.io import imread

from support import run_python, without_dasks_warnings

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def listing(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def wait_for_a_result(folder):
    deadline = time.time() + 60
    while not any(Path(folder).glob("*.png")):
        assert time.time() < deadline
        time.sleep(0.005)


@pytest.fixture
def album(put, tmp_path):
    """Enough work that a run can be stopped halfway."""
    names = [f"{k:02}.png" for k in range(24)]
    put("in/00.png", np.tile(data.astronaut(), (2, 1, 1)))
    for name in names[1:]:
        (tmp_path / "in" / name).write_bytes((tmp_path / "in/00.png").read_bytes())
    return names


def test_tree_odd_names_and_clutter(run, put, photo):
    names = ["-a b [1] é 写真.PNG", "deep/er/b.tif", "x" * 240 + ".png"]
    for name in names:
        put(f"in/{name}")
    Path("in/no extension").write_bytes(Path("in", names[0]).read_bytes())
    for clutter in ("Thumbs.db", ".DS_Store", "notes.txt", "._b.jpg"):
        Path("in", clutter).write_text("not an image")
    left = "passed over: 1 subfolder (add --recursive), 2 hidden files, 2 other files"
    assert run("equalize", "in", "-o", "flat") == (0, f"{left}\n3 written, 0 failed\n", [])
    assert run("equalize", "in", "-r", "-o", "in/out")[0] == 0
    assert run("equalize", "in", "-r", "-o", "in/out", "--overwrite")[0] == 0
    assert listing("in/out") == sorted([*names, "no extension.png"])
    assert_array_equal(imread("in/out/deep/er/b.tif"), equalize_hist(photo))


@pytest.mark.skipif(sys.platform != "linux", reason="needs names that are any bytes")
def test_a_name_that_is_not_text(run, put):
    name = os.fsdecode(b"caf\xe9\n.tif")
    put(f"in/{name}")
    Path("in", "bad" + name).write_text("no")
    status, _, errors = run("equalize", "in", "-o", "out")
    assert status == 1
    assert len(errors) == 1
    assert listing("out") == [name]


def test_one_bad_file_does_not_stop_the_rest(run, put):
    for name in "abc":
        put(f"in/{name}.png")
    Path("in/b.png").write_bytes(Path("in/b.png").read_bytes()[:999])
    status, output, errors = run("equalize", "in", "-o", "out")
    assert status == 1
    assert output == "2 written, 1 failed\n"
    assert listing("out") == ["a.png", "c.png"]
    assert len(errors) == 1
    assert "b.png: this PNG file is truncated" in errors[0]


def test_nothing_is_overwritten_unasked(run, put, photo):
    put("in/a.png")
    put("in/b.png")
    put("out/a.png", ~photo)
    assert "1 written, 1 skipped" in run("equalize", "in", "-o", "out")[1]
    assert_array_equal(imread("out/a.png"), ~photo)
    assert run("equalize", "in", "-o", "out", "--overwrite")[0] == 0
    assert_array_equal(imread("out/a.png"), equalize_hist(photo))
    assert run("equalize", "in", "-o", "in", "--overwrite")[0] == 1
    assert_array_equal(imread("in/a.png"), photo)


def test_two_inputs_never_share_an_output(run, put, photo):
    for name in ("one/a.png", "one/a.tif"):
        put(name)
    put("two/a.png", ~photo)
    assert run("equalize", "one", "-o", "out", "--format", "bmp")[0] == 0
    assert listing("out") == ["a.png.bmp", "a.tif.bmp"]
    status, _, errors = run("equalize", "one", "two", "-o", "both", "--overwrite")
    assert status == 1
    assert "would have the name of" in errors[0]
    assert_array_equal(imread("both/a.png"), equalize_hist(photo))


@posix
@pytest.mark.parametrize(("stop", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_loses_nothing_and_resumes(run, album, stop, status):
    command = [sys.executable, "-m", "skcolorspec", "equalize", "in", "-o", "out"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for_a_result("out")
        process.send_signal(getattr(signal, stop))
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == status
    done = {path: path.stat().st_mtime_ns for path in Path("out").glob("*.png")}
    assert 0 < len(done) < len(album)
    assert run("equalize", "in", "-o", "out")[0] == 0
    assert listing("out") == album
    expected = equalize_hist(imread("in/00.png"))
    for path, written in done.items():
        assert path.stat().st_mtime_ns == written
        assert_array_equal(imread(path), expected)


@posix
@pytest.mark.parametrize("extension", ["png", "jpg", "tif", "webp", "bmp"])
def test_a_full_disk_leaves_no_partial_image(run, put, tmp_path, extension):
    put("in/a.png")
    code = (
        "import resource, sys; from skcolorspec.cli import main, _correct;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)); sys.exit(main())"
    )
    result = run_python(
        "-c", code, "equalize", "in", "-o", "out", "--format", extension, cwd=tmp_path
    )
    assert result.returncode == 1
    assert listing("out") == []
    assert f"a.{extension}: File too large" in result.stderr


@posix
def test_progress_shows_on_a_terminal(put, tmp_path):
    import pty
    import termios

    put("in/a.png")
    reader, writer = pty.openpty()
    termios.tcsetwinsize(writer, (24, 80))
    command = [sys.executable, "-m", "skcolorspec", "equalize", "in", "-o", "out"]
    subprocess.run(command, stderr=writer, cwd=tmp_path, check=True, timeout=60)
    os.write(writer, b".")
    assert b"0/1" in os.read(reader, 4096)
    os.close(reader)
    os.close(writer)


@posix
@without_dasks_warnings
def test_a_cluster_finishes_although_a_worker_is_killed(run, album):
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        victim, left = next(iter(client.run(os.getpid).values())), []

        def kill():
            wait_for_a_result("out")
            os.kill(victim, signal.SIGKILL)
            left.append(len(album) - len(list(Path("out").glob("*.png"))))

        killer = threading.Thread(target=kill)
        killer.start()
        status, output, _ = run(
            "equalize", "in", "-o", "out", "--scheduler", cluster.scheduler_address
        )
        killer.join()
    assert left[0] > 0
    assert status == 0
    assert output == "24 written, 0 failed\n"
    assert listing("out") == album
    expected = equalize_hist(imread("in/00.png"))
    for name in album:
        assert_array_equal(imread(Path("out", name)), expected)


@without_dasks_warnings
def test_a_cluster_is_fed_by_degrees_and_its_loss_is_said_plainly(put, tmp_path, photo):
    from distributed import LocalCluster

    for k in range(80):
        put(f"in/{k}.png", photo[:8, :8])
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=0, processes=False, **options) as cluster:
        command = [sys.executable, "-m", "skcolorspec", "equalize", "in", "-o", "out"]
        command += ["--scheduler", cluster.scheduler_address]
        process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
        deadline = time.monotonic() + 60
        while len(cluster.scheduler.tasks) < 64 and time.monotonic() < deadline:
            time.sleep(0.05)
        time.sleep(0.3)
        held = len(cluster.scheduler.tasks)
    errors = process.communicate(timeout=90)[1]
    assert held == 64
    assert process.returncode == 1
    assert "went away" in errors
    assert "Traceback" not in errors


@pytest.mark.parametrize("command", ["dehaze", "enhance", "low-light", "denoise"])
def test_a_small_job_imports_no_heavy_library(command, put, tmp_path):
    """At night, dehazing goes through Lab."""
    night = data.rocket()[::2, ::2] // 2
    night[20:30, 20:30] = 255
    put("a.jpg", night)
    code = (
        "import sys; from skcolorspec.cli import main; "
        f"main(['{command}', 'a.jpg', '-o', 'b.jpg']); print(); "
        "print(*sorted({'scipy', 'skimage', 'tifffile', 'tqdm', 'dask'} & set(sys.modules)))"
    )
    result = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert result.stdout.splitlines()[-1] == b""
    assert result.returncode == 0
    assert (tmp_path / "b.jpg").exists()


def test_wildcards_are_expanded_where_the_shell_leaves_them(run, put):
    for name in ("a1.jpg", "a2.jpg", "b.png", ".hidden.jpg"):
        put(f"trip [2020]/{name}")
    assert run("levels", "trip [2020]/*.jpg", "tr?p [2020]/?.png", "-o", "out")[0] == 0
    assert listing("out") == ["a1.jpg", "a2.jpg", "b.png"]
    status, _, errors = run("levels", "*.tif", "-o", "out")
    assert status == 1
    assert "*.tif" in errors[0]


def test_a_name_that_a_terminal_cannot_encode_is_escaped(run, put, monkeypatch):
    class Terminal(TextIOWrapper):
        def isatty(self):
            return True

    put("海.png")
    monkeypatch.setattr(sys, "stdout", terminal := Terminal(BytesIO(), "cp1252"))
    run("enhance", "海.png", "--dry-run")
    assert terminal.buffer.getvalue().startswith(b"\\u6d77.png: ")
