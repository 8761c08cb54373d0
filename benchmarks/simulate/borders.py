"""Seeded frames, surrounds and overlays for real photos, which are `uint8`."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from .. import simulate

_RINGS = 8  # pixels beside a frame that JPEG stains with it


class Marked(NamedTuple):
    image: np.ndarray
    plain: np.ndarray  # the same picture with no mark: after the same JPEG coding, if any
    window: tuple[slice, slice]  # where `plain` lies in `image`
    kept: np.ndarray  # the pixels of `plain` that are not under the mark


def framed(
    photo: np.ndarray,
    fractions: tuple[float, float, float, float],
    color: tuple[int, int, int],
    grain: float = 0,
    quality: int = 0,
) -> Marked:
    """Add bands at the top, bottom, left and right, as fractions of the height."""
    rows, cols = photo.shape[:2]
    top, bottom, left, right = (int(np.ceil(fraction * rows)) for fraction in fractions)
    shape = (rows + top + bottom, cols + left + right, 3)
    paper = color + np.random.default_rng(0).normal(0, grain, shape)
    image, window = (
        paper.round().clip(0, 255).astype(np.uint8),
        np.s_[top : top + rows, left : left + cols],
    )
    image[window] = photo
    if quality:
        image, photo, inner = (
            simulate.jpeg(image, quality),
            photo.copy(),
            np.s_[_RINGS:-_RINGS, _RINGS:-_RINGS],
        )
        photo[inner] = image[window][inner]
    return Marked(image, photo, window, np.ones((rows, cols), bool))


def _turned_rectangle(shape: tuple[int, ...], degrees: float, size: float) -> np.ndarray:
    rows, cols = np.indices(shape) - (np.array(shape)[:, None, None] - 1) / 2
    turned = (cols + 1j * rows) * np.exp(1j * np.radians(degrees)) / size
    return (np.abs(turned.real) < shape[1] / 2) & (np.abs(turned.imag) < shape[0] / 2)


def _scalloped(shape: tuple[int, ...]) -> np.ndarray:
    rows, cols = np.indices(shape) / np.array(shape)[:, None, None]
    top = 0.1 - 0.08 * np.abs(np.sin(3 * np.pi * cols)) + 0.03 * cols
    return (rows > top) & (rows < 0.9 + 0.07 * np.abs(np.sin(3 * np.pi * cols + 0.4)))


def surrounded(
    photo: np.ndarray,
    outline: Callable[[tuple[int, ...]], np.ndarray],
    color: int,
    grain: float = 0,
    quality: int = 0,
) -> Marked:
    """Paint over all that lies outside an outline."""
    kept = outline(photo.shape[:2])
    paper = color + np.random.default_rng(0).normal(0, grain, photo.shape)
    image = np.where(kept[..., None], photo, paper.round().clip(0, 255)).astype(np.uint8)
    if quality:
        image, photo = simulate.jpeg(image, quality), simulate.jpeg(photo, quality)
    return Marked(image, photo, np.s_[:, :], kept)


def lettered(
    photo: np.ndarray,
    text: str,
    place: tuple[float, float],
    color: tuple[int, int, int],
    outlined: bool = False,
    panel: bool = False,
) -> Marked:
    """Write text whose centre is at `place`, as fractions of the width and height."""
    image = Image.fromarray(photo)
    size = max(image.height // 18, 9)
    centre = (place[0] * image.width, place[1] * image.height)
    style = {"font": ImageFont.load_default(size), "anchor": "mm"}
    draw = ImageDraw.Draw(image, "RGBA")
    if panel:
        left, top, right, bottom = draw.textbbox(centre, text, **style)
        pad = size // 2
        draw.rectangle((left - pad, top - pad, right + pad, bottom + pad), (0, 0, 0, 170))
    edge = {
        "stroke_fill": "black" if outlined else color,
        "stroke_width": max(size // 24, outlined),
    }
    draw.text(centre, text, color, **style, **edge)
    changed = (np.array(image) != photo).any(axis=-1)
    kept = ~ndimage.maximum_filter(changed, size // 2)
    return Marked(np.array(image), photo, np.s_[:, :], kept)


_BLACK, _WHITE, _ALL = (0, 0, 0), (255, 255, 255), (0.05,) * 4
_SLANT = partial(_turned_rectangle, degrees=8, size=1)

BORDERS: dict[str, Callable[[np.ndarray], Marked]] = {
    "thin black frame": partial(framed, fractions=(0.006,) * 4, color=_BLACK),
    "white frame": partial(framed, fractions=_ALL, color=_WHITE),
    "blue frame": partial(framed, fractions=_ALL, color=(40, 70, 160)),
    "letterbox": partial(framed, fractions=(0.15, 0.15, 0, 0), color=(16, 16, 16)),
    "white bar on one side": partial(framed, fractions=(0, 0, 0, 0.1), color=_WHITE),
    "scanned paper": partial(
        framed, fractions=(0.04, 0.2, 0.04, 0.04), color=(238, 232, 218), grain=3
    ),
    "thin black frame, JPEG 75": partial(framed, fractions=(0.006,) * 4, color=_BLACK, quality=75),
    "letterbox, JPEG 75": partial(framed, fractions=(0.13, 0.13, 0, 0), color=_BLACK, quality=75),
    "white frame, JPEG 75": partial(framed, fractions=_ALL, color=_WHITE, quality=75),
    "slanted black corners": partial(surrounded, outline=_SLANT, color=0),
    "slanted white corners": partial(surrounded, outline=_SLANT, color=255),
    "slanted black corners, JPEG 85": partial(surrounded, outline=_SLANT, color=0, quality=85),
    "skewed scan": partial(
        surrounded, outline=partial(_turned_rectangle, degrees=2, size=0.92), color=240, grain=2
    ),
    "panorama": partial(surrounded, outline=_scalloped, color=0),
}
OVERLAYS: dict[str, Callable[[np.ndarray], Marked]] = {
    "orange date": partial(lettered, text="2019 07 14", place=(0.8, 0.92), color=(255, 140, 20)),
    "white caption": partial(
        lettered, text="The north wall at noon", place=(0.5, 0.9), color=_WHITE
    ),
    "outlined caption": partial(
        lettered, text="The north wall at noon", place=(0.5, 0.9), color=_WHITE, outlined=True
    ),
    "dive computer": partial(
        lettered, text="18.4 m\n24 °C", place=(0.13, 0.14), color=(255, 240, 60), panel=True
    ),
}
