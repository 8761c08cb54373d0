"""What a run was told, in parts. A field is named as its flag, and nothing changes it later."""

import functools
from dataclasses import dataclass, field
from pathlib import Path

from .._core.steps import Steps
from .._core.stream import Array
from .._pipeline.treatment import Treatment
from ..io._read import MAX_PIXELS
from .digests import digests_of


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """Which files are done."""

    paths: tuple[Path, ...] = ()
    recursive: bool = False
    videos: bool = False
    raw: bool = False
    #: Whether no flag would let a folder's videos and raw files be done.
    only_photos: bool = False

    @property
    def folders(self) -> list[Path]:
        return [path for path in self.paths if path.is_dir()]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a file is read."""

    max_pixels: float = MAX_PIXELS
    keep_gamut: bool = False
    start: float = 0
    duration: float | None = None


@dataclass(frozen=True, kw_only=True)
class Correcting:
    """What is done to a file: the same `steps` for all, unless a `treatment` chooses."""

    steps: Steps = ()
    treatment: Treatment | None = None
    #: Whether `steps` have been fitted on a series. A treatment then only chooses the decoder.
    is_shared: bool = False
    mask: Array | None = None
    ignore_border: bool | None = None
    smoothing: float = 1

    @functools.cached_property
    def digests(self) -> dict[str, str]:
        """Digests of all that no text can hold: the mask, a LUT or a reference, and the fits."""
        return digests_of(self.steps, self.mask)


@dataclass(frozen=True, kw_only=True)
class Writing:
    """Where and how results are written."""

    output: Path | None = None
    names_folder: bool = False  # whether `output` ended in a slash
    overwrite: bool = False
    format: str | None = None
    default_format: str | None = None  # None keeps that of each input
    quality: int | None = None
    codec: str | None = None
    sdr: bool = False
    compare: bool = False
    strip_metadata: bool = False


@dataclass(frozen=True, kw_only=True)
class Sharing:
    """From which files one estimate is made for all."""

    same: bool = False
    like: tuple[Path, ...] = ()

    @property
    def is_asked(self) -> bool:
        return self.same or bool(self.like)


@dataclass(frozen=True, kw_only=True)
class Saving:
    """The files in which the correction itself is saved."""

    lut: Path | None = None
    recipe: Path | None = None
    parameters: Path | None = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.lut, self.recipe, self.parameters) if path]


@dataclass(frozen=True, kw_only=True)
class Settings:
    command: str
    fingerprint: str = ""  # the same command line has the same
    inputs: Inputs = field(default_factory=Inputs)
    reading: Reading = field(default_factory=Reading)
    correcting: Correcting = field(default_factory=Correcting)
    writing: Writing = field(default_factory=Writing)
    sharing: Sharing = field(default_factory=Sharing)
    saving: Saving = field(default_factory=Saving)
    dry_run: bool = False
    plan: Path | None = None
    report: Path | None = None
    preview_side: int = 0  # in pixels; the run sets it from the number of files
    workers: int | None = None
    scheduler: str | None = None

    @property
    def writes_results(self) -> bool:
        return self.writing.output is not None and not self.dry_run

    @property
    def saves_own_parameters(self) -> bool:
        """Whether parameters are to be saved, and each file has its own."""
        return self.saving.parameters is not None and not self.sharing.is_asked

    @property
    def copies(self) -> bool:
        """Whether a file that gets no steps is copied, and not encoded again."""
        correcting, writing = self.correcting, self.writing
        if writing.compare or writing.strip_metadata:
            return False
        return correcting.treatment is not None or not (correcting.steps or writing.quality)
