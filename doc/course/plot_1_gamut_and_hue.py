"""
1. Gamut and hue
================

**Aim.** You will learn what luminance, chroma and hue are, and why clipping changes two of them.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec import reference


def show(**images):
    _, axes = plt.subplots(1, len(images), figsize=(9, 2.3), layout="constrained")
    for ax, (title, image) in zip(axes, images.items(), strict=True):
        ax.imshow(image.clip(0, 1), cmap="gray", vmin=0, vmax=1)
        ax.set_title(title.replace("_", " "))
        ax.set_axis_off()


# %%
# Luminance and chroma
# --------------------
# A screen can show the colours whose R, G and B lie between 0 and 1. That cube is its *gamut*. The
# eye is most sensitive to green, so brightness is a weighted sum, the *luminance*:
#
# .. math:: Y = 0.299 R + 0.587 G + 0.114 B
#
# Take the grey :math:`(Y, Y, Y)` from a colour, and what is left is its *chroma*. The luminance
# holds nearly all the detail of a photo.

W = np.array([0.299, 0.587, 0.114])
photo = data.coffee()[::2, ::2] / 255
Y = photo @ W
chroma = photo - Y[..., None]
show(photo=photo, luminance=Y, chroma_on_grey=0.5 + chroma)

# %%
# Hue
# ---
# Look at the cube along its diagonal, from white to black. All greys fall on one point, and the
# cube looks like a hexagon. The *hue* of a colour is its angle about that point. Adding grey to a
# colour does not change the angle, and nor does multiplying it by a positive number.

levels = np.linspace(0, 1, 12)
cube = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(-1, 3)
cube = cube[np.argsort(cube @ W)]
R, G, B = cube.T
_, ax = plt.subplots(figsize=(4.5, 4), layout="constrained")
ax.scatter(R - (G + B) / 2, np.sqrt(3) / 2 * (G - B), c=cube, s=170)
ax.set(aspect="equal", xlabel="R − (G + B) / 2", ylabel="√3 (G − B) / 2")

# %%
# What clipping does
# ------------------
# To make the photo darker, keep its chroma and add it to a lower luminance. Many of the new colours
# lie outside the cube. Most programs then clip each channel by itself.

target = 0.3 * Y
wanted = target[..., None] + chroma
clipped = wanted.clip(0, 1)
outside = (wanted != clipped).any(axis=-1)
show(
    clipped=clipped, outside_the_gamut=outside, kept_hue=reference.specify_luminance(photo, target)
)

# %%
# The clipped photo is too red and too bright. Follow one orange as it gets darker: as soon as a
# channel reaches 0, both its hue and its luminance go wrong. The next lesson mends this.

orange, asked = np.array([0.9, 0.5, 0.2]), np.linspace(0.02, 0.58, 100)
ramp = (asked[:, None] + orange - orange @ W).clip(0, 1)
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
left.scatter(asked, 360 * reference.rgb2hsi(ramp)[:, 0], c=ramp)
left.set(xlabel="luminance asked for", ylabel="hue in degrees")
right.plot(asked, asked, ":", color="gray")
right.scatter(asked, ramp @ W, c=ramp)
right.set(xlabel="luminance asked for", ylabel="luminance after clipping")

# %%
# Exercises
# ---------
# Change each function, and run its cell. The last line says whether your answer is correct.


def check(answer, expected, tolerance=1e-6):
    is_close = np.shape(answer) == np.shape(expected) and np.allclose(
        answer, expected, 0, tolerance
    )
    print("Correct." if is_close else "Not yet.")


# %%
# **Exercise 1.** Return the hue of one colour in degrees, from 0 to 360. Use ``np.arctan2`` with
# the two axes of the hexagon above.


def hue(R, G, B):
    return 0  # change this


check([hue(1, 0, 0), hue(0.2, 0.7, 0.2), hue(0.6, 0.1, 0.6)], [0, 120, 300])

# %%
# .. solution::
#
#    def hue(R, G, B):
#        return np.degrees(np.arctan2(np.sqrt(3) / 2 * (G - B), R - (G + B) / 2)) % 360

# %%
# **Exercise 2.** Return the lowest luminance to which a colour can be taken with all its chroma, so
# that no channel falls below 0.


def darkest(color):
    return 0  # change this


check([darkest(orange), darkest(np.array([0.0, 0.0, 1.0]))], [0.3854, 0.114])

# %%
# .. solution::
#
#    def darkest(color):
#        return color @ W - color.min()
