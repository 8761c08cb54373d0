"""
2. Projections
==============

**Aim.** You will bring a colour back into the gamut in several ways, and see what each one keeps.
"""

import inspect

import matplotlib.pyplot as plt
import numpy as np
from skimage import data
from skimage.color import rgb2yuv, yuv2rgb

from skcolorspec import reference
from skcolorspec.color import specify_luminance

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
# The three results have exactly the same luminance. The orthogonal projection makes a colour
# darker mostly by taking away green, since that has the largest weight. So the face turns violet.
# The multiplicative one first scales the colour, as less light would, and then goes on as the
# oblique one does.


def show(images):
    _, axes = plt.subplots(1, len(images), figsize=(9, 2.6), layout="constrained")
    for ax, (title, image) in zip(axes, images.items(), strict=True):
        ax.imshow(image)
        ax.set_title(title)
        ax.set_axis_off()


photo = data.astronaut()[:300:2, 80:380:2] / 255
darker = {
    method: reference.specify_luminance(photo, 0.6 * (photo @ W), method=method)
    for method in ("oblique", "multiplicative", "orthogonal")
}
show({"original": photo, **darker})

# %%
# Chroma or luminance?
# --------------------
# So far the luminance was fixed, and the chroma gave way. That is a choice. In the triangle of one
# hue from lesson 1, a point outside can move sideways, which gives up chroma. Or it can move up or
# down, which gives up luminance. Both keep hue, and so does every way between them.

pure, wanted = np.array([1, 0.5, 0]), (0.6, 0.92)  # an orange; a chroma and a luminance
amount, level = np.meshgrid(*[np.linspace(0, 1, 300)] * 2)
one_hue = level[..., None] + amount[..., None] * (pure - pure @ W)
in_gamut = ((one_hue >= 0) & (one_hue <= 1)).all(axis=-1)
slope = 1 - pure @ W  # of the triangle's upper side
ends = {
    "gives up chroma": ((1 - wanted[1]) / slope, wanted[1]),
    "gives up luminance": (wanted[0], 1 - slope * wanted[0]),
}
_, ax = plt.subplots(figsize=(6, 4.2), layout="constrained")
ax.imshow(np.dstack([one_hue.clip(0, 1), in_gamut]), origin="lower", extent=(0, 1, 0, 1))
ax.plot([0, 1, 0], [0, pure @ W, 1], color="gray")
for (name, end), style in zip(ends.items(), ("ko-", "ko--"), strict=True):
    ax.plot(*np.transpose([wanted, end]), style, label=name)
ax.set(title="two ways into the triangle of one hue", xlabel="chroma", ylabel="luminance")
ax.legend(loc="lower right")
plt.show()

# %%
# Colorization must keep the luminance, since that is the photo. But when a photo is brightened, an
# exact luminance bleaches its strong colours. If we stop each colour where its largest channel
# reaches 1, it stays strong, but loses its shading. The *vivid* projection of skcolorspec takes a
# way between the two.

cup = data.coffee()[::2, 100:500:2] / 255
asked = np.minimum(1.7 * (cup @ W), 1)
show(
    {
        "original": cup,
        "gives up chroma": reference.specify_luminance(cup, asked, method="multiplicative"),
        "gives up luminance": 1.7 * cup / np.maximum(1.7 * cup.max(axis=-1, keepdims=True), 1),
        "vivid": specify_luminance(cup, asked, method="vivid"),
    }
)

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
# **Exercise 2.** Write the projection that gives up luminance. It keeps all the chroma ``d`` of a
# colour, and comes as near to the luminance ``Y`` as the gamut allows.


def keep_chroma(color, Y):
    return color  # change this


brown = np.array([0.4, 0.2, 0.1])
check(
    keep_chroma,
    (brown, 0.5, [0.6516, 0.4516, 0.3516]),
    (brown, 0.95, [1, 0.8, 0.7]),
    (brown, 0.05, [0.3, 0.1, 0]),
)

# %%
# .. solution::
#
#    def keep_chroma(color, Y):
#        d = color - color @ W
#        return np.clip(Y, -d.min(), 1 - d.max()) + d

# %%
# Sources
# -------
#
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - Pierre, Aujol, Deledalle and Papadakis, "Luminance-Guided Chrominance Denoising with Debiased
#   Coupled Total Variation", 2017.
# - Nikolova and Steidl, "Fast Hue and Range Preserving Histogram Specification: Theory and New
#   Algorithms for Color Image Enhancement", 2014.
# - The photo comes with scikit-image: the astronaut by NASA.
