"""Frames are corrected as they are stored. A matrix tells players how to turn them."""

from pathlib import Path
from typing import Any

import numpy as np

from .._core.stream import Array
from ..io._video_formats import VideoFileError


class Rotation:
    def __init__(self, frame: Any) -> None:
        stored = frame.side_data.get("DISPLAYMATRIX")
        self.matrix = None if stored is None else np.frombuffer(bytes(stored), np.int32).tolist()
        a, b, _, c, d, *_ = self.matrix or (1, 0, 0, 0, 1)
        self._transposed = abs(b) > abs(a)
        signs = (b, c) if self._transposed else (d, a)
        self._flips = tuple(axis for axis, sign in enumerate(signs) if sign < 0)
        self.turns = self._transposed or bool(self._flips)

    def upright(self, pixels: Array) -> Array:
        return np.flip(pixels.swapaxes(0, 1) if self._transposed else pixels, self._flips)

    def stored(self, pixels: Array) -> Array:
        pixels = np.flip(pixels, self._flips)
        return pixels.swapaxes(0, 1) if self._transposed else pixels

    def stored_mask(self, mask: Any, shape: tuple[int, ...], path: Path) -> Array:
        """Turn a mask of the upright picture, whose stored `shape` it must then have."""
        upright = self.upright(np.broadcast_to(0, shape)).shape
        if np.shape(mask) != upright:
            raise VideoFileError(
                path, f"upright its shape is {upright}, but the mask's is {np.shape(mask)}"
            )
        return np.ascontiguousarray(self.stored(np.asarray(mask)))

    def side_by_side(self, left: Array, right: Array) -> Array:
        return self.stored(np.concatenate([self.upright(left), self.upright(right)], axis=1))
