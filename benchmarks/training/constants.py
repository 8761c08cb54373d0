"""Refit the tuned numbers of an "auto" method, and score them on photos that the fit did not see.

Each number in turn is moved up or down by a factor, for as long as that lowers the loss on the
first half of each set. The new values are printed, to be put into the method's ``tuning.py``.
"""

import argparse
import importlib
import io
import itertools
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from skcolorspec import color, metrics, restoration

from .. import peers, simulate
from ..measure import (
    by_scene,
    chroma_psnr,
    everyday,
    halves,
    hazy_pairs,
    pairs,
    photos,
    psnr,
    sized,
)
from ..quality import dark, jpeg

#: Cases to judge, the loss on one of them, and the weight of their mean loss.
Term = tuple[Sequence[Any], Callable[[Any], float], float]

_FACTORS = (1.3, 1.1)
_MIN_GAIN = 0.004  # a smaller one is chance, and no reason to leave a round number
_CLEAN_DB = 47  # what a clean photo should keep, with 2 dB to spare
_CLEAN_LUMINANCE_DB = 41
_KEPT_LIGHT = 0.85  # people find a dehazed landscape gloomy with less
# The sets cannot judge these, and PSNR would trade halos and gloom for those on the second line.
_HAZE_BY_EYE = "^(PALE|DIM|SKY|OPEN|CLOUD|TYPICAL|LAMPS?)_|NIGHT"
_HAZE_BY_EYE += "|^DARK_(WINDOW|EPS)|TEXTURE_(FULL|WINDOW)|"
_HAZE_BY_EYE += "THICK_(BLACK|TRANSMISSION|HEADROOM|CHROMA)|AIRLIGHT_FRACTION"
_WATER_BY_EYE = "_(NONE|FULL|KEPT|CUT)$|^WATER_|^MID_TONE$|^HEADROOM|DETAIL|RIM|LIFT"
# LOL has no night scenes, backlight or good photos, so it can judge only these.
_LIGHT_FITTED = ("MID_TONE", "SHADOW_LEVEL", "SHADOW_POWER", "MAX_GAIN", "CHROMA_OFFSET")
_EXEMPLAR_ONLY = ("COLOR_WEIGHT", "TYPICAL_RESIDUAL", "RESIDUAL_OFFSET", "VOTE_STIFFNESS")
_DABS_ONLY: tuple[str, ...] = (
    "REGRESSION_WEIGHT",
    "HINT_NOISE",
    "TEXTURE_OFFSET",
    "TEXTURE_SCALE",
    "CONTEXT_BLUR",
)
_DABS_ONLY += ("KERNELS",)


def _restores(method: Callable[..., np.ndarray]) -> Callable[[Any], float]:
    return lambda case: -psnr(method(*case[:-1]), case[-1])


def _small(cases: Sequence[Any]) -> list[Any]:
    """The methods work on a thumbnail, so these give nearly the same loss sooner."""
    return [[simulate.at_most(image, 300) for image in case] for case in cases]


def _darkens(photo: np.ndarray) -> float:
    return max(_KEPT_LIGHT - restoration.dehaze(photo).mean() / photo.mean(), 0)


def _haze(folder: Path) -> list[Term]:
    loss, clear = _restores(restoration.dehaze), everyday(folder, "tuning")
    return [
        (_small(hazy_pairs(folder, dense=False)), loss, 1),
        (_small(hazy_pairs(folder, dense=True)), loss, 0.4),
        ([(simulate.in_haze(p, k, k % 2 == 0), p) for k, p in enumerate(clear[:24])], loss, 0.2),
        ([simulate.at_most(p, 300) for p in photos(folder / "haze/classic")], _darkens, 15),
    ]


def _nears(case: Any) -> float:
    """The loss against a reference that lies 24 dB from the given one, in some other direction."""
    error = 10 ** (-psnr(restoration.enhance_underwater(case[0]), case[1]) / 10)
    return float(10 * np.log10(error + 10**-2.4))


def _water(folder: Path) -> list[Term]:
    """LSUI is mostly one green sea. The references that people chose for UIEB, from many seas, are
    about as near to a plain stretch as to anything, so that stands in for them on U45."""
    loss, varied = _restores(restoration.enhance_underwater), photos(folder / "underwater/u45")
    return [
        (_small(by_scene(pairs(folder / "underwater/lsui"))), loss, 1),
        (simulate.dives(photos(folder / "kodak")), loss, 0.8),
        ([(photo, peers.stretch(photo)) for photo in varied[::2] + varied[1::2]], _nears, 1),
    ]


