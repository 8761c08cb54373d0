from . import (
    color,
    compat,
    differentiable,
    exposure,
    io,
    metrics,
    reference,
    restoration,
    studio,
    video,
)
from ._accelerated.patching import accelerate
from ._config import __version__, show_config
from ._pipeline.pipeline import Pipeline
from ._pipeline.suggest import enhance, suggest
from ._stacks.mapping import map_images

__all__ = [
    "Pipeline",
    "__version__",
    "accelerate",
    "color",
    "compat",
    "differentiable",
    "enhance",
    "exposure",
    "io",
    "map_images",
    "metrics",
    "reference",
    "restoration",
    "show_config",
    "studio",
    "suggest",
    "video",
]
