"""What the command was told. Nothing changes it once the work has begun."""

import functools
import json
import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from .._core.blocked.block import both
from .._core.stream import Array
from .._operations import OPERATIONS
from .._pipeline.binding import Bound
from .._pipeline.pipeline import Pipeline
from .._pipeline.treatment import Treatment
from ..io._state import digest

#: The flags that the studio takes over from the command that filled a folder.
LASTING = "recursive", "raw", "format", "quality", "strip_metadata", "keep_gamut", "ignore_border"
#: Those that a command may gain or lose, and still be the same.
_INCIDENTAL = {"overwrite", "workers", "scheduler", "report", "plan", "usage_error", "inputs"}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A field is named as its flag. A command that lacks the flag has the default."""

    command: str
    fingerprint: str = ""  # the same command has the same
    workers: int | None = None
    scheduler: str | None = None
    # What is read.
    inputs: tuple[Path, ...] = ()
    recursive: bool = False
    videos: bool = False
    raw: bool = False
    max_megapixels: float = 500
    keep_gamut: bool = False
    restores_jpeg: bool = False
    start: float = 0
    duration: float | None = None
    # What is done: one `pipeline` for all files, unless the `treatment` of ``enhance`` chooses.
    pipeline: Pipeline = field(default_factory=Pipeline)
    treatment: Treatment = field(default_factory=Treatment)
    valid: Array | None = None  # the pixels of --mask
    ignore_border: bool | None = None
    smoothing: float = 1
    same: bool = False
    like: tuple[Path, ...] = ()
    # What is written.
    output: Path | None = None
    names_folder: bool = False  # whether `output` ended in a slash
    overwrite: bool = False
    format: str | None = None
    quality: int | None = None
    codec: str | None = None
    sdr: bool = False
    compare: bool = False
    strip_metadata: bool = False
    dry_run: bool = False
    report: Path | None = None
    plan: Path | None = None
    preview_side: int = 0
    save_lut: Path | None = None
    save_recipe: Path | None = None
    save_parameters: Path | None = None
    # Of ``colorize``.
    method: str = "auto"
    hints: Path | None = None
    exemplar: Path | None = None
    save_mask: Path | None = None
    seed: int = 0
    # Of ``studio``.
    port: int = 0
    no_browser: bool = False

    @property
    def max_pixels(self) -> float:
        return self.max_megapixels * 1e6

    @property
    def is_shared(self) -> bool:
        """Whether all files get one estimate."""
        return self.same or bool(self.like)

    @property
    def copies(self) -> bool:
        """Whether a file that gets no steps is copied, and not encoded again."""
        is_idle = not (self.pipeline.steps or self.restores_jpeg or self.quality)
        return (is_idle or self.command == "enhance") and not (self.compare or self.strip_metadata)

    @property
    def lasting_options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in LASTING if getattr(self, name) is not None}

    @property
    def own_parameters(self) -> Path | None:
        """Where to save the parameters, if each file has its own."""
        return None if self.is_shared else self.save_parameters

    @property
    def saved(self) -> list[Path]:
        return [path for path in (self.save_lut, self.save_recipe, self.save_parameters) if path]

    def common(self, with_data: Array | None, workers: int | None) -> dict[str, Any]:
        """Return the keywords of a pipeline's call, given the pixels of a file that hold data."""
        mask = both(with_data, self.valid)
        return {"mask": mask, "ignore_border": self.ignore_border, "workers": workers}


def _pipeline(given: dict[str, Any]) -> Pipeline:
    if operation := OPERATIONS.get(given["command"]):
        values = {o.keyword: given[o.keyword] for o in operation.options}
        return Pipeline(Bound.named(operation.name, values, lenient=True).as_callable())
    if given["command"] == "match":
        from ..color._match import match_colors
        from ._series import reference_of

        chosen = {"method": given["method"], "linear": given["linear"]}
        return Pipeline(functools.partial(match_colors, **reference_of(given), **chosen))
    if given.get("lut"):
        from ..color._lut import apply_lut
        from ..io._luts import read_lut

        step = functools.partial(apply_lut, strength=given["strength"])
        return Pipeline(*(functools.partial(step, lut=read_lut(path)) for path in given["lut"]))
    return Pipeline(*given.get("steps") or (), *map(Pipeline.load, given.get("recipe") or ()))


def _fingerprint(given: dict[str, Any]) -> str:
    """Several files stand for their folders, since a pattern finds more of them over time."""

    def plain(value: Any) -> Any:
        return os.path.abspath(value) if isinstance(value, Path) else Bound.of(value).as_named()

    inputs = given["inputs"]
    places = {path if len(inputs) == 1 or os.path.isdir(path) else path.parent for path in inputs}
    flags = {name: value for name, value in given.items() if value and name not in _INCIDENTAL}
    return digest(json.dumps([sorted(places), flags], default=plain, sort_keys=True).encode())


def settled(given: dict[str, Any]) -> Settings:
    """Read the files that the parsed flags name, and work out the steps."""
    known = {own.name: given[own.name] for own in fields(Settings) if own.name in given}
    if given.get("mask"):
        from ._files import read_mask

        known["valid"] = read_mask(given["mask"], given["max_megapixels"] * 1e6)
    if given["command"] == "enhance":
        known["treatment"] = Treatment.check(given["strength"], given["only"], given["skip"])
    elif given["command"] in (*OPERATIONS, "apply", "match"):
        known["pipeline"] = _pipeline(given)
    return Settings(**known, fingerprint=_fingerprint(given))
