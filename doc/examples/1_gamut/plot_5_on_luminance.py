"""
Any grey filter, on a colour photo
==================================

``adapt_rgb`` turns a grey filter into a colour one. With ``each_channel`` the three channels are
filtered apart, and drift apart. With ``on_luminance`` the filter sees only the luminance, and
every pixel keeps its hue.
"""

import matplotlib.pyplot as plt
from skimage import data, exposure, filters
from skimage.color.adapt_rgb import adapt_rgb, each_channel

from skcolorspec.color import on_luminance
from skcolorspec.metrics import hue_error


def punch(gray):
    """Sharpen, and steepen the mid-tones."""
    return exposure.adjust_sigmoid(filters.unsharp_mask(gray, radius=4, amount=1.5), 0.45, 8)


photo = data.chelsea() / 255
results = {
    handler.__name__: adapt_rgb(handler)(punch)(photo) for handler in (each_channel, on_luminance)
}

panels = {"original": photo, **results}
_, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# The maps show how far the hue of each pixel has moved.

figure, axes = plt.subplots(1, 2, figsize=(8, 2.8), layout="constrained")
for ax, (name, result) in zip(axes, results.items(), strict=True):
    shown = ax.imshow(hue_error(photo, result), vmin=0, vmax=15)
    ax.set_title(name)
    ax.set_axis_off()
figure.colorbar(shown, label="degrees")
plt.show()

# %%
# Sources
# -------
#
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - The photo comes with scikit-image: the cat by Stefan van der Walt.
