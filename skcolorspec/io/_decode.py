"""From each format to samples, as they are stored. The decoding itself is the libraries'."""

import logging
import struct
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import imagecodecs
import numpy as np
import tifffile
from PIL import BmpImagePlugin, Image, JpegImagePlugin, PngImagePlugin

from .._core.stream import Array
from ._formats import REFUSED

# The libraries log harmless remarks, which Python would print if nothing handled them.
for _library in ("tifffile", "imagecodecs"):
    logging.getLogger(_library).addHandler(logging.NullHandler())

# Using a plugin directly avoids Pillow's global limit on pixels, which is below a phone photo's.
_PLUGINS: dict[str, Callable[[BinaryIO], Image.Image]] = {
    "JPEG": JpegImagePlugin.JpegImageFile,
    "BMP": BmpImagePlugin.BmpImageFile,
}


class Unreadable(Exception):
    """A sound file that is not taken. The message gives the cause and the remedy."""


@dataclass
class Stored:
    color: Array  # (rows, columns, 1, 3 or 4): grey, RGB or CMYK
    alpha: Array | None
    profile: bytes | None
    exif: bytes | None  # or, for a TIFF, None: its EXIF is the file's own directory


def _check_header(rows: int, cols: int, pages: int, max_pixels: float) -> None:
    if rows * cols > max_pixels:
        raise Unreadable(
            f"it has {cols}×{rows} pixels, above the limit of {max_pixels / 1e6:g} megapixels. If "
            f"you trust it and have the memory, raise --max-megapixels (in Python, `max_pixels`)"
        )
    if pages > 1:
        raise Unreadable(f"it holds {pages} pages or frames. Save the one you want by itself")


def _split_alpha(samples: Array, colors: int) -> tuple[Array, Array | None]:
    samples = np.atleast_3d(samples)
    return samples[..., :colors], samples[..., colors] if samples.shape[-1] > colors else None


def _with_pillow(path: Path, kind: str, max_pixels: float) -> Stored:
    with path.open("rb") as file, _PLUGINS[kind](file) as opened:
        _check_header(opened.height, opened.width, 1, max_pixels)
        image: Image.Image = opened
        if image.mode not in ("L", "RGB", "RGBA", "CMYK"):
            image = image.convert("L" if image.mode == "1" else "RGB")
        colors = {"L": 1, "CMYK": 4}.get(image.mode, 3)
        color, alpha = _split_alpha(np.array(image), colors)
        return Stored(color, alpha, opened.info.get("icc_profile"), opened.info.get("exif"))


def _png_exif(content: bytes) -> bytes | None:
    """Find the EXIF chunk, which may follow the pixels."""
    position = 8
    while position + 8 <= len(content):
        length, name = struct.unpack_from(">I4s", content, position)
        if name == b"eXIf":
            return content[position + 8 : position + 8 + length]
        position += length + 12
    return None


def _png(path: Path, max_pixels: float) -> Stored:
    # Pillow reads the header only: it would cut 16-bit colour to 8 bits.
    with path.open("rb") as file, PngImagePlugin.PngImageFile(file) as header:
        _check_header(header.height, header.width, header.n_frames, max_pixels)
        profile = header.info.get("icc_profile")
    content = path.read_bytes()
    samples = np.atleast_3d(imagecodecs.png_decode(content))
    return Stored(
        *_split_alpha(samples, 1 if samples.shape[-1] < 3 else 3), profile, _png_exif(content)
    )


def _webp(path: Path, max_pixels: float) -> Stored:
    """Pillow's limit on pixels cannot be lifted for one WebP file, so read the header here."""
    content, position, chunks = memoryview(path.read_bytes()), 12, []
    while position + 8 <= len(content):
        name, length = struct.unpack_from("<4sI", content, position)
        chunks.append((name, content[position + 8 : position + 8 + length]))
        position += 8 + length + length % 2
    name, header = chunks[0]
    if name == b"VP8X":
        cols, rows = (int.from_bytes(header[k : k + 3], "little") + 1 for k in (4, 7))
    elif name == b"VP8L":
        cols, rows = ((int.from_bytes(header[1:5], "little") >> k & 0x3FFF) + 1 for k in (0, 14))
    else:
        cols, rows = (side & 0x3FFF for side in struct.unpack_from("<HH", header, 6))
    _check_header(rows, cols, sum(name == b"ANMF" for name, _ in chunks), max_pixels)
    found = {name: bytes(chunk) for name, chunk in chunks if name in (b"ICCP", b"EXIF")}
    color, alpha = _split_alpha(imagecodecs.webp_decode(content, index=0), 3)
    return Stored(color, alpha, found.get(b"ICCP"), found.get(b"EXIF"))


