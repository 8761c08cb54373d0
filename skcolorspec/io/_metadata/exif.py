"""An EXIF block, changed in place. Nothing moves, since maker notes hold offsets into the block."""

import io
import struct
from typing import NamedTuple

import numpy as np
from PIL import Image

from ..._core.stream import Array
from .._bytes import Damaged
from .._samples import convert, over_white
from .ifd import LONG, RATIONAL, SHORT, Directory, Entry, Layout, Tags

EXIF_MARK = b"Exif\0\0"
LONGEST_IN_JPEG = 65_533 - len(EXIF_MARK)

WIDTH, HEIGHT, ORIENTATION = 256, 257, 274
X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 282, 283, 296
EXIF_IFD, GPS_IFD, INTEROP_IFD, MAKER_NOTE = 34665, 34853, 40965, 37500
_COLOR_SPACE, _PIXEL_WIDTH, _PIXEL_HEIGHT, _GAMMA, _INTEROP_INDEX = 40961, 40962, 40963, 42240, 1
_EXPOSURE_TIME = 33434
_WHITE_POINT, _PRIMARIES, _PROFILE = 318, 319, 34675
_THUMBNAIL, _THUMBNAIL_LENGTH, _STRIPS, _STRIP_LENGTHS = 513, 514, 273, 279
_SRGB, _SONY_ADOBE_RGB, _UNCALIBRATED = 1, 2, 0xFFFF
_INCHES = {2: 1.0, 3: 2.54}  # in each resolution unit: inch, centimetre
_THUMBNAIL_SIDE = 160


class Statements(NamedTuple):
    """What a block says about the pixels, and how to show them."""

    orientation: int | None = None
    adobe_rgb: bool = False
    dpi: tuple[float, float] | None = None
    is_from_camera: bool = False  # a scanner names itself too, but states no exposure


def resolution(tags: Tags, main: Directory) -> tuple[float, float] | None:
    inch = _INCHES.get(tags.number(main, RESOLUTION_UNIT, 2))
    values = tags.value(main, X_RESOLUTION) + tags.value(main, Y_RESOLUTION)
    if not inch or len(values) != 16 or main.fields[X_RESOLUTION].type != RATIONAL:
        return None
    a, b, c, d = struct.unpack(tags.layout.order + "4I", values)
    return (inch * a / b, inch * c / d) if a and b and c and d else None


def resolution_entries(dpi: tuple[float, float], layout: Layout) -> list[Entry]:
    def rational(value: float) -> bytes:
        below = 1 if value == round(value) or value > 4e5 else 10_000
        return struct.pack(layout.order + "II", min(round(value * below), 2**32 - 1), below)

    return [
        Entry(X_RESOLUTION, RATIONAL, rational(dpi[0])),
        Entry(Y_RESOLUTION, RATIONAL, rational(dpi[1])),
        Entry(RESOLUTION_UNIT, SHORT, struct.pack(layout.order + "H", 2)),
    ]


def statements(block: bytes) -> Statements:
    """Return what an EXIF block says of its photo. Raise `Damaged` if it is of no use."""
    tags = Tags(block)
    if tags.layout.big or tags.first < 8:
        raise Damaged("it is no EXIF block")
    main = tags.directory(tags.first)
    camera = tags.below(main, EXIF_IFD)
    space, index = (
        tags.number(camera, _COLOR_SPACE),
        tags.value(tags.below(camera, INTEROP_IFD), _INTEROP_INDEX),
    )
    adobe_rgb = space == _SONY_ADOBE_RGB or (space != _SRGB and index.startswith(b"R03"))
    orientation, exposure = tags.number(main, ORIENTATION), tags.value(camera, _EXPOSURE_TIME)
    return Statements(orientation or None, adobe_rgb, resolution(tags, main), bool(exposure))


