"""Whether this process is a fork in which OpenMP would hang.

libgomp's threads do not survive a fork, and a child that waits for them waits for ever. Any library
in the parent may have started them, so this module is imported with the package, before any kernel.
"""

import os

_FORKED_WITHOUT_EXEC = 0x40  # one of Linux's flags for a process

forked = False


def _note_fork() -> None:
    global forked
    forked = True


def note_inherited_threads() -> None:
    """Find a fork from before the package was imported. Call this before loading OpenMP."""
    try:
        with open("/proc/self/stat", "rb") as status, open("/proc/self/maps", "rb") as maps:
            flags = int(status.read().rpartition(b")")[2].split()[6])
            if flags & _FORKED_WITHOUT_EXEC and b"libgomp" in maps.read():
                _note_fork()
    except (OSError, ValueError, IndexError):
        pass


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)
