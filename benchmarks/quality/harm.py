"""What the "auto" methods gain on real photos, and the harm that they do to those that are fine.

Every figure is of photos that no fit has seen.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from scipy import ndimage
from skimage import data
from skimage.color import rgb2lab

from skcolorspec import color, metrics, restoration

from .. import looks, peers, simulate
from ..measure import (
    by_scene,
    chroma_psnr,
    delta_e,
    everyday,
    flowers,
    halves,
    hazy_pairs,
    pairs,
    photos,
    print_table,
    psnr,
)

Method = Callable[[np.ndarray], np.ndarray]

_SPOILT = 0.2  # the fraction of a photo's open water that must turn, for it to count


def _gains(folder: Path) -> Iterator[list[object]]:
    """Each peer has the setting that is best on the half of the set that we were fitted to."""
    stretches = [partial(peers.stretch, clip=clip) for clip in (0, 0.1, 0.5, 1, 2)]
    dark_channels = [
        partial(restoration.dehaze, method="dark_channel", strength=strength)
        for strength in (0.4, 0.5, 0.6, 0.7, 0.8, 1)
    ]
    guided = [
        partial(peers.guided, radius=radius, eps=eps)
        for radius in (2, 3, 4, 6)
        for eps in (3e-4, 1e-3, 3e-3, 1e-2, 3e-2)
    ]
    water = restoration.enhance_underwater, stretches, psnr
    haze = restoration.dehaze, dark_channels, psnr
    noise = restoration.denoise_chroma, guided, chroma_psnr
    uieb = pairs(folder / "underwater/uieb")
    high_iso = simulate.high_iso(photos(folder / "kodak"))
    for name, cases, (ours, settings, score) in [
        ("LSUI; stretch", by_scene(pairs(folder / "underwater/lsui")), water),
        ("UIEB; stretch", uieb[::2] + uieb[1::2], water),
        ("I-HAZE and O-HAZE; dark channel", hazy_pairs(folder, False), haze),
        ("Dense-Haze; dark channel", hazy_pairs(folder, True), haze),
        ("PolyU, chroma; guided filter", pairs(folder / "noise/polyu"), noise),
        ("simulated high ISO, chroma; guided filter", high_iso, noise),
    ]:
        fitted, held = halves(cases)
        peer = settings[np.argmax([sum(score(f(a), b) for a, b in fitted) for f in settings])]
        scores = np.array([[score(f(a), b) for a, b in held] for f in (np.asarray, peer, ours)])
        yield [name, len(held), *scores.mean(axis=1), (scores[2] - scores[0]).min()]


def _moves(folder: Path) -> Iterator[list[object]]:
    clear = everyday(folder, "held out")
    good_dives = [right for _, right in halves(by_scene(pairs(folder / "underwater/lsui")))[1]]
    for name, method, some in [
        ("white_balance, everyday", color.white_balance, clear),
        ("white_balance, flowers", color.white_balance, flowers(folder, "held out")),
        ("white_balance, Kodak", color.white_balance, photos(folder / "kodak")),
        ("dehaze, everyday", restoration.dehaze, clear),
        ("dehaze, rocket", restoration.dehaze, [data.rocket()]),
        ("enhance_underwater, LSUI's references", restoration.enhance_underwater, good_dives),
    ]:
        moved = [delta_e(method(photo), photo) for photo in some]
        yield [name, len(some), float(np.mean(moved)), np.quantile(moved, 0.9), max(moved)]


def _casts(clear: Sequence[np.ndarray]) -> Iterator[list[object]]:
    for name, light in ({"none": (1.0, 1.0, 1.0)} | simulate.LIGHTS).items():
        lit = [simulate.relit(photo, light, by_camera=k % 2 == 0) for k, photo in enumerate(clear)]
        found = ([color.estimate_illuminant(p, method=m) for p in lit] for m in ("pca", "auto"))
        yield [name, *(metrics.angular_error(f, np.array(light, float)).mean() for f in found)]


def spoils_water(photo: np.ndarray, result: np.ndarray) -> bool:
    """Tell whether flat blue or green areas have turned purple, pink or brown."""
    before, after = rgb2lab(photo), rgb2lab(result)
    smooth = partial(ndimage.gaussian_filter, sigma=0.01 * max(photo.shape))
    flat = smooth(np.abs(before[..., 0] - smooth(before[..., 0]))) < 0.5
    water = flat & (photo[..., 0] < 0.7 * photo[..., 1:].max(axis=-1))
    turned = (after[..., 1] > 4) & (result[..., 0] > result[..., 1])
    return bool(water.mean() > 0.05 and turned[water].mean() > _SPOILT)


def harm(folder: Path) -> None:
    header = ["set; peer", "pairs", "input", "peer", "auto", "least gain"]
    print_table("PSNR in dB, on the held-out half of each set", header, _gains(folder))
    header = ["function, photos", "number", "mean", "90th percentile", "largest"]
    print_table("How far photos that need no repair are moved, CIEDE2000", header, _moves(folder))
    title = "Error of the light in degrees, on held-out everyday photos under a cast"
    print_table(title, ["cast", "pca", "auto"], _casts(everyday(folder, "held out")))
    dives = photos(folder / "underwater", "*/*") + photos(folder / "underwater", "*/input/*")
    dives = [simulate.at_most(photo, 400) for photo in dives]
    methods = peers.stretch, restoration.enhance_underwater
    faults = {
        "the open water turns purple or brown": spoils_water,
        "over 3% of the picture turns brick red": lambda *pair: looks.brick_red(*pair) > 3,
    }
    results = [[(photo, method(photo)) for photo in dives] for method in methods]
    print_table(
        f"Of {len(dives)} dives, those with false colours",
        ["fault", "per-channel stretch", "auto"],
        ([name, *(sum(has(*p) for p in some) for some in results)] for name, has in faults.items()),
    )
