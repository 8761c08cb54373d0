"""Several corrections that run as one."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_count
from .._core.arrays import as_array
from .._core.docs import documented
from .._core.steps import last_stage, open_for, options_of
from .._core.stream import Array
from .binding import Bound, as_steps


def _flattened(steps: tuple[Any, ...]) -> Iterator[Any]:
    for step in steps:
        yield from step.steps if isinstance(step, Pipeline) else [step]


def _same(a: Bound, b: Bound) -> bool:
    if a.function is not b.function:
        return False
    defaults: dict[str, Any] = options_of(a.function) | {"ignore_border": None}
    first, second = defaults | a.options, defaults | b.options
    return all(np.array_equal(first[name], second[name]) for name in defaults)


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

    def __init__(self, *steps: Callable[..., Any]) -> None:
        self._steps, self._bound = tuple(_flattened(steps)), []
        for number, step in enumerate(self._steps, 1):
            try:
                self._bound.append(Bound.of(step))
            except (TypeError, ValueError) as error:
                raise type(error)(f"Step {number} of `steps`: {error}") from None

    @property
    def steps(self) -> tuple[Callable[..., Any], ...]:
        """The steps, in order. Each is a function or a `functools.partial`."""
        return self._steps

    @documented
    def __call__(
        self,
        image: ArrayLike,
        *,
        mask: ArrayLike | None = None,
        ignore_border: bool | None = None,
        channel_axis: int | None = -1,
        workers: int | None = None,
    ) -> Array:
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
        steps = as_steps(self._bound, ignore_border)
        opened = open_for(steps, image, mask, channel_axis, workers)
        return last_stage(steps, opened).after.to_array()

    @documented
    def to_lut(
        self,
        image: ArrayLike,
        *,
        size: int = 33,
        mask: ArrayLike | None = None,
        ignore_border: bool | None = None,
        channel_axis: int | None = -1,
        workers: int | None = None,
    ) -> Array:
        """Return the change of colour that the steps make on one photo, as a 3-D lookup table.

        A table gives each colour one result. So it holds only the global part of a local
        correction, such as dehazing, and nothing of denoising.

        Parameters
        ----------
        $photo
        size : int, optional
            The number of points along each axis, from 2 to 256.
        mask, ignore_border : optional
            As for calling the pipeline.
        $common

        Returns
        -------
        (size, size, size, 3) array of float
            The result for each colour, indexed by red, green and blue. Use it with
            `~skcolorspec.color.apply_lut` or `~skcolorspec.io.write_lut`.
        """
        from ..color._lut import MAX_SIZE
        from .to_lut import lut_of

        size, steps = check_count("size", size, 2, MAX_SIZE), as_steps(self._bound, ignore_border)
        mask = None if mask is None else as_array("mask", mask, is_mask=True)
        return lut_of(
            steps, open_for(steps, as_array("image", image), mask, channel_axis, workers), size
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the steps as a recipe, which is a JSON file. Every later release can load it."""
        from .recipe import write_recipe

        write_recipe(Path(path), self._bound, overwrite=True)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Pipeline":
        """Read a recipe. It can name only our own corrections, so it cannot run other code."""
        from .recipe import read_recipe

        return cls(*(step.as_callable() for step in read_recipe(Path(path))))

    def __reduce__(self) -> tuple[type["Pipeline"], tuple[Callable[..., Any], ...]]:
        return type(self), self._steps

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pipeline):
            return NotImplemented
        return len(self._bound) == len(other._bound) and all(map(_same, self._bound, other._bound))

    def __hash__(self) -> int:
        return hash(tuple(step.function for step in self._bound))

    def __repr__(self) -> str:
        def shown(value: Any) -> str:
            return f"<array of shape {np.shape(value)}>" if np.size(value) > 9 else repr(value)

        parts = []
        for function, options in self._bound:
            keywords = "".join(f", {name}={shown(value)}" for name, value in options.items())
            parts.append(
                f"partial({function.__name__}{keywords})" if options else function.__name__
            )
        return f"Pipeline({', '.join(parts)})"
