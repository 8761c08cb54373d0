"""Seeded damage and hints for clean photos."""

import io
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image
from scipy import ndimage
from skimage import color, draw, morphology, segmentation

from ..peers import stretch
from .cameras import decode

# Attenuation of R, G and B per unit of distance, and the colour of the veil.
WATERS = {
    "green": ((1.6, 0.35, 0.7), (0.12, 0.6, 0.35)),
    "blue": ((1.9, 0.5, 0.35), (0.05, 0.42, 0.62)),
    "turbid": ((0.9, 0.6, 0.8), (0.4, 0.55, 0.48)),
}

#: Casts on a finished photo, in linear RGB: 11° to 14° from neutral.
LIGHTS = {"warm": (1, 0.78, 0.52), "cool": (0.62, 0.78, 1), "green": (0.68, 1, 0.66)}

_LEVELS = np.arange(256) / 255
#: The linear light of each level of sRGB.
LINEAR = np.float32(decode(_LEVELS))
_ENCODED = np.interp(np.linspace(0, 1, 2**14), LINEAR, np.arange(256)).round().astype(np.uint8)


def encoded(light: np.ndarray) -> np.ndarray:
    return _ENCODED[(light.clip(0, 1) * (len(_ENCODED) - 1) + 0.5).astype(np.intp)]


def relit(photo: np.ndarray, light: ArrayLike, by_camera: bool, exposure: float = 1) -> np.ndarray:
    """Give a photo a cast: as a camera does, whose blown pixels stay white, or as a filter does."""
    linear, gains = LINEAR[photo], np.array(light, np.float32)
    gains *= exposure / (gains @ (0.2125, 0.7154, 0.0721) if by_camera else gains.max())
    blown = by_camera * np.clip((linear.min(axis=-1, keepdims=True) - 0.88) / 0.1, 0, 1)
    return encoded(linear * (gains + blown * (1 - gains)))


