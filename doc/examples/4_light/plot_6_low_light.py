"""
Dark and backlit photos
=======================

A curve treats every pixel of one brightness alike, so it cannot lift a shadow and spare the lights.
Here the gain follows the illumination, and the noise that it brings out is removed. The darkness
and the noise are **simulated**.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data

from skcolorspec.exposure import rescale_intensity
from skcolorspec.restoration import enhance_low_light

photo = data.astronaut()[:340]
noise = np.random.default_rng(0).normal(0, 0.005, photo.shape)


def exposed(gain):
    """A camera takes in less light, and only then encodes it."""
    return color.xyz2rgb(gain * color.rgb2xyz(photo)) + noise


lamp = np.geomspace(0.02, 1, photo.shape[1])[:, None]
scenes = {"underexposed": exposed(0.03), "lit from one side": exposed(lamp)}

_, axes = plt.subplots(2, 4, figsize=(12, 4.6), layout="constrained")
for row, (name, scene) in zip(axes, scenes.items(), strict=True):
    panels = {
        name: scene.clip(0, 1),
        "levels": rescale_intensity(scene, clip=0.5),
        "lime": enhance_low_light(scene, method="lime"),
        "auto": enhance_low_light(scene),
    }
    for ax, (title, image) in zip(row, panels.items(), strict=True):
        ax.imshow(image)
        ax.set_title(title)
        ax.set_axis_off()

# %%
# Exercises
# ---------
#
# 1. Plot the luminance of the result against that of the input. Why is it a band, and not a curve?
# 2. Pass ``denoise=False``, and look closely at the darkest parts.
