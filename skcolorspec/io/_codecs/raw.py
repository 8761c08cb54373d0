"""A camera's raw file, which LibRaw develops. It is only read."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any, BinaryIO

from threadpoolctl import threadpool_limits

from ..._core.stream import Array
from .._bytes import Damaged, Unreadable
from .._metadata import exif
from .._metadata.ifd import Tags
from .._metadata.record import Metadata
from .._metadata.repack import pack_block
from .common import Opened, Samples, check_size
from .jpeg_segments import first_segments

_SRGB_CURVE = 2.4, 12.92
_CLIPPED_FRACTION = 0.001  # the exposure is raised until so much of the picture is white
_ORIENTATIONS = (1, 2, 4, 3, 5, 8, 6, 7)  # EXIF's, for each of LibRaw's codes
DNG_VERSION = 50706

_MODEL, _DATE, _DATE_TAKEN, _UNIQUE_MODEL = 272, 306, 36867, 50708
_WORDS = {270, 271, _MODEL, _DATE, 315, 33432}  # also the title, make, artist and copyright
# TIFF/EP has these in the main directory: exposure time, aperture, ISO and focal length.
_SETTINGS = {33434, 33437, 34855, 37386, _DATE_TAKEN}
_LONGEST_VALUE = 4000


def _own_exif(content: bytes) -> bytes | None:
    """Return the EXIF of the raw file itself, if it can be read.

    Most raw files are a TIFF, though some makers have changed the number in its header.
    """
    tags = Tags({b"II": b"II*\0", b"MM": b"MM\0*"}.get(content[:2], b"") + content[4:])
    main = tags.directory(tags.first)
    wanted = _WORDS | _SETTINGS | {_UNIQUE_MODEL}
    fields = {tag: field for tag, field in main.fields.items() if tag in wanted}
    entries = {entry.tag: entry for entry in tags.entries(main._replace(fields=fields))}
    for tag, other in ((_MODEL, _UNIQUE_MODEL), (_DATE_TAKEN, _DATE)):
        if other in entries:
            entries.setdefault(tag, entries[other]._replace(tag=tag))
    words, settings = ([e for e in entries.values() if e.tag in own] for own in (_WORDS, _SETTINGS))
    return pack_block(tags, main, words, _LONGEST_VALUE, settings)


def _preview_exif(raw: Any) -> bytes | None:
    """Return the EXIF of the embedded preview.

    The preview has the camera's EXIF, or else LibRaw gives it the camera and the date.
    """
    preview = raw.extract_thumb().data
    segments = first_segments(preview) if isinstance(preview, bytes) else []
    blocks = (s.content for s in segments if s.starts(0xE1, exif.EXIF_MARK))
    return next((block.removeprefix(exif.EXIF_MARK) for block in blocks), None)


def _exif(content: bytes, rawpy: Any) -> bytes | None:
    block = None
    with contextlib.suppress(Damaged):
        block = _own_exif(content)
    with contextlib.suppress(Damaged, rawpy.LibRawError):
        if not block:
            with _opened(content, rawpy) as raw:
                block = _preview_exif(raw)
        if block:
            editor = exif.Editor(block)
            editor.set_srgb()  # whatever the camera's JPEGs were to be
            return bytes(editor.block)
    return None


@contextlib.contextmanager
def _opened(content: bytes, rawpy: Any) -> Iterator[Any]:
    with rawpy.RawPy() as raw:
        raw.open_buffer(io.BytesIO(content))
        yield raw


@contextlib.contextmanager
def _explained(rawpy: Any) -> Iterator[None]:
    try:
        yield
    except rawpy.LibRawError as error:
        raise Unreadable(
            f"it is a raw file that is damaged, or that LibRaw does not know "
            f"({type(error).__name__}). Develop it to a 16-bit TIFF in a raw converter first"
        ) from None


def _is_dng(content: bytes) -> bool:
    with contextlib.suppress(Damaged):
        tags = Tags(content)
        return DNG_VERSION in tags.directory(tags.first).fields
    return False


def _default_crop(pixels: Array, sizes: Any) -> Array:
    """Cut off a DNG's margin. LibRaw has stretched the picture, if its pixels are not square."""
    window = []
    for start, length, whole, now in (
        (sizes.crop_top_margin - sizes.top_margin, sizes.crop_height, sizes.height, len(pixels)),
        (sizes.crop_left_margin - sizes.left_margin, sizes.crop_width, sizes.width, len(pixels[0])),
    ):
        if not (length > 0 and -length < start < whole):
            return pixels  # it states none
        window.append(slice(max(start, 0) * now // whole, (start + length) * now // whole))
    return pixels[*window]


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    try:
        import rawpy
    except ImportError:
        raise Unreadable(
            'it is a camera raw file, which needs rawpy. Run `pip install "skcolorspec[raw]"`'
        ) from None
    content = file.read()
    with _explained(rawpy), _opened(content, rawpy) as raw:
        sizes = raw.sizes
    check_size(sizes.height, sizes.width, max_pixels)

    def decode() -> Samples:
        # LibRaw has an OpenMP of its own. On several threads it hangs in a forked child, and its
        # pixels of X-Trans files differ from run to run.
        with _explained(rawpy), threadpool_limits(1, "openmp"), _opened(content, rawpy) as raw:
            options = {"gamma": _SRGB_CURVE, "auto_bright_thr": _CLIPPED_FRACTION}
            pixels = raw.postprocess(use_camera_wb=True, output_bps=16, user_flip=0, **options)
        return Samples.split(_default_crop(pixels, sizes) if _is_dng(content) else pixels)

    metadata = Metadata(exif=_exif(content, rawpy), origin="RAW")
    return Opened(metadata, 3, decode, _ORIENTATIONS[sizes.flip & 7])
