"""
Dark and backlit photos
=======================

A stretch of the levels cannot help a photo that is dark in one part and bright in another.
`~skcolorspec.restoration.enhance_low_light` follows the illumination: it lifts the motorcycle, and
spares the bright shelves behind it. The published method ``"lime"`` lifts more, and burns the
shelves out. The darkness and the noise are **simulated**.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy import ndimage
from skimage import color, data

from skcolorspec.exposure import rescale_intensity
from skcolorspec.restoration import enhance_low_light


def exposed(photo, gain):
    """Return the photo under another amount of light, with a camera's noise."""
    noise = np.random.default_rng(0).normal(0, 0.006, photo.shape)
    return np.clip(color.xyz2rgb(gain * color.rgb2xyz(photo)) + noise, 0, 1)


def show(panels):
    _, axes = plt.subplots(2, 2, figsize=(9, 6.4), layout="constrained")
    for ax, (title, image) in zip(axes.flat, panels.items(), strict=True):
        ax.imshow(image)
        ax.set_title(title)
        ax.set_axis_off()


# The disparity of a stereo pair says what is near. That gets a fiftieth of the light.
garage, _, disparity = data.stereo_motorcycle()
nearest = ndimage.distance_transform_edt(~np.isfinite(disparity), return_indices=True)[1]
is_near = ndimage.gaussian_filter(np.clip((disparity[tuple(nearest)] - 22) / 14, 0, 1), 2)
backlit = exposed(garage, 1.5 * 0.02 ** is_near[..., None])
show(
    {
        "backlit": backlit,
        "levels": rescale_intensity(backlit, clip=0.5),
        "lime": enhance_low_light(backlit, method="lime"),
        "auto": enhance_low_light(backlit),
    }
)

# %%
# Where a stretch is enough
# -------------------------
# If a well-lit scene was only underexposed, one gain undoes that. A stretch then gives more
# contrast than ``"auto"``, which aims at a middle tone and looks flat beside it. But the stretch
# also raises the noise. Use both for a result that is less noisy and has a true white.

dark = exposed(data.astronaut()[:280, 20:440], 0.03)
lifted = enhance_low_light(dark)
show(
    {
        "underexposed": dark,
        "levels": rescale_intensity(dark, clip=0.5),
        "auto": lifted,
        "auto, and then levels": rescale_intensity(lifted),
    }
)

# %%
# Exercises
# ---------
#
# 1. Plot the luminance of the result against that of the input. Why is it a band, and not a curve?
# 2. Pass ``denoise=False``, and look closely at the darkest parts.

# %%
# Sources
# -------
#
# - ``"lime"``: Guo, Li and Ling, "LIME: Low-Light Image Enhancement via Illumination Map
#   Estimation", 2017, :DOI:`10.1109/TIP.2016.2639450`.
# - ``"auto"`` is our own: see :doc:`/own_methods`.
# - The photos come with scikit-image: the motorcycle by Scharstein et al. (Middlebury), and the
#   astronaut by NASA.
