"""
One look for a series
=====================

A pipeline runs several corrections as one. Its change of colour on one photo can be stored as a
lookup table (LUT), which then gives other photos of the series the same look. These are two views
of a stained tissue, under a **simulated** dim, yellow lamp.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec import Pipeline, color, exposure

lamp = np.array([0.8, 0.7, 0.5])
scene = data.immunohistochemistry() / 255 * lamp
first, second = scene[200:, :312], scene[:312, 200:]

repair = Pipeline(
    partial(color.white_balance, method="max_rgb"), partial(exposure.rescale_intensity, clip=0.5)
)
lut = repair.to_lut(first)

panels = {
    "first photo": first,
    "the pipeline": repair(first),
    "second photo": second,
    "the LUT of the first": color.apply_lut(second, lut),
}
fig, axes = plt.subplots(1, 4, figsize=(11, 3.4), layout="constrained")
for ax, (title, image) in zip(axes, panels.items(), strict=True):
    ax.imshow(image)
    ax.set_title(title)
    ax.axis("off")

# %%
# The table is a smooth function of colour. A grey object under this lamp comes out with nearly
# equal red, green and blue.

tones = np.linspace(0, 1, 100)
mapped = color.apply_lut(tones[:, None] * lamp, lut)
fig, ax = plt.subplots(figsize=(5, 3), layout="constrained")
for channel, name in zip(mapped.T, ["red", "green", "blue"], strict=True):
    ax.plot(tones, channel, color=name, label=name)
ax.set(
    title="the LUT, along the greys",
    xlabel="grey level of the object",
    ylabel="value after the LUT",
)
ax.legend()
plt.show()

# %%
# Sources
# -------
#
# - The fitting of the table is our own: see :doc:`/pipelines`.
# - The photo comes with scikit-image: the tissue by the Center for Microscopy and Molecular
#   Imaging.
