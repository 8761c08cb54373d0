"""Quality of denoising, colorization and the Lab gamut fit."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
from skimage import data
from skimage.color import rgb2lab

from skcolorspec import color, restoration
from skcolorspec.restoration._colorizing import tuning

from .. import peers, simulate
from ..measure import delta_e, everyday, photos, print_table, psnr, sized

Method = Callable[..., np.ndarray]
Case = tuple[tuple[np.ndarray, ...], np.ndarray]  # the arguments, and the right answer


def _mean_psnr(method: Method, cases: Sequence[Case], setting: Sequence[object] = ()) -> float:
    return float(np.mean([psnr(method(*given, *setting), clean) for given, clean in cases]))


def _tuned(method: Method, cases: Sequence[Case], *grids: Sequence[object]) -> float:
    """Score the setting that does best on the central quarter of every third photo."""

    def centre(a: np.ndarray) -> np.ndarray:
        return a[len(a) // 4 : -len(a) // 4, a.shape[1] // 4 : -a.shape[1] // 4].copy()

    crops = [(tuple(map(centre, given)), centre(clean)) for given, clean in cases[::3]]
    best = max(itertools.product(*grids), key=partial(_mean_psnr, method, crops))
    return _mean_psnr(method, cases, best)


def _best_for_each(method: Method, cases: Sequence[Case], *grids: Sequence[object]) -> float:
    scores = [[_mean_psnr(method, [case], s) for s in itertools.product(*grids)] for case in cases]
    return float(np.max(scores, axis=1).mean())


def denoising(folder: Path) -> None:
    clean = photos(folder / "kodak")
    tv = restoration.denoise_tv_chroma

    def column(levels: float, grain: float) -> list[float]:
        cases = [((simulate.chroma_noise(photo, levels, grain),), photo) for photo in clean]
        strengths = levels / 255 * 1.5 ** np.arange(-1, 9)
        return [
            _tuned(peers.chambolle, cases, strengths),
            _tuned(peers.wavelet, cases, strengths[:7], ["sym4", "coif2"]),
            _tuned(peers.non_local_means, cases, levels * 1.4 ** np.arange(-2, 4)),
            _best_for_each(
                peers.guided, cases, [2, 3, 4, 6, 8, 12], [1e-4, 3e-4, 1e-3, 3e-3, 1e-2]
            ),
            _tuned(partial(tv, eps=1e-3), cases, strengths[2:]),
            _tuned(partial(tv, eps=1e-3, debias=True), cases, strengths[3::2]),
            _mean_psnr(partial(restoration.denoise_chroma, method="tv"), cases),
            _mean_psnr(restoration.denoise_chroma, cases),
        ]

    names = ["TV on U, V (denoise_tv_chambolle)", "denoise_wavelet", "fastNlMeansDenoisingColored"]
    names += ["guidedFilter, best for each photo", "model (1)", "model (1), debias=True"]
    names += ["denoise_chroma tv, untuned", "denoise_chroma auto, untuned"]
    print_table(
        "Kodak with noise on U and V, mean PSNR in dB",
        ["method", "10/255", "30/255", "10/255 blurred by 1.5 px"],
        zip(names, column(10, 0), column(30, 0), column(10, 1.5), strict=True),
    )

    def gains() -> Iterator[list[object]]:
        for quality in (20, 35, 50):
            damaged = [(simulate.jpeg(photo, quality), photo) for photo in clean]
            gain = [psnr(restoration.denoise_chroma(a), b) - psnr(a, b) for a, b in damaged]
            yield [f"gain on 4:2:0 JPEG of quality {quality}", float(np.mean(gain)), min(gain)]
        kept = [psnr(restoration.denoise_chroma(photo), photo) for photo in clean]
        yield ["PSNR of a clean photo", float(np.mean(kept)), min(kept)]

    print_table("denoise_chroma on Kodak, in dB", ["measure", "mean", "worst"], gains())


def debiasing(folder: Path) -> None:
    cases = [((simulate.chroma_noise(photo, 30),), photo) for photo in photos(folder / "kodak")]
    tv = restoration.denoise_tv_chroma
    print_table(
        "denoise_tv_chroma on Kodak, noise 30/255, coupling 0.1, mean PSNR in dB",
        ["weight", "debias=False", "debias=True", "debias='clear'"],
        (
            [
                str(w),
                *(_mean_psnr(partial(tv, debias=d), cases, [w]) for d in (False, True, "clear")),
            ]
            for w in (0.4, 4)
        ),
    )


def colorized(
    photo: np.ndarray, hints: np.ndarray, mask: np.ndarray, **options: object
) -> np.ndarray:
    gray = color.luminance(photo).astype(np.float32)
    return restoration.colorize(gray, hints, hint_mask=mask, **options)


def uncoupled_tv(photo: np.ndarray, hints: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Inpaint chroma over a flat grey, so that the luminance plays no part."""
    flat = colorized(np.full_like(photo, 128), hints, mask, method="tv", coupling=0, eps=1e-3)
    return color.specify_luminance(flat, color.luminance(photo))


