"""The wording of errors and warnings, and the way in which they reach a front end."""

import contextlib
import errno
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..io._formats import shown

#: Takes a warning, as a line of text.
Warn = Callable[[str], None]
#: Takes a total, if that is known, and a unit. It yields a function that counts one of those.
Progress = Callable[[int | None, str], contextlib.AbstractContextManager[Callable[..., None]]]

MOVE_IT = "Choose another name, or move that file away."

#: What bad input or a hostile disk raises. Anything else is a bug.
FAILURES = (OSError, ValueError, TypeError, MemoryError)

_REMEDIES = {
    errno.ENOENT: "Check the path",
    errno.EACCES: "Check its permissions",
    errno.EISDIR: "Name a file",
    errno.EEXIST: "Choose another name, or move that file away: --overwrite would destroy it",
    errno.ENOTDIR: "A part of the path is a file, where a folder is needed",
    errno.EROFS: "Choose a disk that can be written to",
    errno.ENAMETOOLONG: "Choose a shorter name",
    errno.EFBIG: "This disk or account allows no file of that size. Choose another disk",
    errno.EPIPE: "The program that was reading it has closed the pipe",
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT), "Free some space and run the command again"),
}


def describe(error: BaseException, path: Any = None) -> str:
    """Put an error on one line that starts with the file it is about."""
    if isinstance(error, OSError) and error.strerror:
        path = error.filename or path
        text = (
            f"{error.strerror}. {_REMEDIES.get(error.errno or 0, 'Check the disk and the path')}."
        )
    elif isinstance(error, MemoryError):
        text = "There is not enough memory. Try fewer --workers, or a smaller image."
    else:
        text = " ".join(str(error).splitlines())
        if not isinstance(error, FAILURES):
            text = f"an unexpected {type(error).__name__} ({text}). Please report this."
    if path is None or text.startswith(shown(path)):
        return text
    return f"{shown(path)}: {text}"


def labelled_notes(path: Path, notes: list[str]) -> list[str]:
    """Turn notes on a file into sentences that start with its name."""
    return [f"{shown(path)}: {note}." for note in notes]


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def no_progress(total: int | None, unit: str) -> contextlib.AbstractContextManager[Any]:
    return contextlib.nullcontext(lambda *_: None)
