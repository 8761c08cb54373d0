"""`enhance` on held-out real photos, beside the right tool for each and two one-step peers."""

import shutil
import subprocess
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from skcolorspec import color, enhance, restoration, suggest
from skcolorspec._pipeline.binding import Bound
from skcolorspec._pipeline.treatment import OPERATION_FOR

from .. import simulate
from ..measure import (
    by_scene,
    delta_e,
    everyday,
    halves,
    hazy_pairs,
    pairs,
    photos,
    print_table,
    psnr,
    sized,
)
from ..simulate import cameras, damage, meant
from ..simulate.faults import as_bytes

Method = Callable[[np.ndarray], np.ndarray]
Pairs = list[tuple[np.ndarray, np.ndarray]]

_HARMLESS = 3  # CIEDE2000


def autocontrast(photo: np.ndarray) -> np.ndarray:
    return np.array(ImageOps.autocontrast(Image.fromarray(photo)))


def normalize(photo: np.ndarray) -> np.ndarray:
    size = f"{photo.shape[1]}x{photo.shape[0]}"
    command = ["convert", "-size", size, "-depth", "8", "rgb:-", "-normalize", "rgb:-"]
    output = subprocess.run(command, input=photo.tobytes(), capture_output=True, check=True).stdout
    return np.frombuffer(output, np.uint8).reshape(photo.shape)


def _has_imagemagick() -> bool:
    """Other programs are called ``convert`` too."""
    if not shutil.which("convert"):
        return False
    return subprocess.run(["convert", "-version"], capture_output=True).stdout.startswith(
        b"Version"
    )


def _methods() -> dict[str, Method]:
    found = {"enhance": enhance, "autocontrast": autocontrast}
    return found | ({"-normalize": normalize} if _has_imagemagick() else {})


def _paired(folder: Path) -> Iterator[tuple[str, Pairs, Method]]:
    haze, denoise = restoration.dehaze, partial(restoration.denoise_chroma, luminance=True)
    for name, cases, tool in [
        (
            "water, LSUI",
            by_scene(pairs(folder / "underwater/lsui")),
            restoration.enhance_underwater,
        ),
        ("haze, I-HAZE and O-HAZE", hazy_pairs(folder, False), haze),
        ("haze, Dense-Haze", hazy_pairs(folder, True), haze),
        ("darkness, LOL", by_scene(pairs(folder / "low_light/lol")), restoration.enhance_low_light),
        ("cast, Gehler-Shi at a wrong preset", cameras.gehler_shi(folder), color.white_balance),
        ("noise, PolyU", pairs(folder / "noise/polyu"), denoise),
    ]:
        yield name, list(halves(cases)[1]), tool
    good, fadings = everyday(folder, "held out")[:100], list(damage.FADINGS.values())
    faded = [(fadings[k % len(fadings)](photo, k), photo) for k, photo in enumerate(good)]
    yield "fading, simulated", faded, restoration.restore_faded


def _unpaired(folder: Path) -> Iterator[tuple[str, list[np.ndarray]]]:
    for name, pattern in [
        ("water, U45", "underwater/u45/*"),
        ("haze, real fog", "haze/real/input/*"),
        ("haze at night", "night/flickr/*"),
        ("night, dusk and backlight", "low_light/unpaired/*"),
        ("cast, from Flickr", "constancy/wrong_balance/*"),
        ("fading, slides", "faded/slides/input/*"),
        ("none, Kodak", "kodak/*"),
    ]:
        yield name, [simulate.at_most(p, 800) for p in halves(photos(folder, pattern))[1]]
    yield "none, everyday", (good := everyday(folder, "held out"))
    for name, change in (meant.SCENES | meant.GRAPHICS).items():
        made = (
            change(p / 255, np.random.default_rng(k)) for k, p in enumerate(good[: sized(40, 1)])
        )
        yield f"none, simulated {name}", list(map(as_bytes, made))


def _confusion(name: str, some: list[np.ndarray], operations: list[str]) -> list[object]:
    counts: Counter[str] = Counter()
    for photo in some:
        counts.update([Bound.of(step).as_named()[0] for step in suggest(photo).steps] or ["none"])
    return [name, len(some), *(counts[operation] or "" for operation in operations)]


def _gains(name: str, cases: Pairs, tool: Method) -> list[object]:
    def gain(method: Method) -> float:
        return float(np.mean([psnr(method(a), b) - psnr(a, b) for a, b in cases]))

    best = gain(tool)
    found = (f"{g:.2f} ({g / best:.0%})" for g in map(gain, _methods().values()))
    return [name, len(cases), best, *found]


def _harm(good: list[np.ndarray]) -> Iterator[list[object]]:
    for name, method in _methods().items():
        moved = np.array([delta_e(method(photo), photo) for photo in good])
        fractions = (f"{np.mean(some):.1%}" for some in (moved == 0, moved < _HARMLESS))
        yield [name, *fractions, moved.mean(), np.quantile(moved, 0.9), moved.max()]


def tables(folder: Path) -> None:
    paired, operations = list(_paired(folder)), [*dict.fromkeys(OPERATION_FOR.values()), "none"]
    print_table(
        "Mean gain in dB on the held-out half, and as a fraction of the right tool's",
        ["fault, set", "pairs", "right tool", *_methods()],
        (_gains(*row) for row in paired),
    )
    print_table(
        "How far held-out everyday photos are moved, CIEDE2000",
        ["method", "unchanged", f"under {_HARMLESS}", "mean", "90th percentile", "largest"],
        _harm(everyday(folder, "held out")),
    )
    sets = [(name, [a for a, _ in cases]) for name, cases, _ in paired] + list(_unpaired(folder))
    print_table(
        "The confusion table: how many held-out photos get each step",
        ["fault, set", "photos", *operations],
        (_confusion(*each, operations) for each in sets),
    )
