"""Clocks, memory gauges, error measures and tables."""

import contextlib
import ctypes
import math
import re
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from scipy.sparse.csgraph import connected_components
from skimage import color, img_as_float, img_as_float32, transform

from skcolorspec.io import imread

from .simulate import at_most

_TO_UV = color.rgb2yuv(np.eye(3))[:, 1:].astype(np.float32)
_SAME_SCENE = 0.85  # a correlation

Task = Callable[[], object]
T = TypeVar("T")

#: Set by `smoke`, which only checks that the benchmarks run. Their figures then mean nothing.
TINY = False


def sized(full: T, tiny: T) -> T:
    return tiny if TINY else full


def in_turns(tasks: Sequence[Task], seconds: float = 3) -> list[float]:
    """Run the tasks in turns, at least twice, and return the best time of each."""
    best, start, rounds = [math.inf] * len(tasks), time.perf_counter(), 0
    while rounds < sized(2, 1) or time.perf_counter() - start < sized(seconds, 0):
        for k, task in enumerate(tasks):
            time.sleep(0.02)  # the previous task's threads spin for a while before they rest
            before = time.perf_counter()
            task()
            best[k] = min(best[k], time.perf_counter() - before)
        rounds += 1
    return best


def _resident(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def time_and_memory(task: Task) -> tuple[float, float]:
    """Run once; return seconds, and how far resident memory rose, in bytes (NaN off Linux)."""
    before = math.nan
    with contextlib.suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")  # resets the high-water mark
        before = _resident("VmRSS")
    start = time.perf_counter()
    task()
    seconds = time.perf_counter() - start
    return seconds, math.nan if math.isnan(before) else _resident("VmHWM") - before


def psnr(a: np.ndarray, b: np.ndarray) -> float:
    return float(-10 * np.log10(np.mean((img_as_float(a) - img_as_float(b)) ** 2) + 1e-12))


def chroma_psnr(a: np.ndarray, b: np.ndarray) -> float:
    error = (img_as_float32(a) - img_as_float32(b)).reshape(-1, 3) @ _TO_UV
    return float(-10 * np.log10(np.mean(error**2) + 1e-12))


def delta_e(a: np.ndarray, b: np.ndarray) -> float:
    """Return the mean CIEDE2000 over every second row and column."""
    return float(color.deltaE_ciede2000(*(color.rgb2lab(x[::2, ::2]) for x in (a, b))).mean())


def photos(folder: Path, pattern: str = "*") -> list[np.ndarray]:
    paths = sorted(path for path in folder.glob(pattern) if path.is_file())
    if not paths:
        raise SystemExit(f"No images match {folder / pattern}.")
    return [color.gray2rgb(a) if a.ndim == 2 else a[..., :3] for a in map(imread, paths)]


def halves(cases: Sequence[Any]) -> tuple[Sequence[Any], Sequence[Any]]:
    """Return the part to fit to, and the part to hold out. Neighbours are often of one scene."""
    return cases[: len(cases) // 2], cases[len(cases) // 2 :]


def by_scene(cases: Sequence[Any]) -> list[Any]:
    """Order pairs so that `halves` keeps all frames of one scene together.

    Two photos show one scene if tiny copies of them are nearly alike, or are linked by such copies.
    """
    tiny = np.array([transform.resize(case[-1], (12, 16)).ravel() for case in cases])
    _, scenes = connected_components(np.corrcoef(tiny) > _SAME_SCENE)
    parts: tuple[list[Any], list[Any]] = [], []
    for scene in np.argsort(-np.bincount(scenes), kind="stable"):
        min(parts, key=len).extend(cases[k] for k in np.flatnonzero(scenes == scene))
    return parts[0] + parts[1]


def _part(found: list[np.ndarray], part: str) -> list[np.ndarray]:
    start, stop = {"training": (0, 7), "tuning": (7, 8), "held out": (8, 10)}[part]  # tenths
    return found[len(found) * start // 10 : len(found) * stop // 10]


def everyday(folder: Path, part: str) -> list[np.ndarray]:
    """Return a part of the photos that need no repair. No fit sees those that are "held out"."""
    return _part(photos(folder / "photos", "*.jpg"), part)


def flowers(folder: Path, part: str) -> list[np.ndarray]:
    return _part(photos(folder / "good/flowers", "*.jpg"), part)


def pairs(
    folder: Path, given: str = "input/*", right: str = "reference/*"
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return photos beside their references, at most 600 pixels a side."""
    both = zip(photos(folder, given), photos(folder, right), strict=True)
    return [(at_most(a, 600), at_most(b, 600)) for a, b in both]


def hazy_pairs(folder: Path, dense: bool) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return Dense-Haze, or I-HAZE and O-HAZE, dealt so that both `halves` have some outdoors."""
    found = (
        pairs(folder / "haze/dense")
        if dense
        else pairs(folder, "haze/?haze/hazy/*", "haze/?haze/gt/*")
    )
    return found[::2] + found[1::2]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n.. csv-table:: {title}\n   :delim: |\n   :header-rows: 1\n")
    print("   " + " | ".join(header))
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("   " + " | ".join(cells), flush=True)
