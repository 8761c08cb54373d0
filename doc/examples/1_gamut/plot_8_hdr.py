"""
From HDR to an ordinary screen
==============================

An HDR picture has highlights that are many times brighter than white paper. If R, G and B are
clipped one by one, a bright orange turns yellow and loses its detail. `~skcolorspec.color.tone_map`
compresses only the luminance, and then brings the colour into sRGB with its hue. The HDR scene here
is **simulated**.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec.color import tone_map


def pq(luminance):
    """Encode cd/m² as an HDR10 file does."""
    x = (luminance / 10_000) ** 0.1593
    return ((0.8359 + 18.8516 * x) / (1 + 18.6875 * x)) ** 78.8438


# A photo stands in for an HDR scene. Its brightest parts get 1000 cd/m², and paper would have 203.
light = (data.coffee() / 255) ** 2.2
light *= 1000 * (light @ [0.2126, 0.7152, 0.0722])[..., None] ** 0.5
clipped = np.clip(light / 203, 0, 1) ** (1 / 2.2)
mapped = tone_map(pq(light), transfer="pq", primaries="bt709")

_, axes = plt.subplots(1, 2, figsize=(9, 3.3), layout="constrained")
for ax, image, title in zip(axes, (clipped, mapped), ("clipped", "tone_map"), strict=True):
    ax.imshow(image)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# The curve is that of ITU-R BT.2390. Shadows and middle tones keep their luminance, and only what
# lies above the knee is compressed. A higher ``white`` gives a darker picture, with more room for
# highlights.

luminance = np.geomspace(10, 1000, 200)
_, ax = plt.subplots(figsize=(6, 3.4), layout="constrained")
for white in (100, 203, 400):
    gray = tone_map(pq(luminance)[:, None].repeat(3, 1), transfer="pq", white=white)[:, 0]
    ax.loglog(luminance, white * ((gray + 0.055) / 1.055) ** 2.4, label=f"white={white}")
ax.set(
    title="the tone curve", xlabel="luminance in HDR, in cd/m²", ylabel="luminance in the result"
)
ax.legend()
plt.show()
