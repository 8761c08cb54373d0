"""The few properties of an XMP packet that an edit makes untrue. All else keeps its bytes."""

import re

_SPACE = rb"\s{0,40}"
# The properties of these describe a gain map, HDR pixels, or the files that follow the image.
_OUTDATED = re.compile(
    rb"\sxmlns:(\w{1,40})%b=%b[\"']http://ns\.(?:adobe\.com/hdr-(?:gain-map|metadata)"
    rb"|apple\.com/HDRGainMap|google\.com/photos/1\.0/container)/[^\"']{0,40}[\"']"
    % (_SPACE, _SPACE)
)
_MAX_REMOVED = 20  # namespaces, and elements of each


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
    """Remove the first element whose name matches a pattern."""
    opening = re.search(rb"<(%b)(?:\s[^<>]{0,2000}?)?(/?)>" % name, packet)
    if not opening:
        return packet
    closing = b"" if opening[2] else b"</%b>" % opening[1]
    end = packet.find(closing, opening.end())
    return packet if end < 0 else packet[: opening.start()] + packet[end + len(closing) :]


def _without_namespace(packet: bytes, prefix: bytes) -> bytes:
    for _ in range(_MAX_REMOVED):
        before, packet = packet, _without(packet, prefix + rb":\w{1,80}")
        if packet == before:
            break
    value = rb"%b=%b(?:\"[^\"<]{0,400}\"|'[^'<]{0,400}')" % (_SPACE, _SPACE)
    packet = re.sub(rb"\s%b:\w{1,80}%b" % (prefix, value), b"", packet)
    if re.search(rb"[<\s]%b:" % prefix, packet):  # what is left needs its declaration
        return packet
    return re.sub(rb"\sxmlns:%b%b" % (prefix, value), b"", packet)


def _get(packet: bytes, name: str) -> bytes:
    first = packet.find(name.encode())
    found = _pattern(name).search(packet, max(first - 1, 0)) if first >= 0 else None
    return found[2].strip() if found else b""


def orientation(packet: bytes) -> int | None:
    value = _get(packet, "tiff:Orientation")
    return int(value) if value.isdigit() else None


def is_full_circle(packet: bytes) -> bool:
    """Tell whether a photo is marked as a panorama of 360°."""
    widths = {_get(packet, f"GPano:{name}WidthPixels") for name in ("FullPano", "CroppedAreaImage")}
    projection = _get(packet, "GPano:ProjectionType").lower()
    return projection in (b"equirectangular", b"cylindrical") and len(widths - {b""}) < 2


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
    for element in (b"xmp:Thumbnails", b"xap:Thumbnails"):
        packet = _without(packet, element)
    for prefix in list(dict.fromkeys(_OUTDATED.findall(packet)))[:_MAX_REMOVED]:
        packet = _without_namespace(packet, prefix)
    return packet
