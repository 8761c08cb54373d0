"""The few properties of an XMP packet that an edit makes untrue. All else keeps its bytes."""

import re

_SPACE = rb"\s{0,40}"


def _pattern(name: str) -> re.Pattern[bytes]:
    """Match a simple property, as an attribute or an element: what leads to its value, and that."""
    tag = re.escape(name.encode())
    return re.compile(
        rb"(\s%b%b=%b[\"']|<%b(?:\s[^<>]{0,200})?(?<!/)>)([^\"'<>]{0,200})"
        % (tag, _SPACE, _SPACE, tag)
    )


def _set(packet: bytes, name: str, value: object) -> bytes:
    return _pattern(name).sub(lambda found: found[1] + str(value).encode(), packet)


def _without(packet: bytes, name: bytes) -> bytes:
    before, found, rest = packet.partition(b"<" + name + b">")
    _, closed, after = rest.partition(b"</" + name + b">")
    return before + after if found and closed else packet


def orientation(packet: bytes) -> int | None:
    first = packet.find(b"tiff:Orientation")
    found = _pattern("tiff:Orientation").search(packet, max(first - 1, 0)) if first >= 0 else None
    return int(found[2]) if found and found[2].strip().isdigit() else None


def edited(packet: bytes, shape: tuple[int, ...], now_srgb: bool) -> bytes:
    rows, cols = shape[:2]
    values: dict[str, object] = {
        "tiff:Orientation": 1,
        "tiff:ImageWidth": cols,
        "tiff:ImageLength": rows,
    }
    values |= {"exif:PixelXDimension": cols, "exif:PixelYDimension": rows}
    # The video of a motion photo follows the JPEG, and is not carried over.
    values |= dict.fromkeys(("GCamera:MotionPhoto", "GCamera:MicroVideo", "Camera:MotionPhoto"), 0)
    if now_srgb:
        values |= {"exif:ColorSpace": 1, "photoshop:ICCProfile": "sRGB IEC61966-2.1"}
        values |= {"photoshop:ColorMode": 3} if len(shape) > 2 else {}
    for name, value in values.items():
        if name.encode() in packet:
            packet = _set(packet, name, value)
    for element in (b"xmp:Thumbnails", b"xap:Thumbnails", b"Container:Directory"):
        packet = _without(packet, element)
    return packet
