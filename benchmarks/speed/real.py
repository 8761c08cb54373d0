"""Default calls on real photos, each plain, in a thin frame, and dark."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from skcolorspec import color, restoration

from .. import peers
from ..measure import in_turns, photos, print_table, sized

_FRAME = 0.01  # of the longer side
_WATER, _HAZE, _BALANCE = restoration.enhance_underwater, restoration.dehaze, color.white_balance
#: For each size, the calls and their targets.
_CALLS: dict[tuple[int, int], dict[Callable[..., np.ndarray], float | None]] = {
    (4000, 3000): {
        restoration.enhance_low_light: 0.25,
        restoration.denoise_chroma: 0.5,
        restoration.denoise_luminance: 0.4,
        **dict.fromkeys((_WATER, _HAZE, _BALANCE, restoration.restore_faded)),
    },
    (1920, 1080): {_WATER: 1, _HAZE: 0.7},
    (640, 480): dict.fromkeys((_WATER, _HAZE, _BALANCE), 0.4),
}


def variants(photo: np.ndarray, size: tuple[int, int]) -> list[np.ndarray]:
    """Return it plain, framed and dark. A large one is cut, so that it keeps its own noise."""
    cols, rows = sized(size, (96, 72))
    if cols > 2000 and photo.shape[0] >= rows and photo.shape[1] >= cols:
        plain = photo[:rows, :cols].copy()
    else:
        plain = cv2.resize(photo, (cols, rows), interpolation=cv2.INTER_AREA)
    width = max(round(_FRAME * cols), 2)
    framed = np.pad(plain[width:-width, width:-width], [(width, width)] * 2 + [(0, 0)])
    noise = np.random.default_rng(0).standard_normal(plain.shape, np.float32)
    return [plain, framed, np.uint8((plain / np.float32(6) + 1.5 * noise + 0.5).clip(0))]


def _rows(folder: Path, threads: int, only: str) -> Iterator[list[object]]:
    originals = photos(folder / "large")
    for (cols, rows), calls in _CALLS.items():
        sets = [variants(photo, (cols, rows)) for photo in originals]
        for function, target in calls.items():
            if not re.search(only, name := f"{function.__name__}, {cols}×{rows}"):
                continue
            call = partial(function, workers=threads)
            turns = ([partial(f, a) for a in s for f in (call, peers.lab_round_trip)] for s in sets)
            ours, theirs = (
                np.transpose([in_turns(tasks, 1.5) for tasks in turns])
                .reshape(3, 2, -1)
                .swapaxes(0, 1)
            )
            ratios = theirs / ours
            worst = f"{ratios.min():.2f}" + " (miss)" * bool(target and ratios.min() < target)
            kind = ("plain", "framed", "dark")[ratios.min(axis=1).argmin()]
            times, framed = f"{1e3 * ours.min():.0f} to {1e3 * ours.max():.0f}", ours[0] / ours[1]
            yield [name, times, ratios.max(), worst, kind, str(target or ""), framed.min()]


def table(folder: Path, threads: int, only: str) -> None:
    cv2.setNumThreads(threads)
    print_table(
        f"Real photos: times as fast as a Lab round trip in OpenCV, {threads} threads",
        ["call", "ms", "best", "worst", "on", "target", "framed over plain, worst"],
        _rows(folder, threads, only),
    )
