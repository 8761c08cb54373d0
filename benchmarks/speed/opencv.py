"""Our calls beside OpenCV's, on real photos: each plain, in a thin frame, and dark."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from skcolorspec import color, exposure, restoration, suggest

from .. import peers
from ..measure import in_turns, photos, print_table, sized, time_and_memory

_FRAME = 0.01  # of the longer side
_FULL_SIZE, _SMALL_SIZES = (4000, 3000), [(1920, 1080), (640, 480)]


class Call(NamedTuple):
    name: str
    ours: Callable[..., object]  # takes a photo and ``workers``
    peer: str
    theirs: Callable[[np.ndarray], object]


def calls(luminance: np.ndarray) -> list[Call]:
    """Return the calls for photos of one size. Those that set a luminance set this one."""

    def specify(photo: np.ndarray, **options: object) -> np.ndarray:
        return color.specify_luminance(photo, luminance, **options)

    def replace_y(photo: np.ndarray) -> np.ndarray:
        return peers.ycrcb_round_trip(photo, lambda _: luminance)

    def means(photo: np.ndarray) -> np.ndarray:
        return peers.luminance_means(photo, (10, 5, 11))

    lab = "Lab round trip", peers.lab_round_trip
    clahe = "CLAHE on Y", peers.opencv_clahe
    gray_world = "grey world", peers.opencv_gray_world
    guided = "guided filter on Cr, Cb", peers.opencv_guided_chroma
    lift = partial(restoration.enhance_low_light, denoise=False)
    return [
        Call("specify_luminance", specify, "YCrCb round trip", replace_y),
        Call("specify_luminance, perceptual", partial(specify, method="perceptual"), *lab),
        Call("equalize_hist", exposure.equalize_hist, "equalizeHist on Y", peers.opencv_equalize),
        Call("equalize_adapthist", exposure.equalize_adapthist, *clahe),
        Call("white_balance", color.white_balance, *gray_world),
        Call("restore_faded", restoration.restore_faded, *gray_world),
        Call("compensate_channels", color.compensate_channels, *lab),
        Call("denoise_chroma", restoration.denoise_chroma, *guided),
        Call("denoise_luminance", restoration.denoise_luminance, "non-local means on Y", means),
        Call("enhance_low_light", restoration.enhance_low_light, "non-local means on Y", means),
        Call("enhance_low_light, denoise=False", lift, *clahe),
        Call("dehaze", restoration.dehaze, "dark channel", peers.opencv_dark_channel),
        Call("enhance_underwater", restoration.enhance_underwater, *lab),
        Call("suggest", suggest, *lab),
    ]


def _variants(photo: np.ndarray, size: tuple[int, int]) -> list[np.ndarray]:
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


def _measure(call: Call, images: list[np.ndarray], threads: int) -> list[object]:
    """Return the cells that follow the name of a call."""
    functions = partial(call.ours, workers=threads), call.theirs
    tasks = [partial(function, image) for image in images for function in functions]
    times = 1e3 * np.array(in_turns(tasks, 5))
    ours, ratios = times[::2], times[1::2] / times[::2]
    memory = [time_and_memory(task)[1] / images[0][..., 0].size for task in tasks[:2]]
    return [
        f"{ours.min():.0f} to {ours.max():.0f}",
        call.peer,
        ratios.min(),
        ratios.max(),
        f"{memory[0]:.0f} / {memory[1]:.0f}",
    ]


def _rows(folder: Path, threads: int, only: str) -> Iterator[list[object]]:
    originals = photos(folder / "large")
    for size in [_FULL_SIZE, *_SMALL_SIZES]:
        images = [variant for photo in originals for variant in _variants(photo, size)]
        for call in calls(images[0][::-1, :, 1].copy()):
            if size == _FULL_SIZE:
                name = call.name
            elif call.name in ("white_balance", "dehaze", "enhance_underwater"):
                name = f"{call.name}, {size[0]}×{size[1]}"
            else:
                continue
            if re.search(only, name):
                yield [name, *_measure(call, images, threads)]


def table(folder: Path, threads: int, only: str) -> None:
    cv2.setNumThreads(threads)
    header = ["call", "ms", "in OpenCV", "times as fast, worst", "best"]
    print_table(
        f"Beside OpenCV: 12 megapixels of uint8 unless stated, {threads} threads",
        [*header, "peak bytes a pixel, ours / theirs"],
        _rows(folder, threads, only),
    )
