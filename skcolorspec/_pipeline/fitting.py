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
from .._core.correction import Correction, Depth, Fit, Scope, is_idle, parameters_of
from .._core.parameters import average, without_places
from .._core.picture import Picture
from .._core.selection.select import select_pixels
from .._core.steps import Step, open_for, select_for, stages
from .._core.thumbnail.grid import Grid
from .._core.thumbnail.sampling import sample_thumbnail
from .._core.thumbnail.thumbnail import Thumbnail
from .binding import Bound

#: Images, each with its mask. One may be read only when it is asked for.
Series = Sequence[tuple[Any, Any]]
Opener = Callable[[Sequence[Step]], Iterator[BlockedImage]]

_MOSAIC_SIDE, _MIN_TILE = 768, 16  # pixels


def opener(series: Series, channel_axis: int | None, workers: int | None) -> Opener:
    if not len(series):
        raise ValueError("`images` is an empty list. Pass at least one image.")

    def opened(steps: Sequence[Step]) -> Iterator[BlockedImage]:
        for pixels, mask in series:
            image = open_for(steps, pixels, mask, channel_axis, workers, only_estimates=True)
            if 0 in image.shape or len(image.shape) != 2:
                raise ValueError(
                    f"`image` has pixels of shape {image.shape}; pass one photo, or a list of them."
                )
            if isinstance(image, ArrayImage):
                image.spares_memory = True
            yield image

    return opened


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
        sample, (row, col) = sample_of(image, 2 * side), divmod(number, across)
        picked = np.ix_(*(np.arange(side) * n // side for n in sample.valid_cells.shape))
        place = np.s_[row * side : (row + 1) * side, col * side : (col + 1) * side]
        rgb[place], valid[place] = (
            np.moveaxis(sample.rgb, 0, -1)[picked],
            sample.valid_cells[picked],
        )
    mosaic = ArrayImage(Picture(rgb, rgb.dtype, -1, 1), valid)
    mosaic.input_dtype = image.input_dtype  # on whose scale an option may be given
    return mosaic.selected(select_pixels(mosaic, [False], False)[False], rgb.dtype)


def _pooled(correction: Correction, images: Iterator[BlockedImage], count: int) -> Any:
    """The mean of several stretches would clip many of the images, so those see all together."""
    if count > 1 and correction.depth is not Depth.KEPT:
        images = iter([_mosaic(images, count)])
    mean, known = None, 0
    for image in images:
        if correction.takes_gray or not image.is_gray:
            own = without_places(image.compute(correction.estimate(image)))
            mean, known = average([mean, own], [known, 1]) if known else own, known + 1
    return mean


def _fitted(steps: list[Step], opened: Opener, count: int) -> tuple[Fit, bool]:
    """Fit the last correction. Tell also whether any of the images has a border."""
    correction, selections = steps[-1][0][-1], []

    def all_but_the_last(each: Correction, image: BlockedImage) -> Any:
        return None if each is correction else parameters_of(each, image)

    def inputs() -> Iterator[BlockedImage]:
        for image in opened(steps):
            run = stages(steps, image, select_for(steps, image), all_but_the_last)
            before = next(stage.before for stage in run if stage.correction is correction)
            selections.append((before.compute(before.selection), before.input_dtype))
            yield before

    parameters = _pooled(correction, inputs(), count)
    widenings = {found.widening for found, dtype in selections if dtype.char == "H"} or {1}
    if len(widenings) > 1:  # the darker images seem to have fewer bits
        limited = replace(correction, fit=Fit(None, min(widenings)))
        return _fitted([*steps[:-1], ([*steps[-1][0][:-1], limited], steps[-1][1])], opened, count)
    has_border = any(
        found.edited_box != whole(found.shape) or (found.border and found.border.no_data)
        for found, _ in selections
    )
    return Fit(parameters, min(widenings)), has_border


def why_unfittable(step: Bound) -> str | None:
    for correction in step.corrections():
        if not correction.streams:
            return "it works out each whole image by itself"
        if correction.scope is Scope.PLACE and correction.depth is Depth.STORED:
            return "its curves belong to places in one photo"
    return None


def fit_steps(
    bound: Sequence[Bound],
    opened: Opener,
    count: int,
    ignore_border: bool | None,
    is_wanted: Callable[[Bound], bool] = lambda _: True,
) -> list[Bound]:
    done: list[Bound] = []
    for step in bound:
        earlier = [each.as_step(ignore_border) for each in done]
        (given, border), has_border = step.as_step(ignore_border), False
        corrections: list[Correction] = []
        if step.fits or not is_wanted(step):
            done.append(step)
            continue
        for correction in given:
            if type(correction).estimate is not Correction.estimate and not is_idle(correction):
                steps = [*earlier, ([*corrections, correction], border)]
                fit, has_border = _fitted(steps, opened, count)
                correction = replace(correction, fit=fit)
            corrections.append(correction)
        if any(fits := tuple(correction.fit for correction in corrections)):
            # A crop must get the same pixels, and one with a plain edge may seem to have a frame.
            border &= has_border or any(c.scope is not Scope.COLOR for c in corrections)
            step = Bound(step.function, step.options | {"ignore_border": border}, fits)
        done.append(step)
    return done
