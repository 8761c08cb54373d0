"""What is wrong with a photo: how likely each fault is."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._core.arguments import check_switch
from ..._core.blocked.block import Selection
from ..._core.blocked.image import BlockedImage
from ..._core.blocked.opening import open_image
from ..._core.blocked.pieces import Piece
from ..._core.boxes import sides
from ..._core.running import for_estimating
from ..._core.selection import captions
from ..._core.stream import Array
from ..._core.thumbnail.sampling import from_picked, sample_thumbnail
from ..._core.thumbnail.thumbnail import Thumbnail, ramp
from .network import FAULTS, OF_COLOR, noise_score, scene_scores, squeezed
from .noise import TILE, noise_features, pick_tiles

_MIN_SIDE = 2 * TILE
_MIN_SAMPLES = 256
_MIN_RANGE = 2.5 / 255
_MIN_TILES = 20  # among fewer, none may be free of texture
_COLORLESS = 0.002  # a mean chroma: half a level of a byte
_NEED_COLOR = "water", "haze", "fading", "cast", "noise"  # in grey, mist and grain are a style
#: Added to each logit. Good photos seldom come near water, and brightening does them little harm.
#: What may be haze or flat tones is more often haze.
_BOLDNESS = {"water": 1, "haze": 0.4, "fading": 0, "flat tones": -0.5, "cast": 0.1, "darkness": 1}
#: A cast is harder to see in a photo that is surely dark, and that photo is changed in any case.
_CAST_IN_THE_DARK = 1.5
#: No logit counts for more than this, so that a few frames cannot outvote the rest of a shot.
_CERTAIN = 8.0
#: A step fades in between these logits, so that two shots of one scene come out alike. It begins
#: slowly, since most mistakes are made in doubt.
_UNLIKELY, _SURE = -0.8, 3.2
#: A fault of colour that leads the others by this much is repaired alone. Two that tie share.
_CLEAR_LEAD = 0.5


class Diagnosis(NamedTuple):
    logits: Array  # of each of `FAULTS`, against a good photo

    @classmethod
    def mean(cls, several: Sequence["Diagnosis"], weights: Sequence[float]) -> "Diagnosis":
        return cls(np.average([each.logits for each in several], 0, weights))

    def strengths(self) -> dict[str, float]:
        """Say how far to repair each fault that is found or nearly found, from 0 to 1."""
        of_color, leads = self.logits[: len(OF_COLOR)], np.full(len(FAULTS), np.inf)
        second, best = np.sort(of_color)[-2:]
        leads[: len(OF_COLOR)] = of_color - np.where(of_color == best, second, best)
        strengths = ramp(self.logits, _UNLIKELY, _SURE) ** 2 * ramp(
            leads, -_CLEAR_LEAD, _CLEAR_LEAD
        )
        near = np.flatnonzero(np.minimum(self.logits, leads) > _UNLIKELY)
        return {FAULTS[k]: round(float(strengths[k]), 2) for k in near}


NO_FAULTS = Diagnosis(np.full(len(FAULTS), -_CERTAIN))


def _noise_logit(tiles: list[Piece]) -> Array:
    tiled = from_picked(tiles, None, 1)
    features, usable = noise_features(tiled.with_colors(tiled.rgb.clip(0, 1)))
    return noise_score(features) if usable >= _MIN_TILES else np.array([-np.inf])


def _logits(
    sample: Thumbnail, tiles: list[Piece], selection: Selection, ruled_out: Collection[str]
) -> Array:
    sample = sample.with_colors(sample.rgb.clip(0, 1))
    values = sample.values(sample.luminance)
    is_small = min(sides(selection.valid_box)) < _MIN_SIDE or len(values) < _MIN_SAMPLES
    if is_small or np.ptp(values) < _MIN_RANGE:
        return NO_FAULTS.logits
    marks = captions.find_captions(sample)
    if marks is not None:
        sample = sample.without(marks.planes[0])
    rgb = squeezed(sample.rgb)
    scores = np.concatenate([scene_scores(rgb), _noise_logit(tiles)], dtype=float)
    scores += [_BOLDNESS.get(fault, 0) for fault in FAULTS]
    darkness = float(ramp(scores[FAULTS.index("darkness")], _SURE, _CERTAIN))
    scores[FAULTS.index("cast")] += _CAST_IN_THE_DARK * darkness
    impossible = _NEED_COLOR if np.ptp(rgb, axis=0).mean() < _COLORLESS else ()
    scores[np.isin(FAULTS, [*ruled_out, *impossible])] = -np.inf
    of_color = scores[: len(OF_COLOR)]
    of_color -= max(of_color.max() - _CERTAIN, 0)  # which keeps the lead of the first
    return scores.clip(-_CERTAIN, _CERTAIN)


def diagnose_opened(image: BlockedImage, ruled_out: Collection[str] = ()) -> Diagnosis:
    sample, tiles = sample_thumbnail(image, captions.sample_grid), image.reduce(pick_tiles)
    logits = image.call(_logits, sample, tiles, image.selection, ruled_out)
    return Diagnosis(np.asarray(image.vector(logits, len(FAULTS))))


def diagnose(
    image: Any,
    mask: Any,
    ignore_border: bool | None,
    channel_axis: int | None,
    workers: int | None,
    ruled_out: Collection[str] = (),
) -> Diagnosis:
    opened = open_image(image, mask, channel_axis, workers, allow_gray=True, only_estimates=True)
    border = check_switch("ignore_border", ignore_border, True)
    return diagnose_opened(for_estimating(opened, border), ruled_out)
