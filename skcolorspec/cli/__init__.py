"""The ``skcolorspec`` command. Its flags are public; this package's Python names are not."""

import atexit
import gc
import warnings
from collections.abc import Sequence
from typing import Any

from .._batch.messages import FAILURES, describe
from ._messages import prepare_streams, say, warn, without_library_logs
from ._parser import parse


def main(arguments: Sequence[str] | None = None) -> int:
    """Return the exit status: 0, 1 if anything failed, 2 for bad usage, 130 if interrupted."""
    prepare_streams()
    flags = parse(arguments)
    atexit.register(gc.freeze)  # a last search for garbage takes as long as a small photo
    try:
        with warnings.catch_warnings(), without_library_logs():
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            return _run(flags)
    except KeyboardInterrupt:
        say("interrupted. Finished files are whole; run the same command again to do the rest.")
        return 130
    except FAILURES as error:
        say(describe(error))
        return 1


def _run(flags: dict[str, Any]) -> int:
    # Importing takes longer than mending a small photo, so each command imports only its own.
    if flags["command"] == "demo":
        from ._demo import run_demo as run
    elif flags["command"] == "colorize":
        from ._colorize import run_colorize as run
    elif flags["command"] == "studio":
        from ._studio import run_studio as run
    else:
        from ._correct import run_correction as run
    return run(flags)
