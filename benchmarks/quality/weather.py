"""Quality of 3C, colour constancy, dehazing and underwater enhancement, with and without 3C."""

import csv
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import ndimage

from skcolorspec import color, metrics, restoration

from .. import looks, measure, peers, simulate
from ..measure import delta_e, photos, print_table, psnr

Method = Callable[[np.ndarray], np.ndarray]
Pairs = Sequence[tuple[np.ndarray, np.ndarray]]

_ESTIMATORS = ["gray_world", "max_rgb", "gray_edge", "shades_of_gray"]
_DEHAZERS = ["dark_channel", "boundary_constraint", "haze_lines", "color_lines"]
_NIGHT_DEHAZERS = ["glow", "night_fusion", "max_reflectance"]
_UNCHANGED = np.asarray


def _then(first: Method, second: Method) -> Method:
    return lambda image: second(first(image))


def _scores(method: Method, pairs: Pairs) -> str:
    results = [(method(given), clean) for given, clean in pairs]
    return " / ".join(f"{np.mean([f(*pair) for pair in results]):.2f}" for f in (psnr, delta_e))


def lost_channel(folder: Path) -> None:
    clean = photos(folder / "kodak")
    sets = [[(photo * np.uint8(np.arange(3) != c), photo) for photo in clean] for c in range(3)]
    compensate = color.compensate_channels
    methods = {"input": _UNCHANGED, "3C": compensate}
    methods["3C, gamut='clip'"] = partial(compensate, gamut="clip")
    methods["3C, space='opponent'"] = partial(compensate, space="opponent")
    for name in _ESTIMATORS:
        methods[name] = partial(color.white_balance, method=name)
        methods[f"3C + {name}"] = _then(compensate, methods[name])
    print_table(
        "Kodak with one channel zeroed, PSNR / CIEDE2000",
        ["method", "no red", "no green", "no blue"],
        ([name, *(_scores(method, pairs) for pairs in sets)] for name, method in methods.items()),
    )


def constancy(folder: Path) -> None:
    archive = np.load(folder / "constancy/gehler_shi_64.npz")
    images, lights = archive["images"], archive["illuminants"]

    def estimate(method: str, compensate: bool, image: np.ndarray) -> np.ndarray:
        if not compensate:
            return color.estimate_illuminant(image, method=method, linear=True)
        # 3C works on encoded values. The light is then what 3C took away, on average, times
        # what the estimator finds left.
        valid = image.max(axis=-1) > 0
        changed = color.compensate_channels(image ** (1 / 2.2)) ** 2.2
        left = color.estimate_illuminant(changed, method=method, mask=valid, linear=True)
        return left * image[valid].mean(axis=0) / changed[valid].mean(axis=0)

    def rows() -> Iterator[list[object]]:
        for method in [
            *_ESTIMATORS,
            "weighted_gray_edge",
            "pca",
            "grayness_index",
            "bayesian",
            "natural_statistics",
            "auto",
        ]:
            found = ([estimate(method, c, image) for image in images] for c in (False, True))
            errors = (metrics.angular_error(np.array(light), lights) for light in found)
            yield [method, *(f"{e.mean():.2f} / {np.median(e):.2f}" for e in errors)]

    title = f"{len(images)} Gehler-Shi thumbnails, mean / median angular error in degrees"
    print_table(title, ["method", "alone", "after 3C"], rows())


def haze(folder: Path) -> None:
    pairs = measure.pairs(folder / "haze", "?haze/hazy/*", "?haze/gt/*")
    methods = {"input": _UNCHANGED, "per-channel stretch": peers.stretch}
    methods |= {name: partial(restoration.dehaze, method=name) for name in _DEHAZERS}
    methods["dark_channel, strength 0.6"] = partial(methods["dark_channel"], strength=0.6)
    methods["auto"] = restoration.dehaze
    print_table(
        f"{len(pairs)} I-HAZE and O-HAZE pairs, at most 600 pixels a side, PSNR / CIEDE2000",
        ["method", "alone", "after 3C"],
        (
            [name, _scores(method, pairs), _scores(_then(color.compensate_channels, method), pairs)]
            for name, method in methods.items()
        ),
    )


def fog(folder: Path) -> None:
    clear = [simulate.at_most(photo, 384) for photo in photos(folder / "kodak")]
    real = [simulate.at_most(photo, 384) for photo in photos(folder / "haze/real/input")]

    def detail(image: np.ndarray) -> np.ndarray:
        y = color.luminance(image)
        return ndimage.gaussian_filter(y, 1) - ndimage.gaussian_filter(y, 5)

    def gains(foggy: Sequence[np.ndarray], covered: bool) -> Iterator[float]:
        for k, photo in enumerate(foggy):
            given = simulate.behind(photo, clear[-k % len(clear)], k) if covered else photo
            seen = ndimage.minimum_filter((given == photo).all(axis=-1), 21)
            yield detail(restoration.dehaze(given))[seen].std() / detail(given)[seen].std()

    sets = {"simulated": [simulate.in_fog(p, k) for k, p in enumerate(clear)], "real": real}
    print_table(
        "Gain of detail in the foggy part by dehaze, median / least",
        ["fog", "photos", "alone", "behind a dark thing"],
        (
            [
                name,
                len(foggy),
                *(
                    f"{np.median(g):.1f} / {min(g):.1f}"
                    for g in (list(gains(foggy, c)) for c in (False, True))
                ),
            ]
            for name, foggy in sets.items()
        ),
    )