def resized(photo: np.ndarray, megapixels: float) -> np.ndarray:
    rows = round((megapixels * 1e6 * 3 / 4) ** 0.5)
    return np.array(Image.fromarray(photo).resize((rows * 4 // 3, rows), Image.Resampling.BICUBIC))


def at_most(photo: np.ndarray, side: int) -> np.ndarray:
    image = Image.fromarray(photo)
    image.thumbnail((side, side))
    return np.array(image)


def chroma_noise(photo: np.ndarray, levels: float, grain: float = 0) -> np.ndarray:
    """Add Gaussian noise of `levels`/255 to U and V, blurred by `grain` pixels, unclipped."""
    noise = np.random.default_rng(0).normal(size=(*photo.shape[:2], 2))
    noise = ndimage.gaussian_filter(noise, (grain, grain, 0))
    noise *= levels / 255 / noise.std()
    return (photo / 255 + color.yuv2rgb(np.insert(noise, 0, 0, axis=-1))).astype(np.float32)


def jpeg_file(photo: np.ndarray, quality: int, subsampling: str = "4:2:0") -> io.BytesIO:
    buffer = io.BytesIO()
    Image.fromarray(photo).save(buffer, "JPEG", quality=quality, subsampling=subsampling)
    buffer.seek(0)
    return buffer


def jpeg(photo: np.ndarray, quality: int, subsampling: str = "4:2:0") -> np.ndarray:
    return np.array(Image.open(jpeg_file(photo, quality, subsampling)))


def camera_noise(photo: np.ndarray, electrons: float, smoothing: float, seed: int) -> np.ndarray:
    """Shoot a photo with a Bayer sensor that is full at so many `electrons`.

    The camera blurs chroma noise by `smoothing` pixels, and then writes a fine JPEG.
    """
    rng, (rows, cols) = np.random.default_rng(seed), np.indices(photo.shape[:2]) % 2
    to_srgb = np.array([(1.7, -0.6, -0.1), (-0.2, 1.5, -0.3), (0, -0.55, 1.55)]) * (2, 1, 1.6)
    raw = (LINEAR[photo] @ np.linalg.inv(to_srgb).T).clip(0)
    noise = rng.normal(size=raw.shape) * np.sqrt(raw * electrons + 1.5**2) / electrons
    sites = np.dstack([rows + cols == 0, rows + cols == 1, rows + cols == 2])
    blur = partial(ndimage.gaussian_filter, sigma=(0.7, 0.7, 0))
    noisy = encoded(LINEAR[photo] + blur(noise * sites) / blur(sites * 1.0) @ to_srgb.T)
    if not smoothing:
        return noisy
    error = color.rgb2yuv((noisy - photo.astype(float)) / 255)
    error[..., 1:] = ndimage.gaussian_filter(error[..., 1:], (smoothing, smoothing, 0))
    error[..., 0] *= 0.6
    return jpeg(
        (photo + 255 * color.yuv2rgb(error)).round().clip(0, 255).astype(np.uint8), 96, "4:2:2"
    )


def _middle(length: int, fraction: float) -> slice:
    return slice(round(length * (1 - fraction) / 2), round(length * (1 + fraction) / 2))


def white_noise(photo: np.ndarray, levels: float) -> np.ndarray:
    noise = np.random.default_rng(0).normal(0.5, levels, photo.shape)
    return np.uint8((photo + noise).clip(0, 255))


def high_iso(photos: list[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
    """Pair the middle of each photo with its shots by two cameras.

    It is enlarged for the first, since a camera's own pixels are softer than those of a scan.
    """
    pairs = []
    for k, photo in enumerate(photos):
        side = min(photo.shape[:2])
        middle, crop = (photo[run, run] for run in (_middle(side, 3 / 8), _middle(side, 3 / 4)))
        soft = np.array(Image.fromarray(middle).resize((2 * len(middle),) * 2))
        pairs.append((camera_noise(soft, 500, 2.5, k), soft))
        pairs.append((camera_noise(crop, 1000, k % 2 * 1.5, k), crop))
    return pairs


def grid_hints(photo: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mask = np.zeros(photo.shape[:2], bool)
    mask[5::10, 5::10] = True
    return photo, mask


def dabs(photo: np.ndarray, count: int = 10, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Give the true colour on a few squares of 5 by 5 pixels."""
    mask = np.zeros(photo.shape[:2], bool)
    for row, column in np.random.default_rng(seed).integers(
        np.array(mask.shape) - 5, size=(count, 2)
    ):
        mask[row : row + 5, column : column + 5] = True
    return photo, mask


def strokes(photo: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Draw a stroke 7 pixels wide inside each of about 60 regions, in its mean colour."""
    rng, hints, mask = np.random.default_rng(0), photo.copy(), np.zeros(photo.shape[:2], bool)
    regions = segmentation.slic(photo, 60, compactness=8, sigma=1)
    for label in np.unique(regions):
        depth = ndimage.distance_transform_edt(regions == label)
        start, end = rng.choice(np.argwhere(depth >= min(6, depth.max())), 2)
        stroke = np.zeros_like(mask)
        stroke[draw.line(*start, *end)] = True
        stroke = ndimage.binary_dilation(stroke, morphology.disk(3)) & (depth > 2)
        if stroke.any():
            hints[stroke], mask[stroke] = photo[stroke].mean(axis=0).round(), True
    return hints, mask


def under_water(clear: np.ndarray, water: str, seed: int) -> np.ndarray:
    """Sink a float photo to a smoothly varying distance, with sensor noise and JPEG."""
    rng, (rows, cols) = np.random.default_rng(seed), clear.shape[:2]
    attenuation, veil = map(np.array, WATERS[water])
    relief = ndimage.gaussian_filter(rng.normal(size=(rows, cols)), cols / 8)
    distance = 0.12 * relief / relief.std() + np.linspace(1.25, 0.65, rows)[:, None]
    distance = distance[..., None] * rng.uniform(0.7, 1.5)
    seen = 1.1 * clear * np.exp(-attenuation * (distance + 0.25))
    seen += veil * rng.uniform(0.7, 1.15) * (1 - np.exp(-0.8 * distance))
    return jpeg(np.clip(255 * seen + rng.normal(size=seen.shape), 0, 255).astype(np.uint8), 90)


def dives(photos: list[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
    """Pair each photo in each water with the photo itself, stretched."""
    clear = [stretch(at_most(photo, 384)) for photo in photos]
    return [(under_water(a, water, k), a) for k, a in enumerate(clear) for water in WATERS]


def relief(shape: tuple[int, ...], fraction: float, rng: np.random.Generator) -> np.ndarray:
    """Return a smooth random plane of unit spread, whose hills are that fraction of its width."""
    hills = rng.normal(size=(round(1 / fraction) + 1,) * 2).astype(np.float32)
    return np.array(Image.fromarray(hills).resize(shape[1::-1], Image.Resampling.BICUBIC))


def in_haze(photo: np.ndarray, seed: int, clear_foreground: bool) -> np.ndarray:
    """Veil all of a photo about evenly, or its upper part more and more."""
    rng, height = np.random.default_rng(seed), np.linspace(1, 0, len(photo))[:, None]
    if clear_foreground:
        height = height + 0.12 * relief(photo.shape, 0.3, rng) - rng.uniform(0, 0.35)
        depth = 0.05 + rng.uniform(2, 4) * height.clip(0)
    else:
        depth = rng.uniform(0.5, 1.3) * np.exp(0.15 * relief(photo.shape, 0.5, rng))
    airlight = 255 * rng.uniform(0.6, 0.92) * (1 + rng.normal(0, 0.04) * np.array([-1, 0, 1]))
    hazy = airlight + (photo - airlight) * np.exp(-depth)[..., None]
    return hazy.round().clip(0, 255).astype(np.uint8)


def in_fog(photo: np.ndarray, seed: int) -> np.ndarray:
    """Let a photo recede into fog, which becomes a sky above the horizon."""
    rng, rows = np.random.default_rng(seed), np.linspace(0, 1, len(photo))[:, None, None]
    below = np.maximum(rows - rng.uniform(-0.2, 0.35), 1e-3)
    transmission = np.exp(-rng.uniform(0.25, 0.8) / below)
    airlight = rng.uniform(150, 245) * (1 - 0.12 * rows) * (1 + rng.normal(0, 0.025) * np.r_[-1:2])
    return jpeg(np.uint8((airlight + (0.7 * photo - airlight) * transmission).clip(0, 255)), 85)


def behind(photo: np.ndarray, foreground: np.ndarray, seed: int) -> np.ndarray:
    """Cover a third to a half of a photo with a darkened part of another, as a dashboard does."""
    rng, result = np.random.default_rng(seed), photo.copy()
    near = np.array(Image.fromarray(foreground).resize(photo.shape[1::-1])) * rng.uniform(0.2, 0.6)
    rows, cols = (round(length * rng.uniform(0.3, 0.5)) for length in photo.shape[:2])
    part = np.s_[-rows:] if rng.random() < 0.7 else np.s_[:, :cols]
    result[part] = near[part]
    return result


def in_night_haze(photo: np.ndarray, seed: int) -> np.ndarray:
    """Darken a photo, and add a few coloured lamps with their glow."""
    rng, (rows, cols) = np.random.default_rng(seed), np.indices(photo.shape[:2]) / max(photo.shape)
    tint = np.array([(1, 0.6, 0.25), (1, 0.9, 0.7), (0.7, 1, 0.8), (0.4, 0.7, 1)])
    tint = tint[rng.choice(4, p=(0.45, 0.3, 0.15, 0.1))]
    night = (photo / 255 * rng.uniform(0.1, 0.35) + rng.uniform(0.03, 0.15)) * tint
    for _ in range(lamps := rng.integers(1, 5)):
        far = np.hypot(rows - rng.uniform(0, rows.max()), cols - rng.uniform(0, cols.max()))
        glow = rng.uniform(0.4, 0.8) / (1 + (far * lamps**0.5 / rng.uniform(0.08, 0.25)) ** 1.5)
        night += (
            glow[..., None] * tint + np.exp(-((far / rng.uniform(0.008, 0.03)) ** 2))[..., None]
        )
    return (255 * night.clip(0, 1)).round().astype(np.uint8)
