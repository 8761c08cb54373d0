"""A file's metadata, whatever its format, and that of an edited copy."""

from dataclasses import dataclass, field, replace
from typing import Any

from ..._core.stream import Array
from .._bytes import Damaged
from . import exif, photoshop, xmp
from .raster import Raster

_LOSSY_QUALITY = 90  # above that of most files, so that a second coding adds little


@dataclass
class Metadata:
    exif: bytes | None = None  # from its TIFF header on
    xmp: bytes | None = None
    resources: list[photoshop.Resource] = field(default_factory=list)
    comments: list[bytes] = field(default_factory=list)
    dpi: tuple[float, float] | None = None
    raster: Raster | None = None
    #: The format that it came from, parts that only that format holds, and what to call them.
    origin: str = ""
    native: list[Any] = field(default_factory=list)
    native_names: list[str] = field(default_factory=list)
    #: The byte order of any TIFF tags.
    order: str = "<"
    #: What no edited copy can keep.
    lost: list[str] = field(default_factory=list)
    #: Of the stored pixels: their ICC profile, and whether they are shown on their side.
    profile: bytes | None = None
    is_srgb: bool = True
    transposed: bool = False
    #: The highest luminance in cd/m², if an HDR file states it.
    peak: float = 0
    #: Whether it is lossy, in a format that is written without loss by default.
    is_lossy: bool = False

    def add_resources(self, block: bytes, notes: list[str]) -> None:
        try:
            found = photoshop.unpack(block)
        except Damaged:
            notes.append("its IPTC data is damaged, and was left out")
            return
        known = {resource.code for resource in self.resources}
        self.resources += [resource for resource in found if resource.code not in known]

    def quality_in(self, kind: str) -> int | None:
        """Return the quality for a copy in a format, or None for that format's default.

        A lossy file stays lossy, since a lossless copy would be many times as large.
        """
        return _LOSSY_QUALITY if self.is_lossy and kind == self.origin else None

    def native_to(self, kind: str) -> list[Any]:
        return self.native if kind == self.origin else []

    def edited(self, pixels: Array, now_srgb: bool) -> "Metadata":
        """Return what is true of these upright pixels. `now_srgb`: the source's were not."""
        result = replace(self, dpi=self.dpi[::-1] if self.dpi and self.transposed else self.dpi)
        if self.exif:
            editor = exif.Editor(self.exif)
            editor.set_geometry(pixels.shape[:2], self.transposed)
            if now_srgb:
                editor.set_srgb()
            editor.set_thumbnail(pixels)
            result.exif = bytes(editor.block)
        if self.xmp:
            result.xmp = xmp.edited(self.xmp, pixels.shape, now_srgb)
        return result

    def exif_with_resolution(self) -> bytes | None:
        return exif.with_resolution(self.exif, self.dpi) if self.dpi else self.exif
