"""Match each patch to one of another photo, and the published method that copies its colour."""

import numpy as np

from ... import _kernels
from ..._core.colorimetry import PROJECTIONS
from ..._core.filters import box
from ..._core.picture import Picture
from ..._core.solver import Callback, Stopping
from ..._core.stream import Array, interleaved
from ...color._luminance import working_luminance
from .propagate import small_luminance

#: The paper's way to compare patches, and their side.
DISTANCE, PATCH_SIZE = "std", 5


class Matcher:
    """Runs PatchMatch passes, and reports their mean distance to a callback."""

    def __init__(self, rng: np.random.Generator, threads: int, callback: Callback | None) -> None:
        self._rng, self._threads = rng, threads
        self._report = Stopping(1, 0, callback)

    def random_field(self, shape: tuple[int, ...], source_shape: tuple[int, ...]) -> Array:
        return self._rng.integers(0, (*source_shape, 1), (*shape, 3), np.int32)

    def improve(
        self, target: Array, source: Array, size: int, field: Array, passes: int, max_radius: int
    ) -> Array:
        """Match patches of two stacks of four feature planes in [0, 1], centred on each pixel."""
        images = [
            np.ascontiguousarray(interleaved(padded(np.clip(planes, 0, 1) * 255 + 0.5, size)), "B")
            for planes in (target, source)
        ]
        seeds = self._rng.integers(0, 2**63, passes).tolist()
        for count, seed in enumerate(seeds):
            field = _kernels.patchmatch.improve(
                *images, size, field, count % 2 == 0, max_radius, seed, self._threads
            )
            self._report.tell(field[..., 2].mean() / (4 * 255 * size**2))
        return field


def padded(planes: Array, size: int) -> Array:
    margins = (size // 2, (size - 1) // 2)
    return np.pad(planes, [(0, 0), margins, margins], "symmetric")


def contrast_gain(luminance: Array, model: Array) -> Array:
    """Return the gain that gives a luminance the standard deviation of another."""
    return (model.std() + 0.01) / (luminance.std() + 0.01)


def deviation(luminance: Array, radius: int, threads: int) -> Array:
    mean = box(luminance, radius, threads)
    return np.sqrt(np.maximum(box(luminance * luminance, radius, threads) - mean * mean, 0))


def by_patchmatch(
    gray: Picture,
    source: Picture,
    weights: tuple[float, ...],
    matcher: Matcher,
    distance: str = DISTANCE,
    size: int = PATCH_SIZE,
) -> Array:
    def features(picture: Picture) -> Array:
        plane = small_luminance(picture, weights, 1)
        if distance == "std":
            plane = 2 * deviation(plane, size // 2, picture.threads)
        # Four staggered roundings of one value add up to ten bits of it.
        return plane + ((np.arange(4, dtype=np.float32) - 1.5) / (4 * 255))[:, None, None]

    field = matcher.random_field(gray.shape, source.shape)
    compared = 1 if distance == "std" else size
    field = matcher.improve(features(gray), features(source), compared, field, 5, max(source.shape))
    sources = [source.rgb[field[..., 0], field[..., 1]], working_luminance(gray, weights)]
    parameters = (*weights, PROJECTIONS["oblique"])
    return gray.render(_kernels.projection.SPECIFY, sources, parameters, as_color=True)
