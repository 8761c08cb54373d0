"""BMP."""

import io
from typing import BinaryIO

import numpy as np
from PIL import BmpImagePlugin, Image

from .._metadata.record import Metadata
from .common import Opened, Output, Samples, check_enough_data, check_size

_DENSEST = 2**14  # pixels a byte, with run lengths that skip to the end of each row


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    # A plugin by itself avoids Pillow's global limit on pixels, which is below a phone photo's.
    image = BmpImagePlugin.BmpImageFile(file)
    check_size(image.height, image.width, max_pixels)
    check_enough_data(image.height * image.width, file.seek(0, io.SEEK_END), _DENSEST)
    mode = {"1": "L", "L": "L", "RGBA": "RGBA"}.get(image.mode, "RGB")
    dpi = image.info.get("dpi")
    metadata = Metadata(dpi=dpi if dpi and min(dpi) > 0 else None)
    return Opened(
        metadata, 1 if mode == "L" else 3, lambda: Samples.split(np.array(image.convert(mode)))
    )


def write(file: BinaryIO, output: Output, notes: list[str]) -> None:
    # Pillow misses short writes to a file's descriptor on a full disk, so it writes to memory.
    encoded, dpi = io.BytesIO(), output.metadata.dpi
    Image.fromarray(output.pixels).save(encoded, "BMP", dpi=tuple(np.minimum(dpi or (96, 96), 1e7)))
    file.write(encoded.getbuffer())
