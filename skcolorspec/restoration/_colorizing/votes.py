"""The "auto" method for an exemplar: matches vote on the chroma, from coarse to fine."""

import numpy as np

from ... import _kernels
from ..._core.picture import Picture
from ..._core.solver import Stopping
from ..._core.stream import Array, enlarge, interleaved, shrink, to_planes
from .._solvers.multigrid import relax_towards
from . import tuning as tuned
from .patches import Matcher, contrast_gain, deviation, padded
from .propagate import (
    edge_operator,
    fit_to_luminance,
    headroom,
    render_fit,
    small_luminance,
    working_factor,
)

_WORKING_PIXELS = 400_000
_COARSEST_PIXELS = 12_000
_PATCH = 8
_MAX_RELATIVE = 4.0  # of chroma to its headroom: no colour in gamut has more
_FIRST_PASSES, _FURTHER_PASSES = 8, 2  # from random matches, and from those of a coarser scale


def _remapped(luminance: Array, model: Array) -> Array:
    """Give a luminance the mean and standard deviation of another (Hertzmann et al. 2001)."""
    return (luminance - luminance.mean()) * contrast_gain(luminance, model) + model.mean()


def _features(luminance: Array, chroma: Array, color_weight: float, threads: int) -> Array:
    return np.stack(
        [luminance, 2 * deviation(luminance, 2, threads), *(0.5 + color_weight * chroma)]
    )


def _doubled(field: Array, shape: tuple[int, ...]) -> Array:
    """Carry a field of matches to the next finer scale."""
    rows, cols = np.arange(shape[0])[:, None], np.arange(shape[1])
    field = 2 * field[rows // 2, cols // 2]
    field[..., 0] += rows % 2
    field[..., 1] += cols % 2
    return field


def _voted_chroma(luminance: Array, source: Array, field: Array, threads: int) -> Array:
    """Let overlapping patches vote. Good matches hold their colour; poor ones follow others."""
    residual = field[..., 2].astype(np.float32) / (255 * _PATCH**2)
    confidence = (tuned.TYPICAL_RESIDUAL / (residual + tuned.RESIDUAL_OFFSET)) ** 2
    candidates = padded(np.stack([*source[1:], np.ones_like(source[0])]), _PATCH)
    votes = _kernels.patchmatch.vote(
        np.ascontiguousarray(interleaved(candidates)), field, confidence, _PATCH, threads
    ).transpose(2, 0, 1)
    # As with painted hints, chroma is carried relative to the headroom that its luminance gives it.
    here = headroom(luminance)
    relative = votes[:2] / np.maximum(votes[2], votes[3] * here / tuned.MAX_CHROMA_GAIN)
    stiffness = tuned.VOTE_STIFFNESS * votes[3] / (_PATCH // 2) ** 2
    relative = np.clip(relative, -_MAX_RELATIVE, _MAX_RELATIVE)
    operator, stopping = edge_operator(luminance, threads), Stopping(30, 2e-3, quiet=True)
    return relax_towards(operator, stiffness, relative, stopping, threads) * here


def _transfer(
    luminance: Array, source: Array, matcher: Matcher, threads: int
) -> tuple[Array, Array]:
    """Return the chroma of `luminance` and its field of matches, working from coarse to fine.

    The planes of `source` are its remapped luminance, U, V and the `headroom` of its true
    luminance.
    """
    shape = luminance.shape
    if luminance.size <= _COARSEST_PIXELS or min(*shape, *source.shape[1:]) < 2 * _PATCH:
        field = matcher.random_field(shape, source.shape[1:])
        chroma, color_weight, passes = np.zeros((2, *shape), np.float32), 0.0, _FIRST_PASSES
    else:
        small = shrink(luminance[None], 2, threads)[0]
        chroma, field = _transfer(small, shrink(source, 2, threads), matcher, threads)
        chroma, field = enlarge(chroma, 2, shape, threads), _doubled(field, shape)
        color_weight, passes = tuned.COLOR_WEIGHT, _FURTHER_PASSES
    target = _features(luminance, chroma, color_weight, threads)
    model = _features(source[0], source[1:3], color_weight, threads)
    field = matcher.improve(target, model, _PATCH, field, passes, max(source.shape[1:]))
    return _voted_chroma(luminance, source, field, threads), field


def by_votes(gray: Picture, source: Picture, weights: tuple[float, ...], matcher: Matcher) -> Array:
    threads, factor = gray.threads, working_factor(gray.shape, _WORKING_PIXELS)
    luminance = small_luminance(gray, weights, factor)
    # Similar photos show things at a similar fraction of the frame, so match the two in size.
    shrunk = max(round(np.sqrt(np.prod(source.shape) / luminance.size)), 1)
    kernel = _kernels.projection.SPLIT
    y, u, v = to_planes(kernel, [source.rgb], 3, weights, threads=threads, factor=shrunk)
    y = np.clip(y, 0, 1)  # floats may lie far outside
    planes = np.stack([_remapped(y, luminance), u, v, headroom(y)])
    chroma, _ = _transfer(luminance, planes, matcher, threads)
    return render_fit(gray, fit_to_luminance(luminance, chroma, threads), factor, weights)
