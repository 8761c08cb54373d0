"""BMP."""

import io
import struct
from typing import BinaryIO

import numpy as np
from PIL import BmpImagePlugin, Image

from .._bytes import MAX_UNPACKED, Damaged
from .._metadata.record import Metadata
from .common import Opened, Output, Samples, check_enough_data, check_size

_FILE_HEADER, _HEADER_WITH_SPACE, _LONGEST_HEADER = 14, 108, 124
_DENSEST = 2**14  # pixels a byte, with run lengths that skip to the end of each row


def _profile(file: BinaryIO, notes: list[str]) -> bytes | None:
    """Return the file's ICC profile, if any. Only the two longest kinds of header have one."""
    file.seek(_FILE_HEADER)
    header = file.read(_LONGEST_HEADER).ljust(_LONGEST_HEADER, b"\0")
    size, space, endpoints, start, length = struct.unpack_from("<I52x4s36s16xII", header)
    if size == _LONGEST_HEADER and space == b"DEBM":
        file.seek(_FILE_HEADER + start)
        return file.read(min(length, MAX_UNPACKED)) or b"?"  # which is then reported as damaged
    if size >= _HEADER_WITH_SPACE and (space == b"KNIL" or (not any(space) and any(endpoints))):
        notes.append("its colour space is not an embedded profile, so it was taken for sRGB")
    return None


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    # A plugin by itself avoids Pillow's global limit on pixels, which is below a phone photo's.
    image = BmpImagePlugin.BmpImageFile(file)
    check_size(image.height, image.width, max_pixels)
    size = file.seek(0, io.SEEK_END)
    check_enough_data(image.height * image.width, size, _DENSEST)
    coding, _, start, layout = image.tile[0]
    # Pillow notices this too, unless a program has told it not to. The last row may lack padding.
    if (
        coding == "raw"
        and isinstance(layout, tuple)
        and start + layout[1] * image.height > size + 3
    ):
        raise Damaged("its pixels run past the end of the file")
    mode = {"1": "L", "L": "L", "RGBA": "RGBA"}.get(image.mode, "RGB")
    dpi = image.info.get("dpi")
    metadata = Metadata(dpi=dpi if dpi and min(dpi) > 0 else None, profile=_profile(file, notes))
    return Opened(
        metadata, 1 if mode == "L" else 3, lambda: Samples.split(np.array(image.convert(mode)))
    )


def write(file: BinaryIO, output: Output, notes: list[str]) -> None:
    # Pillow misses short writes to a file's descriptor on a full disk, so it writes to memory.
    encoded, dpi = io.BytesIO(), output.metadata.dpi
    Image.fromarray(output.pixels).save(encoded, "BMP", dpi=tuple(np.minimum(dpi or (96, 96), 1e7)))
    file.write(encoded.getbuffer())
