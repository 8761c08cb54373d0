"""Estimate the illuminant at each pixel."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from .._core.arguments import check_choice, check_switch
from .._core.arrays import float_type
from .._core.blocked.array_image import ArrayImage
from .._core.blocked.opening import open_image
from .._core.docs import documented
from .._core.running import for_estimating
from .._core.steps import Step
from .._core.stream import Array, stream
from ._illuminant.local_balance import LocalWhiteBalance

MAP_METHODS = ("auto", "multiple_lights")


@documented
def estimate_illuminant_map(
    image: ArrayLike,
    *,
    method: Literal["auto", "multiple_lights"] = "auto",
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    linear: bool = False,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Array:
    """Estimate the colour of the light at each pixel, as in a room with a window and a lamp.

    Parameters
    ----------
    $photo
    method : {"auto", "multiple_lights"}, optional
        "auto" lets the result of `estimate_illuminant` vary smoothly with the colour of bright,
        nearly grey surfaces, if the picture seems to have two lights. "multiple_lights" [1]_
        always assumes two. Its steps were not checked against the paper: see :doc:`/published`.
    mask : (M, N) array of bool, optional
        True on the pixels to use. Those that alpha hides are left out.
    ignore_border : bool, optional
        Whether to leave out a frame, bars or no-data around the picture. By default only
        ``method="auto"`` does.
    linear : bool, optional
        Whether `image` is already linear in light. By default it is decoded as sRGB.
    $common

    Returns
    -------
    (M, N, 3) array of float
        The illuminant in linear RGB, of unit length, with its channels on `channel_axis`.

    References
    ----------
    .. [1] A. Gijsenij, R. Lu and T. Gevers, "Color Constancy for Multiple Light Sources", IEEE
       Transactions on Image Processing 21(2), 2012.

    Examples
    --------
    >>> import numpy as np
    >>> from skimage import data
    >>> from skcolorspec.color import estimate_illuminant_map
    >>> lights = np.linspace([1, 0.8, 0.5], [0.5, 0.8, 1], 512)
    >>> scene = data.camera()[..., None] / 255 * lights
    >>> found = estimate_illuminant_map(scene, method="multiple_lights", linear=True)
    >>> int(found[100, 20].argmax()), int(found[100, -20].argmax())
    (0, 2)
    """
    correction = LocalWhiteBalance(
        check_choice("method", method, MAP_METHODS), check_switch("linear", linear, False)
    )
    opened = open_image(image, mask, channel_axis, workers, lazy=False, only_estimates=True)
    assert isinstance(opened, ArrayImage)
    selected = for_estimating(opened, Step([correction], ignore_border).ignores_border)
    planes, grid = correction.summarize(selected).overall()
    result = np.empty((*opened.shape, 3), float_type(opened.input_dtype))
    stream(None, [grid.source(planes, opened.block)], [result], threads=opened.threads)
    result /= np.sqrt(np.einsum("ijc,ijc->ij", result, result))[..., None]
    return opened.input.as_given(result, result.dtype)
