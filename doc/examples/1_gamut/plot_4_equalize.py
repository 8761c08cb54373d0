"""
Equalisation that keeps hue
===========================

scikit-image sends R, G and B through one curve. Where that curve bends between a pixel's channels,
their proportions change. skcolorspec equalises the luminance, and lets chroma follow it.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import skimage.exposure
from skimage import data

from skcolorspec.exposure import equalize_hist
from skcolorspec.metrics import hue_error

photo = data.rocket() / 255
with warnings.catch_warnings(action="ignore"):  # that the image may be in colour
    theirs = skimage.exposure.equalize_hist(photo)
ours = equalize_hist(photo)

panels = {"original": photo, "scikit-image": theirs, "skcolorspec": ours}
_, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# How far hue has moved:

_, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
percent = np.linspace(0, 99.5, 200)
for name, result in [("scikit-image", theirs), ("skcolorspec", ours)]:
    ax.plot(percent, np.percentile(hue_error(photo, result), percent), label=name)
ax.set(title="change of hue", xlabel="percentile of pixels", ylabel="hue error, degrees")
ax.legend()
plt.show()

# %%
# Keeping hue leaves open how much chroma to keep. The oblique projection holds it constant, which
# washes out a lifted sky. The multiplicative one scales it with the luminance. The default scales
# it as a camera's exposure would.

panels = {p: equalize_hist(photo, projection=p) for p in ("oblique", "auto", "multiplicative")}
_, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()
