"""The header of a JPEG XL codestream (ISO/IEC 18181-1), which the decoder does not report."""

import struct
from typing import NamedTuple

from ..._core.colorimetry import D65
from .._bytes import Budget, Damaged, Unreadable
from .._spaces import HDR_CURVES, PRIMARIES, Curve, curve_for, make_profile, profile_for

#: Four ways to code a number, each a base and a count of bits to add; two bits choose one.
Ways = tuple[tuple[int, int], ...]

LINEAR, SRGB = 8, 13

_SIDE: Ways = ((1, 9), (1, 13), (1, 18), (1, 30))
_ENUM: Ways = ((0, 0), (1, 0), (2, 4), (18, 6))
_COORDINATE: Ways = ((0, 19), (2**19, 19), (2**20, 20), (2**21, 21))
_RATIOS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_WHITES = {1: D65, 10: (1 / 3, 1 / 3), 11: (0.314, 0.351)}
_CUSTOM, _DCI_CURVE = 2, 17
_GRAY, _RELATIVE = 1, 1
_UNKNOWN_PEAK = 10_000
_ALPHA, _SPOT, _BLACK, _MOSAIC = 0, 2, 4, 5


class _Bits:
    """Reads bits, the lowest of each byte first."""

    def __init__(self, content: bytes) -> None:
        self._value, self._length, self.position = (
            int.from_bytes(content, "little"),
            8 * len(content),
            16,
        )

    def take(self, count: int) -> int:
        self.position += count
        if self.position > self._length:
            raise Damaged("its header is cut short")
        return self._value >> self.position - count & (1 << count) - 1

    def number(self, ways: Ways) -> int:
        base, count = ways[self.take(2)]
        return base + self.take(count)

    def size(self) -> tuple[int, int]:
        small = self.take(1)
        rows = 8 * (self.take(5) + 1) if small else self.number(_SIDE)
        ratio = self.take(3)
        if ratio:
            return rows, rows * _RATIOS[ratio - 1][0] // _RATIOS[ratio - 1][1]
        return rows, 8 * (self.take(5) + 1) if small else self.number(_SIDE)

    def skip_preview(self) -> None:
        ways = (
            ((16, 0), (32, 0), (1, 5), (33, 9))
            if self.take(1)
            else ((1, 6), (65, 8), (321, 10), (1345, 12))
        )
        self.number(ways)
        if not self.take(3):
            self.number(ways)

    def depth(self) -> int:
        """Return the bits of a whole-numbered sample; 0 for floats."""
        floats, bits = self.take(1), self.number(((8, 0), (10, 0), (12, 0), (1, 6)))
        self.take(4 * floats)
        return 0 if floats else bits

    def extra_channel(self) -> tuple[int, bool]:
        """Return its kind, and whether colours are multiplied by it."""
        if self.take(1):
            return _ALPHA, False
        kind = self.number(_ENUM)
        self.depth()
        self.number(((0, 0), (3, 0), (4, 0), (1, 3)))
        self.take(8 * self.number(((0, 0), (0, 4), (16, 5), (48, 10))))
        if kind == _MOSAIC:
            self.number(((1, 0), (0, 2), (3, 4), (19, 8)))
        self.take(64 if kind == _SPOT else 0)
        return kind, kind == _ALPHA and bool(self.take(1))

    def points(self, count: int) -> tuple[float, ...]:
        packed = (self.number(_COORDINATE) for _ in range(2 * count))
        return tuple((-(n + 1) // 2 if n % 2 else n // 2) / 1e6 for n in packed)


class ColorEncoding(NamedTuple):
    gray: bool = False
    has_icc: bool = False
    profile: bytes | None = None  # that stands for its codes, if it has no ICC profile
    transfer_bit: int | None = None  # where the four bits that tell linear from sRGB lie
    linear_by_default: bool = False  # whether it has the label that imagecodecs gives all deep data


class JxlHeader(NamedTuple):
    rows: int
    cols: int
    orientation: int = 1
    animated: bool = False
    bits: int = 8
    premultiplied: bool = False
    colors: ColorEncoding = ColorEncoding()
    is_lossy: bool = True
    depth_bit: int = 0  # where the two bits that choose 8, 10 or 12 bits lie
    peak: float = 0  # in cd/m², if it is stated


def _colors(bits: _Bits) -> ColorEncoding:
    if bits.take(1):
        return ColorEncoding()
    has_icc, space = bits.take(1), bits.number(_ENUM)
    if has_icc:
        return ColorEncoding(space == _GRAY, True)
    if space > _GRAY:
        raise Unreadable("its colours are not grey or RGB. Save it as RGB")
    code = bits.number(_ENUM)
    white, name, points = bits.points(1) if code == _CUSTOM else _WHITES[code], "Grey", None
    primaries = _CUSTOM
    if space != _GRAY:
        code = bits.number(_ENUM)
        primaries = 12 if code == 11 else code
        name, corners = ("RGB", bits.points(3)) if code == _CUSTOM else PRIMARIES[primaries]
        points = (*corners[:6], *white)
    curve: Curve
    if bits.take(1):
        curve, place = (1e7 / max(bits.take(24), 1e5),), None
    else:
        code = bits.number(_ENUM)
        if code in HDR_CURVES:
            bits.number(_ENUM)  # the rendering intent
            return ColorEncoding(space == _GRAY, False, profile_for(primaries, code))
        curve, place = (2.6,) if code == _DCI_CURVE else curve_for(code), bits.position - 4
    plain = place and curve == (1.0,) and white == D65 and name in ("Grey", "sRGB")
    by_default = bits.number(_ENUM) == _RELATIVE and bool(plain)
    return ColorEncoding(
        space == _GRAY, False, make_profile(name, points, curve), place, by_default
    )


def _peak(bits: _Bits) -> float:
    """Return the intensity target. That of PQ's whole range is what encoders write for unknown."""
    (target,) = (0,) if bits.take(1) else struct.unpack("<e", bits.take(16).to_bytes(2, "little"))
    return target if target < _UNKNOWN_PEAK else 0


def read_header(start: bytes) -> JxlHeader:
    bits = _Bits(start)
    header = JxlHeader(*bits.size())
    if bits.take(1):
        return header
    has_extra_fields = bits.take(1)
    if has_extra_fields:
        header = header._replace(orientation=bits.take(3) + 1)
        if bits.take(1):
            bits.size()  # at which to show it
        if bits.take(1):
            bits.skip_preview()
        if bits.take(1):
            return header._replace(animated=True)
    depth_bit, depth = bits.position + 1, bits.depth()
    bits.take(1)
    count = bits.number(((0, 0), (1, 0), (2, 4), (1, 12)))
    Budget("channels", 256).spend(count)
    extras = [bits.extra_channel() for _ in range(count)]
    if count > 1 or any(kind != _ALPHA for kind, _ in extras):
        kind = "CMYK" if _BLACK in dict(extras) else "more than colour and alpha"
        raise Unreadable(f"its channels are {kind}. Save it as RGB, or as a TIFF")
    return header._replace(
        is_lossy=bool(bits.take(1)),
        bits=depth,
        premultiplied=dict(extras).get(_ALPHA, False),
        colors=_colors(bits),
        depth_bit=depth_bit,
        peak=_peak(bits) if has_extra_fields else 0,
    )
