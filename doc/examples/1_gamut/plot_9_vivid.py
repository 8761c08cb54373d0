"""
Exact or vivid
==============

A strong colour cannot be very bright: the only colour of luminance 1 is white. So when a photo is
brightened, something must give way. By default the luminance is exact and the chroma gives way,
which can bleach a colour. With ``projection="vivid"`` the luminance gives way. Both keep hue.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec.color import luminance, specify_luminance
from skcolorspec.exposure import adjust_exposure

photo = data.coffee()
panels = {
    "original": photo,
    "1.5 stops brighter, exact": adjust_exposure(photo, 1.5),
    "1.5 stops brighter, vivid": adjust_exposure(photo, 1.5, projection="vivid"),
}
_, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (title, image) in zip(axes, panels.items(), strict=True):
    ax.imshow(image)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# Follow one orange as we ask for more and more luminance. Both results are exact until its red
# reaches 1. From there the exact one goes on to white, and the vivid one stops short of it.

asked = np.linspace(0, 1, 200)
orange = np.tile([0.8, 0.4, 0.1], (200, 1))
ramps = {
    "exact": specify_luminance(orange, asked, method="multiplicative"),
    "vivid": specify_luminance(orange, asked, method="vivid"),
}
_, (*strips, chart) = plt.subplots(
    3, figsize=(7, 4.5), sharex=True, height_ratios=[1, 1, 4], layout="constrained"
)
for strip, (name, ramp) in zip(strips, ramps.items(), strict=True):
    strip.imshow(ramp[None], aspect="auto", extent=(0, 1, 0, 1))
    strip.set(title=name, yticks=[])
    chart.plot(asked, luminance(ramp), label=name)
chart.set(title="the luminance of each ramp", xlabel="luminance asked for", ylabel="luminance")
chart.legend()
plt.show()

# %%
# Choose the exact result when the luminance matters, as in colorization or measurement. Choose the
# vivid one for flowers, sunsets and other photos that are only to look good.

# %%
# Sources
# -------
#
# - The exact projection builds on Nikolova and Steidl, "Fast Hue and Range Preserving Histogram
#   Specification: Theory and New Algorithms for Color Image Enhancement", 2014.
# - The vivid one is our own: see :doc:`/own_methods`.
# - The photo comes with scikit-image: the coffee by Rachel Michetti.
