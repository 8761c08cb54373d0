"""Enhancement of underwater photos."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arguments import check_choice
from ..._core.docs import documented
from ..._core.miniature import Miniature, luma
from ..._core.picture import Picture, check_picture
from ..._core.stream import Array
from .fusion import fuse

_SIDE = 512
_MOST_GAIN = 5.0


def _stretched(small: Miniature) -> tuple[Array, float]:
    """Stretch each channel to the full range. Return that, and the strongest channel's gain.

    A channel that the water has all but erased would be stretched into blotches. Its gain is
    limited, and the contrast that it then lacks comes from the luminance.
    """
    planes = np.concatenate([small.rgb, small.luminance[None]])
    low, high = np.quantile(planes, [0.004, 0.996], axis=(1, 2), keepdims=True).astype(np.float32)
    spans = high - low
    least = min(1 / max(float(spans.max()), 1e-6), _MOST_GAIN)
    gains = np.minimum(1 / np.maximum(spans, 1e-6), min(2.2 * least, 2 * _MOST_GAIN))
    # An image with too little contrast to fill the range keeps its brightness.
    filled = min(float(spans.max()) * least, 1)
    stretched = (planes - low) * gains * filled
    lacking = 1 - (spans * gains)[:3]
    base = (1 - filled) * float(small.luminance.mean())
    return np.clip(stretched[:3] + lacking * stretched[3] + base, 0, 1), least


def _with_mean(plane: Array, mean: float) -> Array:
    """Bend a plane towards a mean, by a curve that fixes 0 and 1 and has a bounded slope."""
    sample, bend = plane[::3, ::3], 1.0
    for _ in range(6):
        found = float(np.mean(sample / (sample + bend * (1 - sample))))
        odds = (found + 1e-3) * (1.001 - mean) / ((1.001 - found) * (mean + 1e-3))
        bend = min(max(bend * odds, 1 / 3), 3)
    return plane / (plane + bend * (1 - plane))


def _auto(picture: Picture) -> Array:
    small = Miniature(picture, _SIDE)
    rgb, gain = _stretched(small)
    # Most of the way to a grey mean, and part of the way to a mid-tone one.
    means = rgb.mean(axis=(1, 2), dtype=np.float64)
    level = float(luma(means))
    wanted = means + 0.6 * (level - means)
    # A weak channel borrows from the luminance, as in `compensate_red`. Bending it alone would
    # turn the few things that still have some of it garish.
    loans = luma(rgb) * (1 - rgb)
    shares = np.clip((wanted - means) / (loans.mean(axis=(1, 2)) + 1e-6), 0, 1)
    rgb += shares.astype(np.float32)[:, None, None] * loans
    wanted += 0.25 * (0.46 - level)
    rgb = np.stack([_with_mean(*pair) for pair in zip(rgb, wanted.tolist(), strict=True)])
    # Cast and veil grow with distance, so part of what is left of them goes locally, as in 3C.
    y = luma(rgb)
    rgb -= 0.25 * small.blur(rgb - y, 0.15)
    base = small.follow_edges(y, 0.08, 0.02 / gain**2)
    change = 0.3 * (y - base) + 0.1 * (y.mean() - small.blur(y, 0.15))
    rgb += change * np.clip(4 * y * (1 - y) + 0.2, 0, 1)
    return small.render(rgb, min(gain, 2.5))


@documented
def enhance_underwater(
    image: ArrayLike,
    *,
    method: Literal["auto", "fusion"] = "auto",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Remove the cast and veil of green, blue or turbid water.

    Parameters
    ----------
    $photo
    method : {"auto", "fusion"}, optional
        "auto" at present stretches each channel, rebuilds a lost one from the luminance, and evens
        out cast and contrast locally. Colour is changed through a smooth fit, so that the noise
        of a weak channel is not amplified. "fusion" is the method of [1]_.
    $common

    Returns
    -------
    $same

    References
    ----------
    .. [1] C. O. Ancuti, C. Ancuti, C. De Vleeschouwer and P. Bekaert, "Color Balance and Fusion
       for Underwater Image Enhancement", 2018. :DOI:`10.1109/TIP.2017.2759252`

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.restoration import enhance_underwater
    >>> dive = data.astronaut() / 255 * [0.1, 0.5, 0.4] + [0.02, 0.35, 0.3]
    >>> bool(enhance_underwater(dive)[..., 0].mean() > 0.4)
    True
    """
    check_choice("method", method, ("auto", "fusion"))
    picture = check_picture("image", image, channel_axis, workers, spatial=True)
    return _auto(picture) if method == "auto" else fuse(picture)
