"""
The chrominance polygon
=======================

U and V are often treated as if they could take any values. At a given luminance only a polygon of
them exists. It is a point at black, grows and changes shape each time the plane passes a corner
of the cube, and shrinks to a point at white.
"""

import matplotlib.pyplot as plt
import numpy as np

from skcolorspec.color import chrominance_polygon, project_chrominance, yuv2rgb

v, u = np.mgrid[-0.7:0.7:300j, -0.7:0.7:300j]
_, axes = plt.subplots(2, 3, figsize=(9, 6), sharex=True, sharey=True, layout="constrained")
for ax, y in zip(axes.flat, (0.08, 0.2, 0.35, 0.5, 0.7, 0.92), strict=True):
    (outline,) = ax.fill(*chrominance_polygon(y).T, fill=False)
    colours = yuv2rgb(np.dstack([np.full_like(u, y), u, v]))
    ax.imshow(colours, origin="lower", extent=(-0.7, 0.7, -0.7, 0.7)).set_clip_path(outline)
    ax.set(title=f"Y = {y}", xlabel="U", ylabel="V")
    ax.label_outer()

# %%
# Blue is richest in the dark and yellow in the light. A point outside can go to the nearest point
# of the polygon, or straight towards grey, which keeps its hue.

angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
outside = np.column_stack([np.full(16, 0.5), 0.7 * np.cos(angles), 0.7 * np.sin(angles)])
_, axes = plt.subplots(1, 2, figsize=(8, 4.2), layout="constrained")
for ax, method in zip(axes, ("orthogonal", "oblique"), strict=True):
    inside = project_chrominance(outside, method=method)
    ax.fill(*chrominance_polygon(0.5).T, color="0.9")
    ax.plot([outside[:, 1], inside[:, 1]], [outside[:, 2], inside[:, 2]], color="0.4")
    ax.scatter(*inside[:, 1:].T, c=yuv2rgb(inside), s=60, zorder=3)
    ax.set(title=method, xlabel="U", ylabel="V", aspect=1)

# %%
# Sources
# -------
#
# - Pierre, Aujol, Deledalle and Papadakis, "Luminance-Guided Chrominance Denoising with Debiased
#   Coupled Total Variation", 2017.
