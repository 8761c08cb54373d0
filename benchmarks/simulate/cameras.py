"""A camera's way from raw values to sRGB, with the right white balance or a wrong one.

A camera applies gains to its own channels, clips them, and then applies a colour matrix and a tone
curve. So blown highlights stay white, and a strong cast often clips a channel to zero.
"""

from pathlib import Path

import numpy as np
from skimage.color import rgb2xyz

from skcolorspec.metrics import angular_error

#: From XYZ to the sensor of the Canon EOS 5D, as LibRaw lists it.
_XYZ_TO_5D = np.array([(6347, -479, -972), (-8297, 15954, 2480), (-1968, 2131, 7649)]) / 1e4
_SRGB_TO_5D = _XYZ_TO_5D @ rgb2xyz(np.eye(3)).T
CANON_5D = np.linalg.inv(_SRGB_TO_5D / _SRGB_TO_5D.sum(axis=1, keepdims=True))
#: What that sensor makes of the CIE illuminants D55 and A.
PRESETS = np.array([(0.9568, 1, 0.9215), (1.0985, 1, 0.3558)]) @ _XYZ_TO_5D.T
_WRONG = 8  # degrees between a preset and the true illuminant
_EXPOSED = 0.97  # this quantile of the scene's green becomes 0.8


def decode(values: np.ndarray) -> np.ndarray:
    return np.where(values > 0.04045, ((values + 0.055) / 1.055) ** 2.4, values / 12.92)


def encode(light: np.ndarray) -> np.ndarray:
    light = light.clip(0, 1)
    return np.where(light > 0.0031308, 1.055 * light ** (1 / 2.4) - 0.055, 12.92 * light)


def s_curve(values: np.ndarray, amount: np.ndarray | float) -> np.ndarray:
    return values + amount * values * (1 - values) * (2 * values - 1)


def develop(balanced: np.ndarray, matrix: np.ndarray, contrast: np.ndarray | float) -> np.ndarray:
    """Render raw colours of shape (..., 3, pixels) to which the gains have been applied."""
    return s_curve(encode(matrix @ np.minimum(balanced, 1)), contrast)


def gehler_shi(folder: Path) -> list[tuple[np.ndarray, np.ndarray]]:
    """Render each scene at the nearest preset that is wrong for it, and at its true illuminant."""
    archive, pairs = np.load(folder / "constancy/gehler_shi_64.npz"), []
    for raw, illuminant in zip(archive["images"], archive["illuminants"], strict=True):
        colors = raw.reshape(-1, 3).T.astype(float)
        colors *= 0.8 / np.quantile(colors[1], _EXPOSED)
        errors = angular_error(PRESETS, np.tile(illuminant.astype(float), (2, 1)))
        preset = PRESETS[np.argmin(np.where(errors >= _WRONG, errors, 180 - errors))]
        wrong, right = (
            develop(colors * (white[1] / white[:, None]), CANON_5D, 0.3).T.reshape(raw.shape)
            for white in (preset, illuminant)
        )
        pairs.append(tuple(np.uint8(255 * image + 0.5) for image in (wrong, right)))
    return pairs
