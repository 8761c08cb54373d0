"""Colorization from hints."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_choice
from ..._core.docs import documented
from ..._core.picture import Picture
from ..._core.solver import Callback, Stopping
from ..._core.stream import Array, interleaved, to_planes
from ..._core.weights import Weights, resolve_weights
from ...color._luminance import working_luminance
from .._solvers.multigrid import spread
from . import tuning as tuned
from .hints import check_hints
from .propagate import (
    edge_operator,
    fit_to_luminance,
    render_fit,
    room,
    small_luminance,
    working_factor,
)
from .regularize import RgbModel

# The most iterations and the tolerance of each method.
_STOPPING = {"auto": (100, 1e-3), "levin": (100, 3e-4), "tv": (10_000, 3e-4)}
_TV_DEFAULTS: dict[str, Any] = {"weight": 1 / 255, "coupling": 35.0, "projection": "oblique"}
_WORKING_PIXELS = 1_200_000


def _paint(
    hints: Picture, mask: Array, weights: tuple[float, ...], factor: int
) -> tuple[Array, Array]:
    """Return the Y, U and V of the hints in each cell, and the cells that have any."""
    step, sources = _kernels.projection.SPLIT_MASKED, [hints.rgb, mask[..., None]]
    paint = to_planes(step, sources, 4, weights, threads=hints.threads, factor=factor)
    return paint[:3] / np.maximum(paint[3], 1e-12), paint[3] > 0


def _auto(
    gray: Picture, hints: Picture, mask: Array, weights: tuple[float, ...], stopping: Stopping
) -> Array:
    threads, factor = gray.threads, working_factor(gray.shape, _WORKING_PIXELS)
    luminance = small_luminance(gray, weights, factor)
    paint, mask = _paint(hints, mask, weights, factor)
    operator = edge_operator(luminance, threads)

    # Paint's chroma counts relative to the room at its own luminance.
    photo_room = room(luminance)
    paint_room = np.maximum(room(paint[0]), photo_room / tuned.MOST_CHROMA_GAIN)
    given = np.stack([paint[1], paint[2], paint_room, np.zeros_like(paint_room)])
    flow = spread(operator.copy(), mask, given, stopping, threads)
    chroma = flow[:2] * (photo_room / np.maximum(flow[2], tuned.LEAST_ROOM))

    # Diffusion leaves a spike at each small hint, and the fit flattens it. Spreading what the fit
    # then misses gives a surface that is smooth and still meets the hints.
    fit = fit_to_luminance(luminance, chroma, threads)
    missed = paint[1:] * (photo_room / paint_room) - (fit[::2] * luminance + fit[1::2])
    chroma += spread(operator, mask, missed, stopping, threads)
    return render_fit(gray, fit_to_luminance(luminance, chroma, threads), factor, weights)


def _levin(
    gray: Picture, hints: Picture, mask: Array, weights: tuple[float, ...], stopping: Stopping
) -> Array:
    steps, threads = _kernels.projection, gray.threads
    given = to_planes(steps.SPLIT, [hints.rgb], 3, weights, threads=threads)[1:]
    operator = _kernels.affinity.levin_weights(small_luminance(gray, weights, 1), threads)
    chroma = interleaved(spread(operator, mask, given, stopping, threads))
    return gray.render(steps.REPLACE_CHROMA, [gray.rgb, chroma], weights, as_color=True)


@documented
def colorize(
    gray: ArrayLike,
    hints: ArrayLike,
    *,
    hint_mask: ArrayLike | None = None,
    method: Literal["auto", "tv", "levin"] = "auto",
    weight: float | None = None,
    coupling: float | None = None,
    projection: Literal["oblique", "orthogonal"] | None = None,
    max_num_iter: int | None = None,
    eps: float | None = None,
    callback: Callback | None = None,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Colour a grey photo from a few hints, keeping its luminance.

    Parameters
    ----------
    gray : (M, N) or (M, N, 3 or 4) array
        The photo. Of a colour image, only the luminance and alpha are used.
    hints : (M, N, 3 or 4) array
        Colours with a `hint_mask`, a transparent layer of strokes, or a copy of `gray` that has
        been painted on. White, grey and black strokes mean "no colour here".
    hint_mask : (M, N) array of bool, optional
        True where `hints` gives a colour. By default, `detect_hints` finds it.
    method : {"auto", "tv", "levin"}, optional
        "auto" is at present an edge-aware diffusion in which colour follows the shading. It
        solves at about a megapixel, whatever the photo's size. "tv" is `regularize_color` [1]_,
        and "levin" is the quadratic model of [2]_; both solve at full size.
    weight, coupling, projection : optional
        For "tv" only: see `regularize_color`. The defaults are 1/255, 35 and "oblique".
    max_num_iter : int, optional
        The most iterations of each solve: by default 10 000 for "tv", otherwise 100 multigrid
        cycles. A warning is given if they do not suffice.
    eps : float, optional
        The tolerance: on the root-mean-square change of U and V in a cycle (by default 1e-3 for
        "auto" and 3e-4 for "levin"), or as in `regularize_color`. With 0, exactly `max_num_iter`
        iterations are run.
    $callback
    $weights
    $common

    Returns
    -------
    (M, N, 3 or 4) array
        The coloured photo, with the dtype and alpha of `gray`.

    References
    ----------
    .. [1] $pierre2015
    .. [2] A. Levin, D. Lischinski and Y. Weiss, "Colorization Using Optimization", 2004.
       :DOI:`10.1145/1015706.1015780`

    Examples
    --------
    >>> import numpy as np
    >>> from skimage import data, metrics
    >>> from skcolorspec.color import luminance
    >>> from skcolorspec.restoration import colorize
    >>> cat = data.chelsea() / 255
    >>> mask = np.zeros((300, 451), bool)
    >>> mask[5::10, 5::10] = True
    >>> result = colorize(luminance(cat), cat, hint_mask=mask)
    >>> bool(metrics.peak_signal_noise_ratio(cat, result) > 38)
    True
    """
    most, tolerance = _STOPPING[check_choice("method", method, _STOPPING)]
    stopping = Stopping(
        most if max_num_iter is None else max_num_iter, tolerance if eps is None else eps, callback
    )
    given = {"weight": weight, "coupling": coupling, "projection": projection}
    options: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if options and method != "tv":
        raise ValueError(
            f"`{next(iter(options))}` belongs to method='tv', but `method` is {method!r}. "
            f"Leave it out, or choose that method."
        )
    resolved = resolve_weights(weights)
    photo, paint, mask = check_hints(gray, hints, hint_mask, channel_axis, workers)
    if not mask.any():
        raise ValueError(
            "No hints were found: `hints` is transparent or the same as `gray`. Paint some "
            "strokes on it, or pass `hint_mask`."
        )
    if method != "tv":
        return (_auto if method == "auto" else _levin)(photo, paint, mask, resolved, stopping)
    model = RgbModel(**(_TV_DEFAULTS | options), weights=resolved, threads=photo.threads)
    solved = model.solve(paint.rgb, working_luminance(photo, resolved), mask, stopping, photo.wide)
    return photo.render(None, [solved], as_color=True)
