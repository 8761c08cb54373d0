"""Clusters, shares, macOS and Windows, as far as they can be imitated here."""

import errno
import os
import subprocess
import sys
import unicodedata
from pathlib import Path

import numpy as np
import pytest
import threadpoolctl
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

from skcolorspec import _kernels, io
from skcolorspec._core.threads import default_workers, resolve_workers
from skcolorspec.io import _atomic
from skcolorspec.io._codecs import heic
from skcolorspec.io._places import identity, is_same_file, is_within, spelling_in
from skcolorspec.io._state import state_folder

from support import run_python
from support.sample_files import raw_file

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="imitates another system on Linux")


# Threads


@on_linux
@pytest.mark.parametrize("binding", [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads"}])
def test_bound_threads_still_use_every_cpu(binding):
    code = """
import os, numpy as np
from skcolorspec._core.threads import resolve_workers, thread_pool
from skcolorspec.color import luminance
def cpus():
    luminance(np.ones((9, 9, 3)), workers=1)
    return len(os.sched_getaffinity(0))
print(resolve_workers(None), thread_pool(1).submit(cpus).result())
"""
    assert run_python("-c", code, env=os.environ | binding).stdout == run_python("-c", code).stdout


def test_macos_lets_a_later_openmp_start_too(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(sys, "platform", "darwin")
    _kernels._start_openmp()
    assert os.environ == {"KMP_DUPLICATE_LIB_OK": "True"}


def test_libraw_runs_on_one_thread(monkeypatch, tmp_path):
    (tmp_path / "a.dng").write_bytes(raw_file())
    import rawpy

    def limits():
        pools = threadpoolctl.threadpool_info()
        return {pool["num_threads"] for pool in pools if pool["user_api"] == "openmp"}

    seen = set()

    class Watched(rawpy.RawPy):
        def postprocess(self, **options):
            seen.update(limits())
            return super().postprocess(**options)

    monkeypatch.setattr(rawpy, "RawPy", Watched)
    with threadpoolctl.threadpool_limits(3, "openmp"):
        if not limits():
            pytest.skip("nothing here has OpenMP")
        io.imread(tmp_path / "a.dng")
        assert limits() == {3}
    assert seen == {1}


def test_heic_keeps_to_our_threads_and_leaves_the_option_as_it_was(monkeypatch):
    decoder = heic._decoder()
    monkeypatch.setattr(decoder.options, "DECODE_THREADS", 7)
    monkeypatch.setattr(decoder, "open_heif", lambda *_, **__: decoder.options.DECODE_THREADS)
    with default_workers(1):
        assert heic._open(b"") == 1
    assert decoder.options.DECODE_THREADS == 7


def test_workers_limits_the_decoders(run, put, monkeypatch):
    from skcolorspec.io._codecs import png

    put("a.png")
    read, seen = png.read, set()
    monkeypatch.setattr(png, "read", lambda *given: seen.add(resolve_workers(None)) or read(*given))
    assert run("levels", "a.png", "-o", "b.png", "--workers", "1")[0] == 0
    assert seen == {1}


# Files


@on_linux
def test_a_share_that_renames_no_open_file(monkeypatch, tmp_path, photo):
    replace = os.replace

    def when_closed(source, target):
        if str(source) in map(os.path.realpath, Path("/proc/self/fd").iterdir()):
            raise OSError(errno.ETXTBSY, "Text file busy")
        replace(source, target)

    def no_link(*_):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "replace", when_closed)
    monkeypatch.setattr(os, "link", no_link)
    io.imsave(tmp_path / "a.png", photo)
    assert_array_equal(io.imread(tmp_path / "a.png"), photo)
    assert os.listdir(tmp_path) == ["a.png"]


@pytest.mark.parametrize(("refusals", "content"), [(3, b"new"), (99, b"old")])
def test_a_file_that_windows_holds_is_waited_for(refusals, content, monkeypatch, tmp_path):
    path, replace, tries, pauses = tmp_path / "a", os.replace, [], []
    path.write_bytes(b"old")

    def held(source, target):
        tries.append(source)
        if len(tries) <= refusals:
            error = PermissionError(errno.EACCES, "It is being used by another process")
            error.winerror = 32
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr(_atomic.time, "sleep", pauses.append)
    try:
        with _atomic.atomic_file(path, True) as file:
            file.write(b"new")
    except PermissionError:
        assert content == b"old"
    assert path.read_bytes() == content
    assert os.listdir(tmp_path) == ["a"]
    assert 0 < sum(pauses) < 2


def test_an_unwritable_folder_is_refused_at_the_first_try(run, put, monkeypatch):
    put("in/a.png")
    os_open, tries = os.open, []

    def refusing(path, *given, **options):
        if Path(path).parent.name == "locked":
            tries.append(path)
            raise PermissionError(errno.EACCES, "Permission denied", path)
        return os_open(path, *given, **options)

    monkeypatch.setattr(os, "open", refusing)
    status, _, (message,) = run("levels", "in", "-o", "locked")
    assert status == 1
    assert message.startswith("skcolorspec: locked: ")
    assert len(tries) == 1


@pytest.fixture
def folding_disk(monkeypatch, tmp_path):
    """Let any case and either form of an accent find a file, as on a Mac."""

    def folding(function):
        def call(path, *given, **options):
            name = None if isinstance(path, int) else os.path.abspath(os.fsdecode(path))
            if name and name.startswith(str(tmp_path)):
                own = name.removeprefix(str(tmp_path))
                path = str(tmp_path) + unicodedata.normalize("NFD", own.lower())
            return function(path, *given, **options)

        return call

    for name in ("stat", "lstat", "open", "mkdir", "utime", "unlink"):
        monkeypatch.setattr(os, name, folding(getattr(os, name)))
    monkeypatch.setattr("io.open", folding(open))


@on_linux
def test_folders_are_known_by_identity(folding_disk, tmp_path):
    (tmp_path / "Été").mkdir()
    listed = tmp_path / os.listdir(tmp_path)[0]
    assert listed.name != "Été"
    assert identity(listed) == identity(tmp_path / "Été")
    assert identity(listed / "a") == identity(tmp_path / "Été/a") != identity(listed / "b")
    assert is_within(listed / "a/b", tmp_path / "ÉTÉ")
    assert not is_within(tmp_path, listed)
    spelled = spelling_in(tmp_path)
    assert spelled("Été") == spelled(listed.name)


@on_linux
def test_files_are_told_apart_on_a_share_that_numbers_none(tmp_path, monkeypatch):
    def unnumbered(*arguments, stat=os.stat, **options):
        mode, _, *rest = stat(*arguments, **options)
        return os.stat_result((mode, 0, *rest))

    one, other = tmp_path / "one", tmp_path / "other"
    one.touch()
    other.touch()
    monkeypatch.setattr(os, "stat", unnumbered)
    assert one.stat().st_ino == other.stat().st_ino == 0
    assert not is_same_file(one, other)
    assert is_same_file(one, tmp_path / "." / "one")


@on_linux
def test_a_plain_disk_keeps_spellings_apart(tmp_path):
    names = ["été", "Été", unicodedata.normalize("NFD", "été")]
    assert len(set(map(spelling_in(tmp_path), names))) == 3
    assert not os.listdir(tmp_path)


@on_linux
def test_results_do_not_become_inputs_under_another_spelling(put, folding_disk, run):
    os.mkdir("Photos")
    os.mkdir("photos/Corrigées")
    for name in ("a.png", unicodedata.normalize("NFD", "corrigées/a.png")):
        Path("photos", name).write_bytes(Path(data.data_dir, "camera.png").read_bytes())
    status, listed, _ = run("enhance", "photos", "-r", "-o", "Photos/Corrigées", "--dry-run")
    assert status == 0
    assert listed.count("a.png") == 1


@on_linux
@pytest.mark.parametrize("given", ["", "state", "~/.local/state"])
def test_a_relative_state_folder_is_ignored(given, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_STATE_HOME", given)
    assert state_folder() == tmp_path / ".local/state/skcolorspec"


# Streams


@on_linux
def test_the_command_needs_no_standard_error(put, tmp_path):
    put("a.png")
    script = '"$0" -m skcolorspec levels a.png missing.png -o out 2>&-'
    done = subprocess.run(["sh", "-c", script, sys.executable], cwd=tmp_path, capture_output=True)
    assert done.returncode == 1
    assert b"missing.png" not in done.stdout
    assert (tmp_path / "out/a.png").exists()


def test_a_pipe_gets_utf_8(put, tmp_path):
    put("in/日本é.png")
    command = [sys.executable, "-m", "skcolorspec", "enhance", "in", "--dry-run"]
    variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, check=True)
    assert "日本é.png" in done.stdout.decode("utf-8")


# LUTs


def graded(size):
    """A table with a curve, a mix of the channels and less saturation, indexed by R, G and B."""
    colors = np.moveaxis(np.indices((size,) * 3), 0, -1) / (size - 1)
    return (0.7 * colors + 0.3 * colors @ np.full((3, 3), 1 / 3)) ** [0.8, 1, 1.3]


@pytest.mark.parametrize("level", [4, 8])
def test_a_picture_of_tiles_is_read_as_such_with_a_warning(level, tmp_path):
    size, table = level**2, graded(level**2)
    tiles = [table[:, :, blue].swapaxes(0, 1) for blue in range(size)]
    rows = [np.hstack(tiles[start : start + level]) for start in range(0, size, level)]
    io.imsave(tmp_path / "tiles.png", np.uint8(np.rint(255 * np.vstack(rows))))
    with pytest.warns(UserWarning, match=f"tiles.png: .* read as {level}×{level} tiles"):
        assert_allclose(io.read_lut(tmp_path / "tiles.png"), table, atol=0.51 / 255)


@pytest.mark.parametrize("name", ["astronaut", "camera", "moon"])
def test_a_photo_is_not_taken_for_a_hald_in_silence(name, tmp_path):
    io.imsave(tmp_path / "photo.png", getattr(data, name)())
    with pytest.warns(UserWarning, match="photo.png: it looks like a photo"):
        io.read_lut(tmp_path / "photo.png")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "look",
    [
        lambda table: table,
        lambda table: 1 - table,
        lambda table: np.round(4 * table) / 4,
        lambda table: table[..., [2, 2, 2]],
        lambda table: 0.5 + np.sin(9 * table) / 2,
        lambda table: 0.5 + 0 * table,
    ],
)
def test_a_bold_hald_gets_no_warning(look, tmp_path):
    io.write_lut(tmp_path / "hald.png", look(graded(36)))
    assert_allclose(io.read_lut(tmp_path / "hald.png"), look(graded(36)), atol=1e-4)


def test_a_cube_is_refused_as_soon_as_it_has_too_many_rows(tmp_path):
    (tmp_path / "long.cube").write_text("LUT_3D_SIZE 2\n" + "0 0 0\n" * 50_000 + "no row\n")
    with pytest.raises(ValueError, match=r"long.cube: it has at least \d+ rows .* needs 8"):
        io.read_lut(tmp_path / "long.cube")
