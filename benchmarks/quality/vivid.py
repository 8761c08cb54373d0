"""What equalisation does to strong colours, with an exact luminance and with a vivid one."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import skimage.exposure

from skcolorspec import compat, exposure

from .. import looks
from ..measure import everyday, photos, print_table

_SHOWS = 2  # the per cent of a photo that must be bleached, for it to count


def _rows(flowers: list[np.ndarray], ordinary: list[np.ndarray]) -> Iterator[list[object]]:
    for name in ("equalize_adapthist", "equalize_hist"):
        tools = [getattr(module, name) for module in (skimage.exposure, exposure, compat.exposure)]
        _, exact, vivid = tools
        with warnings.catch_warnings(action="ignore"):  # scikit-image warns of a colour image
            counts = [sum(looks.bleached(p, tool(p)) > _SHOWS for p in flowers) for tool in tools]
            moves = [255 * np.abs(vivid(p) - exact(p)).mean() for p in ordinary]
        yield [name, *counts, float(np.mean(moves))]


def table(folder: Path) -> None:
    flowers = [photo / 255 for photo in photos(folder / "good/flowers", "*.jpg")]
    print_table(
        f"Of {len(flowers)} flower photos, those of which over {_SHOWS}% is bleached",
        ["tool", "scikit-image", "exact", "vivid", "everyday photos: levels from exact to vivid"],
        _rows(flowers, [photo / 255 for photo in everyday(folder, "held out")]),
    )
