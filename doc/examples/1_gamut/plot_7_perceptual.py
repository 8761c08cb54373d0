"""
Hue as the eye sees it
======================

The hue of HSI stays the same when white is added to a colour. The eye does not quite agree: a
lightened blue looks violet. ``method="perceptual"`` keeps the hue of Oklab, a space that was fitted
to what people see, and gives the same luminance.
"""

import matplotlib.pyplot as plt
import numpy as np

from skcolorspec.color import specify_luminance

colors = np.array([(0, 0, 1), (1, 0, 0), (0.9, 0.5, 0), (0, 0.7, 0.2)], float)
ramp = np.broadcast_to(np.linspace(0.02, 0.98, 400), (4, 400))
methods = "oblique", "perceptual"
results = [specify_luminance(colors[:, None].repeat(400, 1), ramp, method=m) for m in methods]

_, axes = plt.subplots(2, figsize=(7, 4.6), layout="constrained")
for ax, method, result in zip(axes, methods, results, strict=True):
    ax.imshow(result, aspect="auto", interpolation="nearest", extent=(0.02, 0.98, 0, 1))
    ax.set(title=method, xlabel="luminance", yticks=[])
    ax.label_outer()

# %%
# Oklab's hue is the angle of two differences of the cube roots of the cones' responses. Along the
# blue ramp it turns by about 20° in one case, and hardly at all in the other. The exposure tools
# offer the same as ``projection="perceptual"``.

cones = [(0.41222, 0.53633, 0.05145), (0.21190, 0.68070, 0.10740), (0.08830, 0.28172, 0.62998)]
opponents = [1.97800 + 0.02590j, -2.42859 + 0.78277j, 0.45059 - 0.80867j]

_, ax = plt.subplots(figsize=(6, 3.2), layout="constrained")
for method, (blue, *_) in zip(methods, results, strict=True):
    light = np.where(blue > 0.04045, ((blue + 0.055) / 1.055) ** 2.4, blue / 12.92)
    hue = np.angle(np.cbrt(light @ np.transpose(cones)) @ opponents, deg=True) % 360
    ax.plot(ramp[0], hue, label=method)
ax.set(
    title="perceived hue along the blue ramp",
    xlabel="luminance",
    ylabel="Oklab hue of blue, in degrees",
)
ax.legend()
plt.show()

# %%
# Sources
# -------
#
# - Oklab is from Ottosson, "A perceptual color space for image processing", 2020.