def _thumbnail(pixels: Array) -> bytes:
    stride = max(max(pixels.shape[:2]) // (4 * _THUMBNAIL_SIDE), 1)
    small = np.atleast_3d(pixels[::stride, ::stride])
    small = np.nan_to_num(small.astype(np.float32)) if small.dtype.kind == "f" else small
    small = convert(over_white(small) if small.shape[-1] == 4 else small, np.uint8)
    image, encoded = Image.fromarray(np.broadcast_to(small, (*small.shape[:2], 3))), io.BytesIO()
    image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    image.save(encoded, "JPEG", quality=75)
    return encoded.getvalue()


class Editor:
    def __init__(self, block: bytes) -> None:
        self.block, self._tags = bytearray(block), Tags(block)
        self._order = self._tags.layout.order
        self._main = self._tags.directory(self._tags.first)
        self._camera = self._tags.below(self._main, EXIF_IFD)

    def _set(self, directory: Directory | None, tag: int, value: int) -> None:
        """Change a number that is there, in its own type if that can hold it."""
        field = directory.fields.get(tag) if directory else None
        if field and self._tags.number(directory, tag, -1) != value:
            short = field.type == SHORT and value < 2**16
            record = (SHORT, "H2x") if short else (LONG, "I")
            struct.pack_into(
                f"{self._order}HI{record[1]}", self.block, field.record + 2, record[0], 1, value
            )

    def _records(self, directory: Directory) -> list[bytes]:
        (count,) = struct.unpack_from(self._order + "H", self.block, directory.start)
        starts = range(
            directory.start + 2, min(directory.start + 2 + 12 * count, len(self.block) - 11), 12
        )
        return [bytes(self.block[start : start + 12]) for start in starts]

    def _tag_of(self, record: bytes) -> int:
        return struct.unpack_from(self._order + "H", record)[0]

    def _remove(self, directory: Directory | None, *tags: int) -> None:
        """Remove records from a directory.

        The directory's other records move up, so do this after setting any of them.
        """
        if directory and any(tag in directory.fields for tag in tags):
            records = self._records(directory)
            kept = [record for record in records if self._tag_of(record) not in tags]
            end = directory.start + 2 + 12 * len(records)
            packed = (
                struct.pack(self._order + "H", len(kept))
                + b"".join(kept)
                + self.block[end : end + 4]
            )
            self.block[directory.start : directory.start + len(packed)] = packed

    def _erase(self, start: int, length: int) -> None:
        # A thumbnail can only lie after the directory that points to it and clear of the others.
        if start > self._main.start and start < len(self.block):
            if start + length >= len(self.block) - 1:
                del self.block[start:]
            else:
                self.block[start : start + length] = bytes(length)

    def set_geometry(self, shape: tuple[int, ...], transposed: bool) -> None:
        self._set(self._main, ORIENTATION, 1)
        for directory, tags in (
            (self._main, (HEIGHT, WIDTH)),
            (self._camera, (_PIXEL_HEIGHT, _PIXEL_WIDTH)),
        ):
            for tag, side in zip(tags, shape, strict=False):
                self._set(directory, tag, side)
        x, y = (self._tags.value(self._main, tag) for tag in (X_RESOLUTION, Y_RESOLUTION))
        if transposed and len(x) == len(y) == 8:
            for tag, value in ((X_RESOLUTION, y), (Y_RESOLUTION, x)):
                place = self._main.fields[tag].place
                self.block[place : place + 8] = value

    def set_srgb(self) -> None:
        self._set(self._camera, _COLOR_SPACE, _SRGB)
        interop = self._tags.below(self._camera, INTEROP_IFD)
        if interop and self._tags.value(interop, _INTEROP_INDEX).startswith(b"R03"):
            place = interop.fields[_INTEROP_INDEX].place
            self.block[place : place + 3] = b"R98"
        self._remove(self._camera, _GAMMA)
        self._remove(self._main, _WHITE_POINT, _PRIMARIES, _PROFILE)

    def set_thumbnail(self, pixels: Array) -> None:
        """Replace the picture of the photo as it was. One that is not a JPEG is taken out."""
        tags = self._tags
        try:
            small = tags.directory(self._main.following) if self._main.following else None
        except Damaged:
            small = None
        if small is None or small.start == self._main.start:
            return
        start, length = tags.number(small, _THUMBNAIL), tags.number(small, _THUMBNAIL_LENGTH)
        fresh = _thumbnail(pixels) if start and length else b""
        last = start + length >= len(self.block) - 1
        place = (
            start if start < len(self.block) and (last or len(fresh) <= length) else len(self.block)
        )
        if (
            fresh
            and start > small.start
            and place + len(fresh) <= max(LONGEST_IN_JPEG, len(self.block))
        ):
            for tag, value in (
                (_THUMBNAIL, place),
                (_THUMBNAIL_LENGTH, len(fresh)),
                (ORIENTATION, 1),
            ):
                self._set(small, tag, value)
            self._erase(start, length)
            self.block[place : place + len(fresh)] = fresh
            return
        link = self._main.start + 2 + 12 * len(self._records(self._main))
        self.block[link : link + 4] = bytes(4)
        self._erase(
            start or tags.number(small, _STRIPS), length or tags.number(small, _STRIP_LENGTHS)
        )


def with_resolution(block: bytes | None, dpi: tuple[float, float]) -> bytes:
    """Make a block state a resolution, for the formats that have no other place for one."""
    block = block or b"II*\0\x08\0\0\0" + Layout().pack([], 8)
    tags = Tags(block)
    main = tags.directory(tags.first)
    if resolution(tags, main):
        return block
    added = resolution_entries(dpi, tags.layout)
    kept = [entry for entry in tags.entries(main) if entry.tag not in {new.tag for new in added}]
    start = len(block) + len(block) % 2
    first = struct.pack(tags.layout.offset, start)
    return (block[:4] + first + block[8:]).ljust(start, b"\0") + tags.layout.pack(
        kept + added, start, main.following
    )
