"""`skimage.color.label2rgb`, of both kinds."""

from typing import Any, NamedTuple

import numpy as np

from .. import _kernels
from .._core.arrays import float_type
from .._core.stream import Array, Mode, Port, Stage, run_stages, stage
from .._kernels.dispatch import Unsuited
from . import spaces
from .passes import (
    FINITE,
    FLOAT64,
    FLOATS,
    IMAGE_TYPES,
    INTEGERS,
    Dtypes,
    count_integers,
    fits_a_table,
    numbering,
    one_channel,
    require,
    require_array,
    require_numbers,
    run,
    table_stage,
    value_range,
    with_channels_at,
    with_channels_last,
)

_LABEL_TYPES: Dtypes = INTEGERS | {np.dtype(np.uint64), np.dtype(bool)}
#: A float64 holds the sum of any image of these exactly, or as NumPy rounds it.
_AVERAGED_TYPES: Dtypes = IMAGE_TYPES | {np.dtype(np.int16)}


class Regions(NamedTuple):
    """The labels of an image, each with a place in a table. The first place is `first_key`."""

    keys: Array  # of each pixel, as a source of one channel
    first_key: int
    labels: Array  # of each place
    areas: Array  # of each place; 0 for a label that does not occur

    def painting(self, painter: Any, entries: Array) -> Stage:
        return table_stage(painter, self.first_key, entries)


def _regions(label: Array) -> Regions:
    if label.dtype == bool:
        label = label.astype(np.uint8)
    low, high = value_range(label)
    if fits_a_table(label, low, high):
        keys = one_channel(label)
        return Regions(keys, low, np.arange(low, high + 1), count_integers(keys, low, high)[:, 0])
    labels, keys, areas = np.unique(label, return_inverse=True, return_counts=True)
    return Regions(keys.reshape(*label.shape, 1), 0, labels, areas)


def _channels_of(image: Array, label: Array) -> Array:
    """Require a grey or RGB image of the labels' shape, and return it with an axis of channels."""
    if image.shape == label.shape:
        return image[..., None]
    require(image.shape == (*label.shape, 3))
    return image


def _mean_colors(regions: Regions, pixels: Array) -> Array:
    """Return the mean of each region, with NumPy's rounding.

    NumPy adds up the rows of a list of float32 colours one by one, in float32. That loses digits in
    a large region, and so must we, on one thread. It adds up a list of greys much more precisely.
    """
    channels = pixels.shape[-1]
    precision = pixels.dtype if pixels.dtype in FLOATS and channels == 3 else FLOAT64
    sums = np.zeros((1, len(regions.areas), channels), precision)
    stages = [numbering(regions.first_key)] if regions.first_key else []
    sources, sinks = [regions.keys, pixels], [Port(sums, Mode.SUMS)]
    require(run_stages(stages, sources, sinks, 1, True, FINITE, unscaled=True))
    return sums[0] / np.maximum(regions.areas, 1)[:, None]


def _averaged(label: Array, image: Any, bg_label: Any, bg_color: Any) -> Array:
    require_array(image, _AVERAGED_TYPES)
    require(bg_label is None or isinstance(bg_label, int | np.integer))
    pixels, regions = _channels_of(image, label), _regions(label)
    colors = np.empty((len(regions.areas), 3), image.dtype)
    colors[:] = _mean_colors(regions, pixels)
    (background,) = (regions.labels == bg_label).nonzero()
    if background.size and regions.areas[background[0]]:
        require(type(bg_color) is not np.ndarray or bg_color.ndim <= 1)
        try:
            colors[background[0]] = bg_color
        except (TypeError, ValueError, OverflowError):
            raise Unsuited from None
    result = np.empty((*label.shape, 3), image.dtype)
    painting = regions.painting(_kernels.load("levels").PAINT, colors)
    run([painting], [regions.keys], result, unscaled=True)
    return result


def _palette(colors: Any, bg_color: Any) -> Array:
    """Return the colour of the background, and then those that the regions take in turns."""
    from skimage.color.colorlabel import DEFAULT_COLORS, color_dict

    colors = DEFAULT_COLORS if colors is None else colors
    require(isinstance(colors, list | tuple | np.ndarray))
    try:
        rows = [color_dict[c] if isinstance(c, str) else c[:3] for c in (bg_color, *colors)]
        palette, background = np.array(rows), np.array(rows[0])
    except (LookupError, TypeError, ValueError):
        raise Unsuited from None
    # With a narrower background, the result could be float32.
    require(background.dtype in (np.int64, np.float64) and palette.dtype in (np.int64, np.float64))
    require(palette.shape[1:] == (3,) and len(palette) > 1 and np.isfinite(palette).all())
    return palette


