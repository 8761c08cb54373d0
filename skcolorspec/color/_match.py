"""Bring the colours of a photo to those of a reference."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_switch
from .._core.arrays import white_level
from .._core.blocked.block import Block, Selection
from .._core.blocked.image import BlockedImage
from .._core.blocked.opening import open_image
from .._core.colorimetry import decode_srgb, encode_srgb
from .._core.correction import BitDepth, Correction, Fit, Scope
from .._core.docs import documented
from .._core.running import correct
from .._core.selection.select import select_pixels, white_of_peak
from .._core.steps import Corrections, chainable
from .._core.stream import Array
from .._core.thumbnail.grid import Grid
from .._core.thumbnail.sampling import sample_thumbnail
from .._core.thumbnail.thumbnail import Thumbnail
from ._lut import Lut
from ._matrix import kernel_parameters

_SIDE = 1024  # of the sample, so a photo of under twice that is used whole
_CELLS, _SAMPLES = 48, 4  # cells along each side that are compared, and pixels along each of those
_BLACK, _CLIPPED = 0.02, 0.98  # stored values beyond these say little about the light
# Two photos show one scene if this fraction of their cells agree on the logarithm of a gain to
# within this. The rest may have moved.
_STILL, _AGREEMENT, _MIN_CELLS = 0.3, 0.08, 30
_QUANTILES = np.linspace(0.005, 0.995, 199)
_MIN_VARIANCE = 1e-7  # a plain colour must not be divided by
_LEVELS = np.linspace(0, 1, 2**16)


def _grid(selection: Selection) -> Grid:
    return Grid.beyond(selection.valid_box, _SIDE)


class _Light(NamedTuple):
    """Logarithms of linear light for each channel. NaN stands for black, clipped or excluded."""

    cells: Array
    quantiles: Array

    @classmethod
    def of(cls, sample: Thumbnail, linear: bool) -> "_Light":
        def light(stored: Array) -> Array:
            is_usable = (stored > _BLACK ** (1 + linear)) & (stored < _CLIPPED)
            return np.where(is_usable, stored if linear else decode_srgb(stored), np.nan)

        places = (np.arange(_CELLS * _SAMPLES) + 0.5) / (_CELLS * _SAMPLES)
        picked = np.ix_(*((places * length).astype(int) for length in sample.valid_cells.shape))
        pixels = np.where(sample.valid_cells[picked], light(sample.rgb[:, *picked]), np.nan)
        cells = pixels.reshape(3, _CELLS, _SAMPLES, _CELLS, _SAMPLES).mean(axis=(2, 4), dtype=float)
        values = sample.values(sample.rgb, max(sample.valid_cells.shape) // 256 or 1)
        quantiles = light(np.quantile(values, _QUANTILES, axis=1).T)
        return cls(np.log(cells).reshape(3, -1), np.log(quantiles))


def _agreeing(by_place: Array) -> Array | None:
    """Mark the densest part of the cells' differences, or return None if too few of them agree."""
    ordered = np.sort(by_place[~np.isnan(by_place)])
    if len(ordered) < _MIN_CELLS:
        return None
    count = round(_STILL * len(ordered))
    widths = ordered[count:] - ordered[:-count]
    if widths.min() >= _AGREEMENT:
        return None
    return np.abs(by_place - np.median(ordered[widths.argmin() :][: count + 1])) < _AGREEMENT