def _illuminant(folder: Path) -> list[Term]:
    archive = np.load(folder / "constancy/gehler_shi_64.npz")

    def error(case: Any) -> float:
        return float(
            metrics.angular_error(color.estimate_illuminant(case[0], linear=True), case[1])
        )

    def cast_error(case: Any) -> float:
        return float(metrics.angular_error(color.estimate_illuminant(case[0]), np.array(case[1])))

    lights = itertools.cycle(
        [(1.0, 1.0, 1.0), *(np.array(c, float) for c in simulate.LIGHTS.values())]
    )
    cases = enumerate(zip(everyday(folder, "tuning"), lights, strict=False))
    return [
        (list(zip(archive["images"], archive["illuminants"], strict=True)), error, 1),
        ([(simulate.relit(p, light, k % 8 < 4), light) for k, (p, light) in cases], cast_error, 1),
    ]


def _chroma_loss(case: Any) -> float:
    return -chroma_psnr(restoration.denoise_chroma(case[0]), case[1])


def _wears(photo: np.ndarray) -> float:
    return max(_CLEAN_DB - psnr(restoration.denoise_chroma(photo), photo), 0)


def _noise(folder: Path) -> list[Term]:
    kodak = photos(folder / "kodak")
    clean = [photo[sized(np.s_[128:384, 128:512], ...)] for photo in kodak]
    damage = [partial(simulate.chroma_noise, levels=10, grain=grain) for grain in (0, 1.5)]
    damage += [partial(simulate.jpeg, quality=35)]
    terms: list[Term] = [
        ([(f(photo), photo) for photo in clean], _chroma_loss, 0.4) for f in damage
    ]
    return [
        *terms,
        (pairs(folder / "noise/polyu")[::2], _chroma_loss, 1),
        (simulate.high_iso(kodak), _chroma_loss, 1),
        (clean, _wears, 0.6),
    ]


def _grain(folder: Path) -> list[Term]:
    def wears(photo: np.ndarray) -> float:
        return max(_CLEAN_LUMINANCE_DB - psnr(restoration.denoise_luminance(photo), photo), 0)

    loss, sets = _restores(restoration.denoise_luminance), dark.grainy(folder).values()
    terms: list[Term] = [(cases, loss, w) for cases, w in zip(sets, (1, 0.5, 0.25), strict=True)]
    return [*terms, (everyday(folder, "tuning"), wears, 1)]


def _light(folder: Path) -> list[Term]:
    """Noise is averaged away by shrinking, which is quicker than removing it."""
    lift = partial(restoration.enhance_low_light, denoise=False)

    def loss(case: Any) -> float:
        result, right = lift(case[0]), case[1]
        return -psnr(result, right) - psnr(dark.at_brightness(result, right), right)

    lol = [
        [simulate.at_most(a, 200) for a in case]
        for case in by_scene(pairs(folder / "low_light/lol"))
    ]
    return [(lol, loss, 1)]


def _jpeg(folder: Path) -> list[Term]:
    def loss(case: Any) -> float:
        return -psnr(restoration.restore_jpeg(io.BytesIO(case[0].getvalue())), case[1])

    crops = [photo[sized(np.s_[128:384, 128:384], ...)] for photo in photos(folder / "kodak")]
    terms: list[Term] = [
        ([(simulate.jpeg_file(c, q), c) for c in crops], loss, w)
        for q, w in ((10, 2), (30, 1), (80, 1))
    ]
    pages = [jpeg.drawing()[:, left : left + 256] for left in (3, 250)]
    return [*terms, ([(simulate.jpeg_file(p, q), p) for p in pages for q in (40, 85)], loss, 0.15)]


def _colorize(folder: Path) -> list[Term]:
    clean = [simulate.at_most(photo, 384) for photo in photos(folder / "kodak")]
    loss = _restores(lambda gray, hints, mask: restoration.colorize(gray, hints, hint_mask=mask))
    hinters = simulate.grid_hints, simulate.strokes
    return [([(photo, *hinter(photo), photo) for photo in clean], loss, 1) for hinter in hinters]


