"""Compensation of a colour channel that the light or the medium has taken away."""

import functools
from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_number, check_numbers
from .._core.arrays import white_level
from .._core.docs import documented
from .._core.filters import gaussian
from .._core.picture import Picture, check_picture
from .._core.scene import Shape, TwoPass, sample, sample_stride
from .._core.stream import Array, Ports, enlarged, to_planes
from .._core.weights import BT601
from ._lab import lab_matrices

_SAMPLE_SIDE = 512  # the blurs are far wider than the gaps in a sample of this size
_MASK_SIGMA = 5 / 768  # the paper's kernel of 20 pixels, ±2σ, on images of about that size


def _measure(
    strength: Sequence[float], sigma: float, space: str, part: Picture, shape: Shape
) -> tuple[Array, int]:
    """Return what to subtract from the two opponent channels, and the side of its cells."""
    steps, threads = _kernels.cast, part.threads
    step = steps.LAB_OPPONENTS if space == "lab" else steps.LINEAR_OPPONENTS
    planes = to_planes(step, [part.rgb], 4, lab_matrices(), threads=threads)
    stride = sample_stride(shape, _SAMPLE_SIDE)
    side = max(shape) / stride
    shifts = gaussian(planes[1:3], sigma * side, threads)
    shifts *= gaussian(planes[3], _MASK_SIGMA * side, threads)
    return shifts * np.array(strength, np.float32)[:, None, None], stride


def _render(
    space: str, gamut: str, picture: Picture, facts: tuple[Array, int], origin: tuple[int, int]
) -> Array:
    steps = _kernels.cast
    step, constants = (
        (steps.LAB_SHIFT, lab_matrices()) if space == "lab" else (steps.LINEAR_SHIFT, BT601)
    )
    sources: Ports = [picture.rgb, enlarged(*facts, origin)]
    return picture.render(step, sources, (*constants, gamut == "fit"))


def compensation(
    strength: Sequence[float] = (0.7, 0.7),
    sigma: float = 0.15,
    space: str = "lab",
    gamut: str = "fit",
) -> TwoPass[tuple[Array, int]]:
    return TwoPass(
        functools.partial(sample, side=_SAMPLE_SIDE),
        functools.partial(_measure, strength, sigma, space),
        functools.partial(_render, space, gamut),
    )


@documented
def compensate_channels(
    image: ArrayLike,
    *,
    strength: float | Sequence[float] = (0.7, 0.7),
    sigma: float | None = None,
    space: Literal["lab", "opponent"] = "lab",
    gamut: Literal["fit", "clip"] = "fit",
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    r"""Rebuild a lost colour channel from its opponent (3C), as under water or sodium lamps.

    Parameters
    ----------
    $photo
    strength : float or 2 floats, optional
        κ and λ: the share of the local mean that is taken from the red-green and the
        yellow-blue channel. The paper uses (1, 0.7) under water.
    sigma : float, optional
        The width of the local mean, as a share of the image's longer side; by default 0.15.
    space : {"lab", "opponent"}, optional
        "lab" works on a* and b*, keeping L*. "opponent" works on R − G and (R + G)/2 − B, and
        only ever raises a channel; it is quicker, and brightens the image.
    gamut : {"fit", "clip"}, optional
        What becomes of a result outside the RGB cube. "fit" keeps its lightness and hue and gives
        up chroma. "clip" clips each channel, as the paper does.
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
    pair = (strength, strength) if isinstance(strength, int | float | np.number) else strength
    if sigma is not None and check_number("sigma", sigma, 0, above=True) > 1:
        raise ValueError(
            f"`sigma` is {sigma}, but it is a share of the image's longer side, at most 1. "
            f"Divide a width in pixels by that side."
        )
    method = compensation(
        check_numbers("strength", pair, 2, 0, 10),
        0.15 if sigma is None else float(sigma),
        check_choice("space", space, ("lab", "opponent")),
        check_choice("gamut", gamut, ("fit", "clip")),
    )
    return method(image, channel_axis, workers)


@documented
def compensate_red(
    image: ArrayLike, *, alpha: float = 1.0, channel_axis: int = -1, workers: int | None = None
) -> Array:
    r"""Restore the red that water has absorbed, from the green channel.

    Parameters
    ----------
    $photo
    alpha : float, optional
        The strength of the correction.
    $common

    Returns
    -------
    $same

    Notes
    -----
    This is equation (3) of [1]_: :math:`R' = R + \alpha\, (\bar G - \bar R)\, (1 - R)\, G`.

    References
    ----------
    .. [1] $ancuti2020

    Examples
    --------
    >>> from skcolorspec.color import compensate_red
    >>> compensate_red([[[0.0, 0.5, 0.6]]]).round(3)
    array([[[0.25, 0.5 , 0.6 ]]])
    """
    alpha = check_number("alpha", alpha, 0, 1e6)
    picture = check_picture("image", image, channel_axis, workers, spatial=True)
    # Summing down the rows first keeps NumPy's inner loop long.
    red, green, _ = picture.rgb.mean(axis=0, dtype=np.float64).mean(axis=0)
    gain = alpha * (green - red) / white_level(picture.dtype)
    return picture.render(_kernels.cast.BORROW_GREEN, [picture.rgb], (gain, 0))
