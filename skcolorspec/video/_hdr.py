"""HDR video is corrected as an HLG signal, whose tones are close to those of ordinary video."""

import contextlib
import functools
import struct
from typing import Any, NamedTuple

import numpy as np

from .._core.stream import Array
from ..color._tone_map import TYPICAL_PEAK, Hdr, pq_signal, system_gamma
from ..io._samples import convert
from ..io._spaces import LUMINANCE_UNITS, hdr_for

_UNSPECIFIED = 2
_DYNAMIC = {
    "DOVI_RPU_BUFFER": "Dolby Vision",
    "DYNAMIC_HDR_PLUS": "HDR10+",
    "DYNAMIC_HDR_VIVID": "HDR Vivid",
}
_CHROMATICITY_UNITS = 50_000  # in which a video stream states x and y


def side_data(frame: Any, name: str) -> bytes:
    with contextlib.suppress(KeyError):
        return bytes(frame.side_data[name])
    return b""


def refusal(frame: Any) -> str | None:
    if side_data(frame, "DOVI_RPU_BUFFER") and frame.color_trc == _UNSPECIFIED:
        return (
            "it is Dolby Vision of profile 5, whose colours mean nothing without Dolby's decoder. "
            "Export it as HLG or HDR10 first"
        )
    return None


def dynamic_metadata_notes(frame: Any) -> list[str]:
    return [
        f"its {name} metadata describes the old pictures, and is left out"
        for key, name in _DYNAMIC.items()
        if side_data(frame, key)
    ]


class Mastering(NamedTuple):
    """What HDR10 says of the display that a video was made on, and of its brightest content."""

    display: tuple[float, ...] = ()  # x and y of red, green, blue and white; then black and peak
    levels: tuple[int, ...] = ()  # the brightest pixel, and the highest mean of a frame

    @classmethod
    def of(cls, frame: Any) -> "Mastering":
        """Read the mastering display and the light levels of a frame.

        FFmpeg gives ten fractions and two flags for the one, and two numbers for the other.
        """
        display, levels = (
            side_data(frame, name) for name in ("MASTERING_DISPLAY_METADATA", "CONTENT_LIGHT_LEVEL")
        )
        numbers = struct.unpack_from("22i", display) if len(display) >= 88 else (0,)
        pairs = zip(numbers[:20:2], numbers[1:20:2], strict=False)
        return cls(
            tuple(a / (b or 1) for a, b in pairs) if numbers[-1] else (),  # zeros are unknown
            struct.unpack_from("2I", levels) if any(levels[:8]) else (),
        )

    @property
    def peak(self) -> float:
        return next(filter(None, (*self.levels[:1], *self.display[-1:])), 0)

    def _stored_display(self) -> list[int]:
        """Return the display as a stream has it: green, blue, red, white, peak, black."""
        points = (*self.display[2:6], *self.display[:2], *self.display[6:8])
        return [round(value * _CHROMATICITY_UNITS) for value in points] + [
            round(value * LUMINANCE_UNITS) for value in self.display[:7:-1]
        ]

    def boxes(self) -> list[tuple[bytes, bytes]]:
        """Return the same for the description of a track in MP4 or MOV."""
        found = []
        with contextlib.suppress(struct.error):  # there is none, or it is absurd
            found.append((b"mdcv", struct.pack(">8H2I", *self._stored_display())))
        with contextlib.suppress(struct.error):
            found.append((b"clli", struct.pack(">2H", *self.levels)))
        return found

    def parameters(self, codec: str) -> dict[str, str]:
        """Return the same in the words of x264 or x265."""
        names = ("master-display", "max-cll") if codec == "hevc" else ("mastering-display", "cll")
        form = "G({},{})B({},{})R({},{})WP({},{})L({},{})" if self.display else ""
        values = form.format(*self._stored_display()), ",".join(map(str, self.levels))
        return {name: value for name, value in zip(names, values, strict=True) if value}


@functools.lru_cache(maxsize=4)
def _pq_tables(peak: float) -> tuple[Array, Array, Array]:
    """Return for each 16-bit level: PQ as HLG, HLG as PQ, and what a round trip takes from PQ."""
    signal = np.linspace(0, 1, 2**16)
    high = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
    scene = np.where(signal > 0.5, high, signal**2 / 3)
    as_pq = pq_signal(peak * scene ** system_gamma(peak))
    to_hlg, to_pq = (
        np.round(65535 * curve).astype(np.uint16)
        for curve in (np.interp(signal, as_pq, signal), as_pq)
    )
    return to_hlg, to_pq, np.arange(2**16, dtype=np.int32) - to_pq[to_hlg]


class DynamicRange:
    """The ways from a frame's stored R, G and B to those that are corrected, and back."""

    def __init__(self, frame: Any, to_sdr: bool, threads: int) -> None:
        self.mastering, self._to_sdr, self._threads = Mastering.of(frame), to_sdr, threads
        hdr = hdr_for(frame.color_primaries, frame.color_trc)
        self._hdr: Hdr | None = hdr and hdr.with_stated_peak(self.mastering.peak)
        self.is_tone_mapped, self.stays_hdr = bool(hdr and to_sdr), bool(hdr and not to_sdr)
        #: Whether levels above nominal white are brighter still, as BT.2100 has it for HLG.
        self.has_headroom = bool(hdr and hdr.transfer == "hlg" and not to_sdr)
        self._tables = None
        if self._hdr and self._hdr.transfer == "pq" and not to_sdr:
            self._tables = _pq_tables(max(self._hdr.peak, TYPICAL_PEAK))

    def forget_light_levels(self) -> list[str]:
        """Drop MaxCLL and MaxFALL, and return a note if there were any.

        A correction changes them, and they would have to be known before the first frame.
        """
        is_lost = self.stays_hdr and bool(self.mastering.levels)
        self.mastering = self.mastering._replace(levels=())
        return (
            ["its MaxCLL and MaxFALL describe the old pictures, and are left out"]
            if is_lost
            else []
        )

    def for_display(self, rgb: Array) -> Array:
        return self._hdr.to_sdr(rgb, self._threads) if self._hdr else rgb

    def for_editing(self, rgb: Array) -> Array:
        if self._tables:
            return self._tables[0].take(convert(rgb, np.uint16))
        return self.for_display(rgb) if self._to_sdr else rgb

    def for_storing(self, edited: Array, rgb: Array) -> Array:
        """Turn an edited frame back into the signal that is stored.

        PQ gets back what lay above the peak, so an edit that does nothing changes nothing.
        """
        if self._tables:
            _, to_pq, remainder = self._tables
            signal = remainder.take(convert(rgb, np.uint16))
            signal += to_pq.take(edited)
            return convert(signal.clip(0, 65535, out=signal).astype(np.uint16), rgb.dtype)
        return convert(edited, np.uint8) if self._to_sdr else edited