def _dabs(folder: Path) -> list[Term]:
    clean = [simulate.at_most(photo, 256) for photo in everyday(folder, "tuning")]
    loss = _restores(lambda gray, hints, mask: restoration.colorize(gray, hints, hint_mask=mask))
    return [([(p, *simulate.dabs(p, seed=k), p) for k, p in enumerate(clean)], loss, 1)]


def _exemplar(folder: Path) -> list[Term]:
    """Colour the left half of each photo from its right half."""
    halves = [
        np.array_split(simulate.at_most(photo, 512), 2, axis=1)
        for photo in photos(folder / "kodak")
    ]
    loss = _restores(partial(restoration.colorize_from_exemplar, rng=0))
    return [([(left, right, left) for left, right in halves], loss, 1)]


class FitJob(NamedTuple):
    module: str
    terms: Callable[[Path], list[Term]]
    fits: Callable[[str], bool] = lambda name: True


JOBS = {
    "haze": FitJob(
        "restoration._haze.tuning", _haze, lambda name: not re.search(_HAZE_BY_EYE, name)
    ),
    "water": FitJob(
        "restoration._water.tuning", _water, lambda name: not re.search(_WATER_BY_EYE, name)
    ),
    "illuminant": FitJob("color._illuminant.tuning", _illuminant),
    "noise": FitJob("restoration._denoising.tuning", _noise),
    "grain": FitJob("restoration._grain.tuning", _grain),
    "light": FitJob("restoration._low_light.tuning", _light, _LIGHT_FITTED.__contains__),
    "jpeg": FitJob(
        "restoration._jpeg.tuning", _jpeg, lambda name: not re.search("^TYPICAL|LIMIT", name)
    ),
    "colorize": FitJob(
        "restoration._colorizing.tuning",
        _colorize,
        lambda name: name not in _EXEMPLAR_ONLY + _DABS_ONLY,
    ),
    "dabs": FitJob("restoration._colorizing.tuning", _dabs, _DABS_ONLY.__contains__),
    "exemplar": FitJob("restoration._colorizing.tuning", _exemplar, _EXEMPLAR_ONLY.__contains__),
}


def _losses(terms: list[Term], held_out: bool) -> list[float]:
    return [float(np.mean(list(map(loss, halves(cases)[held_out])))) for cases, loss, _ in terms]


def _scaled(value: Any, place: tuple[int, ...], factor: float) -> Any:
    """Scale a number, or the one at a place in nested tuples."""
    if not place:
        return float(f"{value * factor:.3g}")
    return tuple(_scaled(v, place[1:], factor) if k == place[0] else v for k, v in enumerate(value))


def refit(tuning: Any, names: Sequence[str], terms: list[Term]) -> None:
    def total() -> float:
        try:
            return float(np.dot(_losses(terms, held_out=False), [weight for _, _, weight in terms]))
        except ZeroDivisionError:  # the two ends of a ramp have met
            return np.inf

    best = total()
    numbers = [(n, place) for n in names for place in np.ndindex(np.shape(getattr(tuning, n)))]
    for factor, (name, place) in itertools.product(_FACTORS, numbers):
        start = getattr(tuning, name)
        for step in (factor, 1 / factor):
            while True:
                kept = getattr(tuning, name)
                setattr(tuning, name, _scaled(kept, place, step))
                if not (loss := total()) < best - _MIN_GAIN:
                    setattr(tuning, name, kept)
                    break
                best = loss
            if getattr(tuning, name) != start:
                break


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.training.constants", description=__doc__
    )
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    parser.add_argument(
        "--only", nargs="+", metavar="NAME", help="default: all of the job's numbers"
    )
    options = parser.parse_args(arguments)
    job = JOBS[options.job]
    tuning, terms = importlib.import_module(f"skcolorspec.{job.module}"), job.terms(options.data)
    before = {
        name: value
        for name, value in vars(tuning).items()
        if name.isupper() and (isinstance(value, float) or name == "KERNELS") and job.fits(name)
    }
    for stage in ("before", "after"):
        for part in ("fitted", "held out"):
            print(f"{stage}, {part}:", *np.round(_losses(terms, part == "held out"), 3), flush=True)
        if stage == "before":
            refit(tuning, options.only or list(before)[: sized(None, 1)], terms)
    for name, value in before.items():
        if getattr(tuning, name) != value:
            print(f"{name} = {getattr(tuning, name)}  # was {value}")


if __name__ == "__main__":
    main()
