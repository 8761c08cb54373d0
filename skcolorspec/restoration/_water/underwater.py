"""Enhancement of underwater photos."""

from typing import Literal

from numpy.typing import ArrayLike

from ..._core.arguments import check_choice, check_number
from ..._core.docs import documented
from ..._core.scene.opening import open_scene
from ..._core.scene.plan import Plan, planned
from .balance import WaterRemoval
from .fusion import Fusion


@planned
@documented
def enhance_underwater(
    image: ArrayLike,
    *,
    method: Literal["auto", "fusion"] = "auto",
    strength: float = 1,
    mask: ArrayLike | None = None,
    ignore_border: bool | None = None,
    channel_axis: int = -1,
    workers: int | None = None,
) -> Plan:
    """Remove the cast and veil of green, blue or turbid water.

    Parameters
    ----------
    $photo
    method : {"auto", "fusion"}, optional
        "auto" at present stretches each channel, rebuilds a lost one from the luminance, and evens
        out cast and contrast locally. Colour is changed through a smooth fit, so that the noise
        of a weak channel is not amplified. "fusion" is the method of [1]_.
    strength : float, optional
        How far to go from the image towards its correction: from 0, which gives it back, to 1.
    $mask
    $border
    $common

    Returns
    -------
    $same

    References
    ----------
    .. [1] C. O. Ancuti, C. Ancuti, C. De Vleeschouwer and P. Bekaert, "Color Balance and Fusion
       for Underwater Image Enhancement", 2018. :DOI:`10.1109/TIP.2017.2759252`

    Examples
    --------
    >>> from skimage import data
    >>> from skcolorspec.restoration import enhance_underwater
    >>> dive = data.astronaut() / 255 * [0.1, 0.5, 0.4] + [0.02, 0.35, 0.3]
    >>> bool(enhance_underwater(dive)[..., 0].mean() > 0.4)
    True
    """
    auto = check_choice("method", method, ("auto", "fusion")) == "auto"
    correction = (WaterRemoval if auto else Fusion)(check_number("strength", strength, 0, 1))
    return Plan(
        open_scene(image, mask, ignore_border, channel_axis, workers, auto=auto), correction
    )
