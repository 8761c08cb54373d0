"""Learn how usual each reflectance is, for ``estimate_illuminant(method="bayesian")``."""

import argparse
from pathlib import Path

import numpy as np
from scipy import ndimage

from skcolorspec.color._illuminant.bayesian import BINS, damped_bins, sample

from .. import simulate
from ..measure import everyday

_BLUR, _UNSEEN = 0.5, 1e-7  # bins; and the fraction of one that no photo has


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.training.reflectances", description=__doc__
    )
    parser.add_argument("--data", type=Path, required=True, help="as for the quality benchmarks")
    parser.add_argument(
        "-o", type=Path, default=Path("skcolorspec/color/_illuminant/reflectances.npy")
    )
    options, counts = parser.parse_args(), np.zeros(BINS**3)
    for photo in everyday(options.data, "training"):
        rgb = simulate.LINEAR[photo.transpose(2, 0, 1).copy()]
        colors = sample(rgb, photo.max(axis=-1) < 250)
        bins, weights = damped_bins(colors[:, None] / colors.max())
        counts += np.bincount(bins[0], weights[0], BINS**3)
    fractions = ndimage.gaussian_filter(counts.reshape(BINS, BINS, BINS), _BLUR) / counts.sum()
    np.save(options.o, np.log(fractions + _UNSEEN).astype(np.float16))


if __name__ == "__main__":
    main()
