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
# The dark channel assumes that every patch holds something black. The pale floor does not, so it
# is taken to be far away and comes out too dark. ``"auto"`` keeps the transmission smooth. It does
# not follow the outline of the motorcycle, and the floor stays pale.

panels = {"true transmission": transmission, "dark_channel": dark_map, "auto": auto_map}
figure, axes = plt.subplots(1, 3, figsize=(10, 2.5), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    shown = ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()
figure.colorbar(shown, label="transmission")
plt.show()
