from . import color, exposure, io, metrics, restoration, video
from ._config import __version__, show_config

__all__ = [
    "__version__",
    "color",
    "exposure",
    "io",
    "metrics",
    "restoration",
    "show_config",
    "video",
]
