"""Reading and writing one file."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._core.arrays import white_level
from .._core.stream import Array
from .._pipeline.photos import in_color
from ..io._atomic import Announce, atomic_file
from ..io._formats import format_for, shown
from ..io._metadata.record import Metadata
from ..io._read import Photo, read_photo
from ..io._video_formats import container_for
from ..io._write import write_photo
from .settings import Writing

_MUCH = 0.2  # of a photo's pixels
_PROBED_SIDE = 256


def check_output(path: Path, overwrite: bool, video: bool = False) -> None:
    """Refuse an output before any work is done for it."""
    if video:
        container_for(path)
    else:
        format_for(path)
    check_free(path, overwrite)


def check_free(path: Path, overwrite: bool) -> None:
    """Refuse a name that no new file can get."""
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
def dated_like(source: Path, target: Path, writing: Writing) -> Iterator[None]:
    """Give what is written the source's modification time, the only date that some photos have."""
    status = source.stat() if source.exists() else None  # else reading it will give the reason
    yield
    if status and not writing.strip_metadata:
        with contextlib.suppress(OSError):  # some network drives refuse
            os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))


def copy_file(source: Path, copy: Path, writing: Writing, announce: Announce) -> None:
    with source.open("rb") as original, atomic_file(copy, writing.overwrite, announce) as file:
        shutil.copyfileobj(original, file)


def write_result(
    path: Path, pixels: Array, source: Photo, writing: Writing, announce: Announce = None
) -> list[str]:
    """Write a result with the metadata of its photo, and return notes on what was not kept."""
    metadata = source.metadata
    if writing.compare:  # a figure lies on no map
        metadata = replace(metadata, raster=None)
    elif writing.strip_metadata and metadata.raster:  # no-data and further channels are pixels
        metadata = replace(metadata, raster=metadata.raster._replace(place=()))
    if writing.strip_metadata:
        metadata = Metadata(raster=metadata.raster, origin=metadata.origin)
    return write_photo(
        path,
        pixels,
        metadata,
        writing.overwrite,
        quality=writing.quality or source.metadata.quality_in(format_for(path)),
        profile=source.profile,
        announce=announce,
    )


def clipping_notes(before: Array, after: Array) -> list[str]:
    """Return a note if many pixels have a channel at black or white, and did not have."""
    stride = max(max(before.shape[:2]) // _PROBED_SIDE, 1)
    ends = []
    for pixels in (before, after):
        values = in_color(pixels[::stride, ::stride])[..., :3] / white_level(pixels.dtype)
        ends.append(np.abs(values - 0.5) > 0.5 - 0.5 / 255)
    clipped = (ends[1] & ~ends[0]).any(axis=-1).mean()
    if clipped <= _MUCH:
        return []
    return [f"the correction clips {clipped:.0%} of it. Make one from photos that are more like it"]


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
