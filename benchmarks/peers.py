"""What people use today, each put together as well as we know how."""

from collections.abc import Callable

import cv2
import numpy as np
from skimage import color, restoration

from . import levin

Planes = Callable[[np.ndarray, np.ndarray], np.ndarray]


def ycrcb_round_trip(image: np.ndarray, change: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """`change` takes the converted image and returns its new Y. The way back is in place."""
    converted = cv2.cvtColor(image, cv2.COLOR_RGB2YCrCb)
    cv2.insertChannel(change(converted), converted, 0)
    return cv2.cvtColor(converted, cv2.COLOR_YCrCb2RGB, dst=converted)


def opencv_equalize(image: np.ndarray) -> np.ndarray:
    return ycrcb_round_trip(image, lambda ycc: cv2.equalizeHist(cv2.extractChannel(ycc, 0)))


def opencv_clahe(image: np.ndarray) -> np.ndarray:
    clahe = cv2.createCLAHE(2.56, (8, 8))  # scikit-image's default limit and tiles
    return ycrcb_round_trip(image, lambda ycc: clahe.apply(cv2.extractChannel(ycc, 0)))


def opencv_gray_world(image: np.ndarray) -> np.ndarray:
    return cv2.xphoto.createGrayworldWB().balanceWhite(image)


def opencv_guided_chroma(image: np.ndarray) -> np.ndarray:
    """Filter Cr and Cb together, in 8 bits, at the size that does best on moderate noise."""
    converted = cv2.cvtColor(image, cv2.COLOR_RGB2YCrCb)
    y, *chroma = cv2.split(converted)
    cv2.mixChannels(
        [cv2.ximgproc.guidedFilter(y, cv2.merge(chroma), 4, 65)], [converted], [0, 1, 1, 2]
    )
    return cv2.cvtColor(converted, cv2.COLOR_YCrCb2RGB, dst=converted)


def lab_round_trip(image: np.ndarray) -> np.ndarray:
    lab = cv2.cvtColor(image, cv2.COLOR_RGB2Lab)
    return cv2.cvtColor(lab, cv2.COLOR_Lab2RGB, dst=lab)


def opencv_dark_channel(image: np.ndarray) -> np.ndarray:
    """Dehaze with one erosion in 8 bits, a grey guide, and the windows that we use."""
    side = max(image.shape)
    red, green, blue = cv2.split(image)
    patch = np.ones((2 * round(side * 7 / 600) + 1,) * 2, np.uint8)
    dark = cv2.erode(cv2.min(cv2.min(red, green), blue), patch)
    column, row = cv2.minMaxLoc(dark)[3]
    light = (*image[row, column].tolist(), 0)
    rough = 1 - dark * np.float32(0.95 / max(min(light[:3]), 1))
    guide = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    transmission = cv2.max(cv2.ximgproc.guidedFilter(guide, rough, round(0.06 * side), 65), 0.1)
    direct = cv2.divide(cv2.subtract(image, light, dtype=cv2.CV_32F), cv2.merge([transmission] * 3))
    return cv2.add(direct, light, dtype=cv2.CV_8U)


def on_chroma(image: np.ndarray, change: Planes) -> np.ndarray:
    """Replace U and V by ``change(Y, UV)``, and clip."""
    yuv = color.rgb2yuv(image).astype(np.float32)
    yuv[..., 1:] = change(yuv[..., 0].copy(), yuv[..., 1:].copy())
    return color.yuv2rgb(yuv).clip(0, 1)


def guided(image: np.ndarray, radius: int, eps: float) -> np.ndarray:
    return on_chroma(image, lambda y, uv: cv2.ximgproc.guidedFilter(y, uv, radius, eps))


def chambolle(image: np.ndarray, weight: float) -> np.ndarray:
    return on_chroma(
        image, lambda _, uv: restoration.denoise_tv_chambolle(uv, weight, channel_axis=-1)
    )


def wavelet(image: np.ndarray, sigma: float, name: str) -> np.ndarray:
    def shrink(_: np.ndarray, uv: np.ndarray) -> np.ndarray:
        return restoration.denoise_wavelet(uv, sigma, name, wavelet_levels=5, channel_axis=-1)

    return on_chroma(image, shrink)


def non_local_means(image: np.ndarray, strength: float) -> np.ndarray:
    """Denoise the 8-bit image's colour, and give the peer the true luminance back."""
    eight_bit = (image.clip(0, 1) * 255).round().astype(np.uint8)
    result = cv2.fastNlMeansDenoisingColored(eight_bit[..., ::-1].copy(), None, 0, strength)
    return on_chroma(image, lambda *_: color.rgb2yuv(result[..., ::-1])[..., 1:])


def luminance_means(image: np.ndarray, setting: tuple[int, int, int]) -> np.ndarray:
    """Apply non-local means to the luminance alone. `setting` is h, the patch and the search."""
    y = cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)
    change = np.int16(cv2.fastNlMeansDenoising(y, None, *setting)) - y
    return cv2.add(image, cv2.merge([change] * 3), dtype=cv2.CV_8U)


def exact_levin(photo: np.ndarray, hints: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """Return Y, U and V. SuperLU's symmetric mode and ordering are its quickest here."""
    y = color.rgb2yuv(photo)[..., 0]
    return np.dstack([y, levin.solve(y, color.rgb2yuv(hints)[..., 1:], mask)])


def global_smoother(
    photo: np.ndarray, hints: np.ndarray, mask: np.ndarray, smoothness: float, edge: float
) -> np.ndarray:
    def spread(y: np.ndarray, _: np.ndarray) -> np.ndarray:
        uv = color.rgb2yuv(hints)[..., 1:]
        given = (np.dstack([uv, np.ones_like(y)]) * mask[..., None]).astype(np.float32)
        guide = (255 * y).round().astype(np.uint8)
        smooth = cv2.ximgproc.fastGlobalSmootherFilter(guide, given, smoothness, edge)
        return smooth[..., :2] / np.maximum(smooth[..., 2:], 1e-20)

    return on_chroma(photo, spread)


def stretch(image: np.ndarray, clip: float = 0.5) -> np.ndarray:
    """Stretch each channel, with `clip` per cent lost at each end."""
    low, high = np.percentile(image, [clip, 100 - clip], axis=(0, 1))
    return np.clip((image - low) / np.maximum(high - low, 1e-6), 0, 1)
