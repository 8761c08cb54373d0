"""
1. Gamut and hue
================

**Aim.** You will learn what luminance, chroma and hue are, and why clipping changes two of them.
"""

import inspect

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
# Here R, G and B are the values that a file stores, which are not proportional to light. Video
# engineers therefore call this sum *luma*, and keep the word luminance for the same kind of sum in
# linear light. We follow the papers, and say luminance for luma.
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
# colour does not change the angle, and nor does multiplying it by a positive number. So the
# colours of one hue form a triangle whose corners are black, white and one pure colour.

across, up = np.meshgrid(*[np.linspace(-1.1, 1.1, 400)] * 2)
cube = np.dstack([across, up / np.sqrt(3), -up / np.sqrt(3)])
cube += 1 - cube.max(axis=-1, keepdims=True)  # add grey, up to the faces that we look at
_, (hexagon, triangle) = plt.subplots(1, 2, figsize=(9, 4.2), layout="constrained")
visible = np.dstack([cube.clip(0, 1), cube.min(axis=-1) >= 0])
hexagon.imshow(visible, origin="lower", extent=(-1.1, 1.1, -1.1, 1.1))
for k, name in enumerate(["red", "yellow", "green", "cyan", "blue", "magenta"]):
    corner = np.array([np.cos(k * np.pi / 3), np.sin(k * np.pi / 3)])
    hexagon.text(*1.2 * corner, f"{name}\n{60 * k}°", ha="center", va="center")
hexagon.plot([0, 0.75], [0, 0.433], "k--")
hexagon.set(title="the cube, seen from white", xlim=(-1.45, 1.45), ylim=(-1.3, 1.3))
hexagon.set(xlabel="R − (G + B) / 2", ylabel="√3 (G − B) / 2")

pure = np.array([1, 0.5, 0])
amount, level = np.meshgrid(*[np.linspace(0, 1, 300)] * 2)
one_hue = level[..., None] + amount[..., None] * (pure - pure @ W)
in_gamut = ((one_hue >= 0) & (one_hue <= 1)).all(axis=-1)
triangle.imshow(np.dstack([one_hue.clip(0, 1), in_gamut]), origin="lower", extent=(0, 1, 0, 1))
triangle.plot([0, 1, 0], [0, pure @ W, 1], color="gray")
triangle.set(title="a cut along the dashed line: hue 30°", xlabel="chroma", ylabel="luminance")
plt.show()

# %%
# What clipping does
# ------------------
# To make the photo darker, keep its chroma and add it to a lower luminance. Many of the new colours
# lie outside the cube. Most programs then clip each channel by itself.

target = 0.3 * Y
wanted = target[..., None] + chroma
clipped = wanted.clip(0, 1)
outside = (wanted != clipped).any(axis=-1)
kept = reference.specify_luminance(photo, target)
show(clipped=clipped, white_where_it_was_clipped=outside, kept_hue=kept)

# %%
# The clipped photo is too red and too bright. Follow one orange as it gets darker: as soon as a
# channel reaches 0, both its hue and its luminance go wrong. The next lesson mends this.

orange, asked = np.array([0.9, 0.5, 0.2]), np.linspace(0.02, 0.58, 100)
ramp = (asked[:, None] + orange - orange @ W).clip(0, 1)
_, (left, right) = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
left.scatter(asked, 360 * reference.rgb2hsi(ramp)[:, 0], c=ramp)
left.set(title="hue after clipping", xlabel="luminance asked for", ylabel="hue in degrees")
right.plot(asked, asked, ":", color="gray")
right.scatter(asked, ramp @ W, c=ramp)
right.set(title="luminance after clipping", xlabel="luminance asked for", ylabel="luminance")
plt.show()

# %%
# Exercises
# ---------
# Change each function, and run its cell. The last line checks it, and shows a case that fails.


def check(function, *cases, tolerance=1e-6):
    """Try a function on each case, which holds its arguments and then the right answer."""
    for number, (*arguments, expected) in enumerate(cases, 1):
        answer, expected = np.array(function(*arguments), float), np.array(expected, float)
        if answer.shape == expected.shape and np.allclose(answer, expected, 0, tolerance):
            continue
        print(f"Not yet. Case {number} of {len(cases)} fails:")
        values = dict(zip(inspect.signature(function).parameters, arguments, strict=False))
        for name, value in (values | {"your answer": answer, "right answer": expected}).items():
            text = np.array2string(np.array(value), precision=4, threshold=12, edgeitems=1)
            shape = f", of shape {np.shape(value)}" if np.ndim(value) else ""
            print(f"  {name}: {' '.join(text.split())}{shape}")
        return
    print("Correct.")


# %%
# **Exercise 1.** Return the hue of one colour in degrees, from 0 to 360. Use ``np.arctan2`` with
# the two axes of the hexagon above.


def hue(R, G, B):
    return 0  # change this


check(hue, (1, 0, 0, 0), (0.2, 0.7, 0.2, 120), (0.6, 0.1, 0.6, 300), (0.8, 0.5, 0.2, 30))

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


check(darkest, (orange, 0.3854), (np.array([0.0, 0.0, 1.0]), 0.114), (np.full(3, 0.7), 0))

# %%
# .. solution::
#
#    def darkest(color):
#        return color @ W - color.min()

# %%
# Sources
# -------
#
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - The photo comes with scikit-image: the coffee by Rachel Michetti.
