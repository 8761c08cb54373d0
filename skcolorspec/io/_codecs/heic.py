"""HEIC, which is only read."""

import contextlib
import importlib
import io
import threading
from types import ModuleType
from typing import Any, BinaryIO

import numpy as np

from ..._core.threads import resolve_workers
from .._bytes import Unreadable
from .._samples import straighten, widen
from .common import Opened, Samples
from .heif import Container

_OPTIONS_LOCK = threading.Lock()


def _decoder() -> ModuleType:
    """Import a library that decodes HEIC.

    pi-heif gets no more fixes. pillow-heif does, but its wheels carry a GPL encoder.
    """
    for name in ("pillow_heif", "pi_heif"):
        with contextlib.suppress(ImportError):
            return importlib.import_module(name)
    raise Unreadable(
        'it is HEIC, which needs pillow-heif here. Run `pip install "skcolorspec[heic]"`'
    )


def _open(content: bytes) -> Any:
    """Open a file so that it is decoded on our number of threads, which is a global option."""
    decoder = _decoder()
    with _OPTIONS_LOCK:
        usual = decoder.options.DECODE_THREADS
        decoder.options.DECODE_THREADS = min(usual, resolve_workers(None))
        try:
            return decoder.open_heif(
                io.BytesIO(content), convert_hdr_to_8bit=False, hdr_to_16bit=False
            )
        finally:
            decoder.options.DECODE_THREADS = usual


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    content = file.read()
    container = Container(content)
    container.check_size(max_pixels)
    images = _open(content)
    image = images[images.primary_index]
    gray = image.mode[0] in "LI"

    def decode() -> Samples:
        stored = np.array(image)[:, : image.size[0]]
        samples = Samples.split(
            widen(stored, image.info["bit_depth"] if stored.itemsize > 1 else 8)
        )
        if samples.alpha is not None and image.premultiplied_alpha:
            return samples._replace(color=straighten(samples.color, samples.alpha))
        return samples

    # The decoder crops, turns and mirrors as the container says.
    return Opened(container.metadata(gray), 1 if gray else 3, decode, 1, container.transposed)
