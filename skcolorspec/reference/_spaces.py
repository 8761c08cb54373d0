"""Colour spaces: Pierre 2015, section 2.1."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from skimage.color import yuv2rgb
from skimage.util import img_as_float64

Array = NDArray[Any]

W = np.array([0.299, 0.587, 0.114])  # (5): the luminance of a colour u is u @ W
L = yuv2rgb(np.eye(3))[1:]  # Pierre 2017, (16): the colour of Y and x = (U, V) is Y + x @ L


def as_floats(values: ArrayLike) -> Array:
    """Scale `uint8` and `uint16` to [0, 1]. Other numbers are on that scale already."""
    array = np.asarray(values)
    return img_as_float64(array) if array.dtype.kind == "u" else array.astype(float)


def check_name(keyword: str, name: object, *known: object) -> None:
    if name not in known:
        raise ValueError(f"`{keyword}` is {name!r}; choose one of {', '.join(map(repr, known))}.")


def T(Y: Array, x: Array) -> Array:
    """Return the RGB of a luminance and a chrominance."""
    return Y[..., None] + x @ L


def rgb2hsi(rgb: ArrayLike) -> Array:
    """Return hue in turns, saturation and intensity: Pierre 2015, (1) to (4).

    Parameters
    ----------
    rgb : (..., 3) array
        The colours. Grey has no hue, and gets 0.

    Examples
    --------
    >>> from skcolorspec import reference
    >>> reference.rgb2hsi([0.0, 0.6, 0.0]).round(3)
    array([0.333, 1.   , 0.2  ])
    """
    u = as_floats(rgb)
    R, G, B = np.moveaxis(u, -1, 0)
    norm = np.sqrt((R - G) ** 2 + (R - B) * (G - B))
    cosine = ((R - G) + (R - B)) / 2 / np.where(norm > 0, norm, 1)
    theta = np.arccos(np.where(norm > 0, cosine, 1).clip(-1, 1)) / (2 * np.pi)  # (2)
    H = np.where(B <= G, theta, 1 - theta)  # (1)
    intensity = (R + G + B) / 3  # (4)
    S = (intensity - u.min(axis=-1)) / np.where(intensity > 0, intensity, 1)  # (3)
    return np.stack([H, S, intensity], axis=-1)
