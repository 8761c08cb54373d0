"""Time and peak memory: beside scikit-image and other peers, and across sizes and threads."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import cv2
import numpy as np
import skimage
from skimage import data

from skcolorspec import Pipeline, color, exposure, restoration
from skcolorspec._operations import OPERATIONS

from .. import peers, simulate
from ..measure import Task, in_turns, print_table, sized, time_and_memory
from . import opencv

_ITERATIONS = 60
_REPEATS = 1000
_BOUND_BY_MEMORY = ("adjust_gamma", "yuv2rgb", "ycbcr2rgb", "yiq2rgb")
_COPY = "one array copy"


class Row(NamedTuple):
    name: str
    ours: Task
    peer: str
    theirs: Task
    pixels: int = 0  # if not those of the large image


def _small_rows(threads: int) -> Iterator[Row]:
    """Yield the rows whose peers are too slow for a large image."""
    photo = np.tile(data.astronaut(), (1, 2, 1))[: sized(512, 128), : sized(768, 64)]
    floats, (_, mask), pixels = np.float32(photo / 255), simulate.grid_hints(photo), 768 * 512
    fixed = {"eps": 0, "max_num_iter": _ITERATIONS}
    yield Row(
        f"regularize_color, {_ITERATIONS} iterations, 768×512 float32",
        partial(restoration.regularize_color, floats, workers=threads, **fixed),
        "denoise_tv_chambolle",
        partial(skimage.restoration.denoise_tv_chambolle, floats, channel_axis=-1, **fixed),
        pixels,
    )
    noisy = (simulate.chroma_noise(photo, 10).clip(0, 1) * 255).astype(np.uint8)
    yield Row(
        "denoise_chroma, 768×512",
        partial(restoration.denoise_chroma, noisy, workers=threads),
        "OpenCV's non-local means",
        partial(cv2.fastNlMeansDenoisingColored, noisy, None, 0, 10),
        pixels,
    )
    colorize = partial(restoration.colorize, photo, photo, hint_mask=mask, workers=threads)
    levin = partial(peers.exact_levin, photo, photo, mask)
    yield Row(
        "colorize levin, 768×512", partial(colorize, method="levin"), "sparse LU", levin, pixels
    )
    guide, planes = photo[..., 1].copy(), np.float32(np.dstack([floats, mask]) * mask[..., None])
    smoother = partial(cv2.ximgproc.fastGlobalSmootherFilter, guide, planes, 300, 8)
    yield Row("colorize auto, 768×512", colorize, "OpenCV's global smoother", smoother, pixels)

    tiny, y = photo[:64, :64].copy(), photo[64:128, :64, 1].copy()
    yield Row(
        f"specify_luminance, 64×64, {_REPEATS} times",
        _repeated(partial(color.specify_luminance, tiny, y, workers=threads)),
        "OpenCV's YCrCb round trip",
        _repeated(partial(peers.ycrcb_round_trip, tiny, lambda _: y)),
        y.size,
    )


def _repeated(task: Task) -> Task:
    def run() -> None:
        for _ in range(_REPEATS):
            task()

    return run


def _scikit_image_rows(
    photo: np.ndarray, other: np.ndarray, threads: int, only: str
) -> Iterator[Row]:
    for dtype in ("uint8", "float32", "float64"):
        pair = [a if dtype == "uint8" else a.astype(dtype) / 255 for a in (photo, other)]
        calls = [
            (exposure, "match_histograms", pair, {"channel_axis": -1}),
            (exposure, "adjust_gamma", pair[:1], {"gamma": 0.7}),
        ]
        if dtype != "uint8":  # whose equalisation is timed beside OpenCV
            calls.append((exposure, "equalize_hist", pair[:1], {}))
            calls += [(color, f"{space}2rgb", None, {}) for space in ("yuv", "ycbcr", "yiq", "lab")]
        for package, name, arguments, options in calls:
            label = f"{name}, {dtype}"
            if not re.search(only, label):
                continue
            arguments = arguments or [getattr(skimage.color, f"rgb2{name[:-4]}")(pair[0])]
            theirs = getattr(skimage.color if package is color else skimage.exposure, name)
            ours = partial(getattr(package, name), *arguments, workers=threads, **options)
            if name in _BOUND_BY_MEMORY:
                yield Row(label, ours, _COPY, arguments[0].copy)
            else:
                yield Row(label, ours, "scikit-image", partial(theirs, *arguments, **options))


def _in_turn(steps: Sequence[Callable[..., np.ndarray]], photo: np.ndarray, threads: int) -> None:
    floats = skimage.img_as_float32(photo)
    for step in steps:
        floats = step(floats, workers=threads)


def _photo_rows(photo: np.ndarray, other: np.ndarray, threads: int) -> Iterator[Row]:
    """Yield pipelines beside their single steps, and the calls that have no peer beside a copy."""

    def pipeline(name: str, *steps: Callable[..., np.ndarray]) -> Row:
        ours = partial(Pipeline(*steps), hazy, workers=threads)
        theirs = partial(_in_turn, steps, hazy, threads)
        return Row(f"Pipeline of {name}", ours, "the same calls on float32", theirs)

    def row(name: str, function: object, *arguments: object, **options: object) -> Row:
        ours = partial(function, photo, *arguments, workers=threads, **options)
        return Row(name, ours, _COPY, photo.copy)

    hazy, (_, mask) = photo // 2 + 100, simulate.grid_hints(photo)
    repairs = color.white_balance, restoration.dehaze, exposure.rescale_intensity
    curves = (
        partial(exposure.rescale_intensity, clip=0.5),
        partial(exposure.adjust_gamma, gamma=0.8),
        partial(color.adjust_saturation, gain=1.2),
    )
    yield pipeline("white balance, dehaze and levels", *repairs)
    yield pipeline("levels, gamma and saturation", *curves)
    yield row("apply_lut", color.apply_lut, Pipeline(*curves).to_lut(hazy[::8, ::8]))
    yield row("rgb2hsi", color.rgb2hsi)
    yield row("colorize auto", restoration.colorize, photo, hint_mask=mask)
    yield row("colorize_from_exemplar", restoration.colorize_from_exemplar, other, rng=0)
    if mask.size < 30e6:  # these hold 80 and 230 bytes a pixel
        fixed = {"eps": 0, "max_num_iter": _ITERATIONS}
        name = f"regularize_color, {_ITERATIONS} iterations"
        yield row(name, restoration.regularize_color, **fixed)
        yield row("colorize levin", restoration.colorize, photo, hint_mask=mask, method="levin")


def _images(megapixels: float) -> tuple[np.ndarray, np.ndarray]:
    return simulate.resized(data.astronaut(), megapixels), simulate.resized(
        data.coffee(), megapixels
    )


def _three_digits(number: float) -> str:
    return f"{number:.0f}" if number >= 100 else f"{number:.3g}"


def _measure(row: Row, pixels: int) -> list[object]:
    tasks = row.ours, row.theirs
    memory = [f"{time_and_memory(task)[1] / (row.pixels or pixels):.0f}" for task in tasks]
    ours, theirs = in_turns(tasks, 2)
    ratio = f"{theirs / ours:.2g}" if theirs < ours else f"{theirs / ours:.1f}"
    return [row.name, _three_digits(1e3 * ours), row.peer, ratio, " / ".join(memory)]


def against_peers(megapixels: float, threads: int, only: str) -> None:
    cv2.setNumThreads(threads)
    images = _images(megapixels)
    rows = chain(
        _scikit_image_rows(*images, threads, only),
        _photo_rows(*images, threads),
        _small_rows(threads),
    )
    size = f"{megapixels:g} megapixels of uint8 unless stated, {threads} threads"
    print_table(
        f"Beside other peers: {size}",
        ["call", "ms", "peer", "times as fast", "peak bytes a pixel, ours / theirs"],
        (_measure(row, images[0].size // 3) for row in rows if re.search(only, row.name)),
    )


def published(megapixels: float) -> None:
    photo = _images(megapixels)[0] // 2 + 100
    functions = {"dehaze": restoration.dehaze, "underwater": restoration.enhance_underwater}
    others = {"low-light": restoration.enhance_low_light, "white-balance": color.white_balance}
    rows = (
        [f"{function.__name__} {name}", *in_turns([partial(function, photo, method=name)], 0)]
        for command, function in (functions | others).items()
        for name in next(
            o for o in OPERATIONS[command].options if o.keyword == "method"
        ).kind.names[1:]
    )
    print_table(f"The named methods on {megapixels:g} megapixels", ["method", "seconds"], rows)


def _scaled_tasks(photo: np.ndarray, other: np.ndarray, threads: int) -> dict[str, Task]:
    calls = opencv.calls(other[..., 1].copy())
    tasks = {call.name: partial(call.ours, photo, workers=threads) for call in calls}
    return tasks | {row.name: row.ours for row in _photo_rows(photo, other, threads)}


def _nanoseconds_and_bytes(tasks: Sequence[Task], pixels: int) -> str:
    runs = [time_and_memory(task) for task in tasks]
    times = [seconds for seconds, _ in runs]
    if sum(times) < 3:
        times = np.minimum(times, in_turns(tasks, 0.5))
    speeds = " / ".join(_three_digits(1e9 * seconds / pixels) for seconds in times)
    return f"{speeds} ({runs[-1][1] / pixels:.0f})"


def scaling(sizes: Sequence[float], thread_counts: Sequence[int], only: str) -> None:
    cells: dict[str, dict[float, str]] = {}
    for megapixels in sizes:
        images = _images(megapixels)
        by_threads = [_scaled_tasks(*images, threads) for threads in thread_counts]
        for name in by_threads[0]:
            if re.search(only, name):
                cell = _nanoseconds_and_bytes([t[name] for t in by_threads], images[0].size // 3)
                cells.setdefault(name, {})[megapixels] = cell
    print_table(
        f"Nanoseconds a pixel on {' / '.join(map(str, thread_counts))} threads (bytes a pixel)",
        ["call, on uint8", *(f"{size:g} MP" for size in sizes)],
        ([name, *(row.get(size, "not run") for size in sizes)] for name, row in cells.items()),
    )
