"""
Faded slides
============

Each dye of a slide loses a fraction of its density, which is a power on each channel. A stretch of
the channels mends black and white, but leaves a cast in the tones between them. The fading
here is **simulated**.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec.restoration import restore_faded

slide = 0.85 * (0.04 + 0.96 * data.astronaut() / 255) ** [0.4, 1, 0.6]
sepia = (0.35 + 0.4 * data.camera()[..., None] / 255) ** [0.8, 1, 1.3]
low, high = np.percentile(slide, [0.5, 99.5], axis=(0, 1))

panels = {
    "faded": slide,
    "channels stretched": ((slide - low) / (high - low)).clip(0, 1),
    "restore_faded": restore_faded(slide),
    "a sepia print": sepia,
    "keeps its tone": restore_faded(sepia),
}
_, axes = plt.subplots(1, 5, figsize=(12, 2.7), layout="constrained")
for ax, (title, image) in zip(axes, panels.items(), strict=True):
    ax.imshow(image)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# Exercises
# ---------
#
# 1. Fade the red dye further, and round the slide to 8 bits. When do bands appear in the result?
# 2. Plot R against G for the sepia print and for the slide. How can a program tell them apart?

# %%
# Sources
# -------
#
# - The method is our own: see :doc:`/own_methods`.
# - The photos come with scikit-image: the astronaut by NASA, and the cameraman by Lav Varshney.
