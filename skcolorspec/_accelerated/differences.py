"""The four colour differences of `skimage.color`."""

from typing import Any

import numpy as np

from .. import _kernels
from .._core.stream import Array, Stage, stage
from .._kernels.dispatch import Unsuited
from .originals import original
from .passes import (
    FLOAT32,
    FLOAT64,
    FLOATS,
    NUMBERS,
    require,
    require_array,
    require_numbers,
    run,
    run_and_tally,
    with_channels_last,
)
from .spaces import LAB

#: Within this angle of a jump in a formula, in radians, rounding may decide the side.
_MARGINS = {FLOAT32: 4e-6, FLOAT64: 1e-13}
_WEIGHTS = (1e-3, 1e3)  # the range of kL, kC and kH that the kernels take


def _lab_colors(value: Any, channel_axis: Any) -> Array:
    """Require L, a and b, and return them as floats with the channels last."""
    colors = np.asarray(value) if type(value) in (list, tuple) else value
    require_array(colors, NUMBERS)
    colors = with_channels_last(colors, channel_axis)
    require(colors.shape[-1] == 3)
    return colors if colors.dtype in FLOATS else colors.astype(np.float64)


def _pair(lab1: Any, lab2: Any, channel_axis: Any) -> tuple[list[Array], Array]:
    """Return both, broadcast to one shape, and an array for their differences."""
    pair = [_lab_colors(lab1, channel_axis), _lab_colors(lab2, channel_axis)]
    if pair[0].shape != pair[1].shape:
        try:
            shape = np.broadcast(*pair).shape
        except ValueError:
            raise Unsuited from None
        pair = [lab if lab.shape == shape else np.broadcast_to(lab, shape) for lab in pair]
    dtype = FLOAT32 if pair[0].dtype == pair[1].dtype == FLOAT32 else FLOAT64
    return pair, np.empty(pair[0].shape[:-1], dtype)


def _require_plain_weights(result: Array, *weights: float) -> None:
    """Require Python's own numbers beside float32, since one of NumPy's could widen the result."""
    if result.dtype is FLOAT32:
        require(not any(isinstance(weight, np.generic) for weight in weights))


def _fill_around_jumps(
    name: str, formula: Stage, pair: list[Array], result: Array, float64: bool, *weights: float
) -> None:
    """Fill `result`, and ask scikit-image for the few pairs that lie on a jump of the formula."""
    if run_and_tally([formula], pair, [result[..., None]], float64, LAB):
        marks = np.empty(result.shape, np.uint8)
        run_and_tally([formula], pair, [result[..., None], marks[..., None]], float64, LAB)
        on_jump = marks != 0
        result[on_jump] = original("color", name)(pair[0][on_jump], pair[1][on_jump], *weights)


def deltaE_cie76(lab1: Any, lab2: Any, channel_axis: int = -1) -> Array:
    pair, result = _pair(lab1, lab2, channel_axis)
    formula = stage(_kernels.load("differences").CIE76)
    run([formula], pair, result[..., None], result.dtype is FLOAT64, LAB)
    return result if result.ndim else result[()]


def deltaE_ciede94(
    lab1: Any,
    lab2: Any,
    kH: float = 1,
    kC: float = 1,
    kL: float = 1,
    k1: float = 0.045,
    k2: float = 0.015,
    *,
    channel_axis: int = -1,
) -> Array:
    require_numbers(kL, kC, kH, within=_WEIGHTS)
    require_numbers(k1, k2, within=(0, 1))
    pair, result = _pair(lab1, lab2, channel_axis)
    _require_plain_weights(result, kL, kC, kH, k1, k2)
    formula = stage(_kernels.load("differences").CIE94, (kL, kC, kH, k1, k2))
    run([formula], pair, result[..., None], True, LAB)
    return result if result.ndim else result[()]


def deltaE_ciede2000(
    lab1: Any, lab2: Any, kL: float = 1, kC: float = 1, kH: float = 1, *, channel_axis: int = -1
) -> Array:
    require_numbers(kL, kC, kH, within=_WEIGHTS)
    pair, result = _pair(lab1, lab2, channel_axis)
    _require_plain_weights(result, kL, kC, kH)
    # scikit-image looks for the channels of both where the first has them.
    require(np.ndim(lab1) == np.ndim(lab2) or channel_axis >= 0)
    parameters = kL, kC, kH, _MARGINS[result.dtype]
    formula = stage(_kernels.load("differences").CIEDE2000, parameters)
    float64 = result.dtype is FLOAT64
    _fill_around_jumps("deltaE_ciede2000", formula, pair, result, float64, kL, kC, kH)
    return result if result.ndim else result[()]


def deltaE_cmc(
    lab1: Any, lab2: Any, kL: float = 1, kC: float = 1, *, channel_axis: int = -1
) -> Array:
    require_numbers(kL, kC, within=_WEIGHTS)
    pair, result = _pair(lab1, lab2, channel_axis)
    _require_plain_weights(result, kL, kC)
    formula = stage(_kernels.load("differences").CMC, (kL, kC, 1, _MARGINS[result.dtype]))
    _fill_around_jumps("deltaE_cmc", formula, pair, result, True, kL, kC)
    # For one pair of colours, scikit-image's sum is a float64 whatever they are.
    return result if result.ndim else result.astype(np.float64)[()]
