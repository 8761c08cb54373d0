"""Small images and stacks of them, and the white balance of a strong cast."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter

import cv2
import numpy as np

from skcolorspec import color, exposure, map_images, restoration

from .. import peers
from ..measure import in_turns, photos, print_table, sized

_SIDE = 224  # of the crops that most networks are trained on
_GAMMA, _STOPS = 0.8, 0.5


def _crops(folder: Path, count: int) -> np.ndarray:
    """Cut squares from seeded places of the Kodak photos."""
    originals, generator, side = (
        photos(folder / "kodak"),
        np.random.default_rng(0),
        sized(_SIDE, 16),
    )
    crops = []
    for number in range(count):
        photo = originals[number % len(originals)]
        top, left = (generator.integers(length - side + 1) for length in photo.shape[:2])
        crops.append(photo[top : top + side, left : left + side])
    return np.stack(crops)


def _opencv_curve(table: np.ndarray, image: np.ndarray) -> np.ndarray:
    return peers.ycrcb_round_trip(image, lambda ycc: cv2.LUT(cv2.extractChannel(ycc, 0), table))


def _best_times(calls: list[Callable[[np.ndarray], object]], crop: np.ndarray) -> np.ndarray:
    """Time calls in turns. They are too short for the pauses of `in_turns`, and need none."""
    times = np.empty((sized(200, 1), len(calls)))
    for turn, which in np.ndindex(times.shape):
        start = perf_counter()
        calls[which](crop)
        times[turn, which] = perf_counter() - start
    return times.min(axis=0)


def _single_rows(crops: np.ndarray) -> Iterator[list[object]]:
    grays = np.arange(256, dtype=np.uint8)
    gamma = partial(exposure.adjust_gamma, gamma=_GAMMA)
    brighter = partial(exposure.adjust_exposure, stops=_STOPS)
    gray_world = partial(color.white_balance, method="gray_world")
    cases: list[tuple[str, Callable[..., np.ndarray], str, Callable[..., np.ndarray]]] = [
        ("adjust_gamma", gamma, "LUT on Y", partial(_opencv_curve, gamma(grays))),
        ("adjust_exposure", brighter, "LUT on Y", partial(_opencv_curve, brighter(grays))),
        ("equalize_adapthist", exposure.equalize_adapthist, "CLAHE on Y", peers.opencv_clahe),
        ("equalize_hist", exposure.equalize_hist, "equalizeHist on Y", peers.opencv_equalize),
        ("white_balance by grey world", gray_world, "GrayworldWB", peers.opencv_gray_world),
    ]
    for name, call, peer_name, peer in cases:
        ours, theirs = np.mean([_best_times([partial(call, workers=1), peer], a) for a in crops], 0)
        yield [name, round(1e6 * ours), peer_name, round(1e6 * theirs), theirs / ours]


def _loop(function: Callable[..., np.ndarray], stack: np.ndarray) -> np.ndarray:
    return np.stack([function(image, workers=2) for image in stack])


def _stack_rows(stack: np.ndarray) -> Iterator[list[object]]:
    for function in (exposure.equalize_adapthist, restoration.denoise_chroma):
        tasks = [partial(map_images, function, stack, workers=2), partial(_loop, function, stack)]
        mapped, looped = in_turns(tasks, 10)
        yield [function.__name__, round(1e3 * mapped), round(1e3 * looped), looped / mapped]


def _strong_cast_rows(folder: Path) -> Iterator[list[object]]:
    """Enlarge photos that a camera took with its preset for lamps."""
    for path in sorted((folder / "constancy/presets").glob("*_T_*.jpg"))[:2]:
        (photo,) = photos(path.parent, path.name)
        large = cv2.resize(photo, sized((4000, 3000), (96, 72)), interpolation=cv2.INTER_CUBIC)
        call = partial(color.white_balance, large, workers=2)
        ours, theirs = in_turns([call, partial(peers.opencv_gray_world, large)])
        yield [f"``{path.stem}``", round(1e3 * ours), round(1e3 * theirs), theirs / ours]


def tables(folder: Path) -> None:
    cv2.setNumThreads(1)
    print_table(
        "One crop of 224×224 in uint8, on one thread",
        ["call", "µs", "in OpenCV", "OpenCV's µs", "times as fast"],
        _single_rows(_crops(folder, sized(8, 1))),
    )
    print_table(
        "A stack of 256 such crops, on two threads",
        ["function", "map_images, ms", "a loop, ms", "times as fast"],
        _stack_rows(_crops(folder, sized(256, 3))),
    )
    cv2.setNumThreads(2)
    print_table(
        "white_balance of a strong cast at 12 megapixels, on two threads",
        ["photo", "ms", "OpenCV's grey world, ms", "times as fast"],
        _strong_cast_rows(folder),
    )
