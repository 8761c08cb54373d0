"""Turn what a pipeline does to some photos into a 3-D lookup table.

Global corrections at the start and at the end are applied to the table's colours, which is exact.
The run from the first local correction to the last is replaced by a smooth fit to its pixels.
"""

import json
import math
import re
from collections.abc import Sequence

import numpy as np

from .._config import __version__
from .._core.blocked.block import Block, Selection
from .._core.correction import Scope, apply_within_border
from .._core.picture import Picture
from .._core.steps import Stage, select_for, stages
from .._core.stream import Array
from ..color._lut import Lut, identity_lut
from .binding import Bound, as_steps
from .fitting import Opener, fit_steps, sample_of, why_unfittable
from .lattice_regression import fit_color_map

_SAMPLE_SIDE = 300  # some tens of pixels for each point of the lattice that a photo reaches
_MIN_SIDE = 24
_LONGEST_LIST = 12  # numbers in a comment; a longer line is too much for some programs


def _pairs(first: Stage, last: Stage, side: int) -> Array:
    """Return a sample of the valid pixels before and after, as (2, pixels, 3)."""
    ends = (end.selected(first.before.selection, end.dtype) for end in (first.before, last.after))
    samples = (sample_of(end, side) for end in ends)
    return np.array([sample.values(sample.rgb).T for sample in samples], float)


def _through(colors: Array, stage: Stage) -> Array:
    picture = Picture(colors, colors.dtype, -1, stage.before.threads)
    block = Block(picture, (0,), Selection.everything(picture.shape, False), None, None, None)
    return apply_within_border(stage.correction, block, stage.before.compute(stage.prepared))


def _comments(bound: Sequence[Bound]) -> tuple[str, ...]:
    lines = [f"Made by skcolorspec {__version__}"]
    for number, step in enumerate(bound, 1):
        described = step.described()
        lines.append(f"Step {number}: {described.pop('operation')}")
        for name, value in (step.options | described).items():
            if np.size(value) <= _LONGEST_LIST and name != "ignore_border":
                text = json.dumps(np.asarray(value).tolist(), default=str)
                lines.append(f"  {name}: " + re.sub(r"(\.\d{6})\d+", r"\1", text))
    return tuple(lines)


def lut_of(
    bound: Sequence[Bound], opened: Opener, count: int, ignore_border: bool | None, size: int
) -> Array:
    """Of several photos, a local step corrects each by itself, and the table is fitted to all."""

    def is_shared(step: Bound) -> bool:
        is_global = any(correction.scope is Scope.COLOR for correction in step.corrections())
        return (is_global or count == 1) and not why_unfittable(step)

    bound = fit_steps(bound, opened, count, ignore_border, is_shared)
    steps, pairs = as_steps(list(bound), ignore_border), []
    for image in opened(steps):
        run = [
            stage
            for stage in stages(steps, image, select_for(steps, image))
            if stage.parameters is not None and stage.correction.scope is not Scope.DETAIL
        ]
        local = [k for k, stage in enumerate(run) if stage.correction.scope is Scope.PLACE]
        if not local:
            break
        side = max(round(_SAMPLE_SIDE / math.sqrt(count)), _MIN_SIDE)
        pairs.append(_pairs(run[local[0]], run[local[-1]], side))
    colors = identity_lut(size).reshape(-1, 3)
    for k, stage in enumerate(run):
        if not local or not local[0] <= k <= local[-1]:
            colors = _through(colors, stage)
        elif k == local[0]:
            colors = fit_color_map(*np.concatenate(pairs, axis=1))(colors)
    return Lut(colors.reshape(size, size, size, 3), comments=_comments(bound)).as_array()
