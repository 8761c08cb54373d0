"""One correction for a series: a LUT for many dives, and a time-lapse that drifts."""

from functools import partial
from pathlib import Path

import numpy as np

from skcolorspec import Pipeline, color, restoration

from ..measure import everyday, photos, print_table
from ..simulate.cameras import decode, encode


def _clipped(photo: np.ndarray) -> float:
    return float(np.isin(photo, (0, 255)).any(axis=-1).mean())


def _drift_left(photo: np.ndarray, method: str) -> float:
    """Darken by a stop, make it warmer, and let something cover a fifth of the view."""
    later = np.uint8(255 * encode(decode(photo / 255) * [0.6, 0.5, 0.38]) + 0.5)
    rows = len(photo) // 5
    later[:rows] = photo[::-1, ::-1][:rows]
    matched = color.match_colors(later, photo, method=method)
    return float(np.abs(matched - photo.astype(int))[rows:].mean())


def tables(folder: Path) -> None:
    dives, pipeline = (
        photos(folder, "underwater/ruie/*")[:30],
        Pipeline(restoration.enhance_underwater),
    )
    ways = {
        "each by itself": pipeline,
        "a LUT from the first": partial(color.apply_lut, lut=pipeline.to_lut(dives[0])),
        "a LUT from all": partial(color.apply_lut, lut=pipeline.to_lut(dives)),
        "fitted on all": pipeline.fit(dives),
    }
    clipped = {name: [100 * _clipped(way(dive)) for dive in dives] for name, way in ways.items()}
    print_table(
        f"{len(dives)} RUIE dives, per cent of the pixels with a channel at 0 or 255",
        ["enhance_underwater", "mean", "worst"],
        ([name, np.mean(found), max(found)] for name, found in clipped.items()),
    )
    scenes = everyday(folder, "held out")
    left = {
        m: [_drift_left(scene, m) for scene in scenes] for m in ("gains", "linear", "histograms")
    }
    print_table(
        f"A simulated drift on {len(scenes)} everyday photos, mean error in levels after matching",
        ["method", "mean", "worst"],
        ([name, np.mean(found), max(found)] for name, found in left.items()),
    )
