"""Estimate the parameters of steps once, from one image or from many.

Each correction is fitted on what the fitted ones before it make of the images. So the images are
gone through once for each, and only one of them is held at a time.
"""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._core.blocked.array_image import ArrayImage
from .._core.blocked.block import Selection
from .._core.blocked.image import BlockedImage
from .._core.boxes import whole
from .._core.correction import Correction, Fit, Scope
from .._core.parameters import average, without_places
from .._core.picture import Picture
from .._core.running import last_stage, prepare_as_usual, select_for, stages
from .._core.selection.select import select_pixels
from .._core.steps import Step, Steps, steps_to_run
from .._core.thumbnail.grid import Grid
from .._core.thumbnail.sampling import sample_thumbnail
from .._core.thumbnail.thumbnail import Thumbnail
from .series import Series

_MOSAIC_SIDE, _MIN_TILE = 768, 16  # pixels


def _grid(side: int, selection: Selection) -> Grid:
    return Grid.within(selection.valid_box, side)


def sample_of(image: BlockedImage, side: int) -> Thumbnail:
    return image.compute(sample_thumbnail(image, functools.partial(_grid, side)))


def _mosaic(images: Iterator[BlockedImage], count: int) -> BlockedImage:
    """Lay a sample of each image beside the others, all with the same number of pixels."""
    across = math.ceil(math.sqrt(count))
    side = max(_MOSAIC_SIDE // across, _MIN_TILE)
    rgb = np.zeros((math.ceil(count / across) * side, across * side, 3), np.float32)
    valid = np.zeros(rgb.shape[:2], bool)
    for number, image in enumerate(images):
        sample = sample_of(image, 2 * side)
        row, col = divmod(number, across)
        picked = np.ix_(*(np.arange(side) * n // side for n in sample.valid_cells.shape))
        place = np.s_[row * side : (row + 1) * side, col * side : (col + 1) * side]
        rgb[place] = np.moveaxis(sample.rgb, 0, -1)[picked]
        valid[place] = sample.valid_cells[picked]
    mosaic = ArrayImage(Picture(rgb, rgb.dtype, -1, 1), valid)
    mosaic.input_dtype = image.input_dtype  # on whose scale an option may be given
    return mosaic.selected(select_pixels(mosaic, [False], False)[False], rgb.dtype)


def _pooled(correction: Correction, images: Iterator[BlockedImage], count: int) -> Any:
    """Return the parameters for all images: the mean of their own, or those of their mosaic."""
    if count > 1 and correction.fits_on_mosaic:
        images = iter([_mosaic(images, count)])
    mean, seen = None, 0
    for image in images:
        if image.is_gray and not correction.takes_gray:
            continue
        estimated = image.call(correction.estimate, correction.summarize(image), image.selection)
        own = without_places(image.compute(estimated))
        mean = average([mean, own], [seen, 1]) if seen else own
        seen += 1
    return mean


def _all_but_the_last(correction: Correction, image: BlockedImage, is_last: bool) -> Any:
    return None if is_last else prepare_as_usual(correction, image)


def _has_border(selection: Selection) -> bool:
    has_no_data = selection.border is not None and selection.border.no_data is not None
    return has_no_data or selection.edited_box != whole(selection.shape)


def _fit_last(earlier: Steps, step: Step, series: Series) -> tuple[Fit, bool]:
    """Fit the last correction of a step. Tell also whether any of the images has a border."""
    steps = (*earlier, step)
    widenings, has_border = set(), False

    def inputs() -> Iterator[BlockedImage]:
        nonlocal has_border
        for image in series.opened(steps):
            run = stages(steps, image, select_for(steps, image), _all_but_the_last)
            before = last_stage(run).before
            selection = before.compute(before.selection)
            has_border |= _has_border(selection)
            if before.input_dtype.char == "H":
                widenings.add(selection.widening)
            yield before

    parameters = _pooled(step.method, inputs(), len(series.pairs))
    widening = min(widenings, default=1)
    if len(widenings) > 1:  # the darker images seem to have fewer bits
        limited = replace(step.method, fit=Fit(None, widening))
        step = replace(step, corrections=[*step.corrections[:-1], limited])
        return _fit_last(earlier, step, series)
    return Fit(parameters, widening), has_border


def _fit_step(earlier: Sequence[Step], step: Step, series: Series) -> Step:
    if not any(each.has_parameters and not each.is_idle for each in step.corrections):
        return step
    earlier = tuple(each for each in earlier if each.corrections)
    earlier = steps_to_run(earlier, series.ignore_border) if earlier else ()
    ignores_border = steps_to_run([step], series.ignore_border)[0].ignores_border
    corrections: list[Correction] = []
    for correction in step.corrections:
        if correction.has_parameters and not correction.is_idle:
            so_far = Step([*corrections, correction], ignores_border)
            fit, has_border = _fit_last(earlier, so_far, series)
            correction = replace(correction, fit=fit)
        corrections.append(correction)
    # A crop must get the same pixels, and one with a plain edge may seem to have a frame.
    if not has_border and all(each.scope is Scope.COLOR for each in corrections):
        ignores_border = False
    return replace(step, corrections=corrections, ignore_border=ignores_border)


def why_not_fitted(step: Step) -> str | None:
    return next((each.why_not_fitted for each in step.corrections if each.why_not_fitted), None)


def check_fittable(steps: Sequence[Step]) -> None:
    for number, step in enumerate(steps, 1):
        reason = why_not_fitted(step)
        if reason:
            raise ValueError(
                f"Step {number}, {step.function.__name__}, cannot be fitted, since {reason}. "
                f"Leave it out, or use `to_lut`."
            )


def fit_steps(
    steps: Sequence[Step], series: Series, is_wanted: Callable[[Step], bool] = lambda _: True
) -> Steps:
    """Return the steps with their fits. Those that were fitted before stay as they are."""
    done: list[Step] = []
    for step in steps:
        if is_wanted(step) and not step.is_fitted:
            step = _fit_step(done, step, series)
        done.append(step)
    return tuple(done)
