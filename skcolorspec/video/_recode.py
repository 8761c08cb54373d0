"""From one video file to another.

The file is decoded twice, side by side: once ahead, to measure, and once to render. So only
small digests are held in between, where a second of 4K frames would take a gigabyte.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, Protocol

import numpy as np

from .._core.stream import Array
from .._core.threads import resolve_workers
from .._pipeline.photos import unwrapped, wrapped
from ..io._atomic import Announce, atomic_file
from ..io._places import is_same_file
from ..io._video_formats import VideoFileError
from . import _mp4
from ._camera_boxes import CameraBoxes
from ._choosing import ShotByShot
from ._colors import Colors
from ._corrector import Renderer
from ._encoders import Encoding, find_encoder
from ._hdr import DynamicRange, dynamic_metadata_notes, side_data
from ._inventory import MAX_GROWTH, Inventory
from ._reader import Reader, Source
from ._records import Timed
from ._rotation import Rotation
from ._survey import first_frame, survey
from ._tracks import lasting
from ._writer import PictureTrack, Unsuitable, Writer

_EQUIRECTANGULAR = bytes(4)  # how FFmpeg's record of a projection starts
_WORTH_A_WORD = 1e6  # bytes

Callback = Callable[[int, int | None], object]


class FrameEditor(Protocol):
    """What changes the frames: a corrector, or a colorization."""

    common: dict[str, Any]  # has the options "mask" and "workers"

    @property
    def is_identity(self) -> bool: ...

    @property
    def wraps_spheres(self) -> bool:
        """Whether the frames of a 360° video are extended past their seam."""

    def renderers(self, timed: Timed, few_bits: bool) -> Iterator[Renderer]: ...


class RecodingJob(NamedTuple):
    source: Source
    target: Path
    encoding: Encoding
    overwrite: bool = True
    compare: bool = False
    announce: Announce = None


def _check(job: RecodingJob) -> None:
    source, (container, codec, *_) = job.source.path, job.encoding
    if source.exists() and is_same_file(job.target, source):
        raise VideoFileError(job.target, "it is the input. Choose another name for the result")
    if container == "avi" and codec and find_encoder(codec).canonical_name == "hevc":
        raise VideoFileError(job.target, "an AVI cannot hold HEVC. Use .mp4, .mov or .mkv")


def _is_same(result: Array, rgb: Array) -> bool:
    """Tell whether a frame is unchanged. One row is enough to tell nearly all that are not."""
    middle = len(rgb) // 2
    return np.array_equal(result[middle], rgb[middle]) and np.array_equal(result, rgb)


class _Recoding:
    """One job. `notes` gathers what could not be kept."""

    def __init__(self, job: RecodingJob, corrector: FrameEditor) -> None:
        _check(job)
        self._threads = threads = resolve_workers(corrector.common.get("workers"))
        first = first_frame(job.source)
        if job.encoding.container == "avi":  # it cannot start late
            job = job._replace(source=job.source._replace(advance=first.pts * first.time_base))
        self._job, self._corrector = job, corrector
        colors, rotation = Colors(first, threads), Rotation(first)
        dynamic_range, shape = DynamicRange(first, job.encoding.sdr, threads), colors.shape
        if dynamic_range.is_tone_mapped:
            colors.tag_as_bt709()
        elif job.compare:
            colors.name_matrix()
        if job.compare:
            shape = rotation.side_by_side(*[np.broadcast_to(False, shape)] * 2).shape
        self._picture = PictureTrack(shape, colors, dynamic_range, rotation)
        self._projection = side_data(first, "SPHERICAL")
        self._wraps = self._projection.startswith(_EQUIRECTANGULAR) and corrector.wraps_spheres
        self.notes = dynamic_metadata_notes(first)
        if not corrector.is_identity:
            self.notes += dynamic_range.forget_light_levels()
        if any(part.is_alpha for part in first.format.components):
            self.notes.append("its alpha is left out")

    def _for_editing(self, rgb: Array) -> Array:
        rgb = self._picture.dynamic_range.for_editing(rgb)
        return wrapped(rgb) if self._wraps else rgb

    def _rendered(self, render: Renderer, rgb: Array) -> Array:
        _, _, dynamic_range, rotation = self._picture

        def stored(edited: Array) -> Array:
            edited = unwrapped(edited, rgb.shape[1]) if self._wraps else edited
            return dynamic_range.for_storing(edited, rgb)

        before = self._for_editing(rgb)
        after = stored(render(before))
        return rotation.side_by_side(stored(before), after) if self._job.compare else after

    def _prepare(self) -> None:
        corrector, (_, colors, _, rotation) = self._corrector, self._picture
        if isinstance(corrector, ShotByShot) and corrector.plan is None:
            survey(self._job.source, corrector, lambda _: None)
        mask = corrector.common["mask"]
        if mask is not None:
            mask = rotation.stored_mask(mask, colors.shape, self._job.source.path)
            corrector.common["mask"] = wrapped(mask) if self._wraps else mask

    def _encode(self, reader: Reader, writer: Writer, callback: Callback | None) -> None:
        to_rgb = self._picture.colors.to_rgb
        with Reader(self._job.source, self._threads) as ahead:
            timed = ((frame.time, self._for_editing(to_rgb(frame))) for frame in ahead.frames())
            renderers = self._corrector.renderers(timed, few_bits=False)
            pairs = zip(reader.frames(writer.copy), renderers, strict=True)
            for done, (frame, render) in enumerate(pairs, 1):
                rgb = to_rgb(frame)
                result = self._rendered(render, rgb)
                writer.write(result, frame, _is_same(result, rgb))
                if callback is not None:
                    callback(done, reader.length and max(reader.length, done))
        writer.finish()

    def _add_boxes(self, file: BinaryIO, reader: Reader) -> None:
        job, is_sphere = self._job, self._projection.startswith(_EQUIRECTANGULAR)
        own = CameraBoxes(job.source.path if reader.demuxer == "mov" else None)
        holds_boxes, strip = job.encoding.container in ("mp4", "mov"), job.encoding.strip_metadata
        self.notes += [] if strip else own.notes(holds_boxes)
        if holds_boxes:
            metadata = None if strip else lasting(reader.container.metadata, "mp4", self.notes)
            hdr = self._picture.dynamic_range
            additions = own.additions(metadata, is_sphere, not job.compare, hdr.stays_hdr)
            additions.description.extend(hdr.mastering.boxes() if hdr.stays_hdr else [])
            _mp4.finish(file, additions)
        is_marked = holds_boxes and (is_sphere or reader.demuxer == "mov")
        if self._projection and not (is_marked or job.compare):
            remedy = "" if holds_boxes else "; .mp4 keeps it"
            self.notes.append(f"it is no longer marked as a 360° video{remedy}")

    def _check_size(self, size: int, own: int) -> None:
        job = self._job
        is_limited = not (job.encoding.quality or job.compare or job.source.is_trimmed)
        if is_limited and size > max(MAX_GROWTH * own, _WORTH_A_WORD):
            self.notes.append(f"its result is {size / own:.1f} times as large; choose a quality")

    def run(self, callback: Callback | None) -> None:
        job, inventory = self._job, Inventory(self._job.source)
        with (
            Reader(job.source, self._threads) as reader,
            atomic_file(job.target, job.overwrite, job.announce) as part,
        ):
            with Writer(part, reader, self._picture, job.encoding) as writer:
                writer.start(inventory, self._threads)
                self._prepare()
                self._encode(reader, writer, callback)
            self.notes += sorted(reader.notes) + writer.notes
            self._add_boxes(part, reader)
            self._check_size(part.seek(0, 2), inventory.size)


def recode(job: RecodingJob, corrector: FrameEditor, callback: Callback | None) -> list[str]:
    """Return what could not be kept."""
    recoding = _Recoding(job, corrector)
    try:
        recoding.run(callback)
    except Unsuitable as refusal:
        raise VideoFileError(job.target, str(refusal)) from None
    return recoding.notes
