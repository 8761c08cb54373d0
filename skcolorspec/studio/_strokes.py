"""The strokes on a photo, and the layer of pixels that they make."""

import math
from typing import Any, NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from .. import restoration
from .._core.arguments import check_number, check_numbers
from .._core.boxes import Box, is_empty, overlap, sides, whole
from .._core.stream import Array
from ..io._samples import convert


class Stroke(NamedTuple):
    """A line with round ends and no blended rim, in pixels of the photo."""

    points: Array  # (n, 2): x and y
    width: float
    rgba: tuple[int, ...]  # all 0 for the eraser

    @classmethod
    def checked(cls, points: Any, width: Any, rgb: Any, shape: tuple[int, ...]) -> "Stroke":
        """Check what the page has sent. With no `rgb`, the stroke erases."""
        places, side = np.array(points, float), max(shape)
        if places.ndim != 2 or places.shape[1] != 2 or not np.isfinite(places).all():
            raise ValueError("`points` must be a list of finite x and y.")
        rgba = (0,) * 4 if rgb is None else (*map(int, check_numbers("rgb", rgb, 3, 0, 255)), 255)
        width = min(check_number("width", width, 0), 2 * side)
        return cls(np.floor(places.clip(-4 * side, 5 * side)).astype(int), width, rgba)

    def cover(self, shape: tuple[int, ...]) -> tuple[Box, Array]:
        """Return a part of a photo, and which of its pixels are painted."""
        reach = self.width / 2 + 2
        (left, top), (right, bottom) = (
            self.points.min(axis=0) - reach,
            self.points.max(axis=0) + reach,
        )
        around = (
            slice(math.floor(top), math.ceil(bottom)),
            slice(math.floor(left), math.ceil(right)),
        )
        box = overlap(around, whole(shape))
        if is_empty(box):
            return whole((0, 0)), np.zeros((0, 0), bool)
        rows, cols = sides(box)
        mask = Image.new("1", (cols, rows))
        pen, radius = ImageDraw.Draw(mask), max(self.width - 1, 0) / 2
        points = (self.points - (box[1].start, box[0].start)).tolist()
        pen.line(points, 1, max(round(self.width), 1))
        for x, y in points:
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), 1)
            pen.point((x, y), 1)
        return box, np.asarray(mask)

    def paint(self, layer: Array) -> Box:
        box, painted = self.cover(layer.shape[:2])
        color = np.array(self.rgba, np.uint8).view(np.uint32)
        np.copyto(layer.view(np.uint32)[..., 0][box], color, where=painted)
        return box


class Sheet(NamedTuple):
    """Takes the place of all strokes before it: a layer that was loaded, or an empty one."""

    places: Array  # flat indices
    rgba: Array

    @classmethod
    def detected(cls, photo: Array, hints: Array) -> "Sheet":
        """Find the strokes in a layer, or in a painted copy of the photo."""
        painted = restoration.detect_hints(photo, hints)
        rgb = convert(np.atleast_3d(hints), np.uint8)[..., :3]
        rgb = np.broadcast_to(rgb, (*painted.shape, 3))
        return cls(np.flatnonzero(painted), np.insert(rgb[painted], 3, 255, axis=1))

    def paint(self, layer: Array) -> Box:
        layer[:] = 0
        layer.reshape(-1, 4)[self.places] = self.rgba
        return whole(layer.shape[:2])


BLANK = Sheet(np.empty(0, np.intp), np.empty((0, 4), np.uint8))
Mark = Stroke | Sheet


def overlay(layer: Array, factor: int) -> Array:
    """Make a layer `factor` times smaller. A cell with any paint is painted, so no line is lost."""
    pixels = layer.view(np.uint32)[..., 0]
    small = np.zeros([-(-side // factor) for side in pixels.shape], np.uint32)
    rows, cols = np.nonzero(pixels)
    small[rows // factor, cols // factor] = pixels[rows, cols]
    return small[..., None].view(np.uint8)
