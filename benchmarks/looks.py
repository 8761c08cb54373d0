"""Measures of how a result looks, for real photos that have no reference.

Each class finds its part of a photo once, and is then called with results for that photo.
"""

from functools import partial

import numpy as np
from scipy import ndimage
from skimage import img_as_float
from skimage.color import rgb2lab

from skcolorspec.color import luminance


def _blur(plane: np.ndarray, fraction: float) -> np.ndarray:
    return ndimage.gaussian_filter(plane, fraction * max(plane.shape))


def _detail(image: np.ndarray) -> np.ndarray:
    y = luminance(image).astype(np.float32)
    return _blur(y, 1 / 384) - _blur(y, 5 / 384)


def _is_flat(photo: np.ndarray, most: float) -> np.ndarray:
    return _blur(np.abs(_detail(photo)), 0.01) < most


class FarDetail:
    """The gain of detail in the half of a photo's textured parts that has the thickest fog."""

    def __init__(self, photo: np.ndarray) -> None:
        dark = ndimage.minimum_filter(photo.min(axis=-1), max(photo.shape) // 25)
        textured = ~_is_flat(photo, 0.002)
        self.part = textured & (dark >= np.median(dark[textured])) | (not textured.any())
        self._before = np.abs(_detail(photo)[self.part]).mean() + 1e-6

    def __call__(self, result: np.ndarray) -> float:
        return float(np.abs(_detail(result)[self.part]).mean() / self._before)


class SkyBlotches:
    """The unevenness, in levels, that a result adds to the flat and bright upper part."""

    def __init__(self, photo: np.ndarray) -> None:
        self._y = luminance(photo).astype(np.float32)
        self.part = _is_flat(photo, 0.002) & (self._y > self._y.mean())
        self.part[len(photo) // 2 :] = False

    def __call__(self, result: np.ndarray) -> float:
        return float(255 * (luminance(result) - self._y)[self.part].std()) if self.part.any() else 0


class BlueSky:
    """The change of a sky's blue lead over red, in levels, up to the outlines of things."""

    def __init__(self, photo: np.ndarray) -> None:
        self._lead = photo[..., 2] - photo[..., 0].astype(np.float32)
        self.part = (self._lead > 25) & (photo[..., 2] > 140) & (photo[..., 2] >= photo[..., 1])
        self.part[len(photo) * 3 // 5 :] = False

    def change(self, result: np.ndarray) -> np.ndarray:
        return (result[..., 2] - result[..., 0].astype(np.float32) - self._lead)[self.part]

    def __call__(self, result: np.ndarray) -> float:
        return float(np.abs(self.change(result)).mean()) if self.part.any() else 0


class WarmWater:
    """By how many levels red leads green in what was flat blue or green: purple, pink or brown."""

    def __init__(self, photo: np.ndarray) -> None:
        self.part = _is_flat(photo, 0.003) & (photo[..., 0] < 0.7 * photo[..., 1:].max(axis=-1))

    def __call__(self, result: np.ndarray) -> float:
        lead = result[..., 0] - result[..., 1].astype(np.float32)
        return float(lead[self.part].clip(0).sum() / max(self.part.sum(), 0.05 * lead.size))


class DarkestThird:
    """The mean level of the darkest third of a photo."""

    share = 1 / 3

    def __init__(self, photo: np.ndarray) -> None:
        y = luminance(photo)
        self.part = y <= np.quantile(y, self.share)

    def __call__(self, result: np.ndarray) -> float:
        return float(255 * luminance(result)[self.part].mean())


class DarkestHundredth(DarkestThird):
    """The mean level of what should stay black."""

    share = 0.01


class Halo:
    """How far the gain beside a strong edge differs from that of equal tones elsewhere, in levels.

    A curve has none.
    """

    def __init__(self, photo: np.ndarray) -> None:
        y, side = luminance(photo), max(photo.shape) // 25
        self._tones = (y * 47.9).astype(int)
        reach = partial(ndimage.maximum_filter, size=side)
        self.part = _is_flat(photo, 0.01) & (reach(y) + reach(-y) > 0.3)
        self._y = y

    def __call__(self, result: np.ndarray) -> float:
        lift, tones = luminance(result) - self._y, self._tones
        usual = np.bincount(tones.ravel(), lift.ravel()) / np.maximum(np.bincount(tones.ravel()), 1)
        return float(255 * np.abs(lift - usual[tones])[self.part].mean()) if self.part.any() else 0


def crushed(photo: np.ndarray, result: np.ndarray) -> float:
    """Return the per cent of the pixels that have newly become black or white."""
    before, after = (np.abs(luminance(image[::2, ::2]) - 0.5) > 0.485 for image in (photo, result))
    return float(100 * (after & ~before).mean())


def bleached(photo: np.ndarray, result: np.ndarray) -> float:
    """Return the per cent of a photo that had a strong colour, and is pale with half its chroma."""
    before, after = img_as_float(photo), img_as_float(result)
    chroma = np.ptp(before, axis=-1)
    is_pale = (after.min(axis=-1) > 0.5) & (np.ptp(after, axis=-1) < chroma / 2)
    return float(100 * (is_pale & (chroma > 0.4)).mean())


def brick_red(photo: np.ndarray, result: np.ndarray) -> float:
    """Return the per cent of a dive that lacked red, and has come out strongly red."""
    _, a, b = np.moveaxis(rgb2lab(result), -1, 0)
    is_wet = photo[..., 0] < 0.9 * photo[..., 1:].max(axis=-1)
    return float(100 * (is_wet & (a > 15) & (b > 0)).mean())
