"""Which functions are accelerated, and a few small calls that show whether each still agrees."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from . import clahe, conversions, differences, histograms, labels, rescale, total_variation

Call = tuple[Any, ...]

# Samples with no pattern that a change of formula could hide behind.
_BYTES = (np.arange(12 * 16 * 3) ** 2 * 37 % 251).astype(np.uint8).reshape(12, 16, 3)
_RGB = _BYTES / 250
_GRAY = _BYTES[..., 1] // 2 + 40
_LAB = _RGB * [50, 80, 80] + [40, -40, -40]
_LABELS = _BYTES[..., 0] % 13
_STAINS = np.array([[0.6, 0.7, 0.3], [0.1, 0.9, 0.1], [0.3, 0.6, 0.8]])


class Accelerated(NamedTuple):
    package: str  # of scikit-image
    function: Callable[..., Any]  # ours
    calls: list[Call]  # the positional arguments of each


def _of_colors(*functions: Callable[..., Any], colors: Any = _RGB) -> list[Accelerated]:
    calls: list[Call] = [(colors,), (colors.astype(np.float32),)]
    if colors is _RGB:
        calls.append((_BYTES,))
    return [Accelerated("color", function, calls) for function in functions]


_ENTRIES = [
    *_of_colors(
        conversions.rgb2gray,
        conversions.gray2rgb,
        conversions.gray2rgba,
        conversions.rgb2hsv,
        conversions.hsv2rgb,
        conversions.rgb2xyz,
        conversions.xyz2rgb,
        conversions.rgb2lab,
        conversions.xyz2lab,
        conversions.rgb2luv,
        conversions.xyz2luv,
        conversions.rgb2hed,
        conversions.hed2rgb,
        conversions.rgb2rgbcie,
        conversions.rgbcie2rgb,
        conversions.rgb2yuv,
        conversions.yuv2rgb,
        conversions.rgb2yiq,
        conversions.yiq2rgb,
        conversions.rgb2ypbpr,
        conversions.ypbpr2rgb,
        conversions.rgb2ydbdr,
        conversions.ydbdr2rgb,
        conversions.rgb2ycbcr,
    ),
    *_of_colors(conversions.ycbcr2rgb, colors=_BYTES * 1.0),
    *_of_colors(conversions.rgba2rgb, colors=_RGB.reshape(12, 12, 4)),
    *_of_colors(
        conversions.lab2xyz,
        conversions.lab2rgb,
        conversions.luv2xyz,
        conversions.luv2rgb,
        conversions.lab2lch,
        conversions.lch2lab,
        colors=_LAB,
    ),
    Accelerated("color", conversions.separate_stains, [(_BYTES, _STAINS)]),
    Accelerated("color", conversions.combine_stains, [(_RGB / 9, _STAINS)]),
    Accelerated(
        "color", conversions.convert_colorspace, [(_RGB, "HSV", "XYZ"), (_RGB, "RGB", "YCbCr")]
    ),
    Accelerated("color", differences.deltaE_cie76, [(_LAB, _LAB[::-1])]),
    Accelerated("color", differences.deltaE_ciede94, [(_LAB, _LAB[::-1])]),
    Accelerated("color", differences.deltaE_ciede2000, [(_LAB, _LAB[::-1])]),
    Accelerated("color", differences.deltaE_cmc, [(_LAB, _LAB[::-1])]),
    Accelerated(
        "color",
        labels.label2rgb,
        [(_LABELS,), (_LABELS, _BYTES), (_LABELS, _BYTES, None, 0.3, 0, (0, 0, 0), 1, "avg")],
    ),
    Accelerated("exposure", histograms.equalize_hist, [(_GRAY,), (_GRAY / 255,)]),
    Accelerated("exposure", histograms.match_histograms, [(_GRAY, _LABELS), (_RGB, _LAB)]),
    Accelerated(
        "exposure", histograms.is_low_contrast, [(_GRAY // 12,), (_GRAY // 6,), (_RGB / 9,)]
    ),
    Accelerated(
        "exposure", rescale.rescale_intensity, [(_GRAY,), (_LAB,), (_GRAY, (50, 99), (0, 1))]
    ),
    Accelerated("exposure", clahe.equalize_adapthist, [(_GRAY,), (_RGB, 6, 0.1)]),
    Accelerated("restoration", total_variation.denoise_tv_chambolle, [(_GRAY,), (_RGB,)]),
]

CATALOGUE = {entry.function.__name__: entry for entry in _ENTRIES}
