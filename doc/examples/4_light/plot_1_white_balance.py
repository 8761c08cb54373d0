"""
White balance
=============

A camera records the colour of a surface times the colour of the illuminant. To separate the two,
each method assumes that something in the scene is grey: its mean, its brightest point, its edges.
Here a photo is relit with a simulated blue light.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec.color import estimate_illuminant, white_balance
from skcolorspec.metrics import angular_error

photo, illuminant = data.astronaut() / 255, np.array([0.4, 0.6, 0.9])
relit = photo * illuminant ** (1 / 2.2)

panels = {
    "original": photo,
    "relit": relit,
    "gray_world": white_balance(relit, method="gray_world"),
    "auto": white_balance(relit),
}
_, axes = plt.subplots(1, 4, figsize=(11, 3.1), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# The orange suit breaks the grey-world assumption, so that method takes it for part of the
# illuminant. The error of an estimate is its angle from the true light.

methods = [
    "gray_world",
    "max_rgb",
    "shades_of_gray",
    "gray_edge",
    "weighted_gray_edge",
    "pca",
    "grayness_index",
    "bayesian",
    "auto",
]
_, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
ax.barh(methods, [angular_error(estimate_illuminant(relit, method=m), illuminant) for m in methods])
ax.set(title="error of each estimate", xlabel="angular error, degrees")
plt.show()

# %%
# Exercises
# ---------
#
# 1. ``max_rgb`` does well because this photo has pure white in it. Crop that away and try again.
# 2. Pass a ``mask`` that leaves out the suit. How much does ``gray_world`` gain?
# 3. Try ``data.coffee()``. Can any method tell a brown table from a warm light? What would help?

# %%
# Sources
# -------
#
# - The grey-world family is described by van de Weijer, Gevers and Gijsenij, "Edge-Based Color
#   Constancy", 2007, :DOI:`10.1109/TIP.2007.901808`.
# - `~skcolorspec.color.estimate_illuminant` cites the paper of each other method.
# - The photo comes with scikit-image: the astronaut by NASA.
