"""Pictures that look faulty and are not: unusual scenes, and what no camera has made.

They teach `suggest` what to leave alone. The functions have the form of those in `faults`.
"""

import string

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from .faults import Rng, above_skyline, as_bytes, heights, hills, luminance, saturated, sky


def sunset(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Put a warm sky over a dark land, or over its reflection in water."""
    horizon = np.array([1, rng.uniform(0.35, 0.8), rng.uniform(0, 0.55)]) * rng.uniform(0.8, 1.05)
    top = np.array([(0.25, 0.35, 0.55), (0.35, 0.2, 0.4), (0.6, 0.25, 0.1), (0.65, 0.6, 0.6)])
    above = sky(photo, rng.choice(top) * rng.uniform(0.4, 1.4), horizon, rng)
    rows, cols = np.indices(photo.shape[:2]) / max(photo.shape)
    sun = np.hypot(rows - rng.uniform(0.3, 0.5) * rows.max(), cols - rng.uniform(0.1, 0.7))
    above += max(rng.uniform(-0.5, 1), 0) / (1 + (sun[..., None] / 0.05) ** 2)
    land = photo * horizon ** rng.uniform(0, 0.7) * min(rng.uniform(0.02, 0.7), rng.uniform(0.3, 1))
    if rng.random() < 0.4:
        land = above[::-1] * rng.uniform(0.3, 0.8) * (0.5 + luminance(photo))
    return land + above_skyline(photo, rng.uniform(0.15, 0.55), rng) * (above - land)


def dusk(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """After sunset all is blue, as under water. But there is a sky, a skyline, and often a lake."""
    blue = np.array([rng.uniform(0.25, 0.6), rng.uniform(0.55, 0.8), 1]) * rng.uniform(0.45, 0.9)
    glow = np.array([1.5, 1.2, 0.95]) ** rng.uniform(-0.4, 1) * rng.uniform(0.6, 1.25)
    above = sky(photo, blue, blue * glow, rng) * (1 - rng.uniform(0, 0.3) * _off_center(photo))
    land = blue**1.2 * (rng.uniform(0.1, 0.5) + rng.uniform(0, 0.5) * saturated(photo, 0.4))
    shore = rng.uniform(0.2, 0.5)
    if rng.random() < 0.65:
        nearness = (1 - heights(photo) / shore).clip(0)
        ripples = 1 + rng.uniform(0, 0.06) * rng.standard_normal((len(photo), 1, 1))
        lake = (
            blue * glow * rng.uniform(0.5, 0.95) * (1 - rng.uniform(0, 0.85) * nearness) * ripples
        )
        land = np.where(heights(photo) < shore, lake, land)
    if rng.random() < 0.3:  # lamps
        near_shore = np.abs(heights(photo) - shore - 0.03) < 0.04
        land = land + near_shore * (rng.random((*photo.shape[:2], 1)) < 0.02) * [0.9, 0.6, 0.2]
    rise = rng.uniform(0.02, 0.15) * (1 + 0.4 * hills(photo, rng.uniform(0.03, 0.4), rng)[:1])
    return np.where(heights(photo) > shore + rise, above, land)


def _off_center(photo: np.ndarray) -> np.ndarray:
    return np.linspace(-1, 1, photo.shape[1], dtype=np.float32)[:, None] ** 2


def poster(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """A vivid picture may have no black. Faded dyes could not give it such colours."""
    vivid = saturated(photo ** rng.uniform(0.4, 1), rng.uniform(2, 5))
    return 1 - (1 - vivid) * (1 - rng.uniform(0, 0.3) * rng.random(3) ** 2)


def _with_objects(ground: np.ndarray, photo: np.ndarray, cover: float, rng: Rng) -> np.ndarray:
    """Let patches of the photo cover that fraction of a plain ground."""
    field = hills(photo, rng.uniform(0.05, 0.3), rng) - 2 * luminance(photo)
    return np.where(field > np.quantile(field, 1 - cover), photo, ground)


def snow(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Snow has blue shadows, and whatever stands in it has its full contrast."""
    shade = (1 - luminance(photo[::-1])) * rng.uniform(0.1, 0.35)
    ground = rng.uniform(0.8, 1) - shade * np.array([1, 0.8, 0.55]) ** rng.uniform(0, 1)
    if rng.random() < 0.4:
        blue = sky(photo, np.array([0.25, 0.45, 0.85]), np.array([0.7, 0.8, 0.95]), rng)
        ground += above_skyline(photo, rng.uniform(0.55, 0.8), rng) * (blue - ground)
    return _with_objects(ground, saturated(photo, rng.uniform(0.3, 1)), rng.uniform(0.02, 0.3), rng)


def pool(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Seen from above, water has glints, and the edge and the swimmers keep their red."""
    color = np.array([rng.uniform(0, 0.35), rng.uniform(0.55, 0.8), rng.uniform(0.75, 0.95)])
    ripples = np.exp(-6 * np.abs(hills(photo, rng.uniform(0.02, 0.08), rng)))
    water = color * (0.92 + 0.05 * hills(photo, 0.3, rng)) + ripples * rng.uniform(0.12, 0.45)
    water = _with_objects(water, photo ** np.array([0.5, 0.7, 0.9]), rng.uniform(0.03, 0.15), rng)
    edge = np.roll(heights(photo) < rng.uniform(-0.15, 0.35), rng.choice([0, len(photo) // 4]), 0)
    return np.where(edge, 0.55 + photo * np.array([0.45, 0.38, 0.3]), water)


def black_thing(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Unlike a thing in the shade, a well-lit black one has no colour, and its edges shine."""
    y = luminance(photo)
    black = saturated(photo, rng.uniform(0, 0.25)) * rng.uniform(0.1, 0.35) + rng.uniform(0, 0.08)
    black += (y > np.quantile(y[::4, ::4], rng.uniform(0.9, 0.99))) * rng.uniform(0.2, 0.7)
    around = photo[::-1] ** rng.uniform(0.1, 1)
    return np.where(hills(photo, 0.35, rng) > rng.uniform(0, 1.5), around, black)


def black_and_white(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """The print may be toned: in sepia as editors make it, in brown, or in blue."""
    y, kind = luminance(photo) ** rng.uniform(0.7, 1.4), rng.random()
    if kind < 0.3:
        return y * np.ones(3)
    if kind < 0.55:
        return y * np.array([1.35, 1.2, 0.94]) ** rng.uniform(0.7, 1.2) * rng.uniform(0.8, 1)
    if kind < 0.7:
        return y * np.array([0.65, 0.87, 1.12]) ** rng.uniform(0.4, 1.3)
    paper = np.array([1, 0.96, 0.86]) ** rng.uniform(0, 1.3)
    return paper * y ** (np.array([0.8, 1, 1.35]) ** rng.uniform(-1.5, 1.5))


def scanned_gray(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """A scanner may give a grey print a faint tint."""
    return luminance(photo) * np.array([1, 0.98, 0.93]) ** max(rng.uniform(-1, 1.5), 0)


def skin(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Make a close-up of skin, from the darkest tone to the palest, with the photo's shading."""
    tones = [(60, 40, 32), (105, 68, 50), (150, 104, 76), (200, 150, 118), (225, 185, 165)]
    tones += [(240, 212, 198)]
    place = rng.uniform(0, len(tones) - 1)
    tone = np.array([np.interp(place, range(len(tones)), each) for each in np.transpose(tones)])
    y = ndimage.gaussian_filter(luminance(photo), (*[rng.uniform(0, 3)] * 2, 0))
    shading = ((y - np.median(y)) / (y.std() + 0.02)).clip(-4, 1.5) * rng.uniform(0.03, 0.25)
    for _ in range(rng.integers(3)):  # an eye, a nostril or a strand of hair
        shading = shading - (hills(photo, 0.08, rng) - 1.3).clip(0, 1) * rng.uniform(0, 2.5)
    flush = hills(photo, 0.3, rng) * rng.uniform(0, 0.04) * np.array([0.3, -1, -0.7])
    depth = np.array([1, 1.2, 1.35]) ** rng.uniform(0, 1.3)  # shadows are redder
    return saturated(tone / 255 * np.exp(shading * depth + flush), np.exp(rng.normal(0, 0.25)))


def _write(page: Image.Image, box: tuple[int, ...], size: int, ink: tuple, rng: Rng) -> None:
    draw, font = ImageDraw.Draw(page), ImageFont.load_default(size)
    letters = list(string.ascii_lowercase + " " * 6)
    for top in range(box[1], box[3] - size, round(size * rng.uniform(1.3, 2.5))):
        count = int(1.9 * (box[2] - box[0]) / size * min(rng.uniform(0.1, 2), 1))
        draw.text((box[0], top), "".join(rng.choice(letters, count)), ink, font)


def _color(rng: Rng, level: float, spread: float) -> tuple[int, ...]:
    return tuple(as_bytes(level + rng.normal(0, spread, 3)).tolist())


def document(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Print text on paper, which may be yellowed, or photographed in uneven light on a table."""
    scale = rng.choice([1, 1, 2, 4])
    rows, cols = (scale * length for length in photo.shape[:2])
    page, margin = Image.new("RGB", (cols, rows), "white"), int(rng.integers(2, 14) * scale)
    ink = _color(rng, rng.uniform(0, 0.45), 0.04)
    _write(page, (margin, margin, cols - margin, rows - margin), rng.integers(5, 30), ink, rng)
    page = page.rotate(rng.normal(0, 2) * rng.integers(2), fillcolor="white").reduce(int(scale))
    paper = min(rng.uniform(0.5, 1.2), 1) * np.array([1, 0.95, 0.8]) ** rng.uniform(-0.3, 1)
    lit = (
        np.array(page) / 255 * paper * (1 + max(rng.uniform(-0.04, 0.14), 0) * hills(photo, 1, rng))
    )
    table = np.roll(heights(photo) < rng.uniform(-0.5, 0.25), rng.choice([0, len(photo) // 8]), 0)
    return np.where(table, photo * 0.6, lit)


def screenshot(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Draw panels, text and small photos, in a light, dark or coloured theme."""
    rows, cols = photo.shape[:2]
    level, spread = rng.choice([0.97, 0.9, 0.2, 0.12, 0.4]), rng.choice([0.005, 0.03, 0.2])
    page = Image.new("RGB", (cols, rows), _color(rng, level, spread))
    for _ in range(rng.integers(2, 8)):
        left, top = int(rng.integers(-20, cols - 40)), int(rng.integers(-20, rows - 20))
        box = left, top, left + int(rng.integers(30, cols)), top + int(rng.integers(10, rows))
        accent = rng.random() < 0.15
        fill = _color(rng, 0.5, 0.3) if accent else _color(rng, level + rng.normal(0, 0.05), spread)
        ImageDraw.Draw(page).rectangle(box, fill)
        if rng.random() < 0.2:
            page.paste(Image.fromarray(as_bytes(photo[::3, ::3])), box[:2])
        elif rng.random() < 0.8:
            ink = _color(rng, 0.15 if level > 0.5 else 0.8, 0.1)
            _write(page, box, rng.integers(5, 14), ink, rng)
    return np.array(page) / 255


def drawing(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Trace the photo: in outlines, in a few plain colours, or in both."""
    smooth = ndimage.gaussian_filter(luminance(photo)[..., 0], rng.uniform(1.5, 5))
    count = rng.integers(2, 7)
    regions = np.searchsorted(np.quantile(smooth, np.sort(rng.random(count - 1))), smooth)
    if rng.random() < 0.2:  # a test chart
        rows, cols = (
            np.indices(smooth.shape) // rng.integers(4, 40, (2, 1, 1))[[0, rng.integers(2)]]
        )
        shades = np.linspace(max(rng.uniform(-0.3, 0.2), 0), min(rng.uniform(0.8, 1.3), 1), count)
        shades = shades if rng.random() < 0.5 else shades[[0, -1]]
        return shades[(rows * rng.integers(2) + cols) % len(shades)][..., None] * np.ones(3)
    level, spread = rng.choice([(1, 0), (0.85, 0.1), (0.6, 0.3), (0.3, 0.15)])
    colors = (level + rng.normal(0, spread, 3) + rng.normal(0, spread, (count, 3))).clip(0, 1)
    lines = ndimage.morphological_gradient(regions, 2) > 0
    has_lines = spread == 0 or rng.random() < 0.5
    filled = colors[regions]
    if rng.random() < 0.25:  # a gradient of pure colours, as in a chart
        gradient = (0.5 + np.dstack([hills(photo, 1, rng) for _ in range(3)])).clip(0, 1)
        filled = np.where(regions[..., None] > 0, gradient, rng.choice([0.0, 1.0]))
    return np.where(has_lines * lines[..., None], rng.uniform(0, 0.5), filled)


def landscape(photo: np.ndarray, rng: Rng) -> np.ndarray:
    """Few of the everyday photos have a wide sky, which is pale and plain as haze is."""
    blue = np.array([0.35, 0.55, 0.9]) ** rng.uniform(0, 1.3)
    above = sky(photo, blue * rng.uniform(0.75, 1.05), blue**0.3 * rng.uniform(0.75, 1), rng)
    return photo + above_skyline(photo, rng.uniform(0.25, 0.75), rng) * (above - photo)


SCENES = {
    "sunset": sunset,
    "dusk": dusk,
    "poster": poster,
    "snow": snow,
    "pool": pool,
    "black thing": black_thing,
    "black and white": black_and_white,
    "landscape": landscape,
    "skin": skin,
}
GRAPHICS = {"document": document, "screenshot": screenshot, "drawing": drawing}
