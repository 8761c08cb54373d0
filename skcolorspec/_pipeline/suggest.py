"""Find what a photo needs, and do only that."""

from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from .._core.docs import documented
from .._core.stream import Array
from .._core.typed import keeps_dask
from .diagnosis.diagnose import diagnose
from .pipeline import Pipeline
from .treatment import Treatment


@documented
def suggest(
    image: ArrayLike,
    *,
    strength: float = 1,
    only: str | Iterable[str] | None = None,
    skip: str | Iterable[str] | None = None,
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Pipeline:
    """Return the corrections that a photo needs.

    It recognises water, haze, fading, flat tones or a cast, and beside any of them darkness and
    noise. A step is weakened as far as its fault is in doubt. :doc:`/enhance` says how it decides,
    and where it is wrong.

    Parameters
    ----------
    $gray_or_photo
    $treatment
    mask : (M, N) array of bool, optional
        True on the pixels to judge the photo by. Those that alpha hides are left out.
    ignore_border : bool, optional
        Whether to leave out a frame, bars or no-data around the picture. By default they are.
    $common

    Returns
    -------
    Pipeline
        It has no steps for a good photo, a drawing, a document or a screenshot, or for an image
        with a side of under 32 pixels. The choice may improve between releases. Of a Dask array,
        a sample is computed at once.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec import suggest
    >>> suggest(data.astronaut())
    Pipeline()
    >>> suggest(data.astronaut() // 6)
    Pipeline(enhance_low_light)
    """
    treatment = Treatment.check(strength, only, skip)
    diagnosis = diagnose(image, mask, ignore_border, channel_axis, workers)
    return Pipeline(*treatment.steps(diagnosis))


@keeps_dask
@documented
def enhance(
    image: ArrayLike,
    *,
    strength: float = 1,
    only: str | Iterable[str] | None = None,
    skip: str | Iterable[str] | None = None,
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Repair whatever is wrong with a photo, by the steps that `suggest` finds.

    Parameters
    ----------
    $gray_or_photo
    $treatment
    $mask
    ignore_border : bool, optional
        Whether to look for a frame, bars or no-data around the picture, exclude them from the
        estimates, and leave them unchanged. That is the default.
    $common

    Returns
    -------
    array
        The result, with the shape, dtype and alpha of `image`. A good photo comes back as a copy.

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec import enhance
    >>> dark = data.astronaut() // 6
    >>> bool(enhance(dark).mean() > 4 * dark.mean())
    True
    """
    common: dict[str, Any] = {"mask": mask, "ignore_border": ignore_border}
    common |= {"channel_axis": channel_axis, "workers": workers}
    return suggest(image, strength=strength, only=only, skip=skip, **common)(image, **common)
