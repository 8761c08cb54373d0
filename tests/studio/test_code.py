"""The code that the studio shows runs, and gives the saved pixels."""

import io
import os
import shlex
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec.cli import main
from skcolorspec.io import imread, imsave
from skcolorspec.studio import _code as _shells
from skcolorspec.studio import _steps
from skcolorspec.studio._session import Session

from support.sample_files import encoded
from support.studio import LINE, ask, opened

PHOTO = data.coffee()[::4, ::4]


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")


def from_file(path):
    (session := Session()).show(*session.read_path(path))
    return session


def check(session):
    ask(session, "write_inputs")
    state, file = ask(session, "state"), ask(session, "save")
    for line in state["commands"]["bash or zsh"].splitlines():
        assert main([*shlex.split(line)[1:], "--overwrite"]) == 0
    written = session.find().origin.path or Path("a")
    for run in (lambda: None, lambda: exec(state["python"], {})):
        run()
        result = written.with_name(file["name"])
        assert_array_equal(imread(result), imread(io.BytesIO(file["content"])))
        os.remove(result)


@pytest.mark.filterwarnings("ignore:.*were rounded")
@pytest.mark.parametrize("tool", _steps.described_tools(), ids=lambda tool: tool["name"])
@pytest.mark.parametrize("pixels", [PHOTO, PHOTO[..., 1] * np.uint16(257)], ids=["colour", "grey"])
def test_for_each_option(tool, pixels, tmp_path):
    imsave(path := tmp_path / "-Mum & Dad's $HOME.png", pixels)
    session = from_file(path)
    ask(session, "reset")
    ask(session, "add_step", name=tool["name"])
    if tool["name"] == "colorize":
        ask(session, "stroke", **LINE)
    check(session)
    for control in tool["controls"]:
        if control["kind"] == "number":
            middle = sum(control["slider"]) / 2
            value = [middle] * len(control["parts"]) or middle
        else:
            value = control["choices"][1][0] if control["kind"] == "choice" else True
        ask(session, "set_option", index=0, keyword=control["keyword"], value=value)
        check(session)


@pytest.mark.parametrize("extension", ["jpg", "webp", "tif"])
@pytest.mark.parametrize("by_exemplar", [False, True])
def test_for_colorizing_and_further_steps(tmp_path, extension, by_exemplar):
    (path := tmp_path / "a.webp").write_bytes(encoded(PHOTO[..., 1], "WebP"))
    session = from_file(path)
    ask(session, "stroke", **LINE)
    ask(session, "open_second", encoded(PHOTO, "JPEG"), name="b.jpg")
    ask(session, "use_exemplar", on=by_exemplar)
    for name in ("levels", "white-balance"):
        ask(session, "add_step", name=name)
    ask(session, "pick_gray", index=2, x=30, y=20)
    ask(session, "set_format", extension=extension)
    check(session)


def test_for_an_array_and_a_full_sphere(tmp_path):
    check(opened(PHOTO / 255, "levels"))
    xmp = b'<rdf:Description GPano:ProjectionType="equirectangular"/>'
    (path := tmp_path / "a.jpg").write_bytes(encoded(PHOTO, "JPEG", xmp=xmp))
    ask(session := from_file(path), "add_step", name="low-light")
    check(session)


@pytest.mark.parametrize(
    ("word", "cmd", "powershell"),
    [
        ("Mum & Dad's.png", '"Mum & Dad\'s.png"', '"Mum & Dad\'s.png"'),
        (r"C:\photos\a.png", r"C:\photos\a.png", r"C:\photos\a.png"),
        ("levels,denoise", '"levels,denoise"', '"levels,denoise"'),
        ("%TEMP% $x`.png", '""^%"TEMP"^%" $x`.png"', '"%TEMP% `$x``.png"'),
    ],
)
def test_quoting_for_windows(word, cmd, powershell):
    assert _shells.script([[word]], "cmd.exe") == cmd
    assert _shells.script([[word]], "PowerShell") == powershell


def test_the_users_own_shell_comes_first(monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    for name in ("PROMPT", "MSYSTEM"):
        monkeypatch.delenv(name, raising=False)
    assert _shells.own_shell() == "PowerShell"
    monkeypatch.setenv("PROMPT", "$P$G")
    assert _shells.own_shell() == "cmd.exe"
