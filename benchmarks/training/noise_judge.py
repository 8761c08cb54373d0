"""Train the network that tells `suggest` whether noise shows, on simulated and on real noise.

This takes about a minute on two cores.
"""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import nn

from skcolorspec._core.blocked.opening import open_image
from skcolorspec._core.thumbnail.sampling import from_picked
from skcolorspec._pipeline.diagnosis.noise import noise_features, pick_tiles

from ..labelled import KINDS, read, real_photos
from ..simulate.examples import grain_example
from .judge import VERDICT_LAYERS, descend, folded, options_for, store_outputs, verdict
from .weights import save_weights

_EXAMPLES, _HIDDEN, _EPOCHS = 12_000, (48, 24), 30
_REAL_CROPS = 6  # of each real photo. One that shows a camera's noise gets four times as many.
#: Most photos are clean, and a needless step costs time and a little detail.
_CAUTION = 1.0

Row = tuple[np.ndarray, bool]


def _features(picture: np.ndarray) -> np.ndarray:
    tiles = open_image(np.ascontiguousarray(picture), None, -1, 1).reduce(pick_tiles)
    return noise_features(from_picked(tiles, None, 1))[0]


def _simulated(photos: Sequence[np.ndarray], seed: int) -> Row:
    picture, is_noisy = grain_example(photos[seed % len(photos)], seed)
    return _features(picture), is_noisy


def _real(path: Path, is_noisy: bool) -> list[Row]:
    """These are read at their own size, since reducing them hides the noise."""
    photo, rng = read(path), np.random.default_rng(0)
    corners = rng.uniform(0, 0.3, (_REAL_CROPS * (4 if "polyu" in path.parts else 1), 2))
    crops = (photo[top:, left:] for top, left in (corners * photo.shape[:2]).astype(int))
    return [(_features(np.rot90(crop, k)), is_noisy) for k, crop in enumerate(crops)]


def examples(folder: Path) -> list[Row]:
    photos = [photo for photo in real_photos(folder) if photo.part == "training"]
    clean = [p for p in photos if KINDS[p.kind][0] is None and p.kind != "references"]
    noisy = [folder / photo.name for photo in photos if photo.fault == "noise"]
    paths = [folder / photo.name for photo in clean]
    paths += [path.parents[1] / "reference" / path.name for path in noisy]
    everyday = [photo.pixels for photo in clean if photo.kind == "everyday"]
    with ProcessPoolExecutor(initializer=cv2.setNumThreads, initargs=(1,)) as pool:
        rows = list(pool.map(partial(_simulated, everyday), range(_EXAMPLES), chunksize=2000))
        real = pool.map(_real, paths + noisy, [False] * len(paths) + [True] * len(noisy))
        return rows + [row for some in real for row in some]


def main() -> None:
    options = options_for("benchmarks.training.noise_judge", __doc__, "noise.npz")
    rows = examples(options.data)
    features, labels = (torch.from_numpy(np.float32(c)) for c in zip(*rows, strict=True))
    judge = verdict(features.shape[1], _HIDDEN, 1, 0)
    for batch in descend(judge, len(rows), _EPOCHS, 5e-3):
        scores = judge(features[batch])[:, 0]
        nn.functional.binary_cross_entropy_with_logits(scores, labels[batch]).backward()
    *arrays, bias = folded(judge)
    save_weights(options.output, VERDICT_LAYERS, [*arrays, bias - _CAUTION])
    some = features[:: len(rows) // 20]
    store_outputs(options, some.numpy(), judge(some) - _CAUTION)


if __name__ == "__main__":
    main()
