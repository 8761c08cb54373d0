"""Write a file so that its name never stands on partial content."""

import contextlib
import errno
import hashlib
import os
import secrets
import stat
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

_ACCESS_LIST = "system.posix_acl_access"


def _prefix(path: Path) -> str:
    # A digest, since the name itself may already be as long as the file system allows.
    return f".skcolorspec-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:16]}"


def _behind_links(path: Path) -> Path:
    """Return the file that a symbolic link names, so that the link stays one."""
    return path.resolve() if path.is_symlink() and path.is_file() else path


def _copy_permissions(old: Path, new: Path, extra: int = 0) -> None:
    """Do what the user's rights and the file system allow. `extra` has further bits of the mode."""
    if not old.is_file():
        return
    status = old.stat()
    if hasattr(os, "chown"):
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(new, owner, group)
    with contextlib.suppress(OSError, AttributeError):
        os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
    with contextlib.suppress(OSError):
        new.chmod(status.st_mode & 0o777 | extra)


def _even_if_read_only(remove: Callable[[], None], path: Path) -> None:
    """Windows refuses to replace or delete a file that is marked as read-only."""
    try:
        remove()
    except PermissionError:
        if not path.is_file() or (mode := path.stat().st_mode) & stat.S_IWUSR:
            raise
        path.chmod(mode | stat.S_IWUSR)
        try:
            remove()
        except OSError:
            path.chmod(mode)
            raise


def _publish(part: Path, path: Path, overwrite: bool) -> None:
    if not overwrite:
        try:
            os.link(part, path)  # fails, atomically, if the name is taken
            return
        except OSError:  # taken, or a file system with no links, as on memory cards
            if os.path.lexists(path):
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path) from None
    _even_if_read_only(lambda: os.replace(part, path), path)


def _discard(part: Path) -> None:
    with contextlib.suppress(OSError):
        _even_if_read_only(lambda: os.unlink(part), part)


@contextlib.contextmanager
def atomic_file(path: Path, overwrite: bool) -> Iterator[BinaryIO]:
    """Yield a hidden file, which gets the name `path` only once it is whole and on disk."""
    target = _behind_links(path) if overwrite else path
    part = target.with_name(f"{_prefix(target)}-{secrets.token_hex(6)}.part")
    try:
        with part.open("x+b") as file:
            # Before anything private is written. An encoder may open the file again, by its name.
            _copy_permissions(target, part, stat.S_IWUSR)
            yield file
            file.flush()
            os.fsync(file.fileno())
        _copy_permissions(target, part)
        _publish(part, target, overwrite)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        _discard(part)


def remove_leftovers(paths: Iterable[Path]) -> None:
    """Delete the hidden files that a killed process left while writing any of `paths`."""
    prefixes = defaultdict(set)
    for path in map(_behind_links, paths):
        prefixes[path.parent].add(_prefix(path))
    for folder, wanted in prefixes.items():
        with contextlib.suppress(OSError):
            for part in folder.glob(".skcolorspec-*.part"):
                if part.name.rpartition("-")[0] in wanted:
                    _discard(part)
