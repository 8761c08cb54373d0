"""
Colour from a similar photo
===========================

Each patch of the grey photo looks for a patch of similar luminance in a colour one, and borrows its
colour. Here the two are the left and right views of a stereo pair.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec.color import luminance
from skcolorspec.restoration import colorize_from_exemplar

left, right, _ = data.stereo_motorcycle()
gray = luminance(left)
auto = colorize_from_exemplar(gray, right, rng=0)
plain = colorize_from_exemplar(gray, right, method="patchmatch", distance="patch", rng=0)

panels = {"grey": gray, "exemplar": right, "patchmatch": plain, "auto": auto}
_, axes = plt.subplots(2, 2, figsize=(9, 6.4), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# One small patch is easily mistaken, which leaves stains on the floor and the shelves. ``"auto"``
# matches from coarse to fine, so that a patch knows its surroundings, and lets overlapping patches
# vote.

figure, axes = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
for ax, name, result in zip(axes, ("patchmatch", "auto"), (plain, auto), strict=True):
    shown = ax.imshow(np.abs(result - left / 255).max(axis=-1), vmin=0, vmax=0.3)
    ax.set_title(name)
    ax.set_axis_off()
figure.colorbar(shown, label="colour error")
plt.show()

# %%
# Sources
# -------
#
# - Barnes, Shechtman, Finkelstein and Goldman, "PatchMatch: A Randomized Correspondence Algorithm
#   for Structural Image Editing", 2009, :DOI:`10.1145/1531326.1531330`.
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - The photo comes with scikit-image: the motorcycle by Scharstein et al. (Middlebury).
