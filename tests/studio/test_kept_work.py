"""Strokes and steps outlast the program."""

import http.client
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from skimage import data

from skcolorspec import Pipeline, exposure
from skcolorspec.io import imsave
from skcolorspec.studio._session import Session

from support.sample_files import encoded
from support.studio import LINE, ask, names, opened, result_of

GRAY = data.camera()[::4, ::4]


def reopened(folder, content):
    return (session := Session(folder=folder)), ask(session, "open_photo", content, name="a.png")


def test_work_of_format_1_opens_whole(tmp_path):
    """Never change that file or its name: users have such files."""
    (stored,) = Path(__file__).parent.glob("format_1/*.json")
    shutil.copy(stored, tmp_path)
    session = opened(np.arange(600, dtype=np.uint8).reshape(20, 30), folder=tmp_path)
    document = session.find()
    assert [(step.name, step.is_on) for step in document.cards] == [
        ("colorize", True),
        ("levels", True),
        ("denoise", False),
    ]
    assert Pipeline(*document.steps) == Pipeline(
        partial(exposure.rescale_intensity, clip=0.5, gamma=0.8)
    )
    assert document.layer[[2, 10, 10], [3, 8, 20]].tolist() == [
        [9, 99, 199, 255],
        [200, 60, 40, 255],
        [0] * 4,
    ]
    assert names(ask(session, "redo")) == []


def test_a_second_photo_comes_back_and_a_retagged_photo_is_known(tmp_path):
    first, _ = reopened(tmp_path, encoded(GRAY, "PNG"))
    ask(first, "open_second", encoded(data.coffee()[::4, ::4], "JPEG"), name="b.jpg")
    ask(first, "use_exemplar", on=True)
    second, state = reopened(tmp_path, encoded(GRAY, "PNG", dpi=(300, 300)))
    assert state["byExemplar"]
    assert "earlier work" in state["notes"][0]
    assert_array_equal(result_of(second), result_of(first))


@pytest.mark.parametrize(("content", "cause"), [(b'{"format": 2}', "newer"), (b"{", "damaged")])
def test_a_file_that_cannot_be_read_is_left_alone(tmp_path, content, cause):
    ask(opened(GRAY, folder=tmp_path), "stroke", **LINE)
    (path,) = tmp_path.glob("*.json")
    path.write_bytes(content)
    session, state = reopened(tmp_path, encoded(GRAY, "PNG"))
    ask(session, "stroke", **LINE)
    assert cause in state["notes"][0]
    assert path.read_bytes() == content
    assert reopened(tmp_path, encoded(GRAY, "PNG"))[1]["hasStrokes"]


def test_two_studios_do_not_overwrite_each_other(tmp_path):
    one = opened(GRAY, "levels", folder=tmp_path)
    other = opened(GRAY, "dehaze", folder=tmp_path)
    ask(one, "stroke", **LINE)
    works = [json.loads(path.read_text()) for path in tmp_path.glob("*.json")]
    assert sorted((len(w["marks"]), len(w["states"][-1]["steps"])) for w in works) == [
        (0, 3),
        (1, 2),
    ]
    assert not other.find().has_strokes


def test_a_folder_that_cannot_be_written_gets_a_warning(tmp_path):
    (tmp_path / "file").touch()
    state = ask(opened(GRAY, folder=tmp_path / "file"), "stroke", **LINE)
    assert state["hasStrokes"]
    assert "cannot be kept" in state["notes"][-1]


def send(address, action, **arguments):
    link = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
    link.request("POST", f"{urlsplit(address).path}api/{action}", json.dumps(arguments))
    return link


def answer(link):
    try:
        return json.loads(link.getresponse().readline())
    finally:
        link.close()


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 0), ("SIGKILL", -9)])
def test_a_stop_during_a_long_result_is_quiet_and_loses_nothing(
    tmp_path, start, work_folder, name, status
):
    imsave(tmp_path / "a.png", data.camera().repeat(4, 0).repeat(4, 1))
    with subprocess.Popen(
        [sys.executable, "-m", "skcolorspec", "studio", "--no-browser", "a.png"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        address = process.stdout.readline().split()[-1]
        assert str(work_folder) in process.stdout.readline()
        answer(send(address, "set_option", index=0, keyword="method", value="tv"))
        answer(send(address, "stroke", **LINE))
        answer(send(address, "stroke", **LINE | {"points": [[999, 1500]], "rgb": [0, 0, 200]}))
        waiting = send(address, "save")
        time.sleep(0.3)
        process.send_signal(getattr(signal, name))
        errors = process.communicate(timeout=60)[1]
        waiting.close()
    assert process.returncode == status
    assert errors == ""
    state = answer(send(start("a.png"), "state"))
    assert state["hasStrokes"]
    assert state["steps"][0]["values"]["method"] == "tv"
