"""A linear stretch of the luminance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_numbers
from .._core.arrays import FLOAT_LIMIT, white_level
from .._core.docs import documented
from .._core.scene.block import Block
from .._core.scene.correction import GlobalCorrection
from .._core.scene.plan import Plan, planned
from .._core.scene.scene import Scene
from .._core.stream import Array
from .._core.weights import Weights
from ._tone import Projection, Span, Tone, open_tones

_NAMED_WHITES = {f"uint{bits}": 2**bits - 1 for bits in (8, 10, 12, 14, 16)}
_NAMED_WHITES |= dict.fromkeys(("float", "float16", "float32", "float64"), 1)


def _unit_range(name: str, given: Any, dtype: np.dtype) -> Span | None:
    """Put one of scikit-image's ways to state a range on the [0, 1] scale; None is the image's."""
    white = white_level(dtype)
    if isinstance(given, type | np.dtype):
        given = np.dtype(given).name
    if isinstance(given, str):
        if check_choice(name, given, ("image", "dtype", *_NAMED_WHITES)) == "image":
            return None
        # Only an integer image can fill part of its dtype, as 12-bit data in uint16 do.
        top = _NAMED_WHITES.get(given, 1)
        return Span(0.0, top / white if 1 < top < white else 1.0)
    low, high = check_numbers(name, given, 2)
    if white > 1 and (max(low, high) > 1):
        return Span(low / white, high / white)
    if max(abs(low), abs(high)) > FLOAT_LIMIT:
        raise ValueError(
            f"`{name}` is ({low:g}, {high:g}), but a float image is on the [0, 1] scale. "
            f"If the range is on 0–255, divide it by 255."
        )
    return Span(low, high)


@dataclass(frozen=True)
class Stretch(GlobalCorrection[Span, Span]):
    """The one fact is the image's range, which stands in for a range that is None."""

    tone: Tone
    source: Span | None
    target: Span | None

    def survey(self, scene: Scene) -> Any:
        return self.source if self.source and self.target else self.tone.survey_span(scene)

    def measure(self, view: Span) -> Span:
        return view

    def render(self, block: Block, look: Span) -> Array:
        (low, high), (start, end) = self.source or look, self.target or look
        if high - low < 1e-30:  # as in scikit-image, a constant is only clipped
            start, slope, chroma = min(max(low, start), end), 0.0, 1.0
        else:
            slope = (end - start) / (high - low)
            chroma = abs(slope)
        curve = low, high, start, slope
        return self.tone.apply(
            block.picture, _kernels.tone.RESCALE, self.tone.stretching(chroma), curve
        )


@planned
@documented
def rescale_intensity(
    image: ArrayLike,
    in_range: Any = "image",
    out_range: Any = "dtype",
    *,
    mask: ArrayLike | None = None,
    ignore_border: bool = False,
    projection: Projection = "auto",
    weights: Weights = "bt601",
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Plan:
    """Stretch or shrink the range of the luminance, keeping hue.

    Parameters
    ----------
    $tones
    in_range, out_range : str or 2 floats, optional
        Luminance is clipped to `in_range`, which is then mapped linearly onto `out_range`.
        "image" is the image's own range of luminance, "dtype" is black to white, and a name
        such as "uint12" is that many bits of a wider integer. Two numbers are on the [0, 1]
        scale; for an integer image, a pair that goes above 1 is in its levels, as in
        scikit-image. Unlike there, `out_range` never changes the dtype.
    $mask
    $border_if_asked
    projection : {"auto", "multiplicative", "oblique"}, optional
        How chroma follows the luminance; hue is always kept. "auto" stretches it as much as the
        luminance, as scikit-image does. "multiplicative" keeps their ratio; "oblique" leaves it.
    $weights
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> import numpy as np
    >>> from skcolorspec.exposure import rescale_intensity
    >>> rescale_intensity(np.array([[51, 102], [102, 153]], np.uint8), out_range=(0, 200))
    array([[  0, 100],
           [100, 200]], dtype=uint8)
    """
    tone = Tone.check(projection, weights)
    scene = open_tones(image, mask, ignore_border, channel_axis, workers)
    source = _unit_range("in_range", in_range, scene.dtype)
    if source and source.low > source.high:
        raise ValueError(
            f"`in_range` is {in_range!r}; put the lower end first. To invert, reverse `out_range`."
        )
    return Plan(scene, Stretch(tone, source, _unit_range("out_range", out_range, scene.dtype)))
