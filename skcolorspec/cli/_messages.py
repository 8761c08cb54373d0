"""One-line messages and progress bars."""

import contextlib
import io
import logging
import os
import sys
from collections.abc import Callable, Iterator
from typing import TextIO


def prepare_streams() -> None:
    """Make what is printed into a file or a pipe UTF-8, and give a missing stream a stand-in.

    The stand-in also takes the free descriptor, on which a codec's remarks would land in a result.
    """
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors=stream.errors)


def tell(line: str, file: TextIO | None = None) -> None:
    """Print a line, by default to the standard output."""
    write = sys.modules["tqdm"].tqdm.write if "tqdm" in sys.modules else print  # above any bar
    file = file or sys.stdout
    # A terminal's encoding may lack letters, and a file's name may have bytes that are none.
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
    """Print a message to the standard error. The work goes on if nobody reads it."""
    with contextlib.suppress(OSError):
        tell(f"skcolorspec: {message}", sys.stderr)


def warn(message: str) -> None:
    say(f"warning: {message}")


@contextlib.contextmanager
def progress(total: int | None, unit: str) -> Iterator[Callable[..., None]]:
    """Yield a function that counts a step, and may name the total. It shows only on a terminal."""
    if not sys.stderr.isatty():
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
