"""
Kept hue, with one import
=========================

``skcolorspec.compat`` has the names, arguments and dtypes of scikit-image's ``color`` and
``exposure``. Change the import, and the exposure tools edit only the luminance of a colour photo.
Here one function runs with each of the two modules.
"""

import matplotlib.pyplot as plt
import numpy as np
import skimage.exposure
from skimage import data

import skcolorspec.compat.exposure
from skcolorspec.metrics import hue_error


def more_contrast(exposure, image):
    return exposure.adjust_sigmoid(image, cutoff=0.4, gain=7)


photo = data.coffee()
results = {
    "skimage.exposure": more_contrast(skimage.exposure, photo),
    "skcolorspec.compat.exposure": more_contrast(skcolorspec.compat.exposure, photo),
}

_, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (title, image) in zip(axes, {"original": photo, **results}.items(), strict=True):
    ax.imshow(image)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# With scikit-image, the coffee and the wood turn yellow. Their red is near the top of the curve and
# cannot rise much, while their green is on its steep part. The colours also get stronger, which you
# may like. With ``compat`` that is a separate choice: see `~skcolorspec.color.adjust_saturation`.

figure, axes = plt.subplots(1, 2, figsize=(8, 2.8), layout="constrained")
for ax, (name, result) in zip(axes, results.items(), strict=True):
    shown = ax.imshow(hue_error(photo, result), vmin=0, vmax=15)
    ax.set_title(name)
    ax.set_axis_off()
figure.colorbar(shown, label="change of hue, degrees")
plt.show()

# %%
# The faint traces on the right are pixels with so little colour that rounding to 8 bits turns them.
# A grey image has no hue to keep, so it gets exactly scikit-image's result:

gray = data.camera()
theirs, ours = (more_contrast(m, gray) for m in (skimage.exposure, skcolorspec.compat.exposure))
print(np.array_equal(theirs, ours))

# %%
# Sources
# -------
#
# - The projection builds on Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB
#   Space", 2015, :DOI:`10.1007/978-3-319-18461-6_33`.
# - The photos come with scikit-image: the coffee by Rachel Michetti, and the cameraman by Lav
#   Varshney.