def _median(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else 0.0


def _log_gains(by_place: Array, by_rank: Array) -> Array:
    """Return a difference for each channel: from the cells that agree, or else from the ranks.

    One channel gives the brightness, and the others their ratios to it. A shadow changes no ratio,
    so it cannot tint the photo, as it would if each channel chose its own cells.
    """
    guide = int(np.isnan(by_place).sum(axis=1).argmin())
    still = _agreeing(by_place[guide])
    found = np.array([_median(ranks) for ranks in by_rank])
    if still is None:
        return found
    brightness = _median(by_place[guide][still])
    for channel, ratios in enumerate(by_place - by_place[guide]):
        alike = _agreeing(ratios)
        if alike is not None:
            found[channel] = brightness + _median(ratios[alike])
    return found


def _peak(block: Block) -> float:
    """Return the highest value. An excluded pixel that is white is only a mark of no data."""
    rgb = block.picture.rgb
    white, peak = white_level(rgb.dtype), rgb.max(initial=0)
    if peak == white and block.valid is not None:
        peak = rgb[(rgb != white).all(axis=-1) | block.valid].max(initial=0)
    return float(peak) / white


def _white_for(peak: float) -> float:
    return white_of_peak(round(65535 * peak)) / 65535


def _white_of(image: BlockedImage) -> Any:
    """Return the white of an image on its dtype's scale, which is below 1 if it has few bits."""
    is_deep = image.input_dtype == np.uint16
    return image.call(_white_for, image.reduce(_peak, max)) if is_deep else 1.0


class Match(NamedTuple):
    """A map between two photos, each on the scale where its own white is 1."""

    factors: Array  # the gains, or a matrix with the offsets as its last column
    old_white: float
    new_white: float
    blown: float  # the grey that blown highlights become


def _power(symmetric: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(symmetric)
    return vectors * np.maximum(values, 0) ** exponent @ vectors.T


def _moments(sample: Thumbnail) -> tuple[Array, Array]:
    colors = sample.values(sample.rgb).astype(float)
    mean = colors.mean(axis=1)
    centred = colors - mean[:, None]
    covariance = np.einsum("an,bn->ab", centred, centred) / centred.shape[1]
    return mean, covariance + _MIN_VARIANCE * np.eye(3)


def _distributions(sample: Thumbnail) -> list[tuple[Array, Array]]:
    """Return for each channel its distinct values, and the fraction of the pixels up to each."""
    counted = (np.unique(values, return_counts=True) for values in sample.values(sample.rgb))
    return [(values, np.cumsum(counts) / counts.sum()) for values, counts in counted]


@dataclass(frozen=True)
class _Matching(Correction):
    reference: Thumbnail
    reference_white: float
    linear: bool

    scope = Scope.COLOR
    bit_depth = BitDepth.STORED
    fits_on_mosaic = True

    def summarize(self, image: BlockedImage) -> Any:
        return image.call(self.compare, sample_thumbnail(image, _grid), _white_of(image))

    def compare(self, sample: Thumbnail, own_white: float) -> Any:
        whites = own_white, self.reference_white
        if max(whites) < 1:  # the darker of two such photos may leave one more bit unused
            whites = max(whites), max(whites)
        own, wanted = (
            each.with_colors(each.rgb / np.float32(white))
            for each, white in zip((sample, self.reference), whites, strict=True)
        )
        factors = self.fit_factors(own, wanted)
        # Blown highlights are at least as bright as the map makes white, and as the reference's.
        brightest = wanted.values(wanted.rgb).min(axis=0).max(initial=0)
        blown = min(max(float(self.white_becomes(factors).max()), float(brightest)), 1)
        return Match(factors, *whites, blown)

    def fit_factors(self, own: Thumbnail, wanted: Thumbnail) -> Array:
        """Return the gains in linear light."""
        before, after = _Light.of(own, self.linear), _Light.of(wanted, self.linear)
        return np.exp(_log_gains(after.cells - before.cells, after.quantiles - before.quantiles))

    def white_becomes(self, factors: Array) -> Array:
        return factors if self.linear else encode_srgb(factors)

    def matrix_parameters(self, factors: Array) -> tuple[float, ...]:
        return kernel_parameters(np.diag(factors), self.linear)

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"gains": fit.parameters.factors}

    def apply(self, block: Block, match: Any) -> Array:
        parameters = *self.matrix_parameters(match.factors), *match[1:]
        return block.picture.render(_kernels.cast.MATCHING_MATRIX, [block.picture.rgb], parameters)


class _MongeKantorovich(_Matching):
    def fit_factors(self, own: Thumbnail, wanted: Thumbnail) -> Array:
        (mean, spread), (wanted_mean, wanted_spread) = _moments(own), _moments(wanted)
        root, inverse_root = _power(spread, 0.5), _power(spread, -0.5)
        matrix = inverse_root @ _power(root @ wanted_spread @ root, 0.5) @ inverse_root
        return np.column_stack([matrix, wanted_mean - matrix @ mean])

    def white_becomes(self, factors: Array) -> Array:
        return factors.sum(axis=1)

    def matrix_parameters(self, factors: Array) -> tuple[float, ...]:
        return kernel_parameters(factors[:, :3], True, factors[:, 3])

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"matrix": fit.parameters.factors[:, :3], "offsets": fit.parameters.factors[:, 3]}


