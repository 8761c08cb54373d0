"""
Why clipping shifts hue
=======================

To darken a colour and keep its hue, take the same amount from R, G and B. That works until one
channel reaches zero. Clipping then holds that channel while the others go on falling, which changes
their proportions and leaves the pixel too bright.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec.color import luminance, specify_luminance
from skcolorspec.metrics import hue_error

photo = data.coffee() / 255
wanted = luminance(photo) ** 2
clipped = np.clip(photo + (wanted - luminance(photo))[..., None], 0, 1)
specified = specify_luminance(photo, wanted)

panels = {"original": photo, "clipped: the wood turns red": clipped, "specify_luminance": specified}
_, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# Follow one orange from black to white. Between about 0.47 and 0.67 nothing needs clipping and the
# two agree. Beyond that, ``specify_luminance`` gives up chroma and clipping gives up hue.

targets = np.linspace(0.01, 0.99, 200)
orange = np.tile([0.9, 0.5, 0.1], (200, 1))
ramps = {
    "clipped": np.clip(orange + (targets - luminance(orange))[:, None], 0, 1),
    "specify_luminance": specify_luminance(orange, targets),
}
_, axes = plt.subplots(
    3, figsize=(7, 4.5), sharex=True, height_ratios=[1, 1, 4], layout="constrained"
)
for ax, (name, ramp) in zip(axes, ramps.items(), strict=False):
    ax.imshow(ramp[None], aspect="auto", extent=(0, 1, 0, 1))
    ax.set(title=name, yticks=[])
    axes[2].plot(targets, hue_error(orange, ramp), label=name)
axes[2].set(
    title="hue error of each ramp", xlabel="luminance asked for", ylabel="hue error, degrees"
)
axes[2].legend()
plt.show()

# %%
# Exercises
# ---------
#
# 1. Plot the luminance of each ramp against the luminance asked for. Where is clipping worst?
# 2. Find the colours whose hue survives clipping. Why does it?
# 3. Work out by hand the luminance at which the orange's blue channel reaches zero.

# %%
# Sources
# -------
#
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
# - The photo comes with scikit-image: the coffee by Rachel Michetti.
