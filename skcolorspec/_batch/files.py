"""Reading and writing one file."""

import contextlib
import errno
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._core.arrays import white_level
from .._core.stream import Array
from ..io._atomic import remove_leftovers
from ..io._formats import format_for, shown
from ..io._metadata.record import Metadata
from ..io._read import Photo, read_photo
from ..io._video_formats import container_for
from ..io._write import write_photo
from ._messages import say
from ._settings import Settings

_MUCH = 0.2  # of a photo's pixels
_PROBED_SIDE = 256


def check_output(path: Path, overwrite: bool, video: bool = False) -> None:
    """Refuse an output before any work is done for it."""
    (container_for if video else format_for)(path)
    check_free(path, overwrite)


def check_free(path: Path, overwrite: bool) -> None:
    with contextlib.suppress(FileNotFoundError):
        path.lstat()  # which refuses a name that is too long
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    if not overwrite and os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), path)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:  # which --overwrite would not mend
        raise OSError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), error.filename) from None


@contextlib.contextmanager
def dated_like(source: Path, target: Path, settings: Settings) -> Iterator[None]:
    """Give what is written the source's modification time, the only date that some photos have."""
    status = source.stat() if source.exists() else None  # else reading it will give the reason
    yield
    if status and not settings.strip_metadata:
        with contextlib.suppress(OSError):  # some network drives refuse
            os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))


def labelled_notes(path: Path, notes: list[str]) -> list[str]:
    return [f"{shown(path)}: {note}." for note in notes]


def warn_of(path: Path, notes: list[str]) -> None:
    for note in labelled_notes(path, notes):
        say(f"warning: {note}")


def read_restored(path: Path, settings: Settings, workers: int | None) -> Photo:
    from ..restoration._jpeg.restore import restored_photo

    return restored_photo(path, "uint8", settings.max_pixels, settings.keep_gamut, workers)


def load(path: Path, settings: Settings) -> Photo:
    photo = read_photo(path, settings.max_pixels)
    warn_of(path, photo.losses)
    return replace(photo, pixels=photo.editable)


def save(path: Path, pixels: Array, settings: Settings, source: Photo | None = None) -> None:
    """Write a picture of our own making, or with its `source` the command's result."""
    make_folder(path.parent)
    remove_leftovers([path])
    notes = (
        write_result(path, pixels, source, settings)
        if source
        else write_photo(path, pixels, None, settings.overwrite)
    )
    warn_of(path, notes)


def write_result(path: Path, pixels: Array, source: Photo, settings: Settings) -> list[str]:
    metadata = source.metadata
    if settings.compare:  # a figure lies on no map
        metadata = replace(metadata, raster=None)
    elif settings.strip_metadata and metadata.raster:  # no-data and further channels are pixels
        metadata = replace(metadata, raster=metadata.raster._replace(place=()))
    if settings.strip_metadata:
        metadata = Metadata(raster=metadata.raster, origin=metadata.origin)
    quality = settings.quality or source.metadata.quality_in(format_for(path))
    return write_photo(
        path, pixels, metadata, settings.overwrite, quality=quality, profile=source.profile
    )


def in_color(pixels: Array) -> Array:
    return pixels if pixels.ndim == 3 else np.broadcast_to(pixels[..., None], (*pixels.shape, 3))


def clipping_note(before: Array, after: Array) -> list[str]:
    """Count the pixels that have a channel at black or white, and did not have."""
    stride = max(max(before.shape[:2]) // _PROBED_SIDE, 1)
    ends = []
    for pixels in (before, after):
        values = in_color(pixels[::stride, ::stride])[..., :3] / white_level(pixels.dtype)
        ends.append(np.abs(values - 0.5) > 0.5 - 0.5 / 255)
    clipped = (ends[1] & ~ends[0]).any(axis=-1).mean()
    note = f"the correction clips {clipped:.0%} of it. Make one from photos that are more like it"
    return [note] * bool(clipped > _MUCH)


def write_edit(
    source: Path, target: Path, photo: Photo, result: Array, settings: Settings
) -> list[str]:
    """Write what a batch command has made of a photo, and return the warnings."""
    is_lut = any("lut" in getattr(step, "keywords", ()) for step in settings.pipeline.steps)
    of_source = clipping_note(photo.editable, result) if settings.is_shared or is_lut else []
    if settings.compare:
        from ._figure import side_by_side  # fonts are slow to import

        result = side_by_side([[("input", photo.editable), (settings.command, result)]])
    make_folder(target.parent)
    with dated_like(source, target, settings):
        notes = write_result(target, result, photo, settings)
    return labelled_notes(source, photo.losses + of_source) + labelled_notes(target, notes)


def read_mask(path: Path, max_pixels: float) -> Array:
    """Return the pixels that are opaque in a layer; in any other image, those nearer white."""
    pixels = read_photo(path, max_pixels).pixels
    half = white_level(pixels.dtype) / 2
    if pixels.shape[2:] == (4,) and (pixels[..., 3] <= half).any():
        mask = pixels[..., 3] > half
    else:
        mask = (pixels if pixels.ndim == 2 else pixels[..., :3].max(axis=-1)) > half
    if not mask.any():
        raise ValueError(
            f"{shown(path)}: this mask is all black or transparent. "
            f"Paint the part to estimate from white."
        )
    return mask


def check_fits(mask: Array | None, pixels: Array, path: Path) -> None:
    if mask is not None and mask.shape != pixels.shape[:2]:
        raise ValueError(
            f"{shown(path)}: it is {pixels.shape[1]}×{pixels.shape[0]} pixels, but --mask is "
            f"{mask.shape[1]}×{mask.shape[0]}. Make the mask the size of the upright photo."
        )
