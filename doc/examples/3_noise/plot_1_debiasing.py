"""
Bias and debiasing
==================

Total variation removes noise by shrinking differences, and shrinks the real ones too: colours go
drab. Debiasing keeps the regions that the model found, and refits their colours to the data. The
noise here is **simulated**.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import color, data
from skimage.metrics import peak_signal_noise_ratio

from skcolorspec.restoration import denoise_chroma, denoise_tv_chroma

clean = data.astronaut()[300:440, 100:260] / 255
yuv = color.rgb2yuv(clean)
yuv[..., 1:] += np.random.default_rng(0).normal(0, 30 / 255, (*clean.shape[:2], 2))
noisy = color.yuv2rgb(yuv)

panels = {
    "noisy": noisy.clip(0, 1),
    "weight 4": denoise_tv_chroma(noisy, 4),
    "weight 4, debiased": denoise_tv_chroma(noisy, 4, debias=True),
    "denoise_chroma": denoise_chroma(noisy),
}
_, axes = plt.subplots(1, 4, figsize=(11, 2.8), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# The published step, ``"clear"``, moves as near to the noisy data as it can. That restores a drab
# result, but at a small weight it restores the noise. ``debias=True`` aims at an estimate of the
# clean image, and is safe throughout.

weights = np.geomspace(0.2, 6, 7)
_, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
for debias in (False, "clear", True):
    scores = [
        peak_signal_noise_ratio(clean, denoise_tv_chroma(noisy, w, debias=debias)) for w in weights
    ]
    ax.semilogx(weights, scores, "o-", label=f"debias={debias!r}")
ax.axhline(
    peak_signal_noise_ratio(clean, denoise_chroma(noisy)),
    color="k",
    linestyle=":",
    label="denoise_chroma",
)
ax.set(title="nearness to the clean photo", xlabel="weight", ylabel="PSNR, dB")
ax.set_xticks([0.2, 0.5, 1, 2, 5], ["0.2", "0.5", "1", "2", "5"])
ax.minorticks_off()
ax.legend()
plt.show()

# %%
# Exercises
# ---------
#
# 1. Halve the noise. How does the best weight move, with and without debiasing?
# 2. Blur the noise by two pixels before adding it, as demosaicing does. Which method suffers least?
# 3. On one row with a single step in colour, predict how far total variation lowers the step, from
#    the weight and the lengths of the two sides. Check with ``coupling=0``.

# %%
# Sources
# -------
#
# - Pierre, Aujol, Deledalle and Papadakis, "Luminance-Guided Chrominance Denoising with Debiased
#   Coupled Total Variation", 2017.
# - Deledalle, Papadakis, Salmon and Vaiter, "CLEAR: Covariant LEAst-Square Refitting with
#   Applications to Image Restoration", 2017.
# - The photo comes with scikit-image: the astronaut by NASA.
