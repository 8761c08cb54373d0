"""Fill the regions of a drawing with the colours of the strokes in them, and keep its ink.

Paper is flooded from the strokes, widest places first. So two floods meet at the gap in a line, and
neither gets through. A wide area that has no stroke floods too, with white.
"""

import numpy as np

from ... import _kernels
from ..._core.filters import box, maximum, minimum, quantiles
from ..._core.picture import Picture
from ..._core.stream import Array, Mode, to_planes
from .propagate import working_factor

_WORKING_PIXELS = 1_500_000
_PAPER = 0.9  # a quantile of the luminance
_INK = 0.75  # of the paper's luminance; a thin or grey line is little darker
_GAP, _MIN_GAP = 0.015, 6  # a fraction of the longer side, and pixels
_SAME_PAINT = 0.15  # a larger step lies between two strokes
_SLIP = 0.15  # a piece beyond a line, below this fraction of its stroke's largest, was not meant


def _strokes(paint: Array, painted: Array, threads: int) -> Array:
    """Number the strokes, telling apart those of different colours that touch."""
    from scipy import ndimage  # slow to import

    highs = np.stack([maximum(np.where(painted, plane, 0), 1, threads) for plane in paint])
    lows = np.stack([minimum(np.where(painted, plane, 1), 1, threads) for plane in paint])
    even = painted & ((highs - lows).max(axis=0) < _SAME_PAINT)
    lone = painted & (box(even, 2, threads) < 0.01)  # too thin to have an even part
    return ndimage.label(even | lone, np.ones((3, 3)))[0]


def _seeds(strokes: Array, paper: Array) -> Array:
    """Cut the strokes along the lines, and drop the pieces that have slipped across one."""
    from skimage.measure import label

    pieces = label(strokes * paper, connectivity=1)
    sizes, owners = np.bincount(pieces.ravel()), np.zeros(pieces.max() + 1, np.intp)
    owners[pieces] = strokes * paper
    largest = np.zeros(strokes.max() + 1, np.intp)
    np.maximum.at(largest, owners, sizes)
    return np.where(sizes >= _SLIP * largest[owners], owners, 0)[pieces]


def _regions(seeds: Array, paper: Array, gap: float, blank: int) -> Array:
    from scipy import ndimage
    from skimage.segmentation import watershed

    width = (
        ndimage.distance_transform_edt(np.pad(paper, 1, "edge"))[1:-1, 1:-1]
        if not paper.all()
        else np.full(paper.shape, gap + 1)
    )
    # Strokes first claim the wide areas that they reach without passing a narrower place.
    wide = ndimage.label(width > (gap + 1) / 2)[0]
    near = ndimage.distance_transform_edt(seeds == 0) < width if seeds.any() else seeds > 0
    markers = np.where((wide > 0) & ~np.isin(wide, wide[near]), blank, seeds)
    regions = watershed(-width, markers, mask=paper)
    regions[paper & (regions == 0)] = blank
    if not paper.any():
        return regions + blank
    return regions[
        *ndimage.distance_transform_edt(~paper, return_distances=False, return_indices=True)
    ]


def fill_regions(
    gray: Picture, hints: Picture, mask: Array, weights: tuple[float, ...], gap: float | None
) -> Array:
    kernels, threads, factor = (
        _kernels.projection,
        gray.threads,
        working_factor(gray.shape, _WORKING_PIXELS),
    )
    darkest = to_planes(
        kernels.LUMINANCE, [gray.rgb], 1, weights, threads=threads, factor=factor, mode=Mode.MINIMUM
    )[0]
    paper = darkest >= _INK * quantiles(darkest[::3, ::3].ravel(), _PAPER)
    pooled = to_planes(
        kernels.MASKED, [hints.rgb, mask[..., None]], 4, threads=threads, factor=factor
    )
    paint = pooled[:3] / np.maximum(pooled[3], 1e-6)
    strokes = _strokes(paint, pooled[3] > 0, threads)

    sizes = np.maximum(np.bincount(strokes.ravel()), 1)
    colors = np.transpose([np.bincount(strokes.ravel(), plane.ravel()) / sizes for plane in paint])
    colors = np.vstack([colors, (1, 1, 1)]).astype(np.float32)
    gap = max(_GAP * max(gray.shape), _MIN_GAP) if gap is None else gap
    regions = _regions(_seeds(strokes, paper), paper, gap / factor, blank=len(sizes))
    rows, cols = (np.arange(side) // factor for side in gray.shape)
    fills = colors[regions][rows][:, cols]
    return gray.render(kernels.UNDER_INK, [gray.rgb, fills], weights, as_color=True)
