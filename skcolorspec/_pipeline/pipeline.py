"""Several corrections that run as one."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_count
from .._core.docs import documented
from .._core.picture import is_signed_gray
from .._core.running import run_steps
from .._core.steps import Step, Steps, make_step, steps_to_run, unwrap_partial
from .._core.stream import Array
from .._core.typed import Lazy, Selection
from .naming import described
from .series import Series, paired

_LONGEST_SHOWN = 9  # numbers of one option, in the text of a pipeline


def _flattened(given: Iterable[Any]) -> Iterator[Any]:
    for each in given:
        if isinstance(each, Pipeline):
            yield from each._given
        else:
            yield each


def _as_callable(given: Any) -> Callable[..., Any]:
    """Return a step as the public sees it. What the caller has passed comes back as it was."""
    if not isinstance(given, Step):
        return given
    if given.is_fitted:
        return Pipeline(given)
    return functools.partial(given.function, **given.keywords) if given.keywords else given.function


def _step_text(step: Step) -> str:
    name = step.function.__name__
    if step.is_fitted:
        return f"<fitted {name}>"
    parts = [name]
    for keyword, value in step.keywords.items():
        is_long = np.size(value) > _LONGEST_SHOWN
        text = f"<array of shape {np.shape(value)}>" if is_long else repr(value)
        parts.append(f"{keyword}={text}")
    return f"partial({', '.join(parts)})" if step.keywords else name


class Pipeline:
    """Several corrections that run as one.

    The image is checked once, its border is found once, and nothing is rounded between the steps.
    Each step estimates from the result of the step before. See :doc:`/pipelines`.

    Parameters
    ----------
    *steps : callable
        Our corrections, such as `~skcolorspec.color.white_balance`, in the order in which they run.
        To give a step options, wrap it in `functools.partial`. Another `Pipeline` adds its steps.

    Examples
    --------
    >>> from functools import partial
    >>> from skimage import data
    >>> from skcolorspec import Pipeline, color, restoration
    >>> repair = Pipeline(color.white_balance, partial(restoration.dehaze, strength=0.5))
    >>> repair
    Pipeline(white_balance, partial(dehaze, strength=0.5))
    >>> repair(data.coffee()).dtype
    dtype('uint8')
    """

    def __init__(self, *steps: Callable[..., Any] | Step) -> None:
        self._given = tuple(_flattened(steps))
        checked = []
        for number, step in enumerate(self._given, 1):
            try:
                checked.append(step if isinstance(step, Step) else make_step(*unwrap_partial(step)))
            except (TypeError, ValueError) as error:
                raise type(error)(f"Step {number} of `steps`: {error}") from None
        self._steps: Steps = tuple(checked)

    @functools.cached_property
    def steps(self) -> tuple[Callable[..., Any], ...]:
        """The steps, in order. Each is a function or a `functools.partial`, unless it is fitted."""
        return tuple(map(_as_callable, self._given))

    @overload
    def __call__(self, image: Lazy, **options: Unpack[Selection]) -> Lazy: ...
    @overload
    def __call__(self, image: ArrayLike, **options: Unpack[Selection]) -> Array: ...
    @documented
    def __call__(
        self,
        image: Any,
        *,
        mask: ArrayLike | None = None,
        ignore_border: bool | None = None,
        channel_axis: int | None = -1,
        workers: int | None = None,
    ) -> Any:
        """Correct an image. A Dask array gives a Dask array.

        Parameters
        ----------
        image : array
            An image that every step takes.
        $mask
        ignore_border : bool, optional
            Whether all steps exclude a frame, bars or no-data from their estimates, and leave them
            unchanged. By default each step does what it does when it is called alone.
        $common

        Returns
        -------
        $same
        """
        steps = steps_to_run(self._steps, ignore_border)
        if len(self._steps) == 1 and not steps[0].is_fitted and is_signed_gray(image, channel_axis):
            # The function may hand such an array to scikit-image.
            keywords = steps[0].keywords if mask is None else steps[0].keywords | {"mask": mask}
            return steps[0].function(image, **keywords, channel_axis=channel_axis, workers=workers)
        return run_steps(steps, image, mask, channel_axis, workers)

    @documented
    def fit(
        self,
        images: ArrayLike | Iterable[ArrayLike],
        *,
        mask: ArrayLike | Iterable[ArrayLike] | None = None,
        ignore_border: bool | None = None,
        channel_axis: int | None = -1,
        workers: int | None = None,
    ) -> "Pipeline":
        """Estimate once, and return a pipeline that gives every photo that correction.

        It estimates nothing global again. A local step still makes its maps for each photo, such
        as that of the haze's thickness. See :doc:`/measuring`.

        Parameters
        ----------
        images : array or list of arrays
            One image or several, of any sizes. Each counts the same.
        mask : array of bool, or a list of them, optional
            True on the pixels to estimate from, for all images or for each. The others may be NaN.
        ignore_border : bool, optional
            As for calling the pipeline.
        $common

        Returns
        -------
        Pipeline
            A new one. It holds no pixels, and can be pickled. Steps that were fitted before stay.

        Raises
        ------
        ValueError
            If a step cannot be fitted, such as `~skcolorspec.exposure.equalize_adapthist`.
        """
        from .fitting import check_fittable, fit_steps

        check_fittable(self._steps)
        series = Series(paired(images, mask), ignore_border, channel_axis, workers)
        return Pipeline(*fit_steps(self._steps, series))

    @property
    def parameters(self) -> list[dict[str, Any]]:
        """For each step, its "operation" and the values that `fit` found. `json.dumps` takes it.

        :doc:`/measuring` says what they mean.
        """
        return [described(step) for step in self._steps]

    @documented
    def to_lut(
        self,
        image: ArrayLike | Iterable[ArrayLike],
        *,
        size: int = 33,
        mask: ArrayLike | Iterable[ArrayLike] | None = None,
        ignore_border: bool | None = None,
        channel_axis: int | None = -1,
        workers: int | None = None,
    ) -> Array:
        """Return the change of colour that the steps make on some photos, as a 3-D lookup table.

        A table gives each colour one result. So it holds only the global part of a local
        correction, such as dehazing, and nothing of denoising.

        Parameters
        ----------
        image : (M, N, 3 or 4) array, or a list of them
            One photo, or several of any sizes. The table then suits all of them.
        size : int, optional
            The number of points along each axis, from 2 to 256.
        mask, ignore_border : optional
            As for `fit`.
        $common

        Returns
        -------
        (size, size, size, 3) array of float
            The result for each colour, indexed by red, green and blue. Use it with
            `~skcolorspec.color.apply_lut`, or with `~skcolorspec.io.write_lut`, which notes the
            steps and their parameters in a .cube file.
        """
        from ..color._lut import MAX_SIZE
        from .to_lut import lut_of

        size = check_count("size", size, 2, MAX_SIZE)
        series = Series(paired(image, mask), ignore_border, channel_axis, workers)
        return lut_of(self._steps, series, size)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the steps as a recipe, which is a JSON file. Every later release can load it.

        A recipe stores no estimates, so a fitted pipeline is refused. Use `to_lut` for that.
        """
        from .recipe import write_recipe

        write_recipe(Path(path), self._steps)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Pipeline":
        """Read a recipe. It can name only our own corrections, so it cannot run other code."""
        from .recipe import read_recipe

        return cls(*read_recipe(Path(path)))

    def __reduce__(self) -> tuple[type["Pipeline"], tuple[Any, ...]]:
        """Store public functions where that is possible, so that later releases can load them."""
        pairs = zip(self._steps, self.steps, strict=True)
        return type(self), tuple(step if step.is_fitted else given for step, given in pairs)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pipeline):
            return NotImplemented
        return self._steps == other._steps

    def __hash__(self) -> int:
        return hash(self._steps)

    def __repr__(self) -> str:
        return f"Pipeline({', '.join(map(_step_text, self._steps))})"


def steps_of(pipeline: Pipeline) -> Steps:
    """Return the steps of a pipeline in the form that they have inside the package."""
    return pipeline._steps
