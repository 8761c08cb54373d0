"""The experiments of the three papers that our images allow, beside the papers' own figures."""

import itertools
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from skimage import data
from skimage.color import hsv2rgb, rgb2yuv, yuv2rgb

from skcolorspec import color, metrics, restoration

from .. import measure, simulate
from ..measure import delta_e, photos, print_table, psnr, sized
from .color import colorized, uncoupled_tv


def _with_hue(degrees: float, luminance: float) -> np.ndarray:
    """The paper prints its colours only as patches, so take the most saturated that fit."""
    pure = hsv2rgb(np.insert(np.ones((36_000, 2)), 0, np.linspace(0, 1, 36_000), axis=1))
    nearest = pure[np.abs(360 * color.rgb2hsi(pure)[:, 0] - degrees).argmin()]
    return color.specify_luminance(nearest, luminance / 255, method="multiplicative")


def one_color() -> None:
    def rows() -> Iterator[list[str]]:
        for luminance, hue, paper in [(90, 28, ("47 / 10", 6)), (180, 84, ("58 / 120", 62))]:
            rgb = _with_hue(hue, luminance)
            clipped = yuv2rgb([40 / 255, *rgb2yuv(rgb)[1:]]).clip(0, 1)
            methods = "orthogonal", "oblique"
            results = clipped, *(color.specify_luminance(rgb, 40 / 255, method=m) for m in methods)
            ours = [
                f"{255 * color.luminance(c):.0f} / {360 * color.rgb2hsi(c)[0]:.0f}" for c in results
            ]
            yield [f"{luminance} / {hue}", paper[0], ours[0], f"40 / {paper[1]}", *ours[1:]]

    header = ["before", "clipped, paper", "ours", "orthogonal, paper", "ours", "oblique, ours"]
    print_table("Pierre 2015, Table 1: luminance / hue in degrees", header, rows())


def cat() -> None:
    photo = data.chelsea()[: sized(None, 40)]
    given = photo, *simulate.grid_hints(photo)
    by_model = (colorized(*given, method="tv", projection=p) for p in ("orthogonal", "oblique"))
    ours = (psnr(result, photo) for result in (uncoupled_tv(*given), *by_model))
    names = "TV on chrominances", "Algorithm 2, orthogonal", "Algorithm 3, oblique"
    rows = zip(names, ("28.9", "31.8", "37.4"), ours, strict=True)
    print_table("Pierre 2015, Table 2: PSNR in dB", ["method", "paper", "ours"], rows)


def denoising() -> None:
    paper = {"Madonna": (30.45, 32.37, 33.08), "Ferrari": (22.50, 26.05, 27.23)}
    paper |= {"Purple flowers": (20.88, 23.29, 24.81), "Sphinx": (26.36, 32.95, 33.51)}
    rows: list[list[object]] = [[f"paper, {name}", *figures] for name, figures in paper.items()]
    for name, weight in itertools.product(("astronaut", "coffee", "chelsea"), (0.4, 4)):
        clean = getattr(data, name)()[: sized(None, 40)]
        noisy, model = simulate.chroma_noise(clean, 30), restoration.denoise_tv_chroma
        results = (
            model(noisy, weight, coupling=0),
            model(noisy, weight),
            model(noisy, weight, debias="clear"),
        )
        rows.append(
            [f"ours, {name}, weight {weight}", *(psnr(result, clean) for result in results)]
        )
    header = ["image", "TV on U, V", "model (1)", "model (15)"]
    print_table("Pierre 2017, Table 1: PSNR in dB", header, rows)


def strengths(folder: Path) -> None:
    paper = {0: 16.67, 0.3: 15.01, 0.5: 13.47, 0.6: 12.04, 0.7: 11.37, 1: 12.67, 1.2: 15.37}
    rows: list[list[object]] = [["paper, 5 of O-HAZE", *paper.values()]]
    for name in ("O-HAZE", "I-HAZE"):
        own = name.lower().replace("-", "")
        pairs = measure.pairs(folder / "haze", f"{own}/hazy/*", f"{own}/gt/*")
        methods = (partial(color.compensate_channels, strength=s, gamut="clip") for s in paper)
        errors = [np.mean([delta_e(f(hazy), clear) for hazy, clear in pairs]) for f in methods]
        rows.append([f"ours, {len(pairs)} of {name}", *errors])
    print_table("Ancuti 2020, Table I: CIEDE2000", ["κ = λ", *map(str, paper)], rows)


def dives(folder: Path) -> None:
    paper = {"dark_channel": ("0.945 / 0.562", "1.177 / 0.622")}
    paper["boundary_constraint"] = "1.011 / 0.544", "1.035 / 0.577"
    paper["color_lines"] = "1.065 / 0.646", "1.092 / 0.658"
    paper["underwater_dark_channel"] = "1.031 / 0.603", "1.047 / 0.633"
    paper["haze_lines"] = "0.931 / 0.696", "0.945 / 0.689"
    given = [simulate.at_most(photo, 600) for photo in photos(folder / "underwater/ancuti")]
    compensated = [color.compensate_channels(p, strength=(1, 0.7), gamut="clip") for p in given]

    def scores(method: str, inputs: list[np.ndarray]) -> str:
        function = restoration.enhance_underwater if method == "haze_lines" else restoration.dehaze
        results = zip(given, (function(photo, method=method) for photo in inputs), strict=True)
        pcqi, uciqe = np.mean([(metrics.pcqi(a, b), metrics.uciqe(b)) for a, b in results], axis=0)
        return f"{pcqi:.3f} / {uciqe:.3f}"

    print_table(
        "Ancuti 2020, Table V: PCQI / UCIQE",
        ["method", "paper", "ours", "after 3C, paper", "ours"],
        ([m, a, scores(m, given), b, scores(m, compensated)] for m, (a, b) in paper.items()),
    )


def tables(folder: Path) -> None:
    one_color()
    cat()
    denoising()
    strengths(folder)
    dives(folder)
