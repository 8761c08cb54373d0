"""Correct a stream of frames."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_number, shown
from .._core.docs import documented
from .._core.stream import Array
from ._choosing import Corrector, corrector_for


def check_frames(frames: Any, for_files: str) -> None:
    if isinstance(frames, str | bytes) or not hasattr(frames, "__iter__"):
        raise TypeError(
            f"`frames` is {shown(frames)}; pass images, or use `{for_files}` for a file."
        )


def _corrected(frames: Iterator[ArrayLike], fps: float, corrector: Corrector) -> Iterator[Array]:
    held: deque[Array] = deque()

    def timed() -> Iterator[tuple[float, Array]]:
        for number, frame in enumerate(frames):
            held.append(np.array(frame, subok=True))  # a camera may fill one buffer again and again
            yield number / fps, held[-1]

    for render in corrector.renderers(timed(), few_bits=True):
        yield render(held.popleft())


@documented
def correct_frames(
    frames: Iterable[ArrayLike],
    function: Callable[..., Any],
    *,
    fps: float = 30,
    smoothing: float = 1.0,
    **options: Any,
) -> Iterator[Array]:
    """Correct each frame of a video, without flicker.

    What `function` measures is averaged over nearby frames of the same shot. The pixels are not,
    so nothing ghosts. A cut starts afresh, a flash is excluded, black stays black and a fade stays
    a fade.

    Parameters
    ----------
    frames : iterable of arrays
        Images as `function` takes them. It may be endless, or a (T, M, N, 3) array.
    $smoothable
    fps : float, optional
        Frames a second.
    $smoothing
    **options
        Keywords for `function`.

    Returns
    -------
    iterator of arrays
        One result for each frame, in its shape and dtype. It reads `smoothing` seconds ahead, and
        a fifth of a second or 4 frames more, and holds those frames. `~skcolorspec.enhance` reads
        two more seconds ahead, and judges each shot by its first two.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.color import white_balance
    >>> from skcolorspec.video import correct_frames
    >>> pan = (data.coffee()[:200, k : k + 300] for k in range(50))
    >>> [frame.shape for frame in correct_frames(pan, white_balance, strength=0.5)][-1]
    (200, 300, 3)
    """
    corrector, fps = (
        corrector_for(function, smoothing, options),
        check_number("fps", fps, 0, above=True),
    )
    check_frames(frames, "correct_file")
    return _corrected(iter(frames), fps, corrector)
