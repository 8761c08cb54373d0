"""Digests of the parts of a correction that no text can hold."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core.steps import Steps
from .._core.stream import Array
from .._pipeline.naming import operation_of
from ..io._state import digest


def _parts(value: Any) -> Iterator[bytes]:
    if isinstance(value, tuple | list):
        for item in value:
            yield from _parts(item)
    elif value is None or isinstance(value, str):
        yield repr(value).encode()
    else:
        array = np.ascontiguousarray(value)
        yield f"{array.dtype}{array.shape}{digest(array.tobytes())}".encode()


def content_digest(value: Any) -> str:
    """Return a digest of numbers, names and arrays, in tuples or lists of any depth."""
    return digest(b",".join(_parts(value)))


def digests_of(steps: Steps, mask: Array | None) -> dict[str, str]:
    """Return a digest for each of "mask", "table" and "estimate" that there is."""
    found = {}
    if mask is not None:
        found["mask"] = content_digest(mask)
    unnamed = [list(step.all_options.items()) for step in steps if operation_of(step) is None]
    if unnamed:
        found["table"] = content_digest(unnamed)
    if any(step.is_fitted for step in steps):
        found["estimate"] = content_digest([step.fits for step in steps])
    return found
