"""Seeded damage and hints for clean photos."""

import io

import numpy as np
from PIL import Image
from scipy import ndimage
from skimage import color, draw, morphology, segmentation

from .peers import stretch

# Attenuation of R, G and B per unit of distance, and the colour of the veil.
WATERS = {
    "green": ((1.6, 0.35, 0.7), (0.12, 0.6, 0.35)),
    "blue": ((1.9, 0.5, 0.35), (0.05, 0.42, 0.62)),
    "turbid": ((0.9, 0.6, 0.8), (0.4, 0.55, 0.48)),
}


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


def jpeg(photo: np.ndarray, quality: int) -> np.ndarray:
    buffer = io.BytesIO()
    Image.fromarray(photo).save(buffer, "JPEG", quality=quality, subsampling="4:2:0")
    return np.array(Image.open(buffer))


def grid_hints(photo: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    mask = np.zeros(photo.shape[:2], bool)
    mask[5::10, 5::10] = True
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
