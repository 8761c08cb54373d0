"""
4. Colorization
===============

**Aim.** You will colour a grey photo from 1% of its colours, and see why the projection matters.
"""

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
photo = data.coffee()[20:380:4, 60:540:4] / 255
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
# with a projection from lesson 2. An iteration carries colour one pixel further, so it spreads
# slowly from the hints.

model = {"hint_mask": M, "weight": 1 / 255, "coupling": 35}
stages = {
    f"{count}_iterations": reference.regularize_color(c, Y_g, **model, eps=0, max_num_iter=count)
    for count in (10, 60, 300)
}
show(**stages)

# %%
# Which projection?
# -----------------
# With the orthogonal projection the algorithm finds the true minimum. But that minimum looks wrong.
# The luminance must change at an edge, and the cheapest way is to change green alone. So green and
# violet appear, which no hint has. The oblique projection keeps hue in every iteration. It no
# longer minimises the energy, and its result is better. The fast version below converges in a
# moment.

results = {
    projection: restoration.regularize_color(c, Y_g, **model, projection=projection)
    for projection in ("orthogonal", "oblique")
}
show(truth=photo, **results)
for name, result in ({"nearest hint": start} | results).items():
    print(f"{name}: {psnr(result):.1f} dB")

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
# **Exercise 1.** Write the step towards the data for a whole image. At the hints it returns ``(v +
# tau * lam * c) / (1 + tau * lam)``. Elsewhere it returns ``v``.


def data_step(v, tau, lam):
    return v  # change this


check(data_step(np.ones_like(c), 0.5, 2)[5, 4:6], [[1, 1, 1], (1 + photo[5, 5]) / 2])

# %%
# .. solution::
#
#    def data_step(v, tau, lam):
#        pull = tau * lam * M[..., None]
#        return (v + pull * c) / (1 + pull)

# %%
# **Exercise 2.** Find the shortest change of R, G and B that raises the luminance by ``step``. The
# answer shows why the true minimum turns green on the bright side of an edge.


def cheapest_change(step):
    return np.full(3, step)  # change this


gray = np.full(3, 0.5)
check(gray + cheapest_change(0.1), reference.specify_luminance(gray, 0.6, method="orthogonal"))

# %%
# .. solution::
#
#    def cheapest_change(step):
#        return step * W / (W @ W)
