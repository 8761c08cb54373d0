"""Colorization from a similar colour photo."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_choice, check_count
from ..._core.docs import documented
from ..._core.filters import box
from ..._core.picture import Picture
from ..._core.scene.block import Block
from ..._core.scene.correction import WholeCorrection, widened
from ..._core.scene.opening import open_scene
from ..._core.scene.scene import MemoryScene
from ..._core.solver import Callback, Stopping
from ..._core.stream import Array, enlarge, interleaved, shrink, to_planes
from ..._core.weights import PROJECTIONS, Weights, resolve_weights
from ...color._luminance import working_luminance
from .._solvers.multigrid import relax_towards
from . import tuning as tuned
from .propagate import (
    edge_operator,
    fit_to_luminance,
    render_fit,
    room,
    small_luminance,
    working_factor,
)

_WORKING_PIXELS = 400_000
_COARSEST_PIXELS = 12_000
_PATCH = 8
_MOST_RELATIVE = 4.0  # of chroma to its room: no colour in gamut has more
_FIRST_PASSES, _FURTHER_PASSES = 8, 2  # from random matches, and from those of a coarser scale


class _Matcher:
    """Runs PatchMatch passes, and reports their mean distance to a callback."""

    def __init__(self, rng: np.random.Generator, threads: int, callback: Callback | None) -> None:
        self._rng, self._threads = rng, threads
        self._report = Stopping(1, 0, callback)

    def random_field(self, shape: tuple[int, ...], source_shape: tuple[int, ...]) -> Array:
        return self._rng.integers(0, (*source_shape, 1), (*shape, 3), np.int32)

    def improve(
        self, target: Array, source: Array, size: int, field: Array, passes: int, reach: int
    ) -> Array:
        """Match patches of two stacks of four feature planes in [0, 1], centred on each pixel."""
        images = [
            np.ascontiguousarray(interleaved(_padded(np.clip(planes, 0, 1) * 255 + 0.5, size)), "B")
            for planes in (target, source)
        ]
        seeds = self._rng.integers(0, 2**63, passes).tolist()
        for count, seed in enumerate(seeds):
            field = _kernels.patchmatch.improve(
                *images, size, field, count % 2 == 0, reach, seed, self._threads
            )
            self._report.tell(field[..., 2].mean() / (4 * 255 * size**2))
        return field


def _padded(planes: Array, size: int) -> Array:
    margins = (size // 2, (size - 1) // 2)
    return np.pad(planes, [(0, 0), margins, margins], "symmetric")


def _deviation(luminance: Array, radius: int, threads: int) -> Array:
    mean = box(luminance, radius, threads)
    return np.sqrt(np.maximum(box(luminance * luminance, radius, threads) - mean * mean, 0))


def _by_patchmatch(
    gray: Picture,
    source: Picture,
    weights: tuple[float, ...],
    matcher: _Matcher,
    distance: str,
    size: int,
) -> Array:
    def features(picture: Picture) -> Array:
        plane = small_luminance(picture, weights, 1)
        if distance == "std":
            plane = 2 * _deviation(plane, size // 2, picture.threads)
        # Four staggered roundings of one value add up to ten bits of it.
        return plane + ((np.arange(4, dtype=np.float32) - 1.5) / (4 * 255))[:, None, None]

    field = matcher.random_field(gray.shape, source.shape)
    compared = 1 if distance == "std" else size
    field = matcher.improve(features(gray), features(source), compared, field, 5, max(source.shape))
    sources = [source.rgb[field[..., 0], field[..., 1]], working_luminance(gray, weights)]
    parameters = (*weights, PROJECTIONS["oblique"])
    return gray.render(_kernels.projection.SPECIFY, sources, parameters, as_color=True)


def _remapped(luminance: Array, model: Array) -> Array:
    """Give a luminance the mean and standard deviation of another (Hertzmann et al. 2001)."""
    gain = (model.std() + 0.01) / (luminance.std() + 0.01)
    return (luminance - luminance.mean()) * gain + model.mean()


def _features(luminance: Array, chroma: Array, pull: float, threads: int) -> Array:
    return np.stack([luminance, 2 * _deviation(luminance, 2, threads), *(0.5 + pull * chroma)])


def _doubled(field: Array, shape: tuple[int, ...]) -> Array:
    """Carry a field of matches to the next finer scale."""
    rows, cols = np.arange(shape[0])[:, None], np.arange(shape[1])
    field = 2 * field[rows // 2, cols // 2]
    field[..., 0] += rows % 2
    field[..., 1] += cols % 2
    return field


def _voted_chroma(luminance: Array, source: Array, field: Array, threads: int) -> Array:
    """Let overlapping patches vote. Good matches hold their colour; poor ones follow others."""
    misfit = field[..., 2].astype(np.float32) / (255 * _PATCH**2)
    trust = (tuned.FAIR_MISFIT / (misfit + tuned.MISFIT_FLOOR)) ** 2
    ballots = _padded(np.stack([*source[1:], np.ones_like(source[0])]), _PATCH)
    votes = _kernels.patchmatch.vote(
        np.ascontiguousarray(interleaved(ballots)), field, trust, _PATCH, threads
    ).transpose(2, 0, 1)
    # As with painted hints, chroma is carried relative to the room that its luminance gives it.
    here = room(luminance)
    relative = votes[:2] / np.maximum(votes[2], votes[3] * here / tuned.MOST_CHROMA_GAIN)
    stiffness = tuned.VOTE_STIFFNESS * votes[3] / (_PATCH // 2) ** 2
    relative = np.clip(relative, -_MOST_RELATIVE, _MOST_RELATIVE)
    operator, stopping = edge_operator(luminance, threads), Stopping(30, 2e-3, quiet=True)
    return relax_towards(operator, stiffness, relative, stopping, threads) * here


def _transfer(
    luminance: Array, source: Array, matcher: _Matcher, threads: int
) -> tuple[Array, Array]:
    """Return the chroma of `luminance` and its field of matches, working from coarse to fine.

    The planes of `source` are its remapped luminance, U, V and the `room` of its true luminance.
    """
    shape = luminance.shape
    if luminance.size <= _COARSEST_PIXELS or min(*shape, *source.shape[1:]) < 2 * _PATCH:
        field = matcher.random_field(shape, source.shape[1:])
        chroma, pull, passes = np.zeros((2, *shape), np.float32), 0.0, _FIRST_PASSES
    else:
        small = shrink(luminance[None], 2, threads)[0]
        chroma, field = _transfer(small, shrink(source, 2, threads), matcher, threads)
        chroma, field = enlarge(chroma, 2, shape, threads), _doubled(field, shape)
        pull, passes = tuned.COLOR_PULL, _FURTHER_PASSES
    target = _features(luminance, chroma, pull, threads)
    model = _features(source[0], source[1:3], pull, threads)
    field = matcher.improve(target, model, _PATCH, field, passes, max(source.shape[1:]))
    return _voted_chroma(luminance, source, field, threads), field


def _auto(gray: Picture, source: Picture, weights: tuple[float, ...], matcher: _Matcher) -> Array:
    threads, factor = gray.threads, working_factor(gray.shape, _WORKING_PIXELS)
    luminance = small_luminance(gray, weights, factor)
    # Similar photos show things at a similar share of the frame, so match the two in size.
    shrunk = max(round(np.sqrt(np.prod(source.shape) / luminance.size)), 1)
    step = _kernels.projection.SPLIT
    y, u, v = to_planes(step, [source.rgb], 3, weights, threads=threads, factor=shrunk)
    y = np.clip(y, 0, 1)  # floats may lie far outside
    planes = np.stack([_remapped(y, luminance), u, v, room(y)])
    chroma, _ = _transfer(luminance, planes, matcher, threads)
    return render_fit(gray, fit_to_luminance(luminance, chroma, threads), factor, weights)


@dataclass(frozen=True)
class _Transfer(WholeCorrection):
    colorize: Callable[[Picture], Array]

    def render(self, block: Block, look: None) -> Array:
        return block.draw_apart(lambda known: self.colorize(block.filled(known)))


@documented
def colorize_from_exemplar(
    gray: ArrayLike,
    source: ArrayLike,
    *,
    method: Literal["auto", "patchmatch"] = "auto",
    rng: Any = None,
    distance: Literal["std", "patch"] | None = None,
    patch_size: int | None = None,
    mask: ArrayLike | None = None,
    source_mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    callback: Callback | None = None,
    weights: Weights = "bt601",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Colour a grey photo with the colours of a similar one, keeping its luminance.

    Parameters
    ----------
    gray : (M, N) or (M, N, 3 or 4) array
        The photo. Of a colour image, only the luminance and alpha are used.
    source : (P, Q, 3 or 4) array
        A colour photo of a similar scene, of any size.
    method : {"auto", "patchmatch"}, optional
        "patchmatch" gives each pixel the colour at the centre of the most similar patch, as in
        §2.4 of [1]_, which leaves speckle. "auto" at present evens out the two exposures, matches
        at several scales, lets overlapping patches vote, and smooths the votes within edges.
    rng : int or `numpy.random.Generator`, optional
        The seed of the search [2]_. The same seed gives the same result.
    distance : {"std", "patch"}, optional
        For "patchmatch" only: compare the standard deviations of patches (the default), or their
        pixels.
    patch_size : int, optional
        For "patchmatch" only: the odd side of a patch, by default 5.
    mask, source_mask : array of bool, optional
        True on the pixels of each photo to learn from, less those that alpha hides. All pixels are
        coloured.
    ignore_border : bool, optional
        Whether to look for a frame, bars or no-data around each picture, and give them no say.
        That of `gray` is left unchanged. By default only ``method="auto"`` does.
    callback : callable, optional
        Called as ``callback(iteration, distance)`` after each pass of the search.
    $weights
    $common

    Returns
    -------
    (M, N, 3 or 4) array
        The coloured photo, with the dtype and alpha of `gray`.

    References
    ----------
    .. [1] $pierre2015
    .. [2] C. Barnes, E. Shechtman, A. Finkelstein and D. B. Goldman, "PatchMatch: A Randomized
       Correspondence Algorithm for Structural Image Editing", 2009.
       :DOI:`10.1145/1531326.1531330`

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.color import luminance
    >>> from skcolorspec.restoration import colorize_from_exemplar
    >>> left, right, _ = data.stereo_motorcycle()
    >>> colorize_from_exemplar(luminance(left), right, rng=0).shape
    (500, 741, 3)
    """
    check_choice("method", method, ("auto", "patchmatch"))
    if method == "auto" and (distance, patch_size) != (None, None):
        raise ValueError(
            "`distance` and `patch_size` belong to method='patchmatch', but `method` is 'auto'. "
            "Leave them out, or choose that method."
        )
    compare = check_choice("distance", "std" if distance is None else distance, ("std", "patch"))
    size = check_count("patch_size", 5 if patch_size is None else patch_size)
    if size % 2 == 0 or size > 255:
        raise ValueError(f"`patch_size` is {size}; pass an odd number up to 255.")
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(f"`rng` is {rng!r}; pass a seed of at least 0, or a Generator.") from None
    resolved = resolve_weights(weights)
    auto = method == "auto"
    opened = functools.partial(
        open_scene,
        ignore_border=ignore_border,
        channel_axis=channel_axis,
        workers=workers,
        auto=auto,
        lazy=False,
    )
    scene = opened(gray, mask, names=("gray", "mask"), allow_gray=True)
    exemplar = opened(source, source_mask, names=("source", "source_mask"))
    assert isinstance(scene, MemoryScene)
    assert isinstance(exemplar, MemoryScene)
    known = widened(exemplar.block.core)
    given: dict[str, Any] = {
        "source": known.filled(known.counted),
        "weights": resolved,
        "matcher": _Matcher(generator, scene.threads, callback),
    }
    colorize = (
        functools.partial(_auto, **given)
        if auto
        else functools.partial(_by_patchmatch, **given, distance=compare, size=size)
    )
    return scene.in_color().correct(_Transfer(colorize))
