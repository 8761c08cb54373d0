"""
What coupling does
==================

Total variation makes every colour edge pay for its height, so it rounds corners and erases thin
lines. With *coupling*, a colour edge is cheaper where the luminance has an edge too. The noise
here is **simulated**.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data

from skcolorspec.restoration import denoise_tv_chroma

clean = data.astronaut()[330:430, 110:230] / 255
yuv = color.rgb2yuv(clean)
yuv[..., 1:] += np.random.default_rng(0).normal(0, 30 / 255, (*clean.shape[:2], 2))
noisy = color.yuv2rgb(yuv)
results = {f"coupling {c}": denoise_tv_chroma(noisy, 1.5, coupling=c) for c in (0, 1)}

panels = {"clean": clean, "noisy": noisy.clip(0, 1), **results}
_, axes = plt.subplots(1, 4, figsize=(11, 2.7), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# The extra cost of a step :math:`s` in chroma is :math:`\sqrt{\gamma \Delta Y^2 + s^2}` minus its
# value at :math:`s = 0`. On a luminance edge that starts out flat, so a small step is nearly free.

step = np.linspace(0, 0.3, 100)
_, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
for edge in (0, 0.1, 0.4):
    ax.plot(step, np.hypot(edge, step) - edge, label=f"luminance step {edge}")
ax.set(title="the cost of a colour edge", xlabel="chroma step", ylabel="extra cost at coupling 1")
ax.legend()
plt.show()

# %%
# Sources
# -------
#
# - Pierre, Aujol, Deledalle and Papadakis, "Luminance-Guided Chrominance Denoising with Debiased
#   Coupled Total Variation", 2017.
# - The photo comes with scikit-image: the astronaut by NASA.
