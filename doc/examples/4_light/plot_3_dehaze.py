"""
Dehazing
========

Haze lets through a fraction :math:`t` of a scene's light and replaces the rest with its own, the
airlight :math:`A`, so that :math:`I = J t + A (1 - t)`. The haze here is **simulated**, from the
measured disparity of a stereo pair.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage
from skimage import data
from skimage.metrics import peak_signal_noise_ratio

from skcolorspec.restoration import dehaze

clear, _, disparity = data.stereo_motorcycle()
nearest = ndimage.distance_transform_edt(~np.isfinite(disparity), return_indices=True)[1]
distance = 60 / (disparity[tuple(nearest)] + 31)  # the cameras' offset is 31 pixels
transmission = np.exp(-0.9 * distance)
hazy = 0.85 + (clear / 255 - 0.85) * transmission[..., None]

auto, auto_map = dehaze(hazy, return_transmission=True)
dark, dark_map = dehaze(hazy, method="dark_channel", return_transmission=True)

panels = {"clear": clear, "simulated haze": hazy, "dark_channel": dark, "auto": auto}
_, axes = plt.subplots(2, 2, figsize=(9, 6.4), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# The two methods err in opposite ways. The dark channel assumes that every patch holds something
# black. The pale floor does not, so it is taken to be far away and comes out too dark. ``"auto"``
# keeps the transmission smooth, so the floor stays pale, but some haze stays on the far bench.

panels = {"true transmission": transmission, "dark_channel": dark_map, "auto": auto_map}
figure, axes = plt.subplots(1, 3, figsize=(10, 2.5), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    shown = ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()
figure.colorbar(shown, label="transmission")
plt.show()

# %%
# This simulation follows the very model that the dark channel inverts, and by PSNR it wins here:

for name, result in [("dark_channel", dark), ("auto", auto)]:
    print(f"{name}: {peak_signal_noise_ratio(clear / 255, result):.1f} dB")

# %%
# Pale things
# -----------
# Real fog lies over skies, roads and other things that hold no black, and is unevenly lit. There
# the dark channel does harm, and ``"auto"`` is well ahead: see :ref:`haze-quality`. A portrait
# before a pale wall shows the same. The dark channel takes the wall and the face for thick haze.

portrait = data.astronaut()[:340] / 255
misty = 0.5 * portrait + 0.5 * 0.85
results = {method: dehaze(misty, method=method) for method in ("dark_channel", "auto")}

_, axes = plt.subplots(1, 3, figsize=(10, 2.7), layout="constrained")
for ax, (title, image) in zip(axes, {"simulated haze": misty, **results}.items(), strict=True):
    ax.imshow(image)
    ax.set_title(f"{title}, {peak_signal_noise_ratio(portrait, image):.1f} dB")
    ax.set_axis_off()

# %%
# Sources
# -------
#
# - ``"dark_channel"``: He, Sun and Tang, "Single Image Haze Removal Using Dark Channel Prior",
#   2011, :DOI:`10.1109/TPAMI.2010.168`.
# - ``"auto"`` is our own: see :doc:`/own_methods`.
# - The photos come with scikit-image: the motorcycle by Scharstein et al. (Middlebury), and the
#   astronaut by NASA.
