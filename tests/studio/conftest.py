import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from skcolorspec.cli._flags import settings_from_flags
from skcolorspec.cli._parser import parse
from skcolorspec.cli._studio import _open_inputs
from skcolorspec.io import imsave
from skcolorspec.studio._session import Session

from support.studio import ENHANCE, GOOD


@pytest.fixture
def start(tmp_path):
    """Run the real command in an empty folder, and return the address that it prints."""
    running = []

    def call(*arguments):
        command = [sys.executable, "-m", "skcolorspec", "studio", "--no-browser", *arguments]
        running.append(subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        return running[-1].stdout.readline().split()[-1]

    yield call
    for process in running:
        if os.name != "posix":  # there a child cannot be sent Ctrl-C by itself
            process.kill()
            process.communicate()
            continue
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=30)
        assert process.returncode == 0


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Six photos, of which the first and the last are too dark."""
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for k in range(6):
        imsave(f"in/{k}.png", GOOD[k:] // (6 if k in (0, 5) else 1))


@pytest.fixture
def studio(work_folder):
    def start(*words):
        session = Session(folder=work_folder)
        _open_inputs(session, settings_from_flags(parse(["studio", *(words or ENHANCE[1:])])))
        return session

    return start
