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
from .._core.applying import apply_within_border
from .._core.blocked.block import Block, Selection
from .._core.correction import Scope
from .._core.picture import Picture
from .._core.running import Stage, select_for, stages
from .._core.steps import Step, steps_to_run
from .._core.stream import Array
from ..color._lut import Lut, identity_lut
from .fitting import fit_steps, sample_of, why_not_fitted
from .lattice_regression import fit_color_map
from .naming import described
from .series import Series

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


def _comments(steps: Sequence[Step]) -> tuple[str, ...]:
    """Return lines that say how a table was made."""
    lines = [f"Made by skcolorspec {__version__}"]
    for number, step in enumerate(steps, 1):
        values = {**step.options, **described(step)}
        values.pop("ignore_border", None)
        lines.append(f"Step {number}: {values.pop('operation')}")
        for name, value in values.items():
            if np.size(value) <= _LONGEST_LIST:
                text = json.dumps(np.asarray(value).tolist(), default=str)
                lines.append(f"  {name}: " + re.sub(r"(\.\d{6})\d+", r"\1", text))
    return tuple(lines)


def _changes_colors(stage: Stage) -> bool:
    return stage.prepared is not None and stage.correction.scope is not Scope.DETAIL


def lut_of(steps: Sequence[Step], series: Series, size: int = 33) -> Array:
    """Return the table. A local step corrects each of several photos by itself."""
    count = len(series.pairs)

    def is_shared(step: Step) -> bool:
        is_global = any(correction.scope is Scope.COLOR for correction in step.corrections)
        return (is_global or count == 1) and not why_not_fitted(step)

    fitted = fit_steps([step for step in steps if step.corrections], series, is_shared)
    steps = steps_to_run(fitted, series.ignore_border)
    side = max(round(_SAMPLE_SIDE / math.sqrt(count)), _MIN_SIDE)
    pairs = []
    for image in series.opened(steps):
        run = list(filter(_changes_colors, stages(steps, image, select_for(steps, image))))
        local = [k for k, stage in enumerate(run) if stage.correction.scope is Scope.PLACE]
        if not local:
            break
        pairs.append(_pairs(run[local[0]], run[local[-1]], side))

    colors = identity_lut(size).reshape(-1, 3)
    for k, stage in enumerate(run):
        if not local or not local[0] <= k <= local[-1]:
            colors = _through(colors, stage)
        elif k == local[0]:
            colors = fit_color_map(*np.concatenate(pairs, axis=1))(colors)
    return Lut(colors.reshape(size, size, size, 3), comments=_comments(fitted)).as_array()
