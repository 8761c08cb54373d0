"""``--exemplar``: read the colour photo, and take the colours of a photo or a frame from it."""

from pathlib import Path

from .. import restoration
from .._batch.files import check_fits
from .._batch.settings import Reading, Settings
from .._core.solver import Callback
from .._core.stream import Array
from ..io._formats import shown
from ._flags import Flags
from ._pictures import load


def load_exemplar(path: Path, reading: Reading) -> Array:
    pixels = load(path, reading).pixels
    if pixels.ndim == 2:
        raise ValueError(f"{shown(path)}: it is grey. Pass a colour photo as --exemplar.")
    return pixels


def by_exemplar(
    gray: Array, exemplar: Array, flags: Flags, settings: Settings, callback: Callback | None = None
) -> Array:
    check_fits(settings.correcting.mask, gray, settings.inputs.paths[0])
    return restoration.colorize_from_exemplar(
        gray,
        exemplar,
        method=flags["method"],
        rng=flags["seed"],
        mask=settings.correcting.mask,
        ignore_border=settings.correcting.ignore_border,
        callback=callback,
        workers=settings.workers,
    )
