"""Compare paths by what they name, since a disk may ignore case or how an accent is spelled."""

import os
import secrets
import unicodedata
from collections.abc import Callable, Hashable
from pathlib import Path


def identity(path: Path) -> Hashable:
    """Return what is equal for all names of one file or folder.

    What does not exist yet is known by the nearest folder that does, and the names from there.
    """
    real = Path(os.path.realpath(path))
    for known in (real, *real.parents):
        try:
            status = known.stat()
        except OSError:
            continue
        if status.st_ino:  # some shares number no files
            return status.st_dev, status.st_ino, os.path.normcase(real.relative_to(known))
    return os.path.normcase(real)


def is_same_file(one: Path, other: Path) -> bool:
    """Tell whether two paths name one file. `Path.samefile` errs where files have no numbers."""
    return identity(one) == identity(other)


def is_within(path: Path, folder: Path) -> bool:
    """Tell whether a path is a folder, or lies somewhere in it."""
    real = Path(os.path.realpath(path))
    return identity(folder) in map(identity, (real, *real.parents))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name.casefold())


def spelling_in(folder: Path) -> Callable[[str], str]:
    """Return a function that makes names equal if a folder may take them for one.

    A disk that ignores case is taken to ignore the spelling of accents too. A file is made to find
    out, so a folder that cannot be written is refused here.
    """
    probe = folder / f".skcolorspec-probe-{secrets.token_hex(8)}"
    try:
        probe.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(folder)) from None
    try:
        return _folded if probe.with_name(probe.name.upper()).exists() else str
    finally:
        probe.unlink()
