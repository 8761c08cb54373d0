"""TIFF. Its chain of pages is walked here, and tifffile is given one page to code."""

import functools
import math
import struct
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import EXTRASAMPLE, PHOTOMETRIC

from ..._core.arrays import white_level
from ..._core.stream import Array
from .._bytes import Damaged, Unreadable
from .._metadata import exif
from .._metadata.ifd import Directory, Tags
from .._metadata.raster import NoDataValue, Raster
from .._samples import convert, straighten, widen
from .._spaces import srgb_profile
from . import raw
from .common import Opened, Output, Samples, check_enough_data, check_size
from .tiff_tags import CODING, RESOLUTION, entries_for, no_data_value, read_tags

_SUBFILE_TYPE, _OLD_SUBFILE_TYPE, _PHOTOMETRIC, _SAMPLES, _SUB_IFDS = 254, 255, 262, 277, 330
_TILE_WIDTH, _TILE_HEIGHT, _DEPTH = 322, 323, 32997
_REDUCED, _MASK = 1, 4
_JPEG = (6, 7)
_COLORS = {PHOTOMETRIC.MINISWHITE: 1, PHOTOMETRIC.MINISBLACK: 1, PHOTOMETRIC.PALETTE: 1}
_COLORS |= {PHOTOMETRIC.RGB: 3, PHOTOMETRIC.YCBCR: 3, PHOTOMETRIC.SEPARATED: 4}
#: How tightly no compression, LZW, Deflate (twice) and PackBits can pack.
_DENSEST = {1: 1, 5: 4096, 8: 1040, 32946: 1040, 32773: 128}
_MAX_CHANNELS = 64
_LARGEST_SPARE_TILE = 4096**2  # a tile may be larger than the image, but not absurdly
_LARGEST_CLASSIC = 2**32 - 2**26
_FROM_YCBCR = np.array([[1, 1, 1], [0, -0.344136, 1.772], [1.402, -0.714136, 0]], np.float32)


def _is_raw(tags: Tags, page: Directory) -> bool:
    """Tell whether a TIFF is a camera's raw file. The sensor's data may hang below a preview."""
    kinds = {tags.number(each, _PHOTOMETRIC) for each in (page, *tags.all_below(page, _SUB_IFDS))}
    return raw.DNG_VERSION in page.fields or bool(kinds & {PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW})


def _subfile_type(tags: Tags, page: Directory) -> int:
    return tags.number(page, _SUBFILE_TYPE) | _REDUCED * (tags.number(page, _OLD_SUBFILE_TYPE) == 2)


def _largest(tags: Tags, page: Directory) -> Directory:
    """Return the directory of the largest picture.

    In TIFF/EP a thumbnail comes first, with the camera's tags, and the picture hangs below.
    """
    below = [d for d in tags.all_below(page, _SUB_IFDS) if not _subfile_type(tags, d) & _MASK]
    largest = max([page, *below], key=lambda each: tags.number(each, exif.WIDTH))
    own = (CODING | {*RESOLUTION}) - {_SUB_IFDS}
    inherited = {tag: field for tag, field in page.fields.items() if tag not in own}
    return largest._replace(fields=inherited | largest.fields)


def _main_page(
    tags: Tags, pages: list[Directory], max_pixels: float
) -> tuple[Directory, list[str]]:
    """Return the directory of the one real page, and what the others hold."""
    if not pages:
        raise Damaged("it has no directory")
    pages = [_largest(tags, page) for page in pages]
    types = [_subfile_type(tags, page) for page in pages]
    real = [k for k, kind in enumerate(types) if not kind & (_REDUCED | _MASK)] or list(
        range(len(pages))
    )
    page = pages[real[0]]
    rows, cols = tags.number(page, exif.HEIGHT), tags.number(page, exif.WIDTH)
    check_size(rows, cols, max_pixels, len(real) * tags.number(page, _DEPTH, 1))
    channels = tags.number(page, _SAMPLES, 1)
    if channels > _MAX_CHANNELS:
        raise Unreadable(f"it has {channels} channels. Save three of them as RGB")
    tile = tags.number(page, _TILE_WIDTH) * tags.number(page, _TILE_HEIGHT)
    if not rows * cols or tile > max(4 * rows * cols, _LARGEST_SPARE_TILE):
        raise Damaged("its size or that of its tiles is absurd")
    others = {
        "mask of valid pixels": any(kind & _MASK for kind in types),
        "smaller copies, such as a pyramid or overviews": _SUB_IFDS in page.fields
        or any(kind & _REDUCED for k, kind in enumerate(types) if k != real[0]),
    }
    return page, [name for name, is_there in others.items() if is_there]


