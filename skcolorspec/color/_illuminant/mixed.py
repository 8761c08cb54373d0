"""Maps of the illuminant, for a scene with more than one light.

Each method takes `Pixels` of about `SIDE` cells, and returns planes of linear R, G and B.
"""

import numpy as np

from ..._core.filters import gaussian, quantiles
from ..._core.stream import Array, enlarge, shrink
from ..._core.thumbnail.thumbnail import ramp
from . import tuning as tuned
from .auto import auto_illuminant, variety
from .cast import Pixels
from .histograms import AXES

SIDE = 96
_BLACK = 0.004  # of the bright values; darker colours are mostly noise
# These are ours: the side of a patch in cells, and the blur of the mixture in patches.
_PATCH, _SMOOTHING, _KMEANS_ROUNDS = 4, 1.0, 20


def _local_cast(pixels: Pixels, illuminant: Array) -> Array:
    """Return the local mean log-chromaticity of the bright surfaces that are nearly grey."""
    balanced = pixels.rgb / np.maximum(illuminant / illuminant.max(), 1e-3)[:, None, None]
    balanced /= quantiles(balanced.mean(axis=0)[pixels.usable], 0.98) + 1e-30
    chroma = np.einsum("ac,cij->aij", AXES, np.log(balanced + _BLACK))
    distances = (chroma[0] / tuned.MIXED_GREEN_SPREAD) ** 2 + (
        chroma[1] / tuned.MIXED_WARM_SPREAD
    ) ** 2
    weights = pixels.usable * (np.minimum(balanced.mean(axis=0), 1) / (1 + distances)) ** 2
    weights /= weights.mean() + 1e-30
    planes = np.concatenate([chroma * weights, weights[None]])
    sums = gaussian(planes, tuned.MIXED_BLUR * max(weights.shape), 1)
    return sums[:2] / (sums[2] + tuned.MIXED_PRIOR)


def _is_mixed(pixels: Pixels, cast: Array, linear: bool) -> float:
    """Say how far a local cast is that of the light, and not that of the objects.

    The picture is halved along the cast's main direction. The learned estimate knows coloured
    objects, so it finds two illuminants in the halves only if there are two.
    """
    values = cast[:, pixels.usable]
    direction = np.linalg.eigh(np.cov(values, bias=True))[1][:, -1]
    along = np.einsum("a,aij->ij", direction, cast)
    upper = along > np.median(along[pixels.usable])
    estimates, means = [], []
    for half in (upper, ~upper):
        usable = pixels.usable & half
        if not usable.any():
            return 0
        spread, _ = variety(pixels.rgb, usable, False)
        given = pixels.rgb, pixels.valid & half, usable, linear, spread, 1
        estimates.append(direction @ AXES @ np.log(auto_illuminant(*given)))
        means.append(along[usable].mean())
    confirmed = (estimates[0] - estimates[1]) / (means[0] - means[1] + 1e-6)
    return float(ramp(confirmed, tuned.MIXED_NONE, tuned.MIXED_FULL))


def auto_map(pixels: Pixels, illuminant: Array, linear: bool) -> Array:
    """Let the one `illuminant` of the scene vary smoothly. A smooth map draws no halos."""
    cast = _local_cast(pixels, illuminant)
    cast *= _is_mixed(pixels, cast, linear)
    return illuminant[:, None, None] * np.exp(np.einsum("ac,aij->cij", AXES, cast))


def _two_means(points: Array) -> Array:
    """Cluster (3, points) by k-means, from a split along their first principal axis."""
    centred = points - points.mean(axis=1, keepdims=True)
    labels = np.linalg.eigh(centred @ centred.T)[1][:, -1] @ centred > 0
    for _ in range(_KMEANS_ROUNDS):
        if labels.all() or not labels.any():
            return np.stack([points.mean(axis=1)] * 2)
        centres = np.stack([points[:, ~labels].mean(axis=1), points[:, labels].mean(axis=1)])
        labels = ((points - centres[..., None]) ** 2).sum(axis=1).argmin(axis=0) == 1
    return centres


def multiple_lights(pixels: Pixels) -> Array:
    """Estimate on a grid, cluster into two lights, and project back (Gijsenij et al. 2012)."""
    patches = shrink(pixels.rgb * pixels.usable, _PATCH, 1).astype(np.float64)  # the grey world
    lengths = np.linalg.norm(patches, axis=0)
    patches, known = patches / (lengths + 1e-30), lengths > 0
    lights = _two_means(patches[:, known])
    # Each light gets a weight that falls with its distance from the patch's own estimate.
    nearness = 1 / (np.linalg.norm(patches - lights[..., None, None], axis=1) + 1e-6)
    sums = gaussian(nearness / nearness.sum(axis=0) * (known + 1e-4), _SMOOTHING, 1)
    mixture = enlarge(sums / sums.sum(axis=0), _PATCH, pixels.usable.shape, 1)
    return np.einsum("lc,lij->cij", lights, mixture)
