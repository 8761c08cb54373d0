"""Colour correction by a matrix that is fitted to a chart."""

import functools
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._core.arguments import check_choice, check_switch
from .._core.arrays import as_array, check_samples, require_floats, white_level
from .._core.colorimetry import decode_srgb, encode_srgb, resolve_weights
from .._core.correction import PointOperation
from .._core.docs import documented
from .._core.lazy import per_pixel
from .._core.picture import Picture, check_colors
from .._core.solver import warn
from .._core.steps import chainable
from .._core.stream import Array

_TERMS = {"linear": 3, "root_polynomial": 6}
# The least spread of a chart's colours in any direction, over the largest. That of a ColorChecker
# is about 0.15, and that of its grey row is only noise.
_MIN_SPREAD = 0.02
# The share of a chart's variation that a matrix may leave unexplained. Noise, flare and a camera's
# tone curve leave less than a tenth, and patches in a wrong order leave over a half.
_MAX_MISFIT = 0.2


def _terms(light: Array, count: int) -> Array:
    if count == 3:
        return light
    products = light * np.roll(light, -1, axis=-1)
    return np.concatenate([light, np.sqrt(products.clip(0))], axis=-1)


def kernel_parameters(matrix: Array, linear: bool, offsets: ArrayLike = 0) -> tuple[float, ...]:
    """Return the parameters of `color_matrix` in cast.pyx."""
    factors = np.zeros((3, 7))
    factors[:, : matrix.shape[1]], factors[:, 6] = matrix, offsets
    return *resolve_weights("bt709"), not linear, *factors.ravel()


def transformed(picture: Picture, matrix: Array, linear: bool, clip: bool = True) -> Array:
    """Multiply by a matrix of 3 or 6 columns. Without `clip`, nothing is brought into gamut."""
    if clip:
        parameters = kernel_parameters(matrix, linear)
        return picture.render(_kernels.cast.COLOR_MATRIX, [picture.rgb], parameters)
    require_floats(picture.dtype)
    light = picture.rgb if linear else decode_srgb(picture.rgb)
    light = np.einsum("...k,ck->...c", _terms(light, matrix.shape[1]), matrix.astype(light.dtype))
    result = picture.pixels.copy()
    result[..., :3] = light if linear else encode_srgb(light)
    return picture.as_given(result, picture.dtype)


def _patches(name: str, colors: ArrayLike, linear: bool) -> Array:
    array = as_array(name, colors)
    if array.ndim != 2 or array.shape[1] != 3:
        raise ValueError(f"`{name}` has shape {array.shape}; pass R, G and B as (patches, 3).")
    values = check_samples(name, array, 1) / np.float64(white_level(array.dtype))
    return values if linear else decode_srgb(values)


def _check_variety(name: str, light: Array) -> None:
    """Refuse patches that are too much alike to fix a matrix.

    A coloured light must not matter, so each channel is brought to one size.
    """
    spreads = np.linalg.svd(light / (np.linalg.norm(light, axis=0) + 1e-30), compute_uv=False)
    if spreads[-1] <= _MIN_SPREAD * spreads[0]:
        raise ValueError(
            f"The patches of `{name}` are all grey, or too much alike to fix a matrix. Add red, "
            f"green and blue ones. For a grey card, use `white_balance` with a `mask`."
        )


def _warn_of_misfit(fitted: Array, wanted: Array) -> None:
    misfit = np.sum((fitted - wanted) ** 2) / np.sum((wanted - wanted.mean(axis=0)) ** 2)
    if misfit > _MAX_MISFIT:
        warn(
            f"No matrix fits these patches: the best leaves {min(misfit, 1):.0%} of their "
            f"variation unexplained. Check that `measured` and `reference` list them in the same "
            f"order. The chart may be upside down, or may have been read by columns."
        )


