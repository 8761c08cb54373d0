"""Fit the weights of the features by which "auto" dehazing tells haze, by logistic regression.

It sees the first half of each real set. The weights are printed, to be put into ``tuning.py``.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import optimize
from skimage import data

from skcolorspec._core.steps import as_step, last_stage, open_for
from skcolorspec.restoration._haze import tuning
from skcolorspec.restoration._haze.features import HazeFeatures
from skcolorspec.restoration._haze.model import HazeOptions
from skcolorspec.restoration._haze.veil import VeilRemoval, white_of

from .. import simulate
from ..measure import everyday, halves, hazy_pairs, photos

_RIDGE = 2e-3  # on weights in units of each feature's spread
_SIMULATED = 150
_FOLDERS = {"kodak": "kodak/*", "night": "night/*/*", "outdoor": "haze/classic/*"}
_FOLDERS |= {"real": "haze/real/input/*"}
#: The weight of each set in the fit. It is negative for those in which the answer is no.
_HAZE = {"clear": -1.5, "kodak": -0.3, "dusk": -0.02, "night": -0.1, "lamps": -0.05}
_HAZE |= {"indoor": 0.25, "dense": 0.1, "outdoor": 0.4, "even": 0.2, "distant": 0.25}
_FAR = {"clear": -1.5, "kodak": -0.3, "dusk": -0.02, "outdoor": 0.3, "real": 0.3, "distant": 0.1}
_FAR |= {"fog behind": 0.3, "real behind": 0.3}
_NIGHT = {"clear": -1.5, "kodak": -0.3, "dusk": -0.15, "night": 0.4, "lamps": 0.3}


def _features(photo: np.ndarray) -> HazeFeatures:
    steps = [as_step([VeilRemoval(HazeOptions())], None)]
    thumbnail = last_stage(steps, open_for(steps, photo, None, -1, 1)).before.thumbnail.valid
    return HazeFeatures.of(thumbnail.scaled(white_of(thumbnail)).coarse)


def _sets(folder: Path) -> dict[str, Sequence[np.ndarray]]:
    exposures = np.random.default_rng(0).uniform(0.5, 1.5, 1000).clip(0, 1)  # or dull would be hazy
    clear = [
        np.uint8(p * gain) for p, gain in zip(everyday(folder, "training"), exposures, strict=False)
    ]
    real = {name: photos(folder, pattern) for name, pattern in _FOLDERS.items()}
    for name in ("indoor", "dense"):
        real[name] = [hazy for hazy, _ in hazy_pairs(folder, dense=name == "dense")]
    some = [list(enumerate(clear[k::3][:_SIMULATED])) for k in range(3)]
    real = {name: halves(found)[0] for name, found in real.items()}
    foggy = [simulate.in_fog(p, k) if k % 3 else simulate.in_haze(p, k, False) for k, p in some[0]]
    repeated = [simulate.at_most(p, 384) for p in (*real["outdoor"], *real["real"])] * 4
    return real | {
        "fog behind": [simulate.behind(p, clear[-k], k) for k, p in enumerate(foggy)],
        "real behind": [
            simulate.behind(p, clear[k % len(clear)], k) for k, p in enumerate(repeated)
        ],
        "clear": clear,
        "dusk": [data.rocket()],
        "even": [simulate.in_haze(photo, k, False) for k, photo in some[0]],
        "distant": [simulate.in_haze(photo, k, True) for k, photo in some[1]],
        "lamps": [simulate.in_night_haze(photo, k) for k, photo in some[2]],
    }


def _regression(
    features: dict[str, list[HazeFeatures]], sets: dict[str, float], names: list[str]
) -> dict:
    rows = np.array(
        [[getattr(c, name, 1) for name in names] for key in sets for c in features[key]]
    )
    weights = np.concatenate(
        [[weight / len(features[k])] * len(features[k]) for k, weight in sets.items()]
    )

    def loss(fit: np.ndarray) -> float:
        misses = np.logaddexp(0, -np.sign(weights) * (rows @ fit))
        return np.abs(weights) @ misses + _RIDGE / 2 * np.sum((fit * rows.std(axis=0)) ** 2)

    fit = optimize.minimize(loss, np.zeros(len(names))).x
    return dict(zip(names, fit.round(2).tolist(), strict=True))


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.training.haze_features", description=__doc__
    )
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    sets_of_photos = _sets(parser.parse_args(arguments).data)
    features = {name: list(map(_features, some)) for name, some in sets_of_photos.items()}
    for name, sets in [("HAZE_WEIGHTS", _HAZE), ("NIGHT_WEIGHTS", _NIGHT), ("FAR_WEIGHTS", _FAR)]:
        print(name, "=", _regression(features, sets, list(getattr(tuning, name))))


if __name__ == "__main__":
    main()
