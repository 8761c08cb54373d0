"""One-line messages and progress bars."""

import contextlib
import errno
import logging
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, TextIO

from ..io._formats import shown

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


def tell(line: str, file: TextIO | None = None) -> None:
    write = sys.modules["tqdm"].tqdm.write if "tqdm" in sys.modules else print  # above any bar
    if (file := file or sys.stdout) is None:  # the command was started without it
        return
    # A pipe on Windows has a code page that lacks most letters.
    encoding = file.encoding or "utf-8"
    try:
        write(line.encode(encoding, "backslashreplace").decode(encoding), file=file)
        file.flush()
    except OSError as error:
        # Or Python would try again at its exit, and print a traceback.
        with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), file.fileno())
        raise OSError(error.errno, error.strerror, "the standard output") from None


def say(message: str) -> None:
    """The work goes on if nobody reads the messages."""
    with contextlib.suppress(OSError):
        tell(f"skcolorspec: {message}", sys.stderr)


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


@contextlib.contextmanager
def progress(total: int | None, unit: str, hidden: bool = False) -> Iterator[Callable[..., None]]:
    """Yield a function that counts a step, and may name the total. It shows only on a terminal."""
    if hidden or not sys.stderr.isatty():
        yield lambda *_: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=unit, leave=False, file=sys.stderr) as bar:

        def count(total: int | None = None) -> None:
            bar.total = total or bar.total
            bar.update()

        yield count


@contextlib.contextmanager
def without_library_logs() -> Iterator[None]:
    """Keep Python from printing the codecs' harmless remarks. Handlers still get them."""
    last_resort, logging.lastResort = logging.lastResort, logging.NullHandler()
    try:
        yield
    finally:
        logging.lastResort = last_resort
