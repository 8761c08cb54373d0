"""What is wrong with a photo: how likely each fault is, and why."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._core.arguments import check_switch
from ..._core.blocked.block import Selection
from ..._core.blocked.image import BlockedImage
from ..._core.blocked.opening import open_image
from ..._core.blocked.pieces import Piece
from ..._core.boxes import sides
from ..._core.selection import captions
from ..._core.steps import for_estimating
from ..._core.stream import Array
from ..._core.thumbnail.sampling import from_picked, sample_thumbnail
from ..._core.thumbnail.thumbnail import Thumbnail
from .classifier import FAULTS, GROUPS, MEANT, load_classifier, softmax_in_groups
from .noise import TILE, noise_features, pick_tiles
from .scene import Features, scene_features

_MIN_SIDE = 2 * TILE
_MIN_SAMPLES = 256
_MIN_RANGE = 2.5 / 255


def _features(sample: Thumbnail, tiles: list[Piece], selection: Selection) -> Features | None:
    sample = sample.with_colors(sample.rgb.clip(0, 1))
    values = sample.values(sample.luminance)
    if min(sides(selection.valid_box)) < _MIN_SIDE or len(values) < _MIN_SAMPLES:
        return None
    if np.ptp(values) < _MIN_RANGE:
        return None
    if (marks := captions.find_captions(sample)) is not None:
        sample = sample.without(marks.planes[0])
    tiled = from_picked(tiles, None, 1)
    return scene_features(sample) | noise_features(tiled.with_colors(tiled.rgb.clip(0, 1)))


def describe(image: BlockedImage) -> Any:
    """Return the `Features`, or None for an image that is too small or too plain to judge."""
    sample = sample_thumbnail(image, captions.sample_grid)
    return image.call(_features, sample, image.reduce(pick_tiles), image.selection)


def open_for_diagnosis(
    image: Any, mask: Any, ignore_border: bool | None, channel_axis: int | None, workers: int | None
) -> BlockedImage:
    opened = open_image(image, mask, channel_axis, workers, allow_gray=True, only_estimates=True)
    return for_estimating(opened, check_switch("ignore_border", ignore_border, True))


#: A fault is found if its group is this likely to have one.
THRESHOLD = 0.5
_COLORLESS = 0.002  # a mean saturation: half a level of a byte
_MIN_TILES = 20  # among fewer, none may be free of texture


class Diagnosis(NamedTuple):
    probabilities: Array  # of each of `FAULTS`
    votes: Array  # of each feature, for each fault

    @classmethod
    def mean(cls, several: Sequence["Diagnosis"], weights: Sequence[float]) -> "Diagnosis":
        return cls(*(np.average(part, 0, weights) for part in zip(*several, strict=True)))

    def probability(self, fault: str) -> float:
        return float(self.probabilities[FAULTS.index(fault)])

    @property
    def faults(self) -> list[str]:
        """The likeliest fault of each group that has one. What is meant can only be noisy."""
        found = [
            max(group, key=self.probability)
            for group in GROUPS
            if sum(map(self.probability, group)) > THRESHOLD
        ]
        if not found or found[0] not in MEANT:
            return found
        return ["noise"] if "noise" in found and found[0] != "graphic" else []

    def reasons(self, fault: str, count: int = 2) -> list[str]:
        """Name the features that vote most strongly for a fault."""
        strongest = np.argsort(-self.votes[:, FAULTS.index(fault)])[:count]
        return load_classifier().names[strongest].tolist()


def _in_order(features: Features | None) -> Array:
    names = load_classifier().names
    return np.array([np.nan if features is None else features[name] for name in names], float)


NO_FAULTS = Diagnosis(np.zeros(len(FAULTS)), np.zeros((1, len(FAULTS))))


def from_values(values: Array) -> Diagnosis:
    classifier = load_classifier()
    if np.isnan(values).any():
        return NO_FAULTS._replace(votes=np.zeros((len(values), len(FAULTS))))
    votes = classifier.votes(values)
    probabilities = softmax_in_groups(votes.sum(axis=0) + classifier.biases)
    # In black and white, soft tones and grain are a style. Such a photo can only be too dark.
    if values[classifier.names == "saturation"] < _COLORLESS:
        probabilities *= np.isin(FAULTS, ("graphic", "darkness"))
    if values[classifier.names == "tiles that can show noise"] < _MIN_TILES:
        probabilities[FAULTS.index("noise")] = 0
    return Diagnosis(probabilities, votes)


def diagnose_opened(image: BlockedImage) -> Diagnosis:
    values = image.vector(image.call(_in_order, describe(image)), len(load_classifier().names))
    return from_values(np.asarray(values))


def diagnose(
    image: Any, mask: Any, ignore_border: bool | None, channel_axis: int | None, workers: int | None
) -> Diagnosis:
    return diagnose_opened(open_for_diagnosis(image, mask, ignore_border, channel_axis, workers))
