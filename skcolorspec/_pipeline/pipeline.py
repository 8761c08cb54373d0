"""Several corrections that run as one."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_count
from .._core.arrays import is_dask
from .._core.docs import documented
from .._core.steps import last_stage, open_for, options_of
from .._core.stream import Array
from .._core.typed import Lazy, Selection
from .binding import Bound, as_steps


def _flattened(steps: tuple[Any, ...]) -> Iterator[Any]:
    for step in steps:
        yield from step.steps if isinstance(step, Pipeline) else [step]


def _same(a: Bound, b: Bound) -> bool:
    if a.function is not b.function:
        return False
    defaults: dict[str, Any] = options_of(a.function) | {"ignore_border": None}
    first, second = defaults | a.options, defaults | b.options
    return _equal(a.fits, b.fits) and all(_equal(first[name], second[name]) for name in defaults)


def _equal(a: Any, b: Any) -> bool:
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_equal, a, b))
    return np.array_equal(a, b)


def _listed(given: Any, axes: int) -> list[Any] | None:
    """Tell several arrays from one that is written as nested lists, and has at most `axes`."""
    if isinstance(given, str | bytes) or hasattr(given, "__array__") or is_dask(given):
        return None
    if not isinstance(given, Iterable):
        return None
    items = list(given)
    is_one = items and isinstance(items[0], list | tuple) and np.ndim(items[0]) < axes
    return None if is_one else items


def _series(images: Any, masks: Any) -> Sequence[tuple[Any, Any]]:
    if isinstance(images, LazySeries):
        return images
    several = _listed(images, 3)
    several = [images] if several is None else several
    own = None if masks is None else _listed(masks, 2)
    if own is not None and len(own) != len(several):
        raise ValueError(
            f"`mask` is a list of {len(own)}, but there are {len(several)} images. "
            f"Pass one mask for all, or one for each."
        )
    return list(zip(several, [masks] * len(several) if own is None else own, strict=True))


class LazySeries(Sequence[tuple[Any, Any]]):
    """Images with their masks, of which each is read whenever it is needed."""

    def __init__(self, read: Callable[[Any], tuple[Any, Any]], sources: Sequence[Any]) -> None:
        self._read, self._sources = read, sources

    def __len__(self) -> int:
        return len(self._sources)

    def __getitem__(self, index: Any) -> Any:
        return self._read(self._sources[index])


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
        """The steps, in order. Each is a function or a `functools.partial`, unless it is fitted."""
        return self._steps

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
        steps = as_steps(self._bound, ignore_border)
        opened = open_for(steps, image, mask, channel_axis, workers)
        return last_stage(steps, opened).after.to_array()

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
        from .fitting import fit_steps, opener, why_unfittable

        for number, step in enumerate(self._bound, 1):
            if reason := why_unfittable(step):
                raise ValueError(
                    f"Step {number}, {step.function.__name__}, cannot be fitted, since {reason}. "
                    f"Leave it out, or use `to_lut`."
                )
        series = _series(images, mask)
        opened = opener(series, channel_axis, workers)
        steps = fit_steps(self._bound, opened, len(series), ignore_border)
        return Pipeline(*(step.as_callable() for step in steps))

    @property
    def parameters(self) -> list[dict[str, Any]]:
        """For each step, its "operation" and the values that `fit` found. `json.dumps` takes it.

        :doc:`/measuring` says what they mean.
        """
        return [step.described() for step in self._bound]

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
        from .fitting import opener
        from .to_lut import lut_of

        size, series = check_count("size", size, 2, MAX_SIZE), _series(image, mask)
        opened = opener(series, channel_axis, workers)
        return lut_of(self._bound, opened, len(series), ignore_border, size)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the steps as a recipe, which is a JSON file. Every later release can load it.

        A recipe stores no estimates, so a fitted pipeline is refused. Use `to_lut` for that.
        """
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
        for step in self._bound:
            function, options = step.function, step.options
            keywords = "".join(f", {name}={shown(value)}" for name, value in options.items())
            text = f"partial({function.__name__}{keywords})" if options else function.__name__
            parts.append(f"<fitted {function.__name__}>" if step.fits else text)
        return f"Pipeline({', '.join(parts)})"