def _overlay_table(
    label: Array, regions: Regions, colors: Any, alpha: float, bg_label: Any, bg_color: Any
) -> Array:
    """Return, for each place, the colour to add and the weight of the image."""
    require(isinstance(bg_label, int | np.integer))
    low, high, bg_label = int(regions.labels[0]), int(regions.labels[-1]), int(bg_label)
    offset = min(low, bg_label)
    is_region = (regions.areas > 0) & (regions.labels != bg_label)
    ranks = np.cumsum(is_region) * is_region  # from 1, and 0 for the background
    # scikit-image shifts and numbers the labels in narrow dtypes, which can overflow.
    if label.dtype == bool:
        require(bg_label == 0)
    else:
        limits = np.iinfo(label.dtype)
        require(limits.min <= bg_label <= limits.max)
        require(max(high, bg_label) - offset <= limits.max)
        require(bg_label <= high or high - offset not in (2**8 - 1, 2**16 - 1))
    palette = _palette(colors, (0, 0, 0) if bg_color is None else bg_color)
    table = np.empty((len(ranks), 4))
    table[:, :3] = palette[((ranks - 1) % (len(palette) - 1) + 1) * is_region] * alpha
    table[:, 3] = 1 - alpha
    if bg_color is None and np.count_nonzero(regions.areas) > np.count_nonzero(is_region):
        # This is the background if that has the lowest label. scikit-image takes it in any case.
        table[ranks == bg_label - offset] = 0, 0, 0, 1
    return table


def _backdrop_chain(
    dtype: np.dtype, is_gray: bool, saturation: float, image_alpha: float
) -> spaces.Chain:
    """Return the chain that desaturates an image, and lays it over white."""
    if is_gray:
        stages = [stage(_kernels.levels.REPEAT)]
    else:
        desaturation = spaces.affine(np.diag([1, saturation, 1]))
        stages = [*spaces.rgb_to_hsv(dtype).stages, desaturation, *spaces.hsv_to_rgb(dtype).stages]
    if image_alpha != 1:
        stages.append(spaces.affine(image_alpha * np.eye(3), offset=1 - image_alpha))
    return spaces.Chain(tuple(stages), (0, FINITE[1]), float_type(dtype))


def _backdrop(image: Any, label: Array, saturation: float, image_alpha: float) -> Array:
    require_array(image, IMAGE_TYPES)
    pixels = _channels_of(image, label)
    options = pixels.shape[-1] == 1, saturation, image_alpha
    stages, bounds, dtype = spaces.chain_of(_backdrop_chain, _kernels.level, image.dtype, *options)
    backdrop = np.empty((*label.shape, 3), dtype)
    run(stages, [pixels], backdrop, dtype is FLOAT64, bounds)
    return backdrop


def _overlaid(
    label: Array,
    image: Any,
    colors: Any,
    alpha: float,
    bg_label: Any,
    bg_color: Any,
    image_alpha: float,
    saturation: float,
) -> Array:
    require_numbers(saturation, within=(0, 1))
    require_numbers(alpha, image_alpha)
    regions, kernel = _regions(label), _kernels.load("levels")
    if image is None:
        table = _overlay_table(label, regions, colors, 1, bg_label, bg_color)
        result = np.empty((*label.shape, 3))
        run([regions.painting(kernel.PAINT, table[:, :3])], [regions.keys], result, unscaled=True)
        return result
    table = _overlay_table(label, regions, colors, alpha, bg_label, bg_color)
    backdrop = _backdrop(image, label, saturation, image_alpha)
    if backdrop.dtype == FLOAT64:
        painter, result = kernel.OVERLAY, backdrop
    else:
        painter, result = kernel.OVERLAY_FLOAT32, np.empty(backdrop.shape)
    run([regions.painting(painter, table)], [regions.keys, backdrop], result, unscaled=True)
    return result


def label2rgb(
    label: Array,
    image: Array | None = None,
    colors: Any = None,
    alpha: float = 0.3,
    bg_label: int = 0,
    bg_color: Any = (0, 0, 0),
    image_alpha: float = 1,
    kind: str = "overlay",
    *,
    saturation: float = 0,
    channel_axis: int = -1,
) -> Array:
    require_array(label, _LABEL_TYPES)
    require(type(channel_axis) is int and -label.ndim - 1 <= channel_axis <= label.ndim)
    require(isinstance(kind, str) and kind in ("overlay", "avg"))
    if image is not None:
        require(type(image) is np.ndarray)
        image = with_channels_last(image, channel_axis)
    if kind == "avg":
        result = _averaged(label, image, bg_label, bg_color)
    else:
        result = _overlaid(label, image, colors, alpha, bg_label, bg_color, image_alpha, saturation)
    return with_channels_at(result, channel_axis)
