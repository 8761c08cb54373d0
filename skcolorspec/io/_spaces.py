"""ICC profiles for the colour spaces that files name by a code, the same bytes each time."""

import functools
import struct
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._core.colorimetry import BT709, BT2020, D65, DISPLAY_P3, Points, adaptation, rgb_to_xyz
from .._core.stream import Array
from ._bytes import Unreadable

if TYPE_CHECKING:
    from ..color._tone_map import Hdr

Curve = tuple[float, ...]  # an exponent, or the five numbers of ICC's parametric curve 3

SRGB_CURVE: Curve = (2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)

_D50 = np.array([0.9642, 1, 0.8249])

#: By their codes in ITU-T H.273. 2 is "unspecified".
PRIMARIES: dict[int, tuple[str, Points]] = {
    **dict.fromkeys((1, 2), ("sRGB", BT709)),
    4: ("NTSC 1953", (0.67, 0.33, 0.21, 0.71, 0.14, 0.08, 0.31, 0.316)),
    5: ("BT.601 625", (0.64, 0.33, 0.29, 0.6, 0.15, 0.06, *D65)),
    **dict.fromkeys((6, 7), ("BT.601 525", (0.63, 0.34, 0.31, 0.595, 0.155, 0.07, *D65))),
    9: ("BT.2020", BT2020),
    11: ("DCI-P3", (*DISPLAY_P3[:6], 0.314, 0.351)),
    12: ("Display P3", DISPLAY_P3),
    22: ("EBU 3213", (0.63, 0.34, 0.295, 0.605, 0.155, 0.077, *D65)),
}
# The curves of television cameras (1, 6, 7, 14, 15) are shown with sRGB's, as browsers do.
_CURVES: dict[int, Curve] = dict.fromkeys((1, 2, 6, 7, 13, 14, 15), SRGB_CURVE)
_CURVES |= {4: (2.2,), 5: (2.8,), 8: (1.0,)}
_UNSPECIFIED = 2
HDR_CURVES = {16: "pq", 18: "hlg"}
LUMINANCE_UNITS = 10_000  # to one cd/m², where a file describes a mastering display


def _fixed(numbers: Sequence[float] | Array) -> bytes:
    return np.round(np.ravel(numbers) * 65536).astype(">i4").tobytes()


def _text(words: str) -> bytes:
    encoded = words.encode("utf-16-be")
    return struct.pack(">4s4xII4sII", b"mluc", 1, 12, b"enUS", len(encoded), 28) + encoded


@functools.lru_cache(maxsize=16)
def make_profile(name: str, points: Points | None, curve: Curve, codes: bytes = b"") -> bytes:
    """Return a version 4 display profile: RGB, or grey if it has no `points`.

    It may repeat the four `codes` of H.273 in a tag, by which a profile says that it is for HDR.
    """
    tone = struct.pack(">4s4xH2x", b"para", 0 if len(curve) == 1 else 3) + _fixed(curve)
    tags = {
        b"desc": _text(name),
        b"cprt": _text("No copyright"),
        b"wtpt": b"XYZ \0\0\0\0" + _fixed(_D50),
    }
    if codes:
        tags[b"cicp"] = b"cicp\0\0\0\0" + codes
    if points is None:
        tags[b"kTRC"] = tone
    else:
        to_d50 = adaptation(rgb_to_xyz(points).sum(axis=1), _D50)
        matrix = to_d50 @ rgb_to_xyz(points)
        tags[b"chad"] = b"sf32\0\0\0\0" + _fixed(to_d50)
        for letter, column in zip((b"r", b"g", b"b"), matrix.T, strict=True):
            tags[letter + b"XYZ"], tags[letter + b"TRC"] = b"XYZ \0\0\0\0" + _fixed(column), tone
    table, body, start = struct.pack(">I", len(tags)), b"", 132 + 12 * len(tags)
    for tag, content in tags.items():
        table += struct.pack(">4sII", tag, start + len(body), len(content))
        body += content + bytes(-len(content) % 4)
    space, date = b"GRAY" if points is None else b"RGB ", (2026, 1, 1, 0, 0, 0)
    layout = ">I4xI4s4s4s6H4s28x12s48x"
    header = struct.pack(
        layout, start + len(body), 0x04300000, b"mntr", space, b"XYZ ", *date, b"acsp", _fixed(_D50)
    )
    return header + table + body


def srgb_profile(curve: Curve = SRGB_CURVE) -> bytes:
    return make_profile(*PRIMARIES[1], curve)


def adobe_rgb_profile() -> bytes:
    points = (0.64, 0.33, 0.21, 0.71, 0.15, 0.06, *D65)
    return make_profile("Compatible with Adobe RGB (1998)", points, (563 / 256,))


def curve_for(transfer: int) -> Curve:
    if transfer not in _CURVES:
        raise Unreadable(
            f"its transfer curve (code {transfer}) is unknown. Export it as sRGB first"
        )
    return _CURVES[transfer]


def profile_for(primaries: int, transfer: int, gray: bool = False) -> bytes | None:
    """Return the profile that two codes of H.273 stand for; None for sRGB."""
    if primaries not in PRIMARIES:
        raise Unreadable(f"its primaries (code {primaries}) are unknown. Export it as sRGB first")
    name, points = PRIMARIES[primaries]
    if transfer in HDR_CURVES:
        return make_profile(name, points, SRGB_CURVE, bytes([primaries, transfer, 0, 1]))
    curve = curve_for(transfer)
    if curve == SRGB_CURVE and (gray or name == "sRGB"):
        return None
    return make_profile(
        name if curve == SRGB_CURVE else f"{name}, gamma {curve[0]:g}",
        None if gray else points,
        curve,
    )


def hdr_for(primaries: int, transfer: int) -> "Hdr | None":
    """Return the coding that two codes of H.273 stand for, if it is HDR: BT.2020 by default."""
    if transfer not in HDR_CURVES:
        return None
    from ..color._tone_map import Hdr

    is_stated = primaries in PRIMARIES and primaries != _UNSPECIFIED
    return Hdr(HDR_CURVES[transfer], PRIMARIES[primaries][1] if is_stated else BT2020)
