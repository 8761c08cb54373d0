"""Colorize a stream of frames."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sized
from typing import Any

from numpy.typing import ArrayLike

from ..._core.arguments import check_count, shown
from ..._core.colorimetry import Weights, resolve_weights
from ..._core.docs import documented
from ..._core.picture import Picture, check_picture
from ..._core.solver import warn
from ..._core.stream import Array
from ..._core.threads import resolve_workers
from .._frames import check_frames
from .coloring import FilmColorizer
from .keys import colors_from_key, shows_frame


def check_keys(keys: Any, example: str) -> None:
    if not isinstance(keys, Mapping):
        raise TypeError(f"`keys` is {shown(keys)}; pass a dictionary such as {example}.")
    if not keys:
        raise ValueError(f"`keys` is empty. Colour at least one frame, and pass it as {example}.")


def _check_length(keys: Mapping[int, Any], length: int) -> None:
    if max(keys) >= length:
        raise ValueError(
            f"`keys` has frame {max(keys)}, which is past the end: there are {length} frames, "
            f"counted from 0. Remove that key, or correct its number."
        )


def _paint(keys: Mapping[int, Any], number: int, channel_axis: int, frame: Picture) -> Array:
    name = f"keys[{number}]"
    key = check_picture(name, keys[number], channel_axis, frame.threads, spatial=True)
    if not shows_frame(key, frame):
        raise ValueError(
            f"`{name}` does not show frame {number}. Correct its number, or use "
            f"`colorize_from_exemplar` to make a key from a similar picture."
        )
    return colors_from_key(key, frame)


def _warn_of_gray_shot(numbers: range) -> None:
    message = f"The shot of frames {numbers[0]} to {numbers[-1]} has no key, so it stays grey."
    warn(message, UserWarning)


def _colorized(
    frames: Iterable[ArrayLike],
    keys: Mapping[int, Any],
    colorizer: FilmColorizer,
    channel_axis: int,
    threads: int,
) -> Iterator[Array]:
    first = None

    def pictures() -> Iterator[Picture]:
        nonlocal first
        count = 0
        for count, frame in enumerate(frames, 1):
            name = f"frames[{count - 1}]"
            picture = check_picture(
                name, frame, channel_axis, threads, spatial=True, allow_gray=True
            )
            first = first or picture
            if (picture.shape, picture.dtype) != (first.shape, first.dtype):
                raise ValueError(
                    f"`{name}` has pixels of shape {picture.shape} and dtype {picture.dtype}, but "
                    f"the first frame has {first.shape} and {first.dtype}. Make them all alike."
                )
            yield picture
        _check_length(keys, count)

    for frame, render in colorizer.colorings(pictures(), keeps_pixels=True):
        assert first is not None
        assert frame.pixels is not None
        yield render(first._replace(pixels=frame.pixels))


@documented
def colorize_frames(
    frames: Iterable[ArrayLike],
    keys: Mapping[int, ArrayLike],
    *,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Iterator[Array]:
    """Colour a grey film from a few coloured frames, keeping its luminance.

    Each frame takes its colour from its neighbour and from the keys before and after it, by how
    well their patches match [1]_. Colour never crosses a cut.

    Parameters
    ----------
    frames : iterable of (M, N) or (M, N, 3 or 4) arrays
        The film. Of a colour or sepia frame, only the luminance and alpha are used.
    keys : mapping of int to array
        For the number of a frame, counted from 0, that frame in colour. It may have another size.
        It may also be the grey frame with opaque strokes on it, or a transparent layer of strokes.
        Those are spread by `~skcolorspec.restoration.colorize`.
    $weights
    $common

    Returns
    -------
    iterator of (M, N, 3 or 4) arrays
        One result for each frame, with its dtype and alpha. It reads ahead to the next key or
        cut, and those frames wait in a temporary file. After the last key, it reads about ten
        frames ahead, so the film may be endless.

    Raises
    ------
    ValueError
        If there are no keys, if one lies past the end, or if one does not show its frame.

    Warns
    -----
    UserWarning
        For each shot that has no key, and so stays grey.

    References
    ----------
    .. [1] $barnes2009

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.color import luminance
    >>> from skcolorspec.video import colorize_frames
    >>> pan = [data.coffee()[:120, k : k + 160] for k in range(0, 40, 2)]
    >>> [frame.shape for frame in colorize_frames(map(luminance, pan), {10: pan[10]})][0]
    (120, 160, 3)
    """
    check_frames(frames, "colorize_file")
    check_keys(keys, "{0: coloured_frame}")
    for number in keys:
        check_count("a number in keys", number, 0)
    if isinstance(frames, Sized):
        _check_length(keys, len(frames))
    threads = resolve_workers(workers)
    painters = {number: functools.partial(_paint, keys, number, channel_axis) for number in keys}
    colorizer = FilmColorizer(painters, resolve_weights(weights), threads, _warn_of_gray_shot)
    return _colorized(frames, keys, colorizer, channel_axis, threads)
