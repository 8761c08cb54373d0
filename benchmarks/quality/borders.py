"""How far a border or an overlay moves the rest of a result, and where borders are found."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from skcolorspec import color, restoration

from .. import simulate
from ..measure import photos, print_table
from ..simulate.borders import BORDERS, OVERLAYS, Marked

Method = Callable[..., np.ndarray]


def moved(method: Method, marked: Marked, overlay: bool) -> float:
    """Return the mean change in levels, against the same pixels with no mark around or on them."""
    # Where a surround has replaced pixels, nothing could have been learned from them.
    mask = None if overlay or marked.kept.all() else marked.kept
    plain, result = method(marked.plain, mask=mask), method(marked.image)[marked.window]
    return float(np.abs(result.astype(float) - plain)[marked.kept].mean())


def photo_sets(folder: Path) -> dict[Method, list[np.ndarray]]:
    def small(*patterns: str) -> list[np.ndarray]:
        return [simulate.at_most(a, 800) for p in patterns for a in photos(folder, p)]

    return {
        restoration.dehaze: small("haze/?haze/hazy/*", "haze/classic/*", "night/*/*"),
        restoration.enhance_underwater: small("underwater/*/*")[::2],
        color.white_balance: small("kodak/*", "haze/?haze/gt/*"),
        restoration.denoise_chroma: small("noise/polyu/input/*")[::2],
    }


def borders(folder: Path) -> None:
    sets = photo_sets(folder)

    def rows() -> Iterator[list[str]]:
        for name, mark in (BORDERS | OVERLAYS).items():
            levels = (
                [moved(method, mark(photo), name in OVERLAYS) for photo in chosen]
                for method, chosen in sets.items()
            )
            yield [name, *(f"{np.mean(each):.1f} / {max(each):.1f}" for each in levels)]

    header = ["added", *(f"{method.__name__} ({len(chosen)})" for method, chosen in sets.items())]
    print_table("Change of the rest of the result in levels: mean photo / worst", header, rows())
