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
from skcolorspec._pipeline.naming import named
from skcolorspec._pipeline.pipeline import steps_of
from skcolorspec._pipeline.treatment import REMEDIES

from ..labelled import KINDS, read, real_photos
from ..measure import delta_e, halves, print_table, psnr
from ..simulate import at_most, cameras

Method = Callable[[np.ndarray], np.ndarray]
Pairs = list[tuple[np.ndarray, np.ndarray]]

_HARMLESS = 3  # CIEDE2000
_OPERATIONS = [*(remedy.operation for remedy in REMEDIES.values()), "none"]
_CLOSE_UP = 96  # pixels of a Kodak photo, about a cheek
_SKIN = (77, 133), (127, 173)  # the usual bounds of skin in Cb and Cr
#: The start of the names of each set of pairs, and its right tool.
_PAIRED: dict[str, tuple[str, Method]] = {
    "water, LSUI": ("underwater/lsui/input", restoration.enhance_underwater),
    "water, UIEB": ("underwater/uieb/input", restoration.enhance_underwater),
    "haze, Dense-Haze": ("haze/dense/input", restoration.dehaze),
    "darkness, LOL": ("low_light/lol/input", restoration.enhance_low_light),
    "noise, PolyU": ("noise/polyu/input", partial(restoration.denoise_chroma, luminance=True)),
}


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


def _close_ups(photos: list[np.ndarray]) -> Iterator[np.ndarray]:
    for photo in photos:
        for top, left in np.ndindex(*(length // _CLOSE_UP for length in photo.shape[:2])):
            tile = photo[top * _CLOSE_UP :, left * _CLOSE_UP :][:_CLOSE_UP, :_CLOSE_UP]
            yield np.array(Image.fromarray(tile).resize((3 * _CLOSE_UP,) * 2))


def _is_skin_colored(photo: np.ndarray) -> bool:
    chroma = np.array(Image.fromarray(photo).convert("YCbCr"))[..., 1:]
    return bool(((chroma > _SKIN[0]) & (chroma < _SKIN[1])).all(axis=-1).mean() > 0.9)


def _harm(name: str, good: list[np.ndarray]) -> list[object]:
    moved = [np.array([delta_e(method(p), p) for p in good]) for method in _methods().values()]
    return [name, len(good), *(f"{np.mean(m > _HARMLESS):.1%} / {m.max():.1f}" for m in moved)]


def _confusion(name: str, fault: str, some: list[np.ndarray]) -> list[object]:
    counts: Counter[str] = Counter()
    for photo in some:
        counts.update([named(step).name for step in steps_of(suggest(photo))] or ["none"])
    right = f"{counts[REMEDIES[fault].operation] / len(some):.0%}"
    return [name, len(some), right, *(counts[operation] or "" for operation in _OPERATIONS)]


def _gains(name: str, cases: Pairs, tool: Method) -> list[object]:
    methods = tool, *_methods().values()
    gains = ([psnr(method(a), b) - psnr(a, b) for a, b in cases] for method in methods)
    return [name, len(cases), *(f"{np.mean(some):.2f} / {min(some):.2f}" for some in gains)]


def tables(folder: Path) -> None:
    tested = [photo for photo in real_photos(folder) if photo.part == "test"]
    files = {photo.name: at_most(read(folder / photo.name), 1000) for photo in tested}
    kinds = {kind: [files[p.name] for p in tested if p.kind == kind] for kind in KINDS}
    presets = list(halves(cameras.gehler_shi(folder))[1])

    good = {kind: some for kind, some in kinds.items() if KINDS[kind][0] is None}
    close = list(_close_ups([photo for name, photo in files.items() if name.startswith("kodak")]))
    good |= {
        "close-ups": close,
        "close-ups in the colours of skin": [*filter(_is_skin_colored, close)],
    }
    print_table(
        f"Good photos that move by over {_HARMLESS} CIEDE2000 / the largest move",
        ["kind", "photos", *_methods()],
        (_harm(kind, some) for kind, some in good.items() if some),
    )

    faulty = [(kind, fault, kinds[kind]) for kind, (fault, _) in KINDS.items() if fault]
    faulty.append(("wrong presets", "cast", [given for given, _ in presets]))
    print_table(
        "How many faulty photos get each step",
        ["kind", "photos", "right step", *_OPERATIONS],
        (_confusion(*each) for each in faulty if each[2]),
    )

    paired = [("cast, Gehler-Shi at a wrong preset", presets, color.white_balance)]
    for title, (start, tool) in _PAIRED.items():
        names = [name for name in files if name.startswith(start)]
        rights = (at_most(read(folder / n.replace("/input/", "/reference/")), 1000) for n in names)
        paired.append((title, list(zip(map(files.__getitem__, names), rights, strict=True)), tool))
    print_table(
        "Gain in dB, mean / least",
        ["fault, set", "pairs", "right tool", *_methods()],
        (_gains(*row) for row in paired if row[1]),
    )
