"""Colorization from hints."""

from typing import Any, Literal

from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_choice, check_number
from ..._core.colorimetry import Weights, resolve_weights
from ..._core.docs import documented
from ..._core.picture import Picture
from ..._core.solver import Callback, Stopping
from ..._core.stream import Array, interleaved, to_planes
from ...color._luminance import working_luminance
from .._solvers.multigrid import spread
from .diffusion import diffuse
from .hints import check_hints
from .line_art import fill_regions
from .propagate import small_luminance
from .regularize import RgbModel

# The most iterations and the tolerance of each method.
_STOPPING = {"auto": (100, 1e-3), "levin": (100, 3e-4), "tv": (10_000, 3e-4), "line_art": (1, 0)}
_TV_DEFAULTS: dict[str, Any] = {"weight": 1 / 255, "coupling": 35.0, "projection": "oblique"}


def _levin(
    gray: Picture, hints: Picture, mask: Array, weights: tuple[float, ...], stopping: Stopping
) -> Array:
    kernels, threads = _kernels.projection, gray.threads
    given = to_planes(kernels.SPLIT, [hints.rgb], 3, weights, threads=threads)[1:]
    operator = _kernels.affinity.levin_weights(small_luminance(gray, weights, 1), threads)
    chroma = interleaved(spread(operator, mask, given, stopping, threads))
    return gray.render(kernels.REPLACE_CHROMA, [gray.rgb, chroma], weights, as_color=True)


@documented
def colorize(
    gray: ArrayLike,
    hints: ArrayLike,
    *,
    hint_mask: ArrayLike | None = None,
    method: Literal["auto", "tv", "levin", "line_art"] = "auto",
    weight: float | None = None,
    coupling: float | None = None,
    projection: Literal["oblique", "orthogonal"] | None = None,
    gap: float | None = None,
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
        Colours with a `hint_mask`, strokes on a transparent layer or a white canvas, or a copy of
        `gray` that has been painted on. White, grey and black strokes mean
        "no colour here".
    hint_mask : (M, N) array of bool, optional
        True where `hints` gives a colour. By default, `detect_hints` finds it.
    method : {"auto", "tv", "levin", "line_art"}, optional
        "auto" is at present an edge-aware diffusion in which colour follows the shading. It
        works at a megapixel or less, whatever the photo's size. "tv" is `regularize_color` [1]_,
        and "levin" is the quadratic model of [2]_; both solve at full size. "line_art" is for
        drawings, whose white has no gamut headroom for colour. It fills each region that has a
        stroke, up to its lines, with the stroke's own colour and brightness, and keeps the ink.
    weight, coupling, projection : optional
        For "tv" only: see `regularize_color`. The defaults are 1/255, 35 and "oblique".
    gap : float, optional
        For "line_art" only: the widest gap in a line, in pixels, that colour does not cross. By
        default it is 1.5% of the longer side, and at least 6.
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

    Warns
    -----
    UserWarning
        If the strokes lie on white or black, where "auto" can give almost no colour.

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
    if gap is not None and method != "line_art":
        raise ValueError(
            f"`gap` belongs to method='line_art', but `method` is {method!r}. "
            f"Leave it out, or choose that method."
        )
    gap = None if gap is None else check_number("gap", gap, 0)
    resolved = resolve_weights(weights)
    photo, paint, mask = check_hints(gray, hints, hint_mask, channel_axis, workers)
    if not mask.any():
        raise ValueError(
            "No hints were found: `hints` is transparent or the same as `gray`. Paint some "
            "strokes on it, or pass `hint_mask`."
        )
    if method == "line_art":
        return fill_regions(photo, paint, mask, resolved, gap)
    if method != "tv":
        return (diffuse if method == "auto" else _levin)(photo, paint, mask, resolved, stopping)
    model = RgbModel(**(_TV_DEFAULTS | options), weights=resolved, threads=photo.threads)
    solved = model.solve(
        paint.rgb, working_luminance(photo, resolved), mask, stopping, photo.float64
    )
    return photo.render(None, [solved], as_color=True)
