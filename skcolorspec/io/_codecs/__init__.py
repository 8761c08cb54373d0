"""One module a format, each with a `read` and a `write`. Pixels are coded by the libraries."""

import importlib
import logging
from types import ModuleType

# The libraries log harmless remarks, which Python would print if nothing handled them.
for _library in ("tifffile", "imagecodecs"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


def codec(kind: str) -> ModuleType:
    """Import a format's module only when it is needed, since its library is slow to load."""
    return importlib.import_module(f"{__name__}.{kind.lower().replace(' ', '_')}")
