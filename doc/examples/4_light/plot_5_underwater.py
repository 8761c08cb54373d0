"""
Under water
===========

Water absorbs red within a few metres, and scatters its own green or blue into the view. Both grow
with distance. The dive here is **simulated**: a photo of gravel, with painted starfish and sponges,
is laid out as a sea bed.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, draw, transform

from skcolorspec.restoration import enhance_underwater

bed = np.tile(data.gravel(), (3, 3))[..., None] / 255
paint, rng = np.full((*bed.shape[:2], 3), [1.15, 1.08, 0.95]), np.random.default_rng(2)
tips = np.tile([75, 26], 5) * np.exp(2j * np.pi * np.arange(10) / 10)
for k, (row, col) in enumerate(rng.uniform(80, 1450, (70, 2))):
    star = tips * np.exp(1j * k)
    shape = draw.polygon(row + star.real, col + star.imag) if k % 2 else draw.disk((row, col), 35)
    paint[shape] = [(1.5, 1.3, 0.3), (1.6, 0.4, 0.3), (0.5, 0.9, 0.4), (1.6, 0.8, 0.3)][k % 4]

corners = [(0, 0), (600, 0), (600, 400), (0, 400)], [(0, 0), (1535, 0), (1020, 1535), (520, 1535)]
view = transform.estimate_transform("projective", *np.array(corners))
clear = transform.warp((bed * paint).clip(0, 1), view, output_shape=(400, 600), order=3).clip(0, 1)
distance = np.broadcast_to(1 / np.linspace(0.6, 1.6, 400)[:, None], (400, 600))
transmitted = np.exp(-np.multiply.outer(distance, [2.2, 0.6, 0.7]))
dive = clear * transmitted + np.multiply.outer(1 - np.exp(-0.7 * distance), [0.05, 0.55, 0.55])
restored = enhance_underwater(dive)

panels = {
    "in air": clear,
    "simulated water": dive,
    "fusion": enhance_underwater(dive, method="fusion"),
    "auto": restored,
}
_, axes = plt.subplots(2, 2, figsize=(9, 6.4), layout="constrained")
for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
    ax.imshow(image, cmap="gray", vmin=0, vmax=1)
    ax.set_title(title)
    ax.set_axis_off()

# %%
# Red is squeezed into a narrow band near zero, and the veil lifts green and blue off it. Afterwards
# all three span the whole range again.

_, axes = plt.subplots(1, 2, figsize=(9, 3), layout="constrained")
for ax, name, image in zip(axes, ("simulated water", "auto"), (dive, restored), strict=True):
    for channel, colour in enumerate("rgb"):
        ax.hist(image[..., channel].ravel(), bins=64, range=(0, 1), histtype="step", color=colour)
    ax.set(title=name, xlabel="value of R, G and B", ylabel="pixels", yticks=[])

# %%
# Sources
# -------
#
# - ``"fusion"``: Ancuti, Ancuti, De Vleeschouwer and Bekaert, "Color Balance and Fusion for
#   Underwater Image Enhancement", 2018, :DOI:`10.1109/TIP.2017.2759252`.
# - ``"auto"`` is our own: see :doc:`/own_methods`.
# - The photo comes with scikit-image: the gravel by CC0Textures.
