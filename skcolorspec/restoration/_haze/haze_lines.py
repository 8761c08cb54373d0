"""Non-local dehazing (Berman, Treibitz and Avidan 2016), with the numbers of the authors' program.

Objects of one colour at several distances lie on one line to the airlight. The farthest from it is
taken to be free of haze.
"""

import numpy as np

from ..._core.filters import quantiles
from ..._core.solver import Stopping
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail
from .._solvers.multigrid import four_neighbors, relax_towards
from .model import MIN_AIRLIGHT, MIN_TRANSMISSION, AffineMap, as_planes, at_full_size

_LINES, _SMOOTHNESS, _ENOUGH_PIXELS = 1000, 0.1, 50
_HAZE_LEFT, _CLIPPED = 0.06, 0.005


def _sphere(count: int) -> Array:
    """Spread directions evenly, along a Fibonacci spiral."""
    height = 1 - (2 * np.arange(count) + 1) / count
    around = np.sqrt(1 - height**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(count))
    return np.stack([around.real, around.imag, height], axis=1)


def along_lines(offsets: Array, count: int, threads: int) -> tuple[Array, Array, Array]:
    """Return each pixel's line, its distance from the airlight, and that over the line's most."""
    from scipy import spatial  # slow to import

    radius = np.sqrt((offsets * offsets).sum(axis=0)) + 1e-6
    _, line = spatial.KDTree(_sphere(count)).query(
        np.moveaxis(offsets / radius, 0, -1), workers=threads
    )
    farthest = np.zeros(count, radius.dtype)
    np.maximum.at(farthest, line, radius)
    return line, radius, radius / farthest[line]


def _confidence(line: Array, radius: Array) -> Array:
    """Return a weight for each pixel's estimate.

    Trust a line if it has many pixels, spread over a range of distances.
    """
    counts = np.bincount(line.ravel())
    means = np.bincount(line.ravel(), radius.ravel()) / np.maximum(counts, 1)
    squares = np.bincount(line.ravel(), (radius - means[line]).ravel() ** 2)
    spread = np.sqrt(squares / np.maximum(counts - 1, 1))
    varied = np.clip(3 * (spread / (spread.max() + 1e-9) - 0.1), 3e-3, 1)
    confidence = (np.minimum(counts / _ENOUGH_PIXELS, 1) * varied)[line]
    return confidence / confidence.max()


def transmission(thumbnail: Thumbnail, airlight: Array) -> Array:
    airlight = as_planes(np.maximum(airlight, MIN_AIRLIGHT))
    line, radius, rough = along_lines(thumbnail.rgb - airlight, _LINES, thumbnail.threads)
    rough = np.maximum(
        np.maximum(rough, MIN_TRANSMISSION), 1 - (thumbnail.rgb / airlight).min(axis=0)
    )
    confidence = _confidence(line, radius)
    # The top row, where it is in doubt, is taken to be as far as anything below it.
    doubtful = confidence[0] < 0.6
    rough[0, doubtful], confidence[0, doubtful] = rough.min(axis=0)[doubtful], 0.8
    operator = four_neighbors(thumbnail.luminance[None], _SMOOTHNESS, 1e-5)
    values, stopping = np.stack([rough, np.zeros_like(rough)]), Stopping(50, 1e-3, quiet=True)
    return at_full_size(
        thumbnail, relax_towards(operator, confidence, values, stopping, thumbnail.threads)[0]
    )


def balanced_stretch(values: Array, clipped: float) -> AffineMap:
    """Stretch rows of R, G and B. Those of a narrow range gain only a fifth of what they could."""
    lows, highs = quantiles(values, [clipped, 1 - clipped])
    highs = np.maximum(highs, 0.2)
    return AffineMap.stretch(
        0.2 * lows + 0.8 * np.minimum(lows, lows.mean()),
        0.2 * highs + 0.8 * np.maximum(highs, highs.mean()),
    )


def finish(thumbnail: Thumbnail, airlight: Array, recovered: Array) -> AffineMap:
    """Leave a little haze, and stretch the result."""
    veil = AffineMap(np.ones((3, 1, 1)), _HAZE_LEFT * as_planes(airlight))
    return veil.then(balanced_stretch(thumbnail.values(veil.of(recovered).clip(0, 1)), _CLIPPED))
