"""Refit the tuned numbers of an "auto" method, and score them on photos that the fit did not see.

Each number in turn is moved up or down by a factor, for as long as that lowers the loss on the
first half of each set. The new values are printed, to be put into the method's ``tuning.py``.
"""

import argparse
import importlib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from skcolorspec import color, metrics, restoration

from . import simulate
from .measure import delta_e, pairs, photos, psnr

#: Cases to judge, the loss on one of them, and the weight of their mean loss.
Term = tuple[Sequence[Any], Callable[[Any], float], float]

_FACTORS = (1.3, 1.1)
_LEAST_GAIN = 0.004  # a smaller one is chance, and no reason to leave a round number
_EXEMPLAR_ONLY = ("COLOR_PULL", "FAIR_MISFIT", "MISFIT_FLOOR", "VOTE_STIFFNESS")


def _restores(method: Callable[..., np.ndarray]) -> Callable[[Any], float]:
    return lambda case: -psnr(method(*case[:-1]), case[-1])


def _moves(method: Callable[..., np.ndarray]) -> Callable[[Any], float]:
    return lambda photo: delta_e(method(photo), photo)


def _haze(folder: Path) -> list[Term]:
    loss = _restores(restoration.dehaze)
    return [
        (pairs(folder / "haze", "?haze/hazy/*", "?haze/gt/*"), loss, 1),
        (pairs(folder / "haze/dense"), loss, 0.5),
        (photos(folder / "photos", "*.jpg")[::10], _moves(restoration.dehaze), 0.5),
    ]


def _water(folder: Path) -> list[Term]:
    loss = _restores(restoration.enhance_underwater)
    return [
        (pairs(folder / "underwater/lsui"), loss, 1),
        (simulate.dives(photos(folder / "kodak")), loss, 0.5),
    ]


def _light(folder: Path) -> list[Term]:
    archive = np.load(folder / "constancy/gehler_shi_64.npz")

    def error(case: Any) -> float:
        return float(
            metrics.angular_error(color.estimate_illuminant(case[0], linear=True), case[1])
        )

    return [(list(zip(archive["images"], archive["illuminants"], strict=True)), error, 1)]


def _noise(folder: Path) -> list[Term]:
    clean, loss = (
        [photo[128:384, 128:512] for photo in photos(folder / "kodak")],
        _restores(restoration.denoise_chroma),
    )
    damage = [partial(simulate.chroma_noise, levels=10, grain=grain) for grain in (0, 1.5)]
    damage += [partial(simulate.jpeg, quality=35)]
    terms: list[Term] = [
        ([(spoil(photo), photo) for photo in clean], loss, 0.3) for spoil in damage
    ]
    return [*terms, (pairs(folder / "noise/polyu"), loss, 1)]


def _colorize(folder: Path) -> list[Term]:
    clean = [simulate.at_most(photo, 384) for photo in photos(folder / "kodak")]
    loss = _restores(lambda gray, hints, mask: restoration.colorize(gray, hints, hint_mask=mask))
    hinters = simulate.grid_hints, simulate.strokes
    return [([(photo, *hinter(photo), photo) for photo in clean], loss, 1) for hinter in hinters]


def _exemplar(folder: Path) -> list[Term]:
    """Colour the left half of each photo from its right half."""
    halves = [
        np.array_split(simulate.at_most(photo, 512), 2, axis=1)
        for photo in photos(folder / "kodak")
    ]
    loss = _restores(partial(restoration.colorize_from_exemplar, rng=0))
    return [([(left, right, left) for left, right in halves], loss, 1)]


class Job(NamedTuple):
    module: str
    terms: Callable[[Path], list[Term]]
    fits: Callable[[str], bool] = lambda name: True


JOBS = {
    "haze": Job("restoration._haze.tuning", _haze),
    "water": Job("restoration._water.tuning", _water),
    "light": Job("color._tuning", _light),
    "noise": Job("restoration._denoising.tuning", _noise),
    "colorize": Job(
        "restoration._colorizing.tuning", _colorize, lambda name: name not in _EXEMPLAR_ONLY
    ),
    "exemplar": Job("restoration._colorizing.tuning", _exemplar, _EXEMPLAR_ONLY.__contains__),
}


def _losses(terms: list[Term], held_out: bool) -> list[float]:
    """Halves, and not alternate cases, since neighbours in a set are often frames of one scene."""
    halves = (
        cases[len(cases) // 2 :] if held_out else cases[: len(cases) // 2] for cases, _, _ in terms
    )
    return [
        float(np.mean([loss(case) for case in half]))
        for half, (_, loss, _) in zip(halves, terms, strict=True)
    ]


def refit(tuning: Any, names: Sequence[str], terms: list[Term]) -> None:
    def total() -> float:
        return float(np.dot(_losses(terms, held_out=False), [weight for _, _, weight in terms]))

    best = total()
    for factor in _FACTORS:
        for name in names:
            start = getattr(tuning, name)
            for step in (factor, 1 / factor):
                while True:
                    kept = getattr(tuning, name)
                    setattr(tuning, name, float(f"{kept * step:.3g}"))
                    if not (loss := total()) < best - _LEAST_GAIN:
                        setattr(tuning, name, kept)
                        break
                    best = loss
                if getattr(tuning, name) != start:
                    break


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fit", description=__doc__)
    parser.add_argument("job", choices=JOBS)
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    parser.add_argument(
        "--only", nargs="+", metavar="NAME", help="default: all of the job's numbers"
    )
    options = parser.parse_args()
    job = JOBS[options.job]
    tuning, terms = importlib.import_module(f"skcolorspec.{job.module}"), job.terms(options.data)
    before = {
        name: value for name, value in vars(tuning).items() if name.isupper() and job.fits(name)
    }
    for stage in ("before", "after"):
        for part in ("fitted", "held out"):
            print(f"{stage}, {part}:", np.round(_losses(terms, part == "held out"), 3), flush=True)
        if stage == "before":
            refit(tuning, options.only or list(before), terms)
    for name, value in before.items():
        if getattr(tuning, name) != value:
            print(f"{name} = {getattr(tuning, name)}  # was {value}")


if __name__ == "__main__":
    main()
