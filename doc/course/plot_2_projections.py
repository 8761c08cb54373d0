"""
2. Projections
==============

**Aim.** You will bring a colour back into the gamut in three ways, and see what each one keeps.
"""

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

W = np.array([0.299, 0.587, 0.114])
U, V = np.meshgrid(*[np.linspace(-0.7, 0.7, 300)] * 2)


def draw_polygon(ax, Y):
    rgb = yuv2rgb(np.dstack([np.full_like(U, Y), U, V]))
    inside = ((rgb >= 0) & (rgb <= 1)).all(axis=-1)
    ax.imshow(np.dstack([rgb.clip(0, 1), inside]), origin="lower", extent=(-0.7, 0.7, -0.7, 0.7))
    ax.set(title=f"Y = {Y}", xlabel="U")


_, axes = plt.subplots(1, 3, figsize=(9, 3.3), sharey=True, layout="constrained")
for ax, Y in zip(axes, (0.2, 0.5, 0.8), strict=True):
    draw_polygon(ax, Y)
axes[0].set_ylabel("V")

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
ax.set(xlim=(-0.35, 0.2), ylim=(-0.15, 0.25), ylabel="V")
ax.legend(loc="lower left")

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


def check(answer, expected, tolerance=1e-6):
    is_close = np.shape(answer) == np.shape(expected) and np.allclose(
        answer, expected, 0, tolerance
    )
    print("Correct." if is_close else "Not yet.")


# %%
# **Exercise 1.** Return the point of the segment from ``P`` to ``Q`` that is nearest to ``X``. This
# is the heart of Algorithm 1 of Pierre et al. (2017). Take care with the length of the segment.


def onto_segment(X, P, Q):
    return P  # change this


P, Q = np.array([0.0, 0.0]), np.array([4.0, 2.0])
check([onto_segment(np.array(X), P, Q) for X in ([1, 3], [9, 0])], [[2, 1], [4, 2]])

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


brown = np.array([0.4, 0.2, 0.1])
check(multiplicative(brown, 0.7), reference.specify_luminance(brown, 0.7, method="multiplicative"))

# %%
# .. solution::
#
#    def multiplicative(color, Y):
#        return oblique(color * Y / (color @ W), Y)
