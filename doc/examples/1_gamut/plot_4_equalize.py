"""
Equalisation that keeps hue
===========================

scikit-image sends R, G and B through one curve. Where that curve bends between a pixel's channels,
their proportions change: the orange suit turns red, and the face looks sunburnt. skcolorspec
equalises the luminance, and lets chroma follow it.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import skimage.exposure
from skimage import data

from skcolorspec.exposure import equalize_adapthist, equalize_hist
from skcolorspec.metrics import hue_error


def equalized(photo):
    with warnings.catch_warnings(action="ignore"):  # that the image may be in colour
        theirs = skimage.exposure.equalize_hist(photo)
    return {"scikit-image": theirs, "skcolorspec": equalize_hist(photo)}


def show(panels):
    _, axes = plt.subplots(1, len(panels), figsize=(10, 2.7), layout="constrained")
    for ax, (title, image) in zip(axes, panels.items(), strict=True):
        ax.imshow(image)
        ax.set_title(title)
        ax.set_axis_off()


portrait = data.astronaut()[:340] / 255
results = equalized(portrait)
show({"original": portrait, **results})

# %%
# The chart shows how far hue has moved.

_, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
percent = np.linspace(0, 99.5, 200)
for name, result in results.items():
    ax.plot(percent, np.percentile(hue_error(portrait, result), percent), label=name)
ax.set(title="change of hue", xlabel="percentile of pixels", ylabel="hue error, degrees")
ax.legend()
plt.show()

# %%
# Where scikit-image looks better
# -------------------------------
# The next photo is nearly all sky, of nearly one luminance. A flat histogram must spread that sky
# from black to white, so our result has black corners and a pale middle. scikit-image counts the
# three channels in one histogram. They lie far apart in a blue sky, so its curve is gentler and its
# result looks better, although it is not flat. For such a photo, use ``equalize_adapthist``, which
# limits the gain in contrast.

dusk = data.rocket() / 255
show({**equalized(dusk), "our equalize_adapthist": equalize_adapthist(dusk, clip_limit=0.02)})

# %%
# Sources
# -------
#
# - Nikolova and Steidl, "Fast Hue and Range Preserving Histogram Specification: Theory and New
#   Algorithms for Color Image Enhancement", 2014.
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - The photos come with scikit-image: the astronaut by NASA, and the rocket by SpaceX.
