"""
From HDR to an ordinary screen
==============================

An HDR picture has highlights that are several times brighter than white paper. Clipping loses their
detail, and dimming the whole picture makes it gloomy. `~skcolorspec.color.tone_map` compresses only
the high luminances, and then brings each colour into sRGB with its hue. The HDR scenes here are
**simulated**: sunlight falls on the right side of a photo.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec.color import tone_map

SHADE, PAPER, SUN = 150, 203, 600  # luminances in cd/m²


def in_sunlight(photo):
    """Return the light of a photo in cd/m²."""
    rows, cols = np.indices(photo.shape[:2])
    sun = 1 / (1 + np.exp((330 - cols - rows / 2) / 12))
    return (photo / 255) ** 2.2 * (SHADE + (SUN - SHADE) * sun[..., None])


def pq(luminance):
    """Encode cd/m² as an HDR10 file does."""
    x = (luminance / 10_000) ** 0.1593
    return ((0.8359 + 18.8516 * x) / (1 + 18.6875 * x)) ** 78.8438


def clipped(light, white):
    return np.clip(light / white, 0, 1) ** (1 / 2.2)


def mapped(light, white):
    return tone_map(pq(light), transfer="pq", primaries="bt709", peak=SUN, white=white)


def show(panels):
    _, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
    for ax, (title, image) in zip(axes, panels.items(), strict=True):
        ax.imshow(image)
        ax.set_title(title)
        ax.set_axis_off()


portrait = in_sunlight(data.astronaut()[:340])
show(
    {
        "clipped": clipped(portrait, PAPER),
        "dimmed": clipped(portrait, SUN),
        "tone_map": mapped(portrait, PAPER),
    }
)

# %%
# A colour that is both bright and strong does not fit on an ordinary screen. Clipping turns the
# coffee yellow. ``tone_map`` keeps its hue, but makes it pale. A higher ``white`` gives a darker
# picture, with more room for such colours.

cup = in_sunlight(data.coffee())
show(
    {
        "clipped": clipped(cup, PAPER),
        "tone_map": mapped(cup, PAPER),
        "tone_map, white=400": mapped(cup, 400),
    }
)

# %%
# The curve is that of ITU-R BT.2390. Shadows and middle tones keep their luminance, and only what
# lies above the knee is compressed.

luminance = np.geomspace(10, SUN, 200)
_, ax = plt.subplots(figsize=(6, 3.4), layout="constrained")
for white in (100, 203, 400):
    gray = mapped(luminance[:, None].repeat(3, 1), white)[:, 0]
    ax.loglog(luminance, white * ((gray + 0.055) / 1.055) ** 2.4, label=f"white={white}")
ax.set(
    title="the tone curve", xlabel="luminance in HDR, in cd/m²", ylabel="luminance in the result"
)
ax.legend()
plt.show()

# %%
# Sources
# -------
#
# - PQ is defined in Recommendation ITU-R BT.2100, and the tone curve in Report ITU-R BT.2390.
# - The photos come with scikit-image: the astronaut by NASA, and the coffee by Rachel Michetti.
