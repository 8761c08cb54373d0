"""Lift dark and backlit photos."""

from typing import Literal

from numpy.typing import ArrayLike

from ..._core.arguments import check_choice, check_number, check_switch
from ..._core.docs import documented
from ..._core.running import correct
from ..._core.steps import Corrections, chainable
from ..._core.stream import Array
from .._denoising.denoise import Denoising
from .._grain.denoise import LuminanceDenoising
from . import tuning as tuned
from .deblock import DeblockingLift
from .lift import ShadowLift
from .lime import Lime


def _configure(method: str, strength: float, denoise: bool | None) -> Corrections:
    is_auto = check_choice("method", method, ("auto", "lime")) == "auto"
    strength = check_number("strength", strength, 0, 1)
    lift = ShadowLift(strength=strength) if is_auto else Lime(strength=strength)
    if not (check_switch("denoise", denoise, is_auto) and strength):
        return [lift]
    # The noise is measured after the lift, which has made it larger than the steps of a byte.
    # With noise so strong and uneven, a second pass over the grain gains nothing.
    grain = LuminanceDenoising(
        finds_border=is_auto,
        margin=tuned.NOISE_MARGIN,
        shadow_slack=tuned.SHADOW_SLACK,
        refines=False,
        strength=strength,
    )
    return [DeblockingLift(strength=strength) if is_auto else lift, Denoising(), grain]


@chainable(_configure)
@documented
def enhance_low_light(
    image: ArrayLike,
    *,
    method: Literal["auto", "lime"] = "auto",
    strength: float = 1,
    denoise: bool | None = None,
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    channel_axis: int | None = -1,
    workers: int | None = None,
) -> Array:
    """Brighten a dark or backlit photo, and keep its highlights and its hue.

    Parameters
    ----------
    $gray_or_photo
    method : {"auto", "lime"}, optional
        "auto" raises the exposure as far as the highlights allow, and lifts the shadows, but not
        their flare. Black stays black, and a night scene still looks like night. "lime" [1]_
        divides by the illumination, which is brighter. Its steps were not checked against the
        paper: see :doc:`/published`.
    strength : float, optional
        How far to lift, from 0, which gives the image back, to 1.
    denoise : bool, optional
        Whether to remove the noise that the lift brings out, by `denoise_chroma` and
        `denoise_luminance`, and to smooth JPEG's blocks in the shadows first. That takes most of
        the time. By default only "auto" does.
    $mask
    $border
    $common

    Returns
    -------
    $same

    References
    ----------
    .. [1] X. Guo, Y. Li and H. Ling, "LIME: Low-Light Image Enhancement via Illumination Map
       Estimation", 2017. :DOI:`10.1109/TIP.2016.2639450`

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.restoration import enhance_low_light
    >>> dark = data.astronaut() // 8
    >>> bool(enhance_low_light(dark).mean() > 6 * dark.mean())
    True
    """
    corrections = _configure(method, strength, denoise)
    return correct(corrections, image, mask, ignore_border, channel_axis, workers)
