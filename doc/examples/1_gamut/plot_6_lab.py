"""
Edits in Lab
============

Lab separates lightness from colour, but most of it lies outside sRGB. After an edit, clipping
changes the very lightness and hue that Lab was chosen to protect. Here the chroma is tripled.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import skimage.color
from skimage import data

from skcolorspec.color import lab2rgb

warnings.filterwarnings("ignore", "Conversion from CIE-LAB")
photo = data.coffee()
lab = skimage.color.rgb2lab(photo) * [1, 3, 3]

panels = {"original": photo, "clipped": skimage.color.lab2rgb(lab), "skcolorspec": lab2rgb(lab)}
_, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# Every row of this chart asks for one lightness, at a chroma of 110. Contours of the lightness
# that results should be level.

lightness, hue = np.mgrid[0:100:200j, 0 : 2 * np.pi : 360j]
chart = np.dstack([lightness, 110 * np.cos(hue), 110 * np.sin(hue)])
_, axes = plt.subplots(1, 2, figsize=(10, 3.3), sharey=True, layout="constrained")
for ax, name, convert in zip(
    axes, ("clipped", "skcolorspec"), (skimage.color.lab2rgb, lab2rgb), strict=True
):
    rgb = convert(chart)
    ax.imshow(rgb, origin="lower", extent=(0, 360, 0, 100), aspect="auto")
    result = skimage.color.rgb2lab(rgb)[..., 0]
    ax.clabel(ax.contour(np.degrees(hue), lightness, result, [20, 40, 60, 80], colors="k"))
    ax.set(title=name, xlabel="hue angle", ylabel="L* asked for")
    ax.label_outer()

# %%
# Sources
# -------
#
# - The way from Lab into the gamut is our own: see :doc:`/own_methods`.
# - The photo comes with scikit-image: the coffee by Rachel Michetti.
