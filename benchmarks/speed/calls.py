"""Time and peak memory: against the peers, and across sizes and thread counts."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np
import skimage
from skimage import data

from skcolorspec import Pipeline, color, exposure, restoration, suggest
from skcolorspec._operations import OPERATIONS

from .. import peers, simulate
from ..measure import Task, in_turns, print_table, sized, time_and_memory

_ITERATIONS = 60
_REPEATS = 1000
_BOUND_BY_MEMORY = ("adjust_gamma", "yuv2rgb", "ycbcr2rgb", "yiq2rgb")
_COPIES = 1.5  # the most that one of those is to cost


class Row(NamedTuple):
    name: str
    ours: Task
    peer: str = ""
    theirs: Task | None = None
    target: str = ""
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
        "8",
        pixels,
    )
    noisy = (simulate.chroma_noise(photo, 10).clip(0, 1) * 255).astype(np.uint8)
    yield Row(
        "denoise_chroma, 768×512",
        partial(restoration.denoise_chroma, noisy, workers=threads),
        "fastNlMeansDenoisingColored",
        partial(cv2.fastNlMeansDenoisingColored, noisy, None, 0, 10),
        "3",
        pixels,
    )
    colorize = partial(restoration.colorize, photo, photo, hint_mask=mask, workers=threads)
    levin = partial(peers.exact_levin, photo, photo, mask)
    yield Row(
        "colorize levin, 768×512",
        partial(colorize, method="levin"),
        "sparse LU",
        levin,
        "50",
        pixels,
    )
    guide, planes = photo[..., 1].copy(), np.float32(np.dstack([floats, mask]) * mask[..., None])
    smoother = partial(cv2.ximgproc.fastGlobalSmootherFilter, guide, planes, 300, 8)
    peer = "fastGlobalSmootherFilter of four planes"
    yield Row("colorize auto, 768×512", colorize, peer, smoother, "0.25", pixels)

    tiny, y = photo[:64, :64].copy(), photo[64:128, :64, 1].copy()
    yield Row(
        f"specify_luminance, 64×64, {_REPEATS} times",
        _repeated(partial(color.specify_luminance, tiny, y, workers=threads)),
        "OpenCV YCrCb",
        _repeated(partial(peers.ycrcb_round_trip, tiny, lambda _: y)),
        "0.3",
        y.size,
    )
    underwater, dehaze = restoration.enhance_underwater, restoration.dehaze
    for (cols, rows), targets in [
        ((1920, 1080), {underwater: "1", dehaze: "0.7"}),
        ((640, 480), dict.fromkeys((underwater, dehaze, color.white_balance), "0.4")),
    ]:
        frame = cv2.resize(data.astronaut(), (cols, rows), interpolation=cv2.INTER_CUBIC) // 2 + 100
        for function, target in targets.items():
            yield Row(
                f"{function.__name__}, {cols}×{rows}",
                partial(function, frame, workers=threads),
                "OpenCV Lab round trip",
                partial(peers.lab_round_trip, frame),
                target,
                cols * rows,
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
            (exposure, "equalize_hist", pair[:1], {}),
            (exposure, "match_histograms", pair, {"channel_axis": -1}),
            (exposure, "adjust_gamma", pair[:1], {"gamma": 0.7}),
        ]
        calls += [(color, f"{space}2rgb", None, {}) for space in ("yuv", "ycbcr", "yiq", "lab")]
        for package, name, arguments, options in calls:
            if not re.search(only, f"{name}, {dtype}") or (package is color and dtype == "uint8"):
                continue
            arguments = arguments or [getattr(skimage.color, f"rgb2{name[:-4]}")(pair[0])]
            theirs = getattr(skimage.color if package is color else skimage.exposure, name)
            ours = partial(getattr(package, name), *arguments, workers=threads, **options)
            if name in _BOUND_BY_MEMORY:
                yield Row(
                    f"{name}, {dtype}",
                    ours,
                    "one array copy",
                    arguments[0].copy,
                    f"{1 / _COPIES:.2f}",
                )
            else:
                yield Row(
                    f"{name}, {dtype}",
                    ours,
                    "scikit-image",
                    partial(theirs, *arguments, **options),
                    "10",
                )


def _in_turn(steps: Sequence[Callable[..., np.ndarray]], photo: np.ndarray, threads: int) -> None:
    floats = skimage.img_as_float32(photo)
    for step in steps:
        floats = step(floats, workers=threads)


def _photo_rows(photo: np.ndarray, other: np.ndarray, threads: int) -> Iterator[Row]:
    def row(name: str, function: object, *arguments: object, **options: object) -> Row:
        return Row(name, partial(function, *arguments, workers=threads, **options))

    def against(ours: Row, peer: str, theirs: Task, target: str) -> Row:
        return ours._replace(peer=peer, theirs=theirs, target=target)

    y, hazy, (_, mask) = other[..., 1].copy(), photo // 2 + 100, simulate.grid_hints(photo)
    specify = row("specify_luminance", color.specify_luminance, photo, y)
    yield against(specify, "OpenCV YCrCb", partial(peers.ycrcb_round_trip, photo, lambda _: y), "2")
    yield against(specify, "one array copy", photo.copy, "0.67")
    perceptual = row(
        "specify_luminance, perceptual", color.specify_luminance, photo, y, method="perceptual"
    )
    yield against(perceptual, "OpenCV Lab round trip", partial(peers.lab_round_trip, photo), "1")
    equalize = row("equalize_hist", exposure.equalize_hist, photo)
    yield against(equalize, "OpenCV YCrCb", partial(peers.opencv_equalize, photo), "1.2")
    adaptive = row("equalize_adapthist", exposure.equalize_adapthist, photo)
    yield against(adaptive, "OpenCV CLAHE on Y", partial(peers.opencv_clahe, photo), "1")
    balance = row("white_balance", color.white_balance, photo)
    yield against(balance, "OpenCV grey world", partial(peers.opencv_gray_world, photo), "0.7")
    denoise = row("denoise_chroma", restoration.denoise_chroma, photo)
    yield against(
        denoise, "guidedFilter on Cr, Cb", partial(peers.opencv_guided_chroma, photo), "1.2"
    )
    grainy = simulate.white_noise(photo, 10)
    grain = row("denoise_luminance", restoration.denoise_luminance, grainy)
    yield against(
        grain, "fastNlMeansDenoising on Y", partial(peers.luminance_means, grainy, (10, 5, 11)), "2"
    )
    lift = row(
        "enhance_low_light, denoise=False", restoration.enhance_low_light, photo // 6, denoise=False
    )
    yield against(lift, "our dehaze", partial(restoration.dehaze, hazy, workers=threads), "1")
    yield against(lift, "OpenCV CLAHE on Y", partial(peers.opencv_clahe, photo), "")
    low_light = row("enhance_low_light", restoration.enhance_low_light, grainy // 6)
    yield against(
        low_light,
        "fastNlMeansDenoising on Y",
        partial(peers.luminance_means, grainy, (10, 5, 11)),
        "",
    )
    faded = row("restore_faded", restoration.restore_faded, hazy)
    yield against(faded, "OpenCV grey world", partial(peers.opencv_gray_world, hazy), "")
    compensate = row("compensate_channels", color.compensate_channels, photo)
    yield against(compensate, "OpenCV Lab round trip", partial(peers.lab_round_trip, photo), "1")
    dehaze = row("dehaze", restoration.dehaze, hazy)
    yield against(dehaze, "OpenCV dark channel", partial(peers.opencv_dark_channel, hazy), "5")
    round_trip = partial(peers.lab_round_trip, hazy)
    yield against(row("suggest", suggest, hazy), "OpenCV Lab round trip", round_trip, "1")
    steps = color.white_balance, restoration.dehaze, exposure.rescale_intensity
    chain = row("Pipeline of white balance, dehaze and levels", Pipeline(*steps), hazy)
    yield against(chain, "the same calls on float32", partial(_in_turn, steps, hazy, threads), "1")
    steps = (
        partial(exposure.rescale_intensity, clip=0.5),
        partial(exposure.adjust_gamma, gamma=0.8),
        partial(color.adjust_saturation, gain=1.2),
    )
    fused = row("Pipeline of levels, gamma and saturation", Pipeline(*steps), hazy)
    yield against(fused, "the same calls on float32", partial(_in_turn, steps, hazy, threads), "1")
    yield row("apply_lut", color.apply_lut, photo, Pipeline(*steps).to_lut(hazy[::8, ::8]))
    yield row("adjust_gamma", exposure.adjust_gamma, photo, 0.7)
    yield row("match_histograms", exposure.match_histograms, photo, other)
    yield row("rgb2hsi", color.rgb2hsi, photo)
    yield row("enhance_underwater", restoration.enhance_underwater, hazy)
    yield row("colorize auto", restoration.colorize, photo, photo, hint_mask=mask)
    yield row("colorize_from_exemplar", restoration.colorize_from_exemplar, photo, other, rng=0)
    if mask.size < 30e6:  # these hold 80 and 230 bytes a pixel
        fixed = {"eps": 0, "max_num_iter": _ITERATIONS}
        name = f"regularize_color, {_ITERATIONS} iterations"
        yield row(name, restoration.regularize_color, photo, **fixed)
        yield row(
            "colorize levin", restoration.colorize, photo, photo, hint_mask=mask, method="levin"
        )


def _images(megapixels: float) -> tuple[np.ndarray, np.ndarray]:
    return simulate.resized(data.astronaut(), megapixels), simulate.resized(
        data.coffee(), megapixels
    )


def _three_digits(number: float) -> str:
    return f"{number:.0f}" if number >= 100 else f"{number:.3g}"


def against_peers(megapixels: float, threads: int, only: str) -> None:
    cv2.setNumThreads(threads)
    images = _images(megapixels)

    def lines() -> Iterator[list[object]]:
        groups = (
            _photo_rows(*images, threads),
            _scikit_image_rows(*images, threads, only),
            _small_rows(threads),
        )
        for row in (
            row for group in groups for row in group if row.theirs and re.search(only, row.name)
        ):
            tasks, pixels = (row.ours, row.theirs), row.pixels or images[0].size // 3
            memory = [f"{time_and_memory(task)[1] / pixels:.0f}" for task in tasks]
            ours, theirs = in_turns(tasks, 2)
            ratio = f"{theirs / ours:.3g}"
            if row.target and theirs / ours < float(row.target):
                ratio += " (miss)"
            yield [
                row.name,
                _three_digits(1e3 * ours),
                row.peer,
                _three_digits(1e3 * theirs),
                ratio,
                row.target,
                " / ".join(memory),
            ]

    header = ["call", "ms", "peer", "peer's ms", "times as fast", "target"]
    header.append("peak bytes a pixel, ours / peer")
    size, found = (
        f"{megapixels:g} megapixels of uint8 unless stated, {threads} threads",
        list(lines()),
    )
    for title, wanted in (("Beside OpenCV", True), ("Beside other peers", False)):
        rows = (row for row in found if bool(re.match("OpenCV|guided|fast", row[2])) == wanted)
        print_table(f"{title}: {size}", header, rows)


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


def scaling(sizes: Sequence[float], thread_counts: Sequence[int], only: str) -> None:
    cells: dict[str, dict[float, str]] = {}
    for megapixels in sizes:
        images = _images(megapixels)
        pixels = images[0].size // 3
        for rows in zip(*(_photo_rows(*images, threads) for threads in thread_counts), strict=True):
            has_own_size = "×" in (name := rows[0].name)
            is_wanted = re.search(only, name) and not has_own_size
            if is_wanted and megapixels not in cells.setdefault(name, {}):
                runs = [time_and_memory(row.ours) for row in rows]
                times = [seconds for seconds, _ in runs]
                if sum(times) < 3:
                    times = np.minimum(times, in_turns([row.ours for row in rows], 0.5))
                speeds = " / ".join(_three_digits(1e9 * seconds / pixels) for seconds in times)
                cells[rows[0].name][megapixels] = f"{speeds} ({runs[-1][1] / pixels:.0f})"
    print_table(
        f"Nanoseconds a pixel on {' / '.join(map(str, thread_counts))} threads (bytes a pixel)",
        ["call, on uint8", *(f"{size:g} MP" for size in sizes)],
        ([name, *(row.get(size, "not run") for size in sizes)] for name, row in cells.items()),
    )
