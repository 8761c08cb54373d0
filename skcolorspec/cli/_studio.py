"""``skcolorspec studio``."""

import contextlib
import os
import sys
import threading
import webbrowser

from ..io._formats import shown
from ..studio._opening import open_entry
from ..studio._session import Session
from ..studio._store import default_folder
from ._files import warn_of
from ._messages import FAILURES, describe, say, tell
from ._review import Review
from ._settings import Settings


def _abandon_results(session: Session) -> None:
    """Python would wait for a result that nobody can fetch any more. All work is on disk."""
    with contextlib.suppress(KeyboardInterrupt), session.editing:
        if not session.rendering.locked():
            return
    sys.stdout.flush()
    os._exit(0)


def _open_inputs(session: Session, settings: Settings) -> None:
    """Show the first photo that can be read."""
    review = Review(settings)
    failures: list[Exception] = [ValueError(" ".join(review.problems))] * (not review.sources)
    session.album.take(review)
    for index, source in enumerate(review.sources):
        try:
            session.greeting = open_entry(session, index)
        except FAILURES as error:
            failures.append(error)
            continue
        for problem in (*review.problems, *map(describe, failures)):
            say(f"warning: {problem}")
        return warn_of(source, session.find().photo.notes)
    raise failures[0]


def run_studio(settings: Settings) -> int:
    try:
        from ..studio._server import Server
    except ImportError as error:
        raise ValueError(
            f"The studio needs {error.name}. Install skcolorspec with the extra `studio`."
        ) from None
    session = Session(settings.max_pixels, settings.workers, default_folder())
    if settings.inputs:
        _open_inputs(session, settings)
    elif settings.output or settings.plan:
        raise ValueError("-o and --plan are for reviewing photos. Name their folder too.")
    try:
        server = Server(session, settings.port)
    except OSError as error:
        raise ValueError(
            f"Port {settings.port} cannot be used ({error.strerror}). Leave out --port."
        ) from None
    with contextlib.suppress(KeyboardInterrupt):
        tell(f"The studio is at {server.address}")
        tell(f"Strokes and steps are kept in {shown(session.folder)}")
        tell("Press Ctrl-C to close it.")
        if not settings.no_browser:  # a browser in a terminal does not return until it is closed
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.run()
    _abandon_results(session)
    return 0
