"""
2. Projections
==============

**Aim.** You will bring a colour back into the gamut in three ways, and see what each one keeps.
"""

from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from skimage import data
from skimage.color import rgb2yuv, yuv2rgb

from skcolorspec import reference

# %%
# The colours of one luminance
# ----------------------------
# All colours of one luminance lie in a plane, and that plane cuts the RGB cube in a convex polygon.
# Its coordinates are the *chrominances* U and V, which are multiples of B − Y and R − Y. Grey is
# at the origin. The polygon shrinks to that point at black and at white.
#
# The hexagon of lesson 1 is the shadow of the *whole* cube along the grey axis. Each polygon here
# is one slice of the cube, seen along the same axis. If we lay all the slices on each other, they
# fill the hexagon, which is dotted below. It looks skewed, because U and V are other coordinates
# for the same plane. So angles differ from lesson 1, but a ray from the origin still has one hue.

W = np.array([0.299, 0.587, 0.114])
U, V = np.meshgrid(*[np.linspace(-0.7, 0.7, 300)] * 2)
corners = [(1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1), (1, 0, 1), (1, 0, 0)]
hexagon = rgb2yuv(np.array(corners, float))[:, 1:]


def draw_polygon(ax, Y):
    rgb = yuv2rgb(np.dstack([np.full_like(U, Y), U, V]))
    inside = ((rgb >= 0) & (rgb <= 1)).all(axis=-1)
    ax.imshow(np.dstack([rgb.clip(0, 1), inside]), origin="lower", extent=(-0.7, 0.7, -0.7, 0.7))
    ax.set(title=f"Y = {Y}", xlabel="U")


_, axes = plt.subplots(1, 3, figsize=(9, 3.3), sharey=True, layout="constrained")
for ax, Y in zip(axes, (0.2, 0.5, 0.8), strict=True):
    draw_polygon(ax, Y)
    ax.plot(*hexagon.T, ":", color="gray")
axes[0].set_ylabel("V")
plt.show()

# %%
# The oblique projection
# ----------------------
# Write a colour as a grey plus a chroma, :math:`Y + d`. Every :math:`Y + t d` with :math:`t > 0`
# has the same luminance and the same hue. So shorten :math:`d` until the colour fits. A channel
# reaches 1 at :math:`t = (1 - Y) / d`, or 0 at :math:`t = -Y / d`, and the smallest of these
# decides. This is Algorithm 1 of Pierre et al. (2015).


def oblique(color, Y):
    d = color - color @ W
    limits = [(1 - Y) / k if k > 0 else -Y / k for k in d if k != 0]
    return Y + min([1, *limits]) * d


print(oblique(np.array([0.9, 0.5, 0.2]), 0.2).round(3))

# %%
# Two orthogonal projections
# --------------------------
# An *orthogonal* projection finds the nearest allowed point. Which one is nearest depends on how
# distance is measured: in R, G and B (2015), or in U and V (2017). An optimisation needs the
# nearest point in order to converge to a minimum. But it lies in another direction from grey, so it
# has another hue.

outside = np.array([0.2, -0.3, 0.12])  # Y, U and V
rgb = yuv2rgb(outside)
results = {
    "oblique": rgb2yuv(oblique(rgb, 0.2)),
    "nearest in RGB": rgb2yuv(reference.specify_luminance(rgb, 0.2, method="orthogonal")),
    "nearest in U, V": reference.project_chrominance(outside),
}
_, ax = plt.subplots(figsize=(6, 4.2), layout="constrained")
draw_polygon(ax, 0.2)
ax.plot([0, outside[1]], [0, outside[2]], "o:", color="gray", label="one hue")
for name, (_, u, v) in results.items():
    ax.plot([outside[1], u], [outside[2], v], marker="o", markevery=[1], label=name)
ax.set(title="three ways into the polygon of Y = 0.2")
ax.set(xlim=(-0.35, 0.2), ylim=(-0.15, 0.25), ylabel="V")
ax.legend(loc="lower left")
plt.show()

# %%
# On a photo
# ----------
# The three results below have exactly the same luminance. The orthogonal projection makes a colour
# darker mostly by taking away green, since that has the largest weight. So the face turns violet.
# The multiplicative one first scales the colour, as less light would.

photo = data.astronaut()[:300:2, 80:380:2] / 255
_, axes = plt.subplots(1, 3, figsize=(9, 3.3), layout="constrained")
for ax, method in zip(axes, ("oblique", "multiplicative", "orthogonal"), strict=True):
    ax.imshow(reference.specify_luminance(photo, 0.6 * (photo @ W), method=method))
    ax.set_title(method)
    ax.set_axis_off()

# %%
# Exercises
# ---------
# Change each function, and run its cell. The last line says whether your answer is correct.


def check(function, *cases, tolerance=1e-6):
    """Try a function on each case, which holds its arguments and then the right answer."""
    for *arguments, expected in cases:
        answer = function(*arguments)
        if np.shape(answer) != np.shape(expected) or not np.allclose(
            answer, expected, 0, tolerance
        ):
            print("Not yet.")
            return
    print("Correct.")


# %%
# **Exercise 1.** Return the point of the segment from ``P`` to ``Q`` that is nearest to ``X``. This
# is the heart of Algorithm 1 of Pierre et al. (2017). Take care with the length of the segment.


def onto_segment(X, P, Q):
    return P  # change this


P, Q, beside, beyond = np.array([(1.0, 0), (5, 2), (2, 3), (10, 0)])
check(onto_segment, (beside, P, Q, [3, 1]), (beyond, P, Q, Q), (P - 1, P, Q, P))

# %%
# .. solution::
#
#    def onto_segment(X, P, Q):
#        alpha = (X - P) @ (Q - P) / ((Q - P) @ (Q - P))
#        return P + np.clip(alpha, 0, 1) * (Q - P)

# %%
# **Exercise 2.** Write the multiplicative projection. Scale the colour so that it has the luminance
# ``Y``, and then call ``oblique``.


def multiplicative(color, Y):
    return color  # change this


brown, sky = np.array([0.4, 0.2, 0.1]), np.array([0.3, 0.5, 0.9])
right = partial(reference.specify_luminance, method="multiplicative")
check(multiplicative, *[(color, Y, right(color, Y)) for color in (brown, sky) for Y in (0.1, 0.7)])

# %%
# .. solution::
#
#    def multiplicative(color, Y):
#        return oblique(color * Y / (color @ W), Y)
