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

_ACCESS_LIST = "system.posix_acl_access"


def _prefix(path: Path) -> str:
    # A digest, since the name itself may already be as long as the file system allows.
    return f".skcolorspec-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]}"


def _behind_links(path: Path) -> Path:
    """Return the file that a symbolic link names, so that the link stays one."""
    return path.resolve() if path.is_symlink() and path.is_file() else path


def _copy_permissions(old: Path, new: Path) -> None:
    """Do what the user's rights and the file system allow, before anything private is written."""
    if not old.is_file():
        return
    status = old.stat()
    if hasattr(os, "chown"):
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(new, owner, group)
    with contextlib.suppress(OSError):
        new.chmod(status.st_mode & 0o777)
    with contextlib.suppress(OSError, AttributeError):
        os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))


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
    target = _behind_links(path) if overwrite else path
    part = target.with_name(f"{_prefix(target)}-{secrets.token_hex(6)}.part")
    try:
        with part.open("x+b") as file:
            _copy_permissions(target, part)
            yield file
            file.flush()
            os.fsync(file.fileno())
        _publish(part, target, overwrite)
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
    for path in map(_behind_links, paths):
        prefixes[path.parent].add(_prefix(path))
    for folder, wanted in prefixes.items():
        with contextlib.suppress(OSError):
            for part in folder.glob(".skcolorspec-*.part"):
                if part.name.rpartition("-")[0] in wanted:
                    part.unlink()
