"""Write a file so that its name never stands on partial content."""

import contextlib
import errno
import hashlib
import os
import secrets
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO


def _prefix(path: Path) -> str:
    # A digest, since the name itself may already be as long as the file system allows.
    return f".skcolorspec-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]}"


def _publish(part: Path, path: Path, overwrite: bool) -> None:
    if not overwrite:
        try:
            os.link(part, path)  # fails, atomically, if the name is taken
            return
        except OSError:  # taken, or a file system with no links, as on memory cards
            if os.path.lexists(path):
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path) from None
    os.replace(part, path)


@contextlib.contextmanager
def atomic_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    """Yield a hidden file, which gets the name `path` only once it is whole and on disk."""
    part = path.with_name(f"{_prefix(path)}-{secrets.token_hex(6)}.part")
    try:
        with part.open("x+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _publish(part, path, overwrite)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            part.unlink()


def remove_leftovers(paths: Iterable[Path]) -> None:
    """Delete the hidden files that a killed process left while writing any of `paths`."""
    prefixes = defaultdict(set)
    for path in paths:
        prefixes[path.parent].add(_prefix(path))
    for folder, wanted in prefixes.items():
        with contextlib.suppress(OSError):
            for part in folder.glob(".skcolorspec-*.part"):
                if part.name.rpartition("-")[0] in wanted:
                    part.unlink()
