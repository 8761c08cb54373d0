"""Read a file as a viewer shows it."""

import contextlib
import functools
import io
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np

from .._core.arguments import check_number
from .._core.docs import documented
from .._core.solver import warn
from .._core.stream import Array
from ._bytes import Damaged, Unreadable
from ._codecs import codec
from ._codecs.common import Opened
from ._formats import HEAD_SIZE, REFUSED, ImageFileError, kind_of, shown
from ._metadata import exif, xmp
from ._metadata.raster import NoDataValue, Raster
from ._metadata.record import Metadata
from ._profiles import exceeds_srgb, is_srgb, stated_codes, to_srgb
from ._samples import convert, highlights_note, upright
from ._spaces import adobe_rgb_profile, hdr_for

if TYPE_CHECKING:
    from ..color._tone_map import Hdr
    from ._codecs.jpeg_coefficients import Rebuild

Source = str | os.PathLike[str] | BinaryIO

MAX_PIXELS = 500_000_000

_SCREEN_DPI = ((72, 72), (96, 96))  # what programs write beside EXIF when they know no better


@dataclass(frozen=True)
class Photo:
    pixels: Array
    metadata: Metadata  # to carry into an edited copy
    notes: list[str]  # what could not be honoured
    profile: bytes | None = None  # of `pixels`, if they were left in a space other than sRGB
    clipped: bool = False  # whether it had colours that sRGB lacks, and lost them

    @property
    def no_data(self) -> NoDataValue | None:
        return self.metadata.raster.no_data if self.metadata.raster else None

    @property
    def with_data(self) -> Array | None:
        """The pixels that are not no-data, if some are and some are not."""
        return self.no_data.valid if self.no_data and self.no_data.valid.any() else None

    @property
    def is_full_sphere(self) -> bool:
        """Whether its left and right edges meet."""
        return xmp.is_full_circle(self.metadata.xmp or b"")

    @property
    def is_from_camera(self) -> bool:
        with contextlib.suppress(Damaged):
            return exif.statements(self.metadata.exif or b"").is_from_camera
        return False

    @property
    def losses(self) -> list[str]:
        """The `notes`, and what no edit of it keeps."""
        return self.notes + (
            highlights_note(self.editable) if self.pixels.dtype.kind == "f" else []
        )

    @property
    def editable(self) -> Array:
        """The pixels, with a number in range for any no-data."""
        return self.no_data.cleared(self.pixels) if self.no_data else self.pixels


def name_of(source: Source) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return shown(name) if isinstance(name, str | os.PathLike) else "the open file"


def _open(source: Source) -> BinaryIO:
    if isinstance(source, str | os.PathLike):
        return Path(source).open("rb")
    if isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
        raise TypeError(
            f"The file is {type(source).__name__}; pass a path, or a file opened with 'rb'."
        )
    return io.BytesIO(source.read())  # from where it stands, and whether or not it can seek


@contextlib.contextmanager
def explained(name: str, kind: str | None) -> Iterator[None]:
    try:
        yield
    except Unreadable as refusal:
        raise ImageFileError(f"{name}: {refusal}.") from None
    except (MemoryError, ImportError):
        raise
    except Exception as error:  # each decoder has its own ways to fail
        detail = " ".join(str(error).split()) or type(error).__name__
        raise ImageFileError(
            f"{name}: this {kind} file is truncated or damaged ({detail}). Copy or export it again."
        ) from error


def _statements(metadata: Metadata, notes: list[str]) -> exif.Statements:
    try:
        return exif.statements(metadata.exif) if metadata.exif else exif.Statements()
    except Damaged:
        notes.append("its EXIF data is damaged, and was left out")
        metadata.exif = None
        return exif.Statements()


def _turned(raster: Raster, orientation: int, lost: list[str]) -> Raster:
    if raster.place:
        lost.append("place on the map, which holds for the pixels before they were turned upright")
    no_data, further = raster.no_data, raster.further
    return Raster(
        raster.shape[:: -1 if orientation > 4 else 1],
        (),
        no_data and no_data._replace(samples=upright(no_data.samples, orientation)),
        None if further is None else upright(further, orientation),
    )


class _Header(NamedTuple):
    opened: Opened
    orientation: int
    hdr: "Hdr | None" = None


def _interpret(opened: Opened, notes: list[str]) -> _Header:
    """Settle orientation, colour space and resolution, from all the places that may state them."""
    metadata = opened.metadata
    stated = _statements(metadata, notes)
    orientation = (
        opened.orientation or stated.orientation or xmp.orientation(metadata.xmp or b"") or 1
    )
    orientation = orientation if orientation <= 8 else 1
    metadata.transposed = opened.transposed or orientation > 4
    if metadata.raster and orientation > 1:
        metadata.raster = _turned(metadata.raster, orientation, metadata.lost)
    if stated.dpi and (not metadata.dpi or metadata.dpi in _SCREEN_DPI):
        metadata.dpi = stated.dpi

    if not metadata.profile and stated.adobe_rgb and opened.channels == 3:
        metadata.profile = adobe_rgb_profile()
    hdr = hdr_for(*stated_codes(metadata.profile or b"")) if opened.channels < 4 else None
    if hdr:
        metadata.profile, metadata.is_srgb = None, False
        return _Header(opened, orientation, hdr.with_stated_peak(metadata.peak))
    try:
        if metadata.profile:
            metadata.is_srgb = is_srgb(metadata.profile, opened.channels)
        else:
            metadata.is_srgb = opened.channels < 4
    except ValueError:
        notes.append("its colour profile is damaged or for other channels, and was ignored")
        metadata.profile, metadata.is_srgb = None, opened.channels < 4
    return _Header(opened, orientation)


