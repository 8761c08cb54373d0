"""
Repair in one step
==================

A folder of photos has many different faults. `~skcolorspec.suggest` finds the steps that each photo
needs, and `~skcolorspec.enhance` applies them. A good photo gets none. The three faults here are
**simulated**.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec import enhance, suggest

cup = data.coffee()[100:260, 200:440] / 255
rider, pilot = data.stereo_motorcycle()[0][::2, ::2] / 255, data.astronaut()[:340] / 255
distance = np.linspace(0.75, 0.4, len(rider))[:, None, None]
photos = {
    "noise": (cup + np.random.default_rng(0).normal(0, 0.07, cup.shape)).clip(0, 1),
    "haze": rider + distance * (0.8 - rider),
    "too dark": 0.17 * pilot,
    "a good photo": data.chelsea() / 255,
}

figure, axes = plt.subplots(2, len(photos), figsize=(11, 4.6), layout="constrained")
for (fault, given), (above, below) in zip(photos.items(), axes.T, strict=True):
    names = [getattr(step, "func", step).__name__ for step in suggest(given).steps]
    above.imshow(given)
    above.set_title(fault)
    below.imshow(enhance(given))
    below.set_title("\n".join(names) or "no steps", fontsize=10)
for axis in axes.flat:
    axis.set_axis_off()
plt.show()

# %%
# Sources
# -------
#
# - :doc:`/enhance` describes the classifier, and credits the photos that it learned from.
# - The photos come with scikit-image: the coffee by Rachel Michetti, the motorcycle by Scharstein
#   et al. (Middlebury), the cat by Stefan van der Walt, and the astronaut by NASA.
