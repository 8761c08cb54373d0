"""Write a file so that its name never stands on partial content."""

import contextlib
import errno
import functools
import os
import secrets
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

if sys.platform != "win32":
    import fcntl

_ACCESS_LIST = "system.posix_acl_access"
_PART = ".skcolorspec-*.part"
#: Seconds between tries. On Windows, a scanner or a viewer often holds a file for a moment.
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
_HELD_BY_ANOTHER = (5, 32, 33)  # Windows' codes for that

#: Is called with a whole file, just before that gets its name. If it raises, nothing is replaced.
Announce = Callable[[Path], None] | None


def _behind_links(path: Path) -> Path:
    """Return the file that a symbolic link names, so that the link stays one."""
    return path.resolve() if os.path.islink(path) and os.path.isfile(path) else path


def _copy_permissions(old: Path, new: Path, extra: int = 0) -> None:
    """Do what the user's rights and the file system allow. `extra` has further bits of the mode."""
    if not os.path.isfile(old):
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
    """Replace or delete a file, although Windows refuses that if it is marked as read-only."""
    try:
        remove()
    except PermissionError:
        if not path.is_file():
            raise
        mode = path.stat().st_mode
        if mode & stat.S_IWUSR:
            raise
        path.chmod(mode | stat.S_IWUSR)
        try:
            remove()
        except OSError:
            path.chmod(mode)
            raise


def _publish(part: Path, path: Path, overwrite: bool, lock: contextlib.ExitStack) -> None:
    """Give a whole file its name. Its `lock` is given up early only if that is in the way."""
    if not overwrite:
        try:
            os.link(part, path)  # fails, atomically, if the name is taken
            return
        except OSError:  # taken, or a file system with no links, as on memory cards
            if os.path.lexists(path):
                raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path) from None
    replace = functools.partial(_even_if_read_only, lambda: os.replace(part, path), path)
    try:
        replace()
    except OSError:
        lock.close()  # some shares do not rename a file that is open
        _patiently(replace)


def _patiently(action: Callable[[], None]) -> None:
    """Try again for a moment, for as long as Windows says that another program holds a file."""
    for pause in _PAUSES:
        try:
            return action()
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _HELD_BY_ANOTHER:
                raise
        time.sleep(pause)
    return action()


def _discard(part: Path) -> None:
    with contextlib.suppress(OSError):
        _even_if_read_only(lambda: os.unlink(part), part)


def _create(part: Path, held: contextlib.ExitStack) -> BinaryIO:
    """Open a new file, with a lock that tells other runs that its writer is alive.

    The lock lasts until `held` ends. Windows needs none, since it does not delete an open file.
    """
    file = part.open("x+b")
    if sys.platform != "win32":
        lock = os.dup(file.fileno())
        held.callback(os.close, lock)
        with contextlib.suppress(OSError):  # some network drives have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
    if os.path.exists(part):
        return file
    file.close()  # another run took it for a leftover before it was locked
    return _create(part, held)


@contextlib.contextmanager
def atomic_file(path: Path, overwrite: bool, announce: Announce = None) -> Iterator[BinaryIO]:
    """Yield a hidden file, which gets the name `path` only once it is whole and on disk."""
    target = _behind_links(path) if overwrite else path
    part = target.with_name(_PART.replace("*", secrets.token_hex(8)))
    try:
        with contextlib.ExitStack() as held:
            held.callback(_discard, part)
            lock = held.enter_context(contextlib.ExitStack())
            with _create(part, lock) as file:
                _copy_permissions(target, part, stat.S_IWUSR)  # before anything private is written
                yield file
                file.flush()
                os.fsync(file.fileno())
            if announce:
                announce(part)
            _copy_permissions(target, part)
            _publish(part, target, overwrite, lock)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _discard_if_abandoned(part: Path) -> None:
    if sys.platform == "win32":
        return _discard(part)
    with contextlib.suppress(OSError), part.open("rb") as file:
        fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        _discard(part)


def remove_leftovers(paths: Iterable[Path]) -> None:
    """Delete the hidden files that killed processes have left in the folders of `paths`."""
    for folder in {_behind_links(path).parent for path in paths}:
        with contextlib.suppress(OSError):
            for part in filter(Path.is_file, folder.glob(_PART)):
                _discard_if_abandoned(part)
