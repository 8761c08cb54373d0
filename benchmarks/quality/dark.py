"""Quality on dark, grainy and faded photos, beside a peer with its best setting."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from skimage.metrics import structural_similarity

from skcolorspec import color, exposure, restoration

from .. import looks, peers, simulate
from ..measure import by_scene, delta_e, everyday, halves, pairs, photos, print_table, psnr, sized
from ..simulate import damage

Method = Callable[[np.ndarray], np.ndarray]


def _mean_psnr(method: Method, cases: Sequence[Any]) -> float:
    return float(np.mean([psnr(method(given), right) for given, right in cases]))


def grainy(folder: Path) -> dict[str, list[tuple[np.ndarray, np.ndarray]]]:
    """Return sets of noisy photos whose chroma has been denoised."""
    kodak = photos(folder / "kodak")
    sets = {
        "PolyU": pairs(folder / "noise/polyu"),
        "simulated high ISO": simulate.high_iso(kodak),
        "white noise of 15/255": [
            (simulate.white_noise(p[:256, :384], 15), p[:256, :384]) for p in kodak
        ],
    }
    return {
        name: [(restoration.denoise_chroma(a), b) for a, b in cases] for name, cases in sets.items()
    }


def grain(folder: Path) -> None:
    grid = list(itertools.product([2, 3, 4, 5, 6, 8, 10, 12], [3, 5, 7], [11, 21]))[
        : sized(None, 1)
    ]

    def rows() -> Iterator[list[object]]:
        for name, cases in grainy(folder).items():
            held = halves(cases)[1]
            crops = [(a[:192, :192], b[:192, :192]) for a, b in held]
            settings = [partial(peers.luminance_means, setting=setting) for setting in grid]
            peer = max(settings, key=partial(_mean_psnr, cases=crops))
            scores = (
                _mean_psnr(f, held) for f in (np.asarray, peer, restoration.denoise_luminance)
            )
            yield [name, str(peer.keywords["setting"]), *scores]

    header = ["set", "peer's h, patch, search", "input", "non-local means", "denoise_luminance"]
    print_table("After denoise_chroma, PSNR in dB on the held-out half", header, rows())
    clean = {"everyday": everyday(folder, "held out"), "Kodak": photos(folder / "kodak")}
    kept = {
        k: [min(psnr(restoration.denoise_luminance(p), p), 60) for p in v] for k, v in clean.items()
    }
    print_table(
        "Clean photos after denoise_luminance, PSNR in dB",
        ["photos", "median", "10th percentile", "worst"],
        ([name, *np.quantile(scores, [0.5, 0.1, 0])] for name, scores in kept.items()),
    )


def at_brightness(result: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Scale a result to the mean of its reference, whose exposure was a matter of taste."""
    return (result * (reference.mean() / max(result.mean(), 1)) / 255).clip(0, 1)


def low_light(folder: Path) -> None:
    held, good = halves(by_scene(pairs(folder / "low_light/lol")))[1], everyday(folder, "held out")
    enhance = restoration.enhance_low_light
    methods: dict[str, Method] = {
        "levels": partial(exposure.rescale_intensity, clip=0.5),
        "OpenCV CLAHE on Y": peers.opencv_clahe,
        "lime": partial(enhance, method="lime"),
        "auto, denoise=False": partial(enhance, denoise=False),
        "auto": enhance,
    }

    def scores(result: np.ndarray, right: np.ndarray) -> list[float]:
        similarity = structural_similarity(*map(color.luminance, (result, right)), data_range=1)
        in_color = structural_similarity(result, right, channel_axis=-1)
        return [
            psnr(result, right),
            psnr(at_brightness(result, right), right),
            similarity,
            in_color,
        ]

    print_table(
        f"{len(held)} held-out LOL pairs; and the median CIEDE2000 by which everyday photos move",
        ["method", "dB", "at the reference's brightness", "SSIM of Y", "of RGB", "everyday"],
        (
            [
                name,
                *np.mean([scores(method(a), b) for a, b in held], axis=0),
                np.median([delta_e(method(photo), photo) for photo in good]),
            ]
            for name, method in methods.items()
        ),
    )


def backlit(folder: Path) -> None:
    found = [simulate.at_most(photo, 400) for photo in photos(folder / "low_light/backlit")[1::2]]
    kinds = looks.DarkestThird, looks.DarkestHundredth, looks.Halo
    methods: dict[str, Method] = {"input": np.asarray}
    for name in ("lime", "auto"):
        methods[name] = partial(restoration.enhance_low_light, method=name, denoise=False)
    scores = {n: [[kind(p)(f(p)) for kind in kinds] for p in found] for n, f in methods.items()}
    print_table(
        f"{len(found)} held-out backlit photos, in levels",
        ["method", "darkest third, mean", "median", "darkest 1%, median", "halo, median"],
        ([name, np.mean(s, axis=0)[0], *np.median(s, axis=0)] for name, s in scores.items()),
    )


def faded(folder: Path) -> None:
    good = [simulate.at_most(photo, 160) for photo in everyday(folder, "held out")]
    stretches = [partial(peers.stretch, clip=clip) for clip in (0, 0.1, 0.5, 1)]

    def rows() -> Iterator[list[object]]:
        for name, fade in (damage.FADINGS | {"none": lambda photo, seed: photo}).items():
            cases = [(fade(photo, seed), photo) for seed, photo in enumerate(good[: sized(100, 2)])]
            given, *stretched, ours = (
                float(np.mean([delta_e(f(a), b) for a, b in cases]))
                for f in (np.asarray, *stretches, restoration.restore_faded)
            )
            yield [name, given, min(stretched), ours]

    header = ["fading", "input", "per-channel stretch", "restore_faded"]
    print_table("Held-out everyday photos, mean CIEDE2000", header, rows())