def _check_page(page: Any, size: int) -> int:
    """Return the number of colour channels that are stored."""
    if len(page.dataoffsets) < math.prod(page.chunked):
        raise Damaged("it has fewer strips than its size needs")
    if max(np.add(page.dataoffsets, page.databytecounts)) > size:
        raise Damaged("its pixels run past the end of the file")
    if page.compression in _DENSEST and min(page.databytecounts):  # maps leave out empty tiles
        check_enough_data(
            page.size * np.min(page.bitspersample), size, 8 * _DENSEST[page.compression]
        )
    if page.dtype is None or page.dtype.char not in "?BHefd":
        raise Unreadable(
            f"its samples are {page.dtype}. Save it with 8 or 16 unsigned bits, or floats"
        )
    if page.photometric not in _COLORS or (
        page.photometric == PHOTOMETRIC.YCBCR and page.compression not in _JPEG
    ):
        raise Unreadable("its colours are not grey, RGB or CMYK. Save it as RGB")
    colors = _COLORS[page.photometric]
    if page.samplesperpixel < colors:
        raise Damaged("it has too few channels for its colours")
    if colors == 1 and page.samplesperpixel > 2:
        raise Unreadable(
            f"it has {page.samplesperpixel} channels, and does not say which are red, green and "
            f"blue. Save it as RGB, with any further channels after those"
        )
    return colors


