"""scikit-image's functions on our kernels, beside the originals and beside OpenCV."""

import re
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from skimage import color, segmentation

from skcolorspec._accelerated import stand_in
from skcolorspec._accelerated.catalogue import CATALOGUE

from ..measure import in_turns, photos, print_table, sized, time_and_memory

_REGIONS = 500


class Case(NamedTuple):
    label: str  # starts with the function's name
    arguments: tuple[Any, ...]
    options: dict[str, Any] | None = None
    opencv: Callable[[], np.ndarray] | None = None
    scale: Any = 1  # from OpenCV's units to scikit-image's

    def calls(self) -> tuple[Callable[[], Any], Callable[[], Any]]:
        """Return our call and the original one."""
        name = self.label.partition(",")[0]
        ours = stand_in(CATALOGUE[name].package, name)
        return tuple(
            partial(f, *self.arguments, **self.options or {}) for f in (ours, ours.original)
        )


def _in_opencv(image: np.ndarray, code: int) -> Callable[[], np.ndarray]:
    """OpenCV gets float32, which is its most precise, and its conversion to that is not timed."""
    floats = image / np.float32(255) if image.dtype == np.uint8 else image.astype(np.float32)
    return partial(cv2.cvtColor, floats, code)


def _conversions(photo: np.ndarray) -> Iterator[Case]:
    hsv, lab, degrees = color.rgb2hsv(photo), color.rgb2lab(photo), np.array([360, 1, 1])
    yield Case("rgb2gray", (photo,))
    yield Case("rgb2gray, float32", (photo / np.float32(255),))
    yield Case("rgb2gray, float64", (photo / 255,))
    yield Case("gray2rgb", (gray := photo[..., 1].copy(),))
    yield Case("gray2rgba", (gray,))
    yield Case("rgba2rgb", (np.concatenate([photo, photo[..., :1]], axis=-1),))
    yield Case("rgb2hsv", (photo,), None, _in_opencv(photo, cv2.COLOR_RGB2HSV), 1 / degrees)
    yield Case("hsv2rgb", (hsv,), None, _in_opencv(hsv * degrees, cv2.COLOR_HSV2RGB))
    yield Case("rgb2lab", (photo,), None, _in_opencv(photo, cv2.COLOR_RGB2Lab))
    floats = photo / np.float32(255)
    yield Case("rgb2lab, float32", (floats,), None, _in_opencv(photo, cv2.COLOR_RGB2Lab))
    yield Case("lab2rgb", (lab,), None, _in_opencv(lab, cv2.COLOR_Lab2RGB))
    yield Case("lab2lch", (lab,))
    yield Case("lch2lab", (color.lab2lch(lab),))
    yield Case("rgb2luv", (photo,), None, _in_opencv(photo, cv2.COLOR_RGB2Luv))
    yield Case("luv2rgb", (luv := color.rgb2luv(photo),), None, _in_opencv(luv, cv2.COLOR_Luv2RGB))
    yield Case("rgb2xyz", (photo,))
    yield Case("xyz2rgb", (color.rgb2xyz(photo),))
    yield Case("rgb2yuv", (photo,))
    yield Case("yuv2rgb", (color.rgb2yuv(photo),))
    yield Case("yuv2rgb, float32", (color.rgb2yuv(floats),))
    yield Case("rgb2hed", (photo,))
    yield Case("hed2rgb", (color.rgb2hed(photo),))
    for formula in ("cie76", "ciede94", "ciede2000", "cmc"):
        yield Case(f"deltaE_{formula}", (lab, np.roll(lab, 5, axis=1) + 0.5))


def _tools(photo: np.ndarray) -> Iterator[Case]:
    gray, other = cv2.cvtColor(photo, cv2.COLOR_RGB2GRAY), photo[::-1] // 2
    small = photo[::4, ::4]
    labels = segmentation.slic(small, _REGIONS, 30) if small.size > 3 else np.ones((1, 1), int)
    labels = labels.repeat(4, 0).repeat(4, 1)[: len(photo), : photo.shape[1]].copy()
    yield Case("label2rgb", (labels, photo))
    yield Case(f"label2rgb, average over about {_REGIONS} labels", (labels, photo), {"kind": "avg"})
    yield Case("equalize_hist, grey", (gray,), None, partial(cv2.equalizeHist, gray), 1 / 255)
    yield Case("equalize_hist, grey float64", (floats := color.rgb2gray(photo),))
    clahe = partial(cv2.createCLAHE(0.01 * 256, (8, 8)).apply, gray)
    yield Case("equalize_adapthist, grey", (gray,), None, clahe, 1 / 255)
    yield Case("equalize_adapthist, colour", (photo,))
    stretch = partial(cv2.normalize, gray, None, 0, 255, cv2.NORM_MINMAX)
    yield Case("rescale_intensity, grey", (gray,), None, stretch)
    yield Case("rescale_intensity, grey float32", (floats.astype(np.float32),))
    yield Case("match_histograms, colour", (photo, other), {"channel_axis": -1})
    yield Case("match_histograms, grey float64", (floats, color.rgb2gray(other)))
    yield Case("is_low_contrast, colour", (photo,))
    yield Case("is_low_contrast, grey", (gray,))
    yield Case("denoise_tv_chambolle, grey", (gray,))
    yield Case("denoise_tv_chambolle, grey float32", (floats.astype(np.float32),))


def _cases(photo: np.ndarray, only: str) -> list[Case]:
    return [case for case in (*_conversions(photo), *_tools(photo)) if re.search(only, case.label)]


def _largest_difference(result: Any, wanted: Any) -> str:
    return f"{np.abs(np.subtract(result, wanted, dtype=float)).max():.1g}"


def _microseconds(call: Callable[[], Any]) -> float:
    return 1e6 * min(timeit.repeat(call, number=20, repeat=sized(30, 1))) / 20


def tables(folder: Path, only: str) -> None:
    photo = cv2.resize(
        photos(folder / "large")[0], sized((1920, 1080), (96, 72)), interpolation=cv2.INTER_AREA
    )
    cases, pixels = _cases(photo, only), photo.size // 3
    rows, beside_opencv = [], []
    for case, tiny in zip(cases, _cases(photo[40:41, 40:41].copy(), only), strict=True):
        ours, theirs = case.calls()
        our_time, their_time = (in_turns([call], 1)[0] for call in (ours, theirs))
        memory = " / ".join(f"{time_and_memory(call)[1] / pixels:.0f}" for call in (ours, theirs))
        wanted = theirs()
        difference = _largest_difference(ours(), wanted)
        our_tiny, their_tiny = map(_microseconds, tiny.calls())
        times = f"{1e3 * our_time:.3g}", f"{1e3 * their_time:.0f}", f"{their_time / our_time:.1f}"
        rows.append([case.label, *times, difference, memory, f"{their_tiny / our_tiny:.1f}"])
        if case.opencv:
            error = _largest_difference(case.opencv() * case.scale, wanted)
            opencv_time = f"{1e3 * in_turns([case.opencv], 0.5)[0]:.3g}"
            beside_opencv.append([case.label, opencv_time, error])
    print_table(
        "Accelerated functions: 1920×1080, uint8 where scikit-image takes an image",
        [
            "call",
            "ms",
            "scikit-image's ms",
            "times as fast",
            "largest difference",
            "peak bytes a pixel, ours / theirs",
            "times as fast on one pixel",
        ],
        rows,
    )
    print_table(
        "The same calls in OpenCV",
        ["call", "ms", "largest difference from scikit-image"],
        beside_opencv,
    )
