"""
The cube, the plane and two projections
=======================================

The colours of one luminance form a plane, and those that a screen can show are where that plane
cuts the RGB cube. To give a colour a new luminance is to project it onto that polygon. The
*orthogonal* projection finds the nearest point. The *oblique* one stays in the half-plane through
the colour and the grey axis, where all colours have one hue.
"""

import itertools

import matplotlib.pyplot as plt
import numpy as np
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from skcolorspec.color import chrominance_polygon, specify_luminance, yuv2rgb
from skcolorspec.metrics import hue_error

colour, target = np.array([0.95, 0.75, 0.15]), 0.3
results = {m: specify_luminance(colour, target, method=m) for m in ("oblique", "orthogonal")}
polygon = yuv2rgb(np.insert(chrominance_polygon(target), 0, target, axis=1))

ax = plt.figure(figsize=(7, 6), layout="constrained").add_subplot(
    projection="3d", computed_zorder=False
)
for a, b in itertools.combinations(itertools.product((0, 1), repeat=3), 2):
    if np.abs(np.subtract(a, b)).sum() == 1:
        ax.plot(*np.transpose([a, b]), color="0.7")
ax.plot([0, 1], [0, 1], [0, 1], "k:", label="grey axis")
ax.add_collection3d(Poly3DCollection([polygon], alpha=0.25, label=f"luminance {target}"))
same_hue = [(0, 0, 0), (colour - colour.min()) / np.ptp(colour), (1, 1, 1)]
ax.add_collection3d(Poly3DCollection([same_hue], alpha=0.25, color=colour, label="same hue"))
for (name, result), style in zip(results.items(), ("-", "--"), strict=True):
    ax.plot(*np.transpose([colour, result]), "k" + style, label=name)
points = np.array([colour, *results.values()])
ax.scatter(*points.T, c=points, s=150, edgecolors="k", depthshade=False, zorder=5)
ax.set(
    title="gold, taken to the luminance 0.3",
    xlabel="R",
    ylabel="G",
    zlabel="B",
    box_aspect=(1, 1, 1),
)
ax.view_init(22, -50)
ax.legend(loc="upper left")
plt.show()

# %%
# The orthogonal result is nearer, but gold has become red.

for name, result in results.items():
    distance, error = np.linalg.norm(result - colour), hue_error(colour, result)
    print(f"{name}: distance {distance:.2f}, hue error {error:.0f}°")

# %%
# Sources
# -------
#
# - Pierre, Aujol, Bugeau and Ta, "Luminance-Hue Specification in the RGB Space", 2015,
#   :DOI:`10.1007/978-3-319-18461-6_33`.
