"""Night-time dehazing by fusion (Ancuti et al. 2016).

Small patches follow the colour of each lamp, and large ones give more contrast. Both results are
fused with the photo's Laplacian, which keeps its finest detail.
"""

import numpy as np

from ..._core.filters import convolve
from ..._core.stream import Array
from ..._core.thumbnail.thumbnail import Thumbnail
from .._solvers.pyramid import fusion_weights, weighted_bands
from .dark_channel import REFINING, rough_transmission
from .model import AffineMap, LocalHaze

#: Radii of patches of 20 and 80 pixels, on a picture of 800.
_PATCHES = 10 / 800, 40 / 800
_HAZE_REMOVED = 0.95


def _local(thumbnail: Thumbnail, patch: float, airlight: Array | None) -> LocalHaze:
    """Find the haze with patches of one size.

    The airlight is the brightest of the nearby patches' darkest values.
    """
    if airlight is None:
        airlight = np.stack(
            [thumbnail.maximum(thumbnail.minimum(p, patch), 2 * patch) for p in thumbnail.rgb]
        )
        airlight = thumbnail.blur(airlight, patch)
    rough = rough_transmission(thumbnail, thumbnail.rgb, airlight, patch)
    t = thumbnail.guided_filter(1 - _HAZE_REMOVED * (1 - rough), *REFINING)
    return LocalHaze(AffineMap.inverse(airlight, t), airlight, t)


def dehazed(thumbnail: Thumbnail, airlight: Array | None) -> LocalHaze:
    rgb, threads = thumbnail.rgb, thumbnail.threads
    near, wide = (_local(thumbnail, patch, airlight) for patch in _PATCHES)
    inputs = [found.affine.of(rgb).clip(0, 1) for found in (near, wide)]
    inputs.append(rgb - convolve(rgb, (0.5, 0.25), threads))
    weights = np.stack(
        [
            np.prod(fusion_weights(np.abs(image), thumbnail.valid, threads), axis=0)
            for image in inputs
        ]
    )
    weights[:2] += 1e-6  # where none has any merit, the Laplacian is no picture
    weights /= weights.sum(axis=0)
    fused = sum(
        weighted_bands(image, w[None], threads) for image, w in zip(inputs, weights, strict=True)
    )
    t = (near.transmission + wide.transmission) / 2
    gains = AffineMap.inverse(wide.airlight, t).gains  # for detail finer than the thumbnail's
    return LocalHaze(AffineMap(gains, fused - gains * rgb), wide.airlight, t)
