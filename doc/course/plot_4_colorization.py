"""
4. Colorization
===============

**Aim.** You will colour a grey photo from 1% of its colours, and see why the projection matters.
"""

import inspect

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage
from skimage import data

from skcolorspec import reference, restoration


def show(**images):
    _, axes = plt.subplots(1, len(images), figsize=(9, 2.4), layout="constrained")
    for ax, (title, image) in zip(axes, images.items(), strict=True):
        ax.imshow(image.clip(0, 1), cmap="gray", vmin=0, vmax=1)
        ax.set_title(title.replace("_", " "))
        ax.set_axis_off()


def psnr(image):
    return -10 * np.log10(np.mean((image - photo) ** 2))


# %%
# The problem
# -----------
# We know the luminance :math:`Y_g` everywhere. We know the colour :math:`c` only at a few *hints*,
# where the mask :math:`M` is 1. Here the hints come from the true photo, so that we can measure the
# result. The simplest answer gives each pixel the chroma of the nearest hint. It ignores edges.

W = np.array([0.299, 0.587, 0.114])
photo = data.astronaut()[:300:2, :400:2] / 255
Y_g, M = photo @ W, np.zeros(photo.shape[:2], bool)
M[5::10, 5::10] = True
c = photo * M[..., None]

nearest = c[tuple(ndimage.distance_transform_edt(~M, return_indices=True)[1])]
start = reference.specify_luminance(nearest, Y_g)
dots = np.where(ndimage.maximum_filter(M, 3)[..., None], nearest, Y_g[..., None])
show(hints=dots, nearest_hint=nearest, with_the_luminance=start)

# %%
# A variational model
# -------------------
# Pierre et al. (2015) look for the image :math:`u` that minimises
#
# .. math:: \sum \sqrt{\gamma |\nabla Y_g|^2 + |\nabla u|^2} + \frac{\lambda}{2} \|M (u - c)\|^2
#
# among the images that are in gamut and have the luminance :math:`Y_g`. The algorithm is that of
# lesson 3, with two changes. The data draw :math:`u` only at the hints, and every iteration ends
# with a projection from lesson 2.
#
# Colour spreads slowly from the hints, for two reasons. A pixel sees only its neighbours, so news
# travels at most one pixel in an iteration. And the flow :math:`z` between two pixels is never
# above 1, however much they differ. So a hint can hand out only a few times :math:`\tau` of colour
# in an iteration, and the 100 pixels around it must share that. With :math:`\tau = 0.04` this takes
# hundreds of iterations, and four times as many if the hints are twice as far apart.

model = {"hint_mask": M, "weight": 1 / 255, "coupling": 35}
stages = {
    f"{count}_iterations": reference.regularize_color(c, Y_g, **model, eps=0, max_num_iter=count)
    for count in (10, 100, 600)
}
show(**stages)

# %%
# Which projection?
# -----------------
# With the orthogonal projection the algorithm finds the true minimum. But that minimum looks wrong.
# The luminance must change at an edge, and the cheapest way is to change green most and blue least.
# So green and violet appear, which no hint has. The oblique projection keeps hue in every
# iteration. It no longer minimises the energy, and its result is better. The fast version below
# avoids the wait: it starts from the nearest hints, on a small copy of the image.

results = {
    projection: restoration.regularize_color(c, Y_g, **model, projection=projection)
    for projection in ("orthogonal", "oblique")
}
show(truth=photo, **results)
for name, result in ({"nearest hint": start} | results).items():
    print(f"{name}: {psnr(result):.1f} dB")

# %%
# What the model is worth
# -----------------------
# The model gains 2 dB over the nearest hint, which is a third less squared error. The gain is not
# larger because most pixels lie inside an area of one colour, where any hint is right. The maps
# show where it comes from. The nearest hint is wrong in square patches that reach across edges,
# and the model stops colour at the edge. Both fail where a thing is too small to have a hint. The
# model makes the flag a little drab, which the next lesson explains.
#
# The model also has a weakness: it holds *chroma* constant within an area, where a surface in
# shadow really has less. In a photo with much shading, such as ``data.coffee()``, it gains only
# 0.5 dB. `~skcolorspec.restoration.colorize` lets chroma follow the shading, and gains 7 dB there.

figure, axes = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
for ax, name, result in zip(
    axes, ("nearest hint", "oblique"), (start, results["oblique"]), strict=True
):
    shown = ax.imshow(np.linalg.norm(result - photo, axis=-1), vmin=0, vmax=0.3)
    ax.set_title(name)
    ax.set_axis_off()
figure.colorbar(shown, ax=axes, label="distance from the true colour")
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
# **Exercise 1.** Derive the step towards the data, as lesson 3 did. For a list of pixels ``v`` with
# the hints ``c``, return the :math:`u` that minimises
# :math:`\lambda \|M (u - c)\|^2 + \|u - v\|^2 / \tau`.


def data_step(v, c, M, tau, lam):
    return v  # change this


white, hints = np.ones((2, 3)), np.array([[1, 0.5, 0], [0, 0, 1]])
check(
    data_step,
    (white, hints, np.array([1, 0]), 0.5, 2, [[1, 0.75, 0.5], [1, 1, 1]]),
    (white, hints, np.array([0, 1]), 1, 3, [[1, 1, 1], [0.25, 0.25, 1]]),
    (white / 2, hints, np.array([1, 1]), 0.1, 0, white / 2),
)

# %%
# .. solution::
#
#    def data_step(v, c, M, tau, lam):
#        pull = tau * lam * M[..., None]
#        return (v + pull * c) / (1 + pull)

# %%
# **Exercise 2.** Find the shortest change of R, G and B that raises the luminance by ``step``. The
# answer shows why the true minimum turns green on the bright side of an edge.


def cheapest_change(step):
    return np.full(3, step)  # change this


def nearest_change(step):
    return reference.specify_luminance(np.full(3, 0.5), 0.5 + step, method="orthogonal") - 0.5


check(cheapest_change, *[(step, nearest_change(step)) for step in (0.1, 0.25, -0.05)])

# %%
# .. solution::
#
#    def cheapest_change(step):
#        return step * W / (W @ W)

# %%
# Sources
# -------
#
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - The photo comes with scikit-image: the astronaut by NASA.
