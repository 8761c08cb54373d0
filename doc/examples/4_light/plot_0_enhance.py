"""
Repair in one step
==================

A folder of photos has many different faults. `~skcolorspec.suggest` finds the steps that each photo
needs, and `~skcolorspec.enhance` applies them. A good photo gets none.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec import enhance, suggest

photo = data.stereo_motorcycle()[0][::2, ::2] / 255
distance = np.linspace(0.75, 0.4, len(photo))[:, None, None]
photos = [
    photo * [0.15, 0.5, 0.45] + [0.04, 0.31, 0.3],
    photo + distance * (0.8 - photo),
    photo * [0.14, 0.17, 0.2],
    photo,
]

figure, axes = plt.subplots(2, len(photos), figsize=(11, 4.4), layout="constrained")
for given, (above, below) in zip(photos, axes.T, strict=True):
    names = [getattr(step, "func", step).__name__ for step in suggest(given).steps]
    above.imshow(given)
    below.imshow(enhance(given))
    below.set_title("\n".join(names) or "no steps", fontsize=10)
for axis in axes.flat:
    axis.set_axis_off()
plt.show()