def _reader(kind: str, rebuild: "Rebuild | None") -> Callable[[BinaryIO, float, list[str]], Opened]:
    if rebuild is None:
        return codec(kind).read
    if kind != "JPEG":
        raise Unreadable(
            f"it is {kind}, and only JPEG can be restored. For colour blotches, use denoise_chroma"
        )
    return functools.partial(codec(kind).read, rebuild=rebuild)


@contextlib.contextmanager
def _header(
    source: Source, max_pixels: float, notes: list[str], rebuild: "Rebuild | None" = None
) -> Iterator[_Header]:
    name = name_of(source)
    with _open(source) as file:
        head = file.read(HEAD_SIZE)
        kind = kind_of(head, name)
        with explained(name, kind):
            if kind is None:
                cause = "is not an image in a known format" if head else "is empty"
                raise Unreadable(
                    f"it {cause}. Pass a JPEG, PNG, TIFF, HEIC, AVIF, JPEG XL, WebP, BMP or raw "
                    f"file"
                )
            if kind in REFUSED:
                raise Unreadable(REFUSED[kind])
            file.seek(0)
            opened = _reader(kind, rebuild)(file, max_pixels, notes)
            opened.metadata.origin = opened.metadata.origin or kind
            yield _interpret(opened, notes)


def read_metadata(source: Source, notes: list[str]) -> Metadata:
    with _header(source, MAX_PIXELS, notes) as header:
        return header.opened.metadata


def _tone_mapped(hdr: "Hdr", color: Array, alpha: Array | None) -> tuple[Array, Array | None]:
    signal = (
        np.nan_to_num(color.astype(np.float32)).clip(0, 1) if color.dtype.kind == "f" else color
    )
    rgb = np.broadcast_to(convert(signal, np.uint16), (*color.shape[:2], 3))
    if alpha is not None:
        alpha = alpha.astype(np.float32) if alpha.dtype.kind == "f" else alpha
        alpha = convert(alpha[..., None], np.uint16)[..., 0]
    return hdr.to_sdr(rgb, None)[..., : color.shape[-1]], alpha


def read_photo(
    source: Source, max_pixels: float, keep_gamut: bool = False, rebuild: "Rebuild | None" = None
) -> Photo:
    """Read a file as a viewer shows it, with its metadata.

    With `rebuild`, the file must be a JPEG, whose pixels that makes from its coefficients.
    """
    notes: list[str] = []
    with _header(source, max_pixels, notes, rebuild) as (opened, orientation, hdr):
        (pixels, alpha), metadata = opened.decode(), opened.metadata
        wide = metadata.profile if opened.channels == 3 and not metadata.is_srgb else None
        kept = wide if keep_gamut else None
        clipped = bool(wide and not kept and exceeds_srgb(pixels, wide))
        if hdr:
            notes.append(
                f"it is HDR ({hdr.transfer.upper()}), and was tone-mapped to ordinary sRGB"
            )
            pixels, alpha = _tone_mapped(hdr, pixels, alpha)
        elif not (metadata.is_srgb or kept):
            notes += highlights_note(pixels)
            pixels = to_srgb(pixels, metadata.profile)
    if alpha is not None:
        pixels = np.dstack([np.broadcast_to(pixels, (*pixels.shape[:2], 3)), alpha])
    pixels = upright(pixels[..., 0] if pixels.shape[-1] == 1 else pixels, orientation)
    return Photo(pixels, metadata, list(dict.fromkeys(notes)), kept, clipped)


@documented
def imread(path: Source, *, max_pixels: float = MAX_PIXELS) -> Array:
    """Read a JPEG, PNG, TIFF, HEIC, AVIF, JPEG XL, WebP, BMP or raw file, upright and in sRGB.

    Parameters
    ----------
    path : str, path-like or binary file
        The file. Its content decides the format, not its extension. An open one is read from where
        it stands to its end, and left open.
    max_pixels : int, optional
        A file whose header promises more pixels is refused before any memory is taken for them.

    Returns
    -------
    (M, N), (M, N, 3) or (M, N, 4) array
        Grey, RGB, or RGBA for any kind of transparency. It is `uint8` for up to 8 bits, `uint16`
        for up to 16, for HDR and for raw, and float for a file of floats. Further channels of a
        TIFF are left out.

    Raises
    ------
    OSError
        If the file cannot be opened. If it is damaged, too large, of several pages or in
        another format, the error is a `ValueError` too, and names the file, cause and remedy.

    Notes
    -----
    Orientation is applied. A colour space stated by an ICC profile, by codes, or by a camera's
    EXIF is converted to sRGB at the file's depth; colours outside sRGB are clipped, which is what a
    viewer on an sRGB display shows. A file that states none is taken to be sRGB, and PNG's older
    gamma and chromaticity chunks are ignored. Of a HEIC or AVIF file, the primary image is read.

    An HDR picture (PQ or HLG) goes through `skcolorspec.color.tone_map`, with a warning. A camera's
    raw file needs the extra ``raw``, and is developed with the camera's white balance.

    Examples
    --------
    >>> import pathlib, skimage
    >>> from skcolorspec.io import imread
    >>> imread(pathlib.Path(skimage.data_dir, "coffee.png")).shape
    (400, 600, 3)
    """
    photo = read_photo(path, check_number("max_pixels", max_pixels, 1))
    for note in photo.notes:
        warn(f"{name_of(path)}: {note}.")
    return photo.pixels
