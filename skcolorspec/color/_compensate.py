"""Colour channel compensation (3C): rebuild a channel that the light or the medium has taken."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_number, check_numbers
from .._core.blocked.block import Block, Selection
from .._core.blocked.image import BlockedImage
from .._core.boxes import sides
from .._core.colorimetry import BT601
from .._core.correction import Correction, Fit
from .._core.docs import documented
from .._core.filters import gaussian
from .._core.parameters import CastGrid, cast_of, towards_cast
from .._core.running import correct
from .._core.steps import Corrections, chainable
from .._core.stream import Array, Kernel, interleaved, to_planes
from .._core.thumbnail.grid import Grid, Maps
from .._core.thumbnail.sampling import sample_thumbnail
from .._core.thumbnail.thumbnail import Thumbnail
from ._lab import lab_matrices

_SAMPLE_SIDE = 512  # the blurs are far wider than the gaps in a sample of this size
_MASK_SIGMA = 5 / 768  # the paper's kernel of 20 pixels, ±2σ, on images of about that size
_TYPICAL_SIGMA = 0.15
_BISECTIONS = 7  # these find the gamut's face within 1% of the chroma; a projection does the rest


def _grid(selection: Selection) -> Grid:
    return Grid.beyond(selection.valid_box, _SAMPLE_SIDE)


@dataclass(frozen=True)
class Compensation(Correction):
    """The parameters are the cast: the two opponent channels in a few large cells."""

    amounts: Sequence[float] = (0.7, 0.7)  # for red-green and for yellow-blue
    sigma: float = _TYPICAL_SIGMA
    space: str = "lab"
    gamut: str = "fit"

    prepares_maps = True

    def opponents(self, rgb: Array, threads: int) -> Array:
        """Return two opponent planes, and the mask that spares light sources."""
        kernel = (
            _kernels.cast.LAB_OPPONENTS if self.space == "lab" else _kernels.cast.LINEAR_OPPONENTS
        )
        return to_planes(kernel, [interleaved(rgb)], 4, lab_matrices(), threads=threads)[1:]

    def shifts(self, opponents: Array, side: float, threads: int) -> Array:
        """Return what to subtract from the opponent channels of a picture `side` cells long."""
        shifts = gaussian(opponents[:2], self.sigma * side, threads)
        shifts *= gaussian(opponents[2], _MASK_SIGMA * side, threads)
        return shifts * np.array(self.amounts, np.float32)[:, None, None]

    @property
    def subtraction(self) -> tuple[Kernel, tuple[float, ...]]:
        """The kernel that takes R, G, B and the shifts, and its parameters."""
        if self.space == "lab":
            return _kernels.cast.LAB_SHIFT, (*lab_matrices(), _BISECTIONS * (self.gamut == "fit"))
        return _kernels.cast.LINEAR_SHIFT, (*BT601, self.gamut == "fit")

    def _in_opponents(self, sample: Thumbnail) -> Thumbnail:
        return sample.with_colors(self.opponents(sample.rgb, sample.threads))

    def summarize(self, image: BlockedImage) -> Any:
        return image.call(self._in_opponents, sample_thumbnail(image, _grid))

    def estimate(self, thumbnail: Thumbnail, selection: Selection) -> CastGrid:
        return cast_of(thumbnail.rgb[:2])

    def prepare(self, thumbnail: Thumbnail, selection: Selection, cast: CastGrid) -> Maps:
        # However narrow `sigma` is, what other frames held must be too smooth to show.
        blur, grid = math.sqrt(max(_TYPICAL_SIGMA**2 - self.sigma**2, 0)), thumbnail.grid
        opponents = thumbnail.rgb.copy()
        opponents[:2] += towards_cast(opponents[:2], cast, blur)
        side = max(sides(grid.box)) / grid.cell
        return Maps(self.shifts(opponents, side, thumbnail.threads), grid)

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"cast": fit.parameters.mean.ravel()}

    def apply(self, block: Block, shifts: Maps) -> Array:
        kernel, constants = self.subtraction
        return block.picture.render(kernel, shifts.sources(block), constants)


def _configure(
    strength: float | Sequence[float], sigma: float | None, space: str, gamut: str
) -> Corrections:
    pair = (strength, strength) if isinstance(strength, int | float | np.number) else strength
    if sigma is not None and check_number("sigma", sigma, 0, above=True) > 1:
        raise ValueError(
            f"`sigma` is {sigma}, but it is a fraction of the image's longer side, at most 1. "
            f"Divide a width in pixels by that side."
        )
    method = Compensation(
        check_numbers("strength", pair, 2, 0, 10),
        _TYPICAL_SIGMA if sigma is None else float(sigma),
        check_choice("space", space, ("lab", "opponent")),
        check_choice("gamut", gamut, ("fit", "clip")),
    )
    return [method]


@chainable(_configure)
@documented
def compensate_channels(
    image: ArrayLike,
    *,
    strength: float | Sequence[float] = (0.7, 0.7),
    sigma: float | None = None,
    space: Literal["lab", "opponent"] = "lab",
    gamut: Literal["fit", "clip"] = "fit",
    mask: ArrayLike | None = None,
    ignore_border: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    r"""Rebuild a lost colour channel from its opponent (3C), as under water or sodium lamps.

    Parameters
    ----------
    $photo
    strength : float or 2 floats, optional
        κ and λ: the fraction of the local mean that is taken from the red-green and the
        yellow-blue channel. The paper uses (1, 0.7) under water.
    sigma : float, optional
        The width of the local mean, as a fraction of the image's longer side; by default 0.15.
    space : {"lab", "opponent"}, optional
        "lab" works on a* and b*, keeping L*. "opponent" works on R − G and (R + G)/2 − B, and
        only ever raises a channel; it is quicker, and brightens the image.
    gamut : {"fit", "clip"}, optional
        What becomes of a result outside the RGB cube. "fit" keeps its lightness and hue and gives
        up chroma. "clip" clips each channel, as the paper does.
    $mask
    $border_if_asked
    $common

    Returns
    -------
    $same

    Notes
    -----
    This is equation (2) of [1]_: :math:`a' = a - \kappa\, M\, (G * a)`, and likewise for
    :math:`b`. The mask :math:`M` spares light sources. It is 0 where the mean of R, G and B
    exceeds 0.85, and is smoothed over 0.65% of the longer side.

    References
    ----------
    .. [1] $ancuti2020

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.color import compensate_channels
    >>> image = data.chelsea()
    >>> image[..., 2] = 0
    >>> bool(compensate_channels(image)[..., 2].mean() > 60)
    True
    """
    corrections = _configure(strength, sigma, space, gamut)
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
