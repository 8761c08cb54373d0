"""Between a video's Y, Cb and Cr and our R, G and B.

FFmpeg's own conversion is several times slower at its most exact, and even then a round trip in
full range moves the mean colour by most of a level.
"""

import re
from typing import Any

import av
import numpy as np

from .. import _kernels
from .._core.stream import Array

# Code points of ITU-T H.273, and FFmpeg's for the range.
_RGB, _BT709, _UNSPECIFIED, _BT601 = 0, 1, 2, 6
_LIMITED, _FULL = 1, 2
# The weights of red and blue in each matrix.
_WEIGHTS = {
    _BT709: (0.2126, 0.0722),
    4: (0.3, 0.11),
    5: (0.299, 0.114),
    _BT601: (0.299, 0.114),
    7: (0.212, 0.087),
    9: (0.2627, 0.0593),
}
_TALLEST_SD, _WIDEST_SD = 576, 1024  # players take untagged video beyond these for BT.709
_PLANAR = re.compile(r"yuv[ja]?4(44|22|20|40)p(\d+le)?")  # what the kernel reads


def refusal(frame: Any) -> str | None:
    if frame.colorspace not in (_RGB, _UNSPECIFIED, *_WEIGHTS):
        return "its colour matrix is not BT.601, BT.709 or BT.2020. Export it as BT.709 first"
    return None


def _depth(frame: Any) -> int:
    return max(8, *(component.bits for component in frame.format.components))


def _is_rgb(frame: Any) -> bool:
    return bool(frame.format.is_rgb or frame.format.has_palette)


def _white(depth: int) -> int:
    return 255 if depth <= 8 else 65535


def _encoding(colorspace: int, color_range: int, depth: int) -> Array:
    """Return the affine map, of 4 × 4, from levels of R, G and B to those of Y, Cb and Cr."""
    red, blue = _WEIGHTS[colorspace]
    y, unit = np.array([red, 1 - red - blue, blue]), 2 ** (depth - 8)
    rows = np.array([y, ([0, 0, 1] - y) / (2 - 2 * blue), ([1, 0, 0] - y) / (2 - 2 * red)])
    is_full = color_range == _FULL
    spans = np.full(3, 2**depth - 1) if is_full else unit * np.array([219, 224, 224])
    affine = np.eye(4)
    affine[:3, :3] = rows * spans[:, None] / _white(depth)
    affine[:3, 3] = unit * np.array([0 if is_full else 16, 128, 128])
    return affine


def _rounding(affine: Array) -> Array:
    """Return a matrix that rounds to nearest, although the kernel rounds down."""
    return (affine[:3] + np.array([0, 0, 0, 0.5])).astype(np.float32)


def _planes(frame: Any) -> list[Array]:
    dtype = np.dtype(np.uint8 if _depth(frame) <= 8 else np.uint16)
    return [
        np.ndarray((p.height, p.width), dtype, p, strides=(p.line_size, dtype.itemsize))
        for p in frame.planes[:3]
    ]


class Colors:
    """The size, depth and tags of a video's first frame, which all results get."""

    def __init__(self, frame: Any, threads: int) -> None:
        self.shape, self.depth, self._threads = (frame.height, frame.width), _depth(frame), threads
        self._rgb = np.empty((*self.shape, 3), np.uint16 if self.depth > 8 else np.uint8)
        is_rgb = _is_rgb(frame) or frame.colorspace == _RGB
        self.tags = {
            "colorspace": _BT709 if is_rgb else frame.colorspace,
            "color_range": _LIMITED if _is_rgb(frame) else frame.color_range,
            "color_primaries": frame.color_primaries,
            "color_trc": frame.color_trc,
        }
        if self.tags["colorspace"] in _WEIGHTS:
            self._matrix = self.tags["colorspace"]
        else:
            is_hd = frame.height > _TALLEST_SD or frame.width > _WIDEST_SD
            self._matrix = _BT709 if is_hd else _BT601

    def name_matrix(self) -> None:
        """Tag the matrix, even if the source has not.

        A player guesses the matrix of untagged video from its size, so a new size needs it.
        """
        self.tags["colorspace"] = self._matrix

    def tag_as_bt709(self) -> None:
        self.tags = dict.fromkeys(self.tags, _BT709) | {"color_range": _LIMITED}

    def tag_as_jpeg(self) -> None:
        self.tags |= {"colorspace": _BT601, "color_range": _FULL}

    def to_rgb(self, frame: Any) -> Array:
        """Convert a frame to RGB.

        The result lasts until the next call. New arrays would leave the heap full of holes.
        """
        is_deep, size = self.depth > 8, self.shape[::-1]
        if _is_rgb(frame):
            packed = "rgb48le" if is_deep else "rgb24"
            return frame.reformat(*size, packed, threads=self._threads).to_ndarray()
        is_usual = _PLANAR.fullmatch(frame.format.name) and (_depth(frame) > 8) == is_deep
        if not is_usual or (frame.width, frame.height) != size:
            planar = "yuv444p16le" if is_deep else "yuv444p"
            frame = frame.reformat(*size, planar, threads=self._threads)
        matrix = frame.colorspace if frame.colorspace in _WEIGHTS else self._matrix
        decoding = _rounding(np.linalg.inv(_encoding(matrix, frame.color_range, _depth(frame))))
        rgb = self._rgb
        _kernels.planar.to_rgb(*_planes(frame), decoding, _white(self.depth), rgb, self._threads)
        return rgb

    def _tagged(self, frame: Any) -> Any:
        for name, value in self.tags.items():
            setattr(frame, name, value)
        return frame

    def copy_of(self, source: Any, pixel_format: str) -> Any:
        """Return a frame's own samples, even those outside RGB, or None if their form differs."""
        is_same = source.format.name.replace("yuvj", "yuv") == pixel_format
        is_same &= all(getattr(source, name) == value for name, value in self.tags.items())
        if not is_same or (source.height, source.width) != self.shape:
            return None
        frame = av.VideoFrame(source.width, source.height, pixel_format)
        for old, new in zip(_planes(source), _planes(frame), strict=True):
            new[:] = old
        return self._tagged(frame)

    def add_headroom(self, frame: Any, source: Any) -> None:
        """Give a result the luma that its source had above nominal white, which RGB has lost."""
        if not _PLANAR.fullmatch(source.format.name) or source.color_range == _FULL:
            return
        old, new, unit = _planes(source)[0], _planes(frame)[0], 2 ** (_depth(frame) - 8)
        white = 235 << _depth(source) - 8
        if old.shape == new.shape and old.max() > white:
            excess = (np.maximum(old, white) - white) * np.float32(235 * unit / white)
            new[:] = np.minimum(new + excess.round(), 255 * unit - 1)

    def from_rgb(self, rgb: Array, pixel_format: str) -> Any:
        frame = av.VideoFrame(rgb.shape[1], rgb.shape[0], pixel_format)
        depth = _depth(frame)
        matrix = self.tags["colorspace"] if self.tags["colorspace"] in _WEIGHTS else self._matrix
        encoding = _rounding(_encoding(matrix, self.tags["color_range"], depth))
        _kernels.planar.from_rgb(
            np.ascontiguousarray(rgb), encoding, 2**depth - 1, *_planes(frame), self._threads
        )
        return self._tagged(frame)