def colorization(folder: Path) -> None:
    clean, agreement = photos(folder / "kodak"), []

    def column(hinter: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]) -> list[float]:
        cases = [((photo, *hinter(photo)), photo) for photo in clean]
        exact = []
        for (photo, hints, mask), _ in cases:
            yuv = peers.exact_levin(photo, hints, mask)
            exact.append(psnr(color.yuv2rgb(yuv), photo))
            agreement.append(
                psnr(colorized(photo, hints, mask, method="levin"), color.yuv2rgb(yuv))
            )
        return [
            _mean_psnr(uncoupled_tv, cases),
            _tuned(peers.global_smoother, cases, [10, 30, 100, 1e3, 1e4], [2, 4, 8, 16]),
            float(np.mean(exact)),
            _mean_psnr(partial(colorized, method="tv", eps=1e-3), cases),
            _mean_psnr(colorized, cases),
        ]

    names = ["TV on chrominances", "fastGlobalSmootherFilter", "Levin, sparse LU", "tv", "auto"]
    columns = column(simulate.grid_hints), column(simulate.strokes)
    header = ["method", "hints at [5::10, 5::10]", "simulated strokes"]
    print_table("Colorizing Kodak, mean PSNR in dB", header, zip(names, *columns, strict=True))

    left, right = (photo[: sized(None, 40)] for photo in data.stereo_motorcycle()[:2])
    rows: list[list[object]] = [["levin against sparse LU, worst of the above, dB", min(agreement)]]
    result = restoration.colorize_from_exemplar(color.luminance(left), right, rng=0)
    rows.append(["stereo_motorcycle, left view from the right, dB", psnr(result, left)])
    for path in sorted(folder.glob("scribbles/*/*_marked.*")):
        gray, marked = (
            photos(path.parent, n)[0] for n in (path.name.replace("_marked", ""), path.name)
        )
        results = (
            restoration.colorize(gray, hints) for hints in (marked, simulate.jpeg(marked, 85))
        )
        rows.append([f"{path.stem} as JPEG 85 against lossless, CIEDE2000", delta_e(*results)])
    print_table("Other checks of colorization", ["check", "result"], rows)


def few_dabs(folder: Path) -> None:
    sets = everyday(folder, "held out"), photos(folder / "kodak")

    def scores(count: int) -> Iterator[float]:
        for clean in sets:
            cases = [((p, *simulate.dabs(p, count, k)), p) for k, p in enumerate(clean)]
            with mock.patch.object(tuning, "REGRESSION_WEIGHT", 0):
                yield _mean_psnr(colorized, cases)
            yield _mean_psnr(colorized, cases)

    print_table(
        "Colorizing from dabs of 5 by 5 pixels, mean PSNR in dB",
        ["dabs", "everyday, diffusion alone", "auto", "Kodak, diffusion alone", "auto"],
        ([count, *scores(count)] for count in (10, 30)),
    )


def lab_gamut(_: Path) -> None:
    lab = np.random.default_rng(0).uniform([0, -128, -128], [100, 128, 128], (sized(10**6, 100), 3))
    back = rgb2lab(color.lab2rgb(lab))
    before, after = lab[:, 1] + 1j * lab[:, 2], back[:, 1] + 1j * back[:, 2]
    turn = np.abs(np.angle(after / before, deg=True))[np.abs(after) > 1]
    print_table(
        "lab2rgb on a million random colours",
        ["largest L* error", "hue error, 99.9th percentile", "largest", "share above 0.5°"],
        [
            [
                f"{np.abs(back - lab)[:, 0].max():.5f}",
                f"{np.quantile(turn, 0.999):.2f}°",
                f"{turn.max():.2f}°",
                f"{(turn > 0.5).mean():.4%}",
            ]
        ],
    )
