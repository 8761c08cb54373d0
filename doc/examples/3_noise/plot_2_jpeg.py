"""
Restoring a JPEG
================

A JPEG file stores each 8 × 8 block as cosine coefficients, rounded to coarse steps. A decoder takes
the middle of each step, which leaves blocks, ringing and colour that bleeds. ``restore_jpeg`` reads
the coefficients themselves, and chooses a likelier picture among all that would give the same file.
"""

import io

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from skimage import data, metrics

from skcolorspec.io import imread
from skcolorspec.restoration import restore_jpeg

clean = data.astronaut()


def both_ways(quality):
    Image.fromarray(clean).save(file := io.BytesIO(), "JPEG", quality=quality)
    return [read(io.BytesIO(file.getvalue())) for read in (imread, restore_jpeg)]


_, axes = plt.subplots(1, 2, figsize=(8, 4.3), layout="constrained")
for ax, title, image in zip(axes, ["decoded", "restored"], both_ways(12), strict=True):
    ax.imshow(image[50:210, 145:305], interpolation="nearest")
    ax.set_title(f"{title}: {metrics.peak_signal_noise_ratio(clean, image):.1f} dB")
    ax.set_axis_off()

# %%
# The errors line up with the file's grid. Seen on any other grid they are many small coefficients,
# while the picture is a few large ones, so shrinking all 64 shifted transforms removes them.
# Chroma, which was stored at half the size, then takes its edges from the luminance.

qualities = [5, 10, 20, 35, 50, 75, 90]
scores = [[metrics.peak_signal_noise_ratio(clean, p) for p in both_ways(q)] for q in qualities]
_, ax = plt.subplots(figsize=(6, 3.2), layout="constrained")
ax.plot(qualities, np.array(scores), "o-", label=["decoded", "restored"])
ax.set(title="nearness to the clean photo", xlabel="quality of the file", ylabel="PSNR in dB")
ax.legend()
plt.show()

# %%
# Sources
# -------
#
# - The shifted transforms come from Nosratinia, "Enhancement of JPEG-Compressed Images by
#   Re-application of JPEG", 2001.
# - The photo comes with scikit-image: the astronaut by NASA.