class _HistogramMatching(_Matching):
    def compare(self, sample: Thumbnail, own_white: float) -> Array:
        """Return a curve for each channel."""
        pairs = zip(_distributions(sample), _distributions(self.reference), strict=True)
        curves = (
            np.interp(_LEVELS, values, np.interp(cdf, wanted_cdf, wanted))
            for (values, cdf), (wanted, wanted_cdf) in pairs
        )
        return np.column_stack(list(curves))

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"curves": fit.parameters[::257].T}

    def apply(self, block: Block, curves: Array) -> Array:
        return Lut(None, curves=curves).apply(block.picture)


_METHODS = {"gains": _Matching, "linear": _MongeKantorovich, "histograms": _HistogramMatching}


def _matching(
    reference: Any, method: str, reference_mask: Any, linear: bool, channel_axis: int
) -> Corrections:
    kind, names = (
        _METHODS[check_choice("method", method, _METHODS)],
        ("reference", "reference_mask"),
    )
    other = open_image(reference, reference_mask, channel_axis, 1, names=names, only_estimates=True)
    if 0 in other.shape:
        raise ValueError("`reference` has no pixels. Pass a photo with the colours to match.")
    other = other.selected(select_pixels(other, [False], False, names[1])[False], other.dtype)
    sample = other.compute(sample_thumbnail(other, _grid))
    return [kind(sample, other.compute(_white_of(other)), check_switch("linear", linear, False))]


def _configure(reference: Any, method: str, reference_mask: Any, linear: bool) -> Corrections:
    return _matching(reference, method, reference_mask, linear, -1)


@chainable(_configure)
@documented
def match_colors(
    image: ArrayLike,
    reference: ArrayLike,
    *,
    method: Literal["gains", "linear", "histograms"] = "gains",
    linear: bool = False,
    mask: ArrayLike | None = None,
    reference_mask: ArrayLike | None = None,
    ignore_border: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Bring the colours of a photo to those of a reference.

    Parameters
    ----------
    $photo
    reference : (P, Q, 3 or 4) array
        The photo to match, of any size and dtype. As an option of a `~skcolorspec.Pipeline`, it has
        its channels last.
    method : {"gains", "linear", "histograms"}, optional
        "gains" evens out exposure and white balance, as a time-lapse needs, by one gain in linear
        light for each channel. It passes over what is clipped or has moved. "linear" [1]_ gives
        the photo the mean and the covariance of the reference's stored colours, by the map that
        moves them least. "histograms" matches each channel by itself, and so changes hues.
    linear : bool, optional
        Whether both are linear in light. By default they are sRGB. It matters only for "gains".
    $mask
    reference_mask : (P, Q) array of bool, optional
        The same for `reference`, whose other pixels may be NaN.
    $border_by_default
    $common

    Returns
    -------
    $same

    Notes
    -----
    "gains" compares the photos place by place if they show the same view, and otherwise by their
    quantiles. A photo with a side of 2048 pixels or more is sampled. A colour that leaves the gamut
    gives up chroma. With "gains" and "linear", blown highlights get no tint, and stay white if the
    reference has white.

    References
    ----------
    .. [1] F. Pitié and A. Kokaram, "The Linear Monge-Kantorovitch Linear Colour Mapping for
       Example-Based Colour Transfer", 2007. :DOI:`10.1049/cp:20070055`

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.color import match_colors
    >>> first = data.chelsea() / 255
    >>> later = first * [0.5, 0.6, 0.7]
    >>> bool(abs(match_colors(later, first, linear=True) - first).max() < 1e-4)
    True
    """
    corrections = _matching(reference, method, reference_mask, linear, channel_axis)
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
