"""``skcolorspec studio``."""

import contextlib
import os
import signal
import sys
import threading
import webbrowser
from collections.abc import Callable

from .._batch.messages import FAILURES, describe
from .._batch.review import Review
from .._batch.settings import Settings
from ..io._formats import shown
from ..studio._opening import open_entry
from ..studio._session import Session
from ..studio._store import default_folder
from ..studio._workbench import SET_ASIDE
from ._flags import Flags, settings_from_flags
from ._messages import tell, warn
from ._pictures import warn_of


def _abandon_results(session: Session) -> None:
    """Leave at once if a result is being made, which nobody can fetch. All work is on disk."""
    with contextlib.suppress(KeyboardInterrupt), session.editing:
        if not session.rendering.locked():
            return
    session.album.close()
    sys.stdout.flush()
    os._exit(0)


def _open_inputs(session: Session, settings: Settings) -> None:
    """Show the first photo that can be read."""
    review = Review(settings)
    if not review.sources:
        raise ValueError(" ".join(review.problems))
    failures: list[Exception] = []
    session.album.take(review)
    for index, source in enumerate(review.sources):
        try:
            session.greeting = open_entry(session, index)
        except FAILURES as error:
            failures.append(error)
            continue
        for entry in session.album.entries:
            if entry.source and entry.set_aside:
                warn_of(entry.source, [SET_ASIDE])
        for problem in (*review.problems, *map(describe, failures)):
            warn(problem)
        return warn_of(source, session.find().photo.notes)
    raise failures[0]


def _close_on_signals(stop: Callable[[], None]) -> None:
    """Let a kill or a closed terminal stop the server, so that the studio cleans up.

    An exception would not do: the server catches any that arises while it answers a request.
    """
    if threading.current_thread() is not threading.main_thread():
        return
    for ending in signal.valid_signals():
        is_ending = isinstance(ending, signal.Signals) and ending.name in ("SIGTERM", "SIGHUP")
        if is_ending and signal.getsignal(ending) == signal.SIG_DFL:
            signal.signal(ending, lambda *_: stop())


def run_studio(flags: Flags) -> int:
    settings = settings_from_flags(flags)
    try:
        from ..studio._server import Server
    except ImportError as error:
        raise ValueError(
            f"The studio needs {error.name}. Install skcolorspec with the extra `studio`."
        ) from None
    session = Session(settings.reading.max_pixels, settings.workers, default_folder())
    if settings.inputs.paths:
        _open_inputs(session, settings)
    elif settings.writing.output or settings.plan:
        raise ValueError("-o and --plan are for reviewing photos. Name their folder too.")
    try:
        server = Server(session, flags["port"])
    except OSError as error:
        raise ValueError(
            f"Port {flags['port']} cannot be used ({error.strerror}). Leave out --port."
        ) from None
    _close_on_signals(server.stop)
    with contextlib.suppress(KeyboardInterrupt):
        tell(f"The studio is at {server.address}")
        tell(f"Strokes and steps are kept in {shown(session.folder)}")
        tell("Press Ctrl-C to close it.")
        if not flags["no_browser"]:  # a browser in a terminal returns only once it is closed
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.run()
    _abandon_results(session)
    return 0
