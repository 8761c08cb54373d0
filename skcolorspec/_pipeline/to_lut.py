"""Turn what a pipeline does to one photo into a 3-D lookup table.

Global corrections at the start and at the end are applied to the table's colours, which is exact.
The run from the first local correction to the last is replaced by a smooth fit to its pixels.
"""

from collections.abc import Sequence

import numpy as np

from .._core.blocked.block import Block, Selection
from .._core.blocked.image import BlockedImage
from .._core.correction import Scope, apply_within_border
from .._core.picture import Picture
from .._core.steps import Stage, Step, select_for, stages
from .._core.stream import Array
from .._core.thumbnail.grid import Grid
from .._core.thumbnail.sampling import sample_thumbnail
from ..color._lut import identity_lut
from .lattice_regression import fit_color_map

_SAMPLE_SIDE = 300  # some tens of pixels for each point of the lattice that a photo reaches


def _sample_grid(selection: Selection) -> Grid:
    return Grid.within(selection.valid_box, _SAMPLE_SIDE)


def _pixels(image: BlockedImage, selection: Selection) -> Array:
    """Return a sample of the valid pixels, as (pixels, 3)."""
    sample = sample_thumbnail(image.selected(selection, image.dtype), _sample_grid)
    return sample.values(sample.rgb).T.astype(np.float64)


def _through(colors: Array, stage: Stage) -> Array:
    picture = Picture(colors, colors.dtype, -1, stage.before.threads)
    block = Block(picture, (0,), Selection.everything(picture.shape, False), None, None, None)
    return apply_within_border(stage.correction, block, stage.prepared)


def lut_of(steps: Sequence[Step], image: BlockedImage, size: int) -> Array:
    if 0 in image.shape or len(image.shape) != 2:
        raise ValueError(f"`image` has pixels of shape {image.shape}; pass one photo.")
    run = [
        stage
        for stage in stages(steps, image, select_for(steps, image))
        if stage.parameters is not None and stage.correction.scope is not Scope.DETAIL
    ]
    local = [k for k, stage in enumerate(run) if stage.correction.scope is Scope.PLACE]
    colors = identity_lut(size).reshape(-1, 3)
    for k, stage in enumerate(run):
        if not local or not local[0] <= k <= local[-1]:
            colors = _through(colors, stage)
        elif k == local[0]:
            ends = stage.before, run[local[-1]].after
            colors = fit_color_map(*(_pixels(end, stage.before.selection) for end in ends))(colors)
    return colors.reshape(size, size, size, 3)
