"""What "auto" dehazing adds at night, when the haze takes the colour of each lamp."""

from ..._core.filters import quantiles
from ..._core.stream import Array, Port, interleaved, to_planes
from ..._core.thumbnail.thumbnail import Thumbnail, above
from ...color._compensate import Compensation
from . import tuning as tuned
from .model import COMPENSATION
from .sky import FIRM


def lamp_light(thumbnail: Thumbnail, paleness: float) -> float:
    """Say how far a hazy picture is lit by lamps: it is dark, has shadows, and has bright spots."""
    typical = quantiles(thumbnail.values(thumbnail.rgb.max(axis=0), 2), 0.5)
    bright, brightest = quantiles(thumbnail.values(thumbnail.luminance, 2), [0.85, 0.999])
    night = (1 - above(typical, tuned.NIGHT_LEVEL, FIRM)) * (
        1 - above(paleness, tuned.NIGHT_PALENESS, FIRM)
    )
    return float(night * above(brightest / (bright + 0.01), tuned.LAMPS, FIRM))


def compensation_shifts(thumbnail: Thumbnail, weight: float) -> Array | None:
    """Return what 3C takes from the two opponent channels, at a fraction of its usual strength."""
    if weight == 0:
        return None
    method, threads = Compensation((COMPENSATION * weight,) * 2), thumbnail.threads
    opponents = method.opponents(thumbnail.rgb, threads)
    return method.shifts(opponents, max(thumbnail.grid.shape), threads)


def shifted(rgb: Array, shifts: Array | Port) -> Array:
    kernel, parameters = Compensation().subtraction
    return to_planes(kernel, [interleaved(rgb), shifts], 3, parameters, threads=1)


def night_exposure(thumbnail: Thumbnail, direct_fraction: float, night: float) -> Array:
    """Return a factor that gives back some of the glow, which at night is most of the light."""
    away_from_lamps = (1 - thumbnail.blur(thumbnail.luminance, tuned.COLOR_BLUR)).clip(0)
    return direct_fraction ** (night * away_from_lamps)
