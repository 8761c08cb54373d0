"""Where the command and the studio keep what outlasts them, and how they recognise a file."""

import hashlib
import os
import sys
import tempfile
from pathlib import Path

_DIGITS = 24


def state_folder() -> Path:
    variable, usual = {
        "win32": ("LOCALAPPDATA", "AppData/Local"),
        "darwin": ("XDG_STATE_HOME", "Library/Application Support"),
    }.get(sys.platform, ("XDG_STATE_HOME", ".local/state"))
    home = os.path.expanduser("~")
    home = tempfile.gettempdir() if home == "~" else home  # a container's user may have none
    given = Path(os.environ.get(variable, ""))  # the XDG specification ignores a relative one
    return Path(given if given.is_absolute() else Path(home, usual), "skcolorspec").absolute()


def digest(content: bytes | memoryview) -> str:
    return hashlib.sha256(content).hexdigest()[:_DIGITS]


def file_digest(path: Path) -> str:
    """Return a file's digest, or "" if it is not a regular file."""
    if not os.path.isfile(path):
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:_DIGITS]
