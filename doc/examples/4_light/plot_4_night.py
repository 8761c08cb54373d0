"""
Haze at night
=============

By day, haze has one colour. At night each lamp lights the haze around it, so the airlight changes
from place to place, and a method that assumes one airlight only deepens the cast. The glow of two
floodlights is **simulated** here, on a photo of a launch pad at dusk.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec.restoration import dehaze

scene = data.rocket() / 255
rows, cols = np.indices(scene.shape[:2])
glow = sum(
    np.multiply.outer(0.6 / (1 + ((rows - 380) ** 2 + (cols - col) ** 2) / 110**2), colour)
    for col, colour in [(440, (1, 0.6, 0.2)), (130, (0.5, 0.9, 0.8))]
)
night = (0.6 * scene + glow).clip(0, 1)

methods = ["dark_channel", "glow", "night_fusion", "max_reflectance", "auto"]
panels = {"simulated night": night} | {name: dehaze(night, method=name) for name in methods}
_, axes = plt.subplots(2, 3, figsize=(10, 5.2), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# ``"glow"`` takes off whatever is smooth. ``"max_reflectance"`` reads each lamp's colour from the
# brightest values nearby, and divides by it. ``"night_fusion"`` raises contrast and keeps the
# colours, unless ``compensate=True`` removes them first. The red less the blue, along the row
# through both lamps, shows how much of their cast is left.

_, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
for name in ["simulated night", "dark_channel", "glow", "max_reflectance"]:
    ax.plot((panels[name][330:420] @ [1, 0, -1]).mean(axis=0), label=name)
ax.set(title="the cast that is left", xlabel="column", ylabel="R − B")
ax.legend()
plt.show()

# %%
# Sources
# -------
#
# - ``"glow"``: Li, Tan and Brown, "Nighttime Haze Removal with Glow and Multiple Light Colors",
#   2015, :DOI:`10.1109/ICCV.2015.34`.
# - ``"night_fusion"``: Ancuti, Ancuti, De Vleeschouwer and Bovik, "Night-time Dehazing by Fusion",
#   2016.
# - ``"max_reflectance"``: Zhang, Cao, Fang, Kang and Chen, "Fast Haze Removal for Nighttime Image
#   Using Maximum Reflectance Prior", 2017, :DOI:`10.1109/CVPR.2017.742`.
# - ``"dark_channel"``: He, Sun and Tang, "Single Image Haze Removal Using Dark Channel Prior",
#   2011, :DOI:`10.1109/TPAMI.2010.168`.
# - The photo comes with scikit-image: the rocket by SpaceX.