def far_detail(folder: Path) -> None:
    def row(name: str, kind: Any, most: Callable[[Any], float]) -> list[object]:
        found = [simulate.at_most(photo, 384) for photo in photos(folder / name)]
        scores = [kind(photo)(restoration.dehaze(photo)) for photo in found]
        return [len(found), float(np.median(scores)), float(most(scores))]

    rows = [
        ["gain of far detail in real fog", *row("haze/real/input", looks.FarDetail, min)],
        ["the same in fog from the web", *row("haze/fog", looks.FarDetail, min)],
        ["change of a sky's blue, in levels", *row("good/sky", looks.BlueSky, max)],
    ]
    print_table("The look of dehazed photos", ["measure", "photos", "median", "worst"], rows)


def night(folder: Path) -> None:
    clean = [simulate.at_most(photo, 384) for photo in photos(folder / "kodak")]
    pairs = [(simulate.in_night_haze(photo, k), photo // 3) for k, photo in enumerate(clean)]
    real = photos(folder / "night", "*/*")
    methods = {"input": _UNCHANGED}
    methods |= {
        n: partial(restoration.dehaze, method=n) for n in [*_DEHAZERS, *_NIGHT_DEHAZERS, "auto"]
    }

    def rows() -> Iterator[list[object]]:
        for name, method in methods.items():
            both = method, _then(color.compensate_channels, method)
            contrast = (float(np.mean([metrics.pcqi(p, m(p)) for p in real])) for m in both)
            yield [name, *(_scores(m, pairs) for m in both), *contrast]

    print_table(
        f"Kodak in simulated night haze (PSNR / CIEDE2000); {len(real)} real photos (PCQI)",
        ["method", "simulated", "simulated, after 3C", "real", "real, after 3C"],
        rows(),
    )


def authors(folder: Path) -> None:
    def agreement(method: str) -> Iterator[float]:
        with (results := folder / "authors/dehazing").joinpath("airlights.csv").open() as table:
            for row in csv.DictReader(table):
                given, theirs = (
                    photos(results, f"{row['name']}_{n}.png")[0] for n in ("input", method)
                )
                airlight = np.array(row[method].split(), float)
                yield psnr(restoration.dehaze(given, method=method, airlight=airlight), theirs)

    both = zip(
        photos(folder / "night/flickr"), photos(folder / "authors/max_reflectance"), strict=True
    )
    nearer = [
        psnr(restoration.dehaze(a, method="max_reflectance"), b) - psnr(a, b)
        for a, b in measure.halves(list(both))[1]
    ]
    found = {f"{name}, PSNR": list(agreement(name)) for name in _DEHAZERS[1:3]}
    found["max_reflectance, gain over the input, held out"] = nearer
    rows = ([name, len(v), float(np.mean(v)), min(v)] for name, v in found.items())
    print_table(
        "Agreement with the authors' own results, in dB",
        ["method", "photos", "mean", "worst"],
        rows,
    )


def underwater(folder: Path) -> None:
    pairs = simulate.dives(photos(folder / "kodak"))
    real = [simulate.at_most(photo, 600) for photo in photos(folder / "underwater", "*/*")]
    methods = {"input": _UNCHANGED, "per-channel stretch": peers.stretch}
    for name in ["underwater_dark_channel", *_DEHAZERS]:
        methods[name] = partial(restoration.dehaze, method=name)
    for name in ("fusion", "haze_lines", "wavelength_compensation", "auto"):
        methods[f"enhance_underwater {name}"] = partial(restoration.enhance_underwater, method=name)

    def no_reference(method: Method) -> str:
        results = [(photo, method(photo)) for photo in real]
        scores = np.mean([(metrics.pcqi(a, b), metrics.uciqe(b)) for a, b in results], axis=0)
        return f"{scores[0]:.2f} / {scores[1]:.2f}"

    def rows() -> Iterator[list[str]]:
        for name, method in methods.items():
            both = method, _then(partial(color.compensate_channels, strength=(1, 0.7)), method)
            yield [name, *(_scores(m, pairs) for m in both), *map(no_reference, both)]

    print_table(
        f"Kodak in simulated water (PSNR / CIEDE2000); {len(real)} real photos (PCQI / UCIQE)",
        ["method", "simulated", "simulated, after 3C", "real", "real, after 3C"],
        rows(),
    )
