"""Colorization from a similar colour photo."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..._core.arguments import check_choice, check_count, check_switch, shown
from ..._core.blocked.array_image import ArrayImage
from ..._core.blocked.block import Block
from ..._core.blocked.image import BlockedImage
from ..._core.blocked.opening import open_image
from ..._core.colorimetry import BT601, Weights, resolve_weights
from ..._core.correction import Correction
from ..._core.docs import documented
from ..._core.picture import Picture
from ..._core.running import for_estimating, run_on
from ..._core.solver import Callback
from ..._core.steps import Step
from ..._core.stream import Array
from .patches import DISTANCE, PATCH_SIZE, Matcher, by_patchmatch
from .votes import by_votes


@dataclass(frozen=True)
class _Transfer(Correction):
    colorize: Callable[[Picture, Picture, tuple[float, ...], Matcher], Array]
    source: Picture
    weights: tuple[float, ...]
    rng: int | np.random.Generator
    callback: Callback | None = None

    halo = None
    may_tint = True
    has_parameters = False

    def warn_of_input(self, image: BlockedImage) -> None:
        """The photo's own colours are replaced, so their scale is of no concern."""

    def apply(self, block: Block, parameters: tuple[()]) -> Array:
        return block.apply_separately(self._colorized)

    def _colorized(self, part: Block) -> Array:
        gray = part.filled(part.known)
        matcher = Matcher(np.random.default_rng(self.rng), gray.threads, self.callback)
        return self.colorize(gray, self.source, self.weights, matcher)


def _valid_part(exemplar: BlockedImage, ignore_border: bool) -> Picture:
    assert isinstance(exemplar, ArrayImage)
    known = for_estimating(exemplar, ignore_border, "source_mask").block.valid_part
    return known.filled(known.valid)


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
        True on the pixels of each photo to estimate from, less those that alpha hides. All pixels
        are coloured.
    ignore_border : bool, optional
        Whether to look for a frame, bars or no-data around each picture, and exclude them from the
        estimate. That of `gray` is left unchanged. By default only ``method="auto"`` does.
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
    .. [2] $barnes2009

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
    compare = check_choice("distance", DISTANCE if distance is None else distance, ("std", "patch"))
    size = check_count("patch_size", PATCH_SIZE if patch_size is None else patch_size)
    if size % 2 == 0 or size > 255:
        raise ValueError(f"`patch_size` is {size}; pass an odd number up to 255.")
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"`rng` is {shown(rng)}; pass a seed of at least 0, or a Generator."
        ) from None
    border = check_switch("ignore_border", ignore_border, method == "auto")
    opened = functools.partial(open_image, channel_axis=channel_axis, workers=workers, lazy=False)
    photo = opened(gray, mask, names=("gray", "mask"), allow_gray=True)
    exemplar = opened(source, source_mask, names=("source", "source_mask"), only_estimates=True)
    assert isinstance(photo, ArrayImage)
    colorize = (
        by_votes
        if method == "auto"
        else functools.partial(by_patchmatch, distance=compare, size=size)
    )
    transfer = _Transfer(
        colorize, _valid_part(exemplar, border), resolve_weights(weights), generator, callback
    )
    in_color = photo.with_input(photo.input.rgb) if photo.is_gray else photo
    return run_on([Step([transfer], border)], in_color).after.to_array()


def exemplar_step(source: Array, method: str, seed: int, ignore_border: bool | None) -> Step:
    """Return `colorize_from_exemplar` as a step, which gives each photo the same `seed`."""
    border = check_switch("ignore_border", ignore_border, method == "auto")
    exemplar = open_image(source, None, -1, None, lazy=False, only_estimates=True)
    colorize = by_votes if method == "auto" else by_patchmatch
    transfer = _Transfer(colorize, _valid_part(exemplar, border), BT601, seed)
    options = {"source": source, "method": method, "rng": seed}
    return Step([transfer], border, colorize_from_exemplar, options)
