"""Which of a TIFF's tags are metadata, and the tags of an edited copy."""

import json
import re

from .._metadata import exif, photoshop
from .._metadata.ifd import ASCII, POINTER_TYPES, UNDEFINED, Directory, Entry, Layout, Tags
from .._metadata.raster import NO_DATA_TAG, PLACE_TAGS, Raster
from .._metadata.record import Metadata
from .._metadata.repack import pack_block

_DESCRIPTION, _XMP, _IPTC, _PHOTOSHOP, _PROFILE, _LAYERS, _GDAL = (
    270,
    700,
    33723,
    34377,
    34675,
    37724,
    42112,
)
RESOLUTION = (exif.X_RESOLUTION, exif.Y_RESOLUTION, exif.RESOLUTION_UNIT)
_POINTERS = (exif.EXIF_IFD, exif.GPS_IFD)

# How the pixels are stored, which is decided anew.
CODING = {
    *range(254, 260), *range(262, 267), 273, *range(277, 282), 284, *range(288, 294), 297, 301, 317,
    *range(320, 348), *range(512, 522), *range(529, 533), 32995, 32996, 32997, 32998, 50674,
}  # fmt: skip
# What EXIF has a place for: words, a date, orientation, resolution, colour, and Windows' ratings.
_IN_EXIF = {269, 270, 271, 272, 274, 282, 283, 296, 305, 306, 315, 316, 318, 319, 33432}
_IN_EXIF |= {18246, 18249, *range(40091, 40096), 50341}
_APART = {_XMP, _IPTC, _PHOTOSHOP, _PROFILE, _LAYERS, NO_DATA_TAG, *PLACE_TAGS, *_POINTERS}

_IMAGEJ_LAYOUT = re.compile(
    rb"^(images|channels|slices|frames|hyperstack|mode|min|max)=.*\n?", re.M
)
_GDAL_STATISTICS = re.compile(rb'[ \t]{0,8}<Item name="STATISTICS_[^<]{0,200}</Item>\n?')


def _description(text: bytes, lost: list[str]) -> bytes:
    """Take out what scientific programs say there about the layout, which they would believe."""
    if text.startswith(b"ImageJ="):
        return _IMAGEJ_LAYOUT.sub(b"", text)
    if text.rstrip(b"\0 \n").endswith(b"OME>"):
        lost.append("OME description, which is tied to the original's layout")
        return b""
    if text.startswith(b"{") and b'"shape"' in text:
        try:
            rest = {
                k: v
                for k, v in json.loads(text.rstrip(b"\0")).items()
                if k not in ("shape", "axes")
            }
        except (ValueError, RecursionError):
            return text
        return json.dumps(rest).encode() + b"\0" if rest else b""
    return text


def no_data_value(tags: Tags, page: Directory) -> float | None:
    try:
        return float(tags.value(page, NO_DATA_TAG).rstrip(b"\0"))
    except ValueError:
        return None


def read_tags(tags: Tags, page: Directory, notes: list[str]) -> Metadata:
    metadata = Metadata(order=tags.layout.order, dpi=exif.resolution(tags, page))
    wanted = page._replace(
        fields={tag: f for tag, f in page.fields.items() if tag not in CODING | {_LAYERS}}
    )
    entries = {
        e.tag: e._replace(place=None) for e in tags.entries(wanted) if e.type not in POINTER_TYPES
    }
    values = {tag: entry.value for tag, entry in entries.items()}
    if _DESCRIPTION in entries:
        values[_DESCRIPTION] = _description(values[_DESCRIPTION], metadata.lost)
    if _GDAL in entries:
        values[_GDAL] = _GDAL_STATISTICS.sub(b"", values[_GDAL])
    if (
        not metadata.dpi
        and len({values.get(exif.X_RESOLUTION, b"")[k : k + 4] for k in (0, 4)}) == 1
    ):
        values |= dict.fromkeys(RESOLUTION, b"")  # one pixel to no unit says nothing
    kept = [entry._replace(value=values[tag]) for tag, entry in entries.items() if values[tag]]

    metadata.exif = pack_block(tags, page, (entry for entry in kept if entry.tag in _IN_EXIF))
    metadata.xmp, metadata.profile = values.get(_XMP), values.get(_PROFILE)
    metadata.add_resources(values.get(_PHOTOSHOP, b""), notes)
    metadata.add_resources(values.get(_IPTC, b""), notes)
    metadata.native = [e for e in kept if e.tag not in _IN_EXIF | _APART and e.type not in (16, 17)]
    metadata.native_names = ["further TIFF tags"] if metadata.native else []
    place = tuple(entry for entry in kept if entry.tag in PLACE_TAGS)
    if place:
        metadata.raster = Raster(
            (tags.number(page, exif.HEIGHT), tags.number(page, exif.WIDTH)), place
        )
    if _LAYERS in page.fields:
        metadata.lost.append("Photoshop layers")
    return metadata


def entries_for(metadata: Metadata, layout: Layout, no_data: float | None) -> list[Entry]:
    """Return the tags to add. Those that point into the EXIF block take it to start the file."""
    entries = list(metadata.native_to("TIFF"))
    if metadata.dpi:
        entries += exif.resolution_entries(metadata.dpi, layout)
    if metadata.exif:
        tags = Tags(metadata.exif)
        main = tags.directory(tags.first)
        stated = exif.resolution(tags, main)
        left_out = (
            CODING
            | _APART
            | (set(RESOLUTION) if metadata.dpi and stated != metadata.dpi else set())
        )
        left_out -= set() if layout.big else set(_POINTERS)
        entries += [e._replace(place=None) for e in tags.entries(main) if e.tag not in left_out]
    if metadata.xmp:
        entries.append(Entry(_XMP, 1, metadata.xmp))
    for code, content, _ in metadata.resources:
        if code == photoshop.IPTC and content:
            entries.append(Entry(_IPTC, UNDEFINED, content))
    block = photoshop.pack(r for r in metadata.resources if r.code != photoshop.IPTC)
    if block:
        entries.append(Entry(_PHOTOSHOP, 1, block))
    if no_data is not None:
        entries.append(Entry(NO_DATA_TAG, ASCII, f"{no_data:.17g}\0".encode()))
    return entries + list(metadata.raster.place if metadata.raster else ())
