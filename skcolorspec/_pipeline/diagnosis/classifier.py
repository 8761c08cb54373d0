"""A generalised additive model: each feature votes for each fault, by a curve of its own.

A fault's score is the sum of its votes, so the largest votes are the reasons for it. Within a
group, the softmax of the scores gives the probabilities. ``python -m
benchmarks.training.diagnosis`` fits the curves, which are straight between a few knots.
"""

import functools
from importlib import resources
from typing import NamedTuple

import numpy as np

from ..._core.stream import Array

#: What looks like a fault, and is none.
MEANT = ("graphic", "sunset", "pool")
#: The members of one group exclude each other. A photo may also have none of a group.
GROUPS = (
    MEANT,
    ("water", "haze", "night haze", "fading", "flat tones"),
    ("cast",),
    ("darkness", "backlight"),
    ("noise",),
)
FAULTS = tuple(fault for group in GROUPS for fault in group)
_SAME_GROUP = np.array([[any({a, b} <= set(g) for g in GROUPS) for a in FAULTS] for b in FAULTS])


def hat_functions(values: Array, knots: Array) -> Array:
    """Share each of (..., features) values between the two nearest of (features, knots) knots."""
    passed = np.clip((values[..., None] - knots[:, :-1]) / np.diff(knots), 0, 1)
    return -np.diff(passed, prepend=1, append=0)


def softmax_in_groups(scores: Array) -> Array:
    """Turn (..., faults) scores into probabilities. Having no fault of a group scores 0."""
    odds = np.exp(np.clip(scores, -60, 60))
    return odds / (1 + odds @ _SAME_GROUP)


class Classifier(NamedTuple):
    names: Array  # of the features
    knots: Array  # (features, knots)
    curves: Array  # (features, knots, faults); their mean over good photos is 0
    biases: Array  # (faults,)

    def votes(self, values: Array) -> Array:
        """Return the vote of each feature for each fault."""
        return np.einsum("fk,fkc->fc", hat_functions(values, self.knots), self.curves)


@functools.cache
def load_classifier() -> Classifier:
    with (resources.files(__package__) / "curves.npz").open("rb") as file, np.load(file) as stored:
        names = np.array(stored["names"].item().decode().split(","))
        return Classifier(names, *(stored[key].astype(float) for key in Classifier._fields[1:]))
