"""
Colour noise and grain
======================

The noise of a camera has two parts. Colour speckle is the ugly one, but grain in the luminance is
most of the error that is left once the speckle is gone. The noise here is **simulated**.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data
from skimage.metrics import peak_signal_noise_ratio

from skcolorspec.restoration import denoise_chroma, denoise_luminance

clean = data.astronaut()[30:230, 130:330] / 255
noisy = (clean + np.random.default_rng(0).normal(0, 0.07, clean.shape)).clip(0, 1)
without_speckle = denoise_chroma(noisy)

panels = {
    "noisy": noisy,
    "denoise_chroma": without_speckle,
    "and denoise_luminance": denoise_luminance(without_speckle),
}
_, axes = plt.subplots(1, 3, figsize=(10, 3.7), layout="constrained")
for ax, (title, image) in zip(axes, panels.items(), strict=True):
    ax.imshow(image)
    ax.set_title(f"{title}, {peak_signal_noise_ratio(clean, image):.1f} dB")
    ax.set_axis_off()

# %%
# Exercises
# ---------
#
# 1. Show the difference that the last step makes. Can you see the face in it?
# 2. Try ``strength=0.7``. The PSNR falls. Which picture do you prefer?

# %%
# Sources
# -------
#
# - Both filters are our own: see :doc:`/own_methods`.
# - The photo comes with scikit-image: the astronaut by NASA.
