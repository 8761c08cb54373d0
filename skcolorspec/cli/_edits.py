"""What each batch command does to one file."""

from argparse import Namespace
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .. import color, exposure, restoration
from .._core.stream import Array
from ..io._formats import shown
from ..io._read import read_photo
from ..io._write import write_photo
from ._figure import side_by_side
from ._report import FAILURES, describe

# For each command: where its function is, and the flags that are that function's keywords.
_FUNCTIONS: dict[str, tuple[Any, str, tuple[str, ...]]] = {
    "denoise": (restoration, "denoise_chroma", ("method", "sigma")),
    "dehaze": (restoration, "dehaze", ("method", "strength", "airlight", "compensate")),
    "underwater": (restoration, "enhance_underwater", ("method",)),
    "white-balance": (color, "white_balance", ("method", "illuminant", "linear")),
    "compensate": (color, "compensate_channels", ("strength", "sigma", "space", "gamut")),
}


@dataclass(frozen=True)
class Outcome:
    error: str | None = None
    warnings: list[str] = field(default_factory=list)


def _edit(pixels: Array, options: Namespace, workers: int) -> Array:
    gray = pixels.ndim == 2
    if options.command == "equalize":
        common = {"projection": options.projection, "workers": workers}
        common["channel_axis"] = None if gray else -1
        if options.adaptive:
            return exposure.equalize_adapthist(pixels, clip_limit=options.clip_limit, **common)
        return exposure.equalize_hist(pixels, exact=options.exact, **common)
    package, name, keywords = _FUNCTIONS[options.command]
    rgb = np.broadcast_to(pixels[..., None], (*pixels.shape, 3)) if gray else pixels
    result = getattr(package, name)(
        rgb, workers=workers, **{k: getattr(options, k) for k in keywords}
    )
    return result[..., 1] if gray else result


def edit_file(source: Path, target: Path, options: Namespace, workers: int) -> Outcome:
    """Read, edit and write. Trouble with the file is returned, so that the rest can go on."""
    try:
        photo = read_photo(source, options.max_megapixels * 1e6)
        result = _edit(photo.pixels, options, workers)
        if options.compare:
            result = side_by_side([[("input", photo.pixels), (options.command, result)]])
        target.parent.mkdir(parents=True, exist_ok=True)
        notes = write_photo(target, result, photo.exif, options.overwrite)
    except FileExistsError as error:
        # A task is run again if its worker dies, even after it has written its result.
        done = options.scheduler and target.is_file()
        return Outcome(None if done else describe(error, target))
    except FAILURES as error:
        return Outcome(describe(error, source))
    warnings = [f"{shown(source)}: {note}." for note in photo.notes]
    return Outcome(None, warnings + [f"{shown(target)}: {note}." for note in notes])
