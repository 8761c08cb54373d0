"""Fit the classifier of `suggest`, on simulated faults of the everyday photos for training.

No real faulty photo is used. It takes about 7 minutes on two cores.
"""

import argparse
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy import optimize, sparse, special

from skcolorspec._pipeline.diagnosis import classifier
from skcolorspec._pipeline.diagnosis.classifier import FAULTS, GROUPS, MEANT, Classifier
from skcolorspec._pipeline.diagnosis.diagnose import describe, open_for_diagnosis

from ..measure import everyday, sized
from ..simulate.examples import CLOSE_UP, example

_EXAMPLES = 16_000
_KNOTS = [0.005, 0.05, 0.2, 0.5, 0.8, 0.95, 0.995]  # quantiles of each feature
#: Penalties on the size of a curve and on its bends. Smooth curves carry over to real photos.
_RIDGE, _BENDING = 1e-5, 1e-4
#: For each group of faults: the fraction of the everyday photos in which it finds one. Some do have
#: one. A needless white balance does most harm.
_FALSE_ALARMS = 0.036, 0.018, 0.018, 0.018

Example = tuple[dict[str, float] | None, set[str]]


def _described(picture: np.ndarray, labels: set[str]) -> Example:
    # Looking for a border takes long, and only graphics have margins that pass for one.
    return describe(open_for_diagnosis(picture, None, "graphic" in labels, -1, 1)), labels


def _example(photos: list[np.ndarray], seed: int) -> Example:
    return _described(*example(photos[seed % len(photos)], seed))


def _voters(names: list[str]) -> np.ndarray:
    """Say which feature votes for which fault. Those of tiles tell noise, and nothing else.

    Otherwise the softness of our small, enlarged photos would pass for a sign of their faults.
    """
    of_tiles = np.arange(len(names)) >= names.index("tiles that can show noise")
    return of_tiles[:, None] == (np.array(FAULTS) == "noise")


def _is_known(fault: str, labels: set[str]) -> bool:
    """Some faults include a cast of their own, which teaches nothing about that of the light."""
    if CLOSE_UP in labels:
        return fault == "noise"
    return fault != "cast" or not labels & {"water", "fading", "night haze"}


def _table(examples: Sequence[Example]) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray]:
    """Return the features' names and values, the true faults, and which of those are known."""
    described = [(features, labels) for features, labels in examples if features]
    values = np.array([list(features.values()) for features, _ in described], float)
    truth = np.array([[fault in labels for fault in FAULTS] for _, labels in described])
    known = [[_is_known(fault, labels) for fault in FAULTS] for _, labels in described]
    return list(described[0][0]), values, truth, np.array(known)


def _regression(
    hats: np.ndarray, truth: np.ndarray, known: np.ndarray, voters: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the curves and the biases of a penalised logistic regression."""
    design, bends = sparse.csr_array(hats.reshape(len(hats), -1)), np.diff(np.eye(len(_KNOTS)), 2)
    penalty = _RIDGE * np.eye(len(_KNOTS)) + _BENDING * bends @ bends.T
    sizes, weights = [len(group) for group in GROUPS for _ in group], known / len(known)

    def unpack(flat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        curves = flat[len(FAULTS) :].reshape(*hats.shape[1:], -1)
        return curves * voters[:, None], flat[: len(FAULTS)]

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        curves, biases = unpack(flat)
        scores = (design @ curves.reshape(-1, len(FAULTS)) + biases).clip(-60, 60)
        probabilities = classifier.softmax_in_groups(scores)
        # A score less its log probability is the log of its group's sum, the same for each member.
        entropy = (weights * ((scores - np.log(probabilities)) / sizes - truth * scores)).sum()
        errors, pull = weights * (probabilities - truth), penalty @ curves
        slopes = ((design.T @ errors).reshape(curves.shape) + pull) * voters[:, None]
        return entropy + (curves * pull).sum() / 2, np.append(errors.sum(axis=0), slopes)

    start, options = np.zeros((hats[0].size + 1) * len(FAULTS)), {"maxiter": sized(500, 5)}
    return unpack(optimize.minimize(loss, start, jac=True, method="L-BFGS-B", options=options).x)


def _shifts(scores: np.ndarray) -> np.ndarray:
    """Return what to take from each bias, so that good photos raise `_FALSE_ALARMS` and no more."""
    probabilities, shifts = classifier.softmax_in_groups(scores), [0.0] * len(MEANT)
    is_judged = probabilities[:, : len(MEANT)].sum(axis=1) < 0.5
    for group, rate in zip(GROUPS[1:], _FALSE_ALARMS, strict=True):
        chances = is_judged * probabilities[:, np.isin(FAULTS, group)].sum(axis=1)
        shifts += [special.logit(np.quantile(chances, 1 - rate).clip(1e-6, 1 - 1e-6))] * len(group)
    return np.array(shifts)


def fit(examples: Sequence[Example], originals: Sequence[Example]) -> Classifier:
    names, values, truth, known = _table(examples)
    knots = np.quantile(values, _KNOTS, axis=0).T
    knots = np.float32(knots + np.arange(len(_KNOTS)) * (0.01 * values.std(axis=0)[:, None] + 1e-4))
    hats, good = (classifier.hat_functions(v, knots) for v in (values, _table(originals)[1]))
    curves, biases = _regression(hats, truth, known, _voters(names))

    usual = np.einsum("fk,fkc->fc", good.mean(axis=0), curves)
    curves, biases = curves - usual[:, None], biases + usual.sum(axis=0)
    shifts = _shifts(np.einsum("nfk,fkc->nc", good, curves) + biases)
    return Classifier(np.array(names), knots, curves, biases - shifts)


def save(path: Path, fitted: Classifier) -> None:
    np.savez_compressed(
        path,
        names=np.array(",".join(fitted.names).encode()),
        knots=np.float32(fitted.knots),
        curves=np.float16(fitted.curves),
        biases=np.float32(fitted.biases),
    )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.training.diagnosis", description=__doc__
    )
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    shipped = Path(classifier.__file__).with_name("curves.npz")
    parser.add_argument("--output", type=Path, default=shipped, help="(default: the package's)")
    options = parser.parse_args(arguments)
    photos, seeds = everyday(options.data, "training"), range(sized(_EXAMPLES, 30))
    with ProcessPoolExecutor() as pool:
        examples = list(pool.map(partial(_example, photos), seeds, chunksize=1000))
        good = photos + everyday(options.data, "tuning")
        originals = list(pool.map(_described, good, [set()] * len(good), chunksize=50))
    save(options.output, fit(examples, originals))


if __name__ == "__main__":
    main()