def _colors(page: Any, color: Array) -> Array:
    """Return grey, RGB or CMYK that fills its dtype's range."""
    if page.photometric == PHOTOMETRIC.PALETTE:
        palette = page.colormap.T
        # Most palettes are 8-bit colours, widened or not.
        if palette.max() < 256 or not (palette % 257).any() or not (palette % 256).any():
            palette = (palette >> 8 if palette.max() > 255 else palette).astype(np.uint8)
        return palette[color[..., 0].astype(np.intp)]
    color = _full(page, color)
    if (
        page.photometric == PHOTOMETRIC.YCBCR
        and page.planarconfig == tifffile.PLANARCONFIG.SEPARATE
    ):
        # Each plane is a grey JPEG, so the decoder has not converted them.
        white = white_level(color.dtype)
        rgb = (color - np.array([0, 1, 1], np.float32) * ((white + 1) // 2)) @ _FROM_YCBCR
        return rgb.round().clip(0, white).astype(color.dtype)
    return white_level(color.dtype) - color if page.photometric == PHOTOMETRIC.MINISWHITE else color


def _full(page: Any, samples: Array) -> Array:
    bits = page.bitspersample
    return widen(samples, bits) if samples.dtype.kind in "bu" and isinstance(bits, int) else samples


def _decode(page: Any, colors: int) -> tuple[Samples, Array | None]:
    """Return colour and alpha, and any further channels."""
    stored = page.asarray(maxworkers=1).reshape(page.shaped)[:, 0]
    stored = np.moveaxis(stored[..., 0], 0, -1) if len(stored) > 1 else stored[0]
    color, rest = _colors(page, stored[..., :colors]), _full(page, stored[..., colors:])
    kinds = page.extrasamples
    if not kinds and rest.shape[-1] == 1:  # one more channel is alpha by custom
        kinds = (EXTRASAMPLE.UNASSALPHA,)
    index = next(
        (k for k, kind in enumerate(kinds[: rest.shape[-1]]) if kind != EXTRASAMPLE.UNSPECIFIED),
        None,
    )
    alpha = None
    if index is not None:
        alpha, rest = (
            convert(rest[..., index, None], color.dtype)[..., 0],
            np.delete(rest, index, -1),
        )
        color = straighten(color, alpha) if kinds[index] == EXTRASAMPLE.ASSOCALPHA else color
    return Samples(color, alpha), rest if rest.size else None


def read(file: BinaryIO, max_pixels: float, notes: list[str]) -> Opened:
    tags = Tags(file)
    pages = list(tags.chain())
    if any(_is_raw(tags, page) for page in pages):
        file.seek(0)
        return raw.read(file, max_pixels, notes)
    directory, others = _main_page(tags, pages, max_pixels)
    metadata, no_data = read_tags(tags, directory, notes), no_data_value(tags, directory)
    metadata.lost += others
    file.seek(0)
    # For those three kinds of file, it would walk all pages at once.
    tiff = tifffile.TiffFile(file, is_lsm=False, is_ndpi=False, is_scanimage=False)
    tiff.filehandle.seek(directory.start)
    page = tifffile.TiffPage(tiff, 0)
    colors = _check_page(page, tags.size)
    decode = functools.cache(functools.partial(_decode, page, colors))
    paletted = page.photometric == PHOTOMETRIC.PALETTE
    if no_data is not None or page.samplesperpixel > colors:
        (color, _), further = decode()
        if no_data is not None and page.bitspersample not in (8, 16) and color.dtype.kind == "u":
            no_data = round(no_data * white_level(color.dtype) / (2**page.bitspersample - 1), 0)
        if no_data is not None and paletted:
            metadata.lost.append("no-data value, which is a place in its palette")
        marks = None if no_data is None or paletted else NoDataValue.find(color, no_data)
        if marks or further is not None:
            metadata.raster = (metadata.raster or Raster(color.shape[:2]))._replace(
                no_data=marks, further=further
            )
    return Opened(metadata, 3 if paletted else colors, lambda: decode()[0])


def _add_tags(file: BinaryIO, output: Output, no_data: float | None) -> None:
    """Write the page's directory again with the metadata, whose values tifffile would re-encode."""
    tags = Tags(file)
    layout, start = tags.layout, tags.size + tags.size % 2
    added = entries_for(output.metadata, layout, no_data)
    if added:
        entries = {
            entry.tag: entry for entry in [*tags.entries(tags.directory(tags.first)), *added]
        }
        file.seek(start)
        file.write(layout.pack(entries.values(), start))
        file.seek(layout.width)
        file.write(struct.pack(layout.offset, start))


def write(file: BinaryIO, output: Output, notes: list[str]) -> None:
    metadata, pixels = output.metadata, np.atleast_3d(output.pixels)
    colors, raster = min(pixels.shape[-1], 3), metadata.raster or Raster(pixels.shape[:2])
    extras = ["unassalpha"] if pixels.shape[-1] == 4 else []
    if raster.further is not None:
        further = (
            raster.further.astype(np.float32)
            if raster.further.dtype.char == "e"
            else raster.further
        )
        pixels = np.dstack(
            [
                pixels,
                *(convert(further[..., k, None], pixels.dtype) for k in range(further.shape[-1])),
            ]
        )
        extras += ["unspecified"] * further.shape[-1]
    big = pixels.nbytes > _LARGEST_CLASSIC
    if big and metadata.exif:
        notes.append("camera and place data are left out of a TIFF above 4 GB")
    order: Any = Tags(metadata.exif).layout.order if metadata.exif else metadata.order
    with tifffile.TiffWriter(file, bigtiff=big, byteorder=order) as writer:
        if metadata.exif and not big:
            # Offsets in a maker note count from the header, so the block lies where it did.
            writer.filehandle.write(metadata.exif[8:] + bytes(len(metadata.exif) % 2))
        writer.write(
            pixels if pixels.shape[-1] > 1 else pixels[..., 0],
            photometric="rgb" if colors == 3 else "minisblack",
            planarconfig="contig" if pixels.shape[-1] > 1 else None,
            extrasamples=extras or None,
            compression="zlib",
            compressionargs={"level": 3},
            predictor=pixels.dtype.kind == "u",
            iccprofile=output.profile or (srgb_profile() if colors == 3 else None),
            metadata=None,
            software=False,
            maxworkers=1,
        )
    _add_tags(file, output, raster.no_data.value_in(pixels.dtype) if raster.no_data else None)
