"""One-line messages and progress bars, on standard error."""

import errno
import sys
from typing import Any

from tqdm import tqdm

from ..io._formats import shown

#: What bad input or a hostile disk raises. Anything else is a bug, and keeps its traceback.
FAILURES = (OSError, ValueError, TypeError, MemoryError)

_REMEDIES = {
    errno.ENOENT: "Check the path",
    errno.EACCES: "Check its permissions",
    errno.EISDIR: "Name a file",
    errno.EEXIST: "Choose another name, or pass --overwrite",
    errno.ENOSPC: "Free some space and run the command again",
}


def say(message: str) -> None:
    tqdm.write(f"skcolorspec: {message}", file=sys.stderr)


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
    if path is None or text.startswith(shown(path)):
        return text
    return f"{shown(path)}: {text}"


def progress(total: int | None, unit: str) -> tqdm:
    """Return a bar that shows only on a terminal."""
    return tqdm(total=total, unit=unit, disable=None, leave=False, file=sys.stderr)