def _tiff_samples(page: tifffile.TiffPage) -> Array:
    """Return (rows, columns, samples) that fill their dtype's range, with any palette applied."""
    samples = page.asarray(maxworkers=1).reshape(page.shaped)[:, 0]
    samples = np.moveaxis(samples[..., 0], 0, -1) if len(samples) > 1 else samples[0]
    if page.photometric == tifffile.PHOTOMETRIC.PALETTE:
        palette = page.colormap.T
        # Most palettes are 8-bit colours, widened or not.
        if palette.max() < 256 or not (palette % 257).any() or not (palette % 256).any():
            palette = (palette >> 8 if palette.max() > 255 else palette).astype(np.uint8)
        return palette[samples[..., 0].astype(np.intp)]
    bits = page.bitspersample
    if samples.dtype.kind in "bu" and isinstance(bits, int) and bits not in (8, 16):
        dtype = np.uint8 if bits < 8 else np.uint16
        levels = np.linspace(0, np.iinfo(dtype).max, 2**bits).round().astype(dtype)
        return levels[samples.astype(dtype, copy=False)]
    return samples


def _check_tiff(tiff: tifffile.TiffFile, max_pixels: float) -> tifffile.TiffPage:
    pages = [page.aspage() for page in tiff.pages]
    kinds = tifffile.PHOTOMETRIC
    if tiff.is_dng or any(page.photometric in (kinds.CFA, kinds.LINEAR_RAW) for page in pages):
        raise Unreadable(REFUSED["RAW"])
    page, *others = [page for page in pages if not (page.is_reduced or page.is_mask)] or pages
    _check_header(
        page.imagelength, page.imagewidth, (1 + len(others)) * page.imagedepth, max_pixels
    )
    if max(np.add(page.dataoffsets, page.databytecounts)) > tiff.filehandle.size:
        raise EOFError("its pixels run past the end of the file")
    if page.dtype.char not in "?BHefd":
        raise Unreadable(
            f"its samples are {page.dtype}. Save it with 8 or 16 unsigned bits, or floats"
        )
    decoded_to_rgb = page.photometric == kinds.YCBCR and page.compression in (6, 7)
    known = (kinds.MINISWHITE, kinds.MINISBLACK, kinds.RGB, kinds.PALETTE, kinds.SEPARATED)
    if page.photometric not in known and not decoded_to_rgb:
        raise Unreadable("its colours are not grey, RGB or CMYK. Save it as RGB")
    return page


def _tiff(path: Path, max_pixels: float) -> Stored:
    with path.open("rb") as file, tifffile.TiffFile(file) as tiff:
        page = _check_tiff(tiff, max_pixels)
        samples, kinds = _tiff_samples(page), tifffile.PHOTOMETRIC
        colors = {kinds.MINISWHITE: 1, kinds.MINISBLACK: 1, kinds.SEPARATED: 4}.get(
            page.photometric, 3
        )
        if samples.shape[-1] > colors + 1 or (colors == 1 and page.extrasamples[:1] == (0,)):
            raise Unreadable(f"it has {samples.shape[-1]} channels. Save three of them as RGB")
        color, alpha = _split_alpha(samples, colors)
        white = np.iinfo(color.dtype).max if color.dtype.kind == "u" else 1
        if page.photometric == kinds.MINISWHITE:
            color = white - color
        if page.extrasamples[:1] == (tifffile.EXTRASAMPLE.UNSPECIFIED,):
            alpha = None
        elif alpha is not None and page.extrasamples[:1] == (tifffile.EXTRASAMPLE.ASSOCALPHA,):
            straight = color * (white / np.where(alpha > 0, alpha, np.inf))[..., None]
            color = (straight if white == 1 else straight.clip(0, white).round()).astype(
                color.dtype
            )
        return Stored(color, alpha, page.iccprofile, None)


def decode(path: Path, kind: str, max_pixels: float) -> Stored:
    if kind in _PLUGINS:
        return _with_pillow(path, kind, max_pixels)
    return {"PNG": _png, "TIFF": _tiff, "WEBP": _webp}[kind](path, max_pixels)
