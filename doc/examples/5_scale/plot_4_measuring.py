"""
Measuring a colour through a series
===================================

In this simulated time-lapse, the light fades by one stop and turns warm, while the cat's fur stays
as it is. A measurement of the fur follows the light. After each photo has been matched to the
first, the measurement is steady, although a dark thing moves through the view.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data

from skcolorspec import color

scene, fur = data.chelsea() / 255, np.s_[200:240, 300:340]
series = []
for time in np.linspace(0, 1, 9):
    view = scene.copy()
    view[:120, round(300 * time) :][:, :150] = 0.1
    light = 0.5**time * np.array([1.15, 1, 0.7]) ** time
    series.append(color.apply_color_matrix(view, np.diag(light)))
matched = [color.match_colors(photo, series[0]) for photo in series]

fig, axes = plt.subplots(2, 4, figsize=(11, 4.4), layout="constrained")
for (*panels, chart), photos, name in zip(
    axes, (series, matched), ("as taken", "matched"), strict=True
):
    for ax, number in zip(panels, (0, 4, 8), strict=True):
        ax.imshow(photos[number])
        ax.add_patch(plt.Rectangle((300, 200), 40, 40, fill=False, color="white"))
        ax.set_title(f"photo {number}, {name}")
        ax.axis("off")
    means = np.array([photo[fur].mean(axis=(0, 1)) for photo in photos])
    for values, channel in zip(means.T, ("red", "green", "blue"), strict=True):
        chart.plot(values, color=channel)
    chart.set(title=f"fur in the square, {name}", xlabel="photo", ylabel="mean", ylim=(0.1, 0.7))
plt.show()

# %%
# Sources
# -------
#
# - The matching by gains is our own: see :doc:`/measuring`.
# - The photo comes with scikit-image: the cat by Stefan van der Walt.
