"""Restore faded prints and slides."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from ... import _kernels
from ..._core.arguments import check_number
from ..._core.blocked.block import Block, Selection
from ..._core.blocked.image import BlockedImage
from ..._core.correction import BitDepth, Correction, Fit, Scope
from ..._core.docs import documented
from ..._core.running import correct
from ..._core.selection.captions import without_captions
from ..._core.steps import Corrections, chainable
from ..._core.stream import Array
from ..._core.thumbnail.sampling import mean_thumbnail
from ..._core.thumbnail.thumbnail import Thumbnail
from ...color._color_map import kernel_parameters
from .dyes import DyeMap, estimate_map

_SIDE = 256  # of the thumbnail in which captions are found


@dataclass(frozen=True)
class DyeRestoration(Correction):
    scope = Scope.COLOR
    bit_depth = BitDepth.FILLED
    fits_on_mosaic = True
    finds_border = True
    takes_gray = True

    def summarize(self, image: BlockedImage) -> Any:
        return without_captions(image, mean_thumbnail(image, _SIDE))

    def estimate(self, thumbnail: Thumbnail, selection: Selection) -> DyeMap:
        return estimate_map(thumbnail)

    def describe(self, fit: Fit) -> dict[str, Any]:
        return {"polynomial": fit.parameters.polynomial}

    def apply(self, block: Block, parameters: DyeMap) -> Array:
        polynomial, lowest, highest = parameters
        constants = *lowest, *highest, self.strength, *kernel_parameters(polynomial)
        return block.picture.render(
            _kernels.cast.BOUNDED_POLYNOMIAL, [block.picture.rgb], constants
        )


def _configure(strength: float) -> Corrections:
    return [DyeRestoration(strength=check_number("strength", strength, 0, 1))]


@chainable(_configure)
@documented
def restore_faded(
    image: ArrayLike,
    *,
    strength: float = 1,
    mask: ArrayLike | None = None,
    ignore_border: bool = True,
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Restore the colour, contrast and brightness of a print or a slide whose dyes have faded.

    A sepia or monochrome print gets contrast, and keeps its tone.

    Parameters
    ----------
    $gray_or_photo
    strength : float, optional
        How far to go, from 0, which gives the image back, to 1.
    $mask
    $border_by_default
    $common

    Returns
    -------
    $same

    Notes
    -----
    A small network predicts one polynomial map of the colours for the whole picture. It learned
    from everyday photos with simulated fading: see :doc:`/choosing`.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.restoration import restore_faded
    >>> photo = data.astronaut() / 255
    >>> faded = 0.9 * (0.05 + 0.95 * photo) ** [0.4, 0.8, 0.6]
    >>> round(float(faded[..., 0].min()), 1), round(float(restore_faded(faded)[..., 0].min()), 1)
    (0.3, 0.0)
    """
    return correct(_configure(strength), image, mask, ignore_border, channel_axis, workers)
