from pathlib import Path

import pytest
from skimage import data

from skcolorspec.cli import main
from skcolorspec.io import imsave


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command in an empty folder; return its status, output and lines of errors."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return status, captured.out, captured.err.splitlines()

    return call


@pytest.fixture
def photo():
    return data.astronaut()[::8, ::6]


@pytest.fixture
def put(tmp_path, photo):
    def write(name, image=photo):
        Path(tmp_path, name).parent.mkdir(parents=True, exist_ok=True)
        imsave(tmp_path / name, image)

    return write