@documented
def fit_color_matrix(
    measured: ArrayLike,
    reference: ArrayLike,
    *,
    method: Literal["linear", "root_polynomial"] = "linear",
    linear: bool = False,
) -> Array:
    """Find the matrix that takes the photographed patches of a chart to their true colours.

    Parameters
    ----------
    measured, reference : (N, 3) array
        The mean colour of each patch in the photo, and the colour that it should have: `uint8`,
        `uint16`, or float in [0, 1]. Leave out patches that are clipped.
    method : {"linear", "root_polynomial"}, optional
        "linear" mixes R, G and B. "root_polynomial" [1]_ also uses √(RG), √(GB) and √(RB). It fits
        more closely, and holds at any exposure as well. They need at least 3 and 6 patches.
    linear : bool, optional
        Whether both are linear in light. By default they are sRGB.

    Returns
    -------
    (3, 3) or (3, 6) array of float
        The least-squares matrix in linear light, with a column for each term in the order above.

    Warns
    -----
    UserWarning
        If no matrix comes near. Then the patches are probably in different orders.

    References
    ----------
    .. [1] G. D. Finlayson, M. Mackiewicz and A. Hurlbert, "Color Correction Using Root-Polynomial
       Regression", 2015. :DOI:`10.1109/TIP.2015.2405336`

    Examples
    --------
    >>> import numpy as np
    >>> from skcolorspec.color import fit_color_matrix
    >>> true = np.array([[0.4, 0.1, 0.1], [0.1, 0.4, 0.1], [0.1, 0.1, 0.4], [0.3, 0.3, 0.3]])
    >>> fit_color_matrix(true * [0.5, 1, 2], true, linear=True).diagonal().round(3)
    array([2. , 1. , 0.5])
    """
    count = _TERMS[check_choice("method", method, _TERMS)]
    linear = check_switch("linear", linear, False)
    given, wanted = _patches("measured", measured, linear), _patches("reference", reference, linear)
    if len(given) != len(wanted):
        raise ValueError(
            f"`measured` has {len(given)} patches, but `reference` has {len(wanted)}. "
            f"Pass the same patches in the same order."
        )
    distinct = len(np.unique(given, axis=0))
    if distinct < count:
        raise ValueError(
            f"`measured` has {distinct} different patches, but {method!r} needs at least {count}."
        )
    _check_variety("measured", given)
    _check_variety("reference", wanted)
    terms = _terms(given, count)
    matrix, _, rank, _ = np.linalg.lstsq(terms, wanted, rcond=1e-6)
    if rank < count:
        raise ValueError(f"`measured` has too few hues for {method!r}. Add patches of others.")
    _warn_of_misfit(terms @ matrix, wanted)
    return matrix.T


def _configure(matrix: ArrayLike, linear: bool, clip: bool) -> list[PointOperation]:
    given = as_array("matrix", matrix)
    given = given.reshape(3, -1) if given.shape in ((9,), (18,)) else given  # as the command has it
    is_numbers = given.dtype.kind in "uif" and np.isfinite(given).all()
    if given.shape not in ((3, 3), (3, 6)) or not is_numbers:
        raise ValueError(
            f"`matrix` has shape {given.shape} and dtype {given.dtype}; pass (3, 3) or (3, 6) "
            f"finite numbers, as `fit_color_matrix` returns them."
        )
    linear, clip = check_switch("linear", linear, False), check_switch("clip", clip, True)
    return [PointOperation(functools.partial(transformed, matrix=given, linear=linear, clip=clip))]


@chainable(_configure)
@per_pixel("image")
@documented
def apply_color_matrix(
    image: ArrayLike,
    matrix: ArrayLike,
    *,
    linear: bool = False,
    clip: bool = True,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Correct colours by a matrix in linear light.

    Parameters
    ----------
    $colors
    matrix : (3, 3) or (3, 6) array
        As `fit_color_matrix` returns it.
    linear : bool, optional
        Whether `image` is linear in light. By default it is sRGB. The result is the same kind.
    clip : bool, optional
        By default a colour that leaves the gamut gives up chroma. If False, the result is the plain
        product, for measuring. It may lie outside [0, 1], so `image` must be floats.
    $common

    Returns
    -------
    $same

    Examples
    --------
    >>> import numpy as np
    >>> from skcolorspec.color import apply_color_matrix
    >>> apply_color_matrix([0.6, 0.2, 0.1], np.diag([2, 1, 1]), linear=True, clip=False)
    array([1.2, 0.2, 0.1])
    """
    (operation,) = _configure(matrix, linear, clip)
    return operation.function(check_colors(image, channel_axis, workers))
