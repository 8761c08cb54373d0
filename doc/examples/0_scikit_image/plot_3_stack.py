"""
A stack of images
=================

One array often holds many images. `~skcolorspec.exposure.rescale_intensity` measures them together
and gives all one curve, as scikit-image does. That suits the slices of a volume. Unrelated photos
each need their own curve, and `~skcolorspec.map_images` gives them that. The dim and the pale
photos here are **simulated**.
"""

import matplotlib.pyplot as plt
import numpy as np
from skimage import data, transform

from skcolorspec import exposure, map_images

photos = data.astronaut()[:340], data.coffee(), data.stereo_motorcycle()[0], data.chelsea()
first, second, third, fourth = (transform.resize(photo, (160, 240)) for photo in photos)
stack = np.stack([first, 0.35 * second, 0.5 + 0.45 * third, 0.55 * fourth])

rows = {
    "the stack": stack,
    "one curve for all": exposure.rescale_intensity(stack),
    "map_images": map_images(exposure.rescale_intensity, stack),
}
_, axes = plt.subplots(3, figsize=(9, 5.6), layout="constrained")
for ax, (title, images) in zip(axes, rows.items(), strict=True):
    ax.imshow(np.hstack(images))
    ax.set_title(title)
    ax.set_axis_off()

# %%
# The first photo already reaches from black to white, so the one curve changes nothing.
#
# ``per_image`` gives each image its own value of an option. That is useful for varying the photos
# on which a network is trained. Here the channels come first, as PyTorch has them.

copies = np.stack([second] * 4).transpose(0, 3, 1, 2)
stops = [-2, -1, 0, 0.5]
varied = map_images(exposure.adjust_exposure, copies, per_image={"stops": stops}, channel_axis=1)

_, axes = plt.subplots(1, 4, figsize=(9, 1.9), layout="constrained")
for ax, stop, image in zip(axes, stops, varied, strict=True):
    ax.imshow(image.transpose(1, 2, 0))
    ax.set_title(f"stops={stop}")
    ax.set_axis_off()

# %%
# :doc:`/stacks` also covers masks, Dask and xarray.

# %%
# Sources
# -------
#
# - The stretch follows scikit-image's ``rescale_intensity``.
# - The photos come with scikit-image: the astronaut by NASA, the coffee by Rachel Michetti, the
#   motorcycle by Scharstein et al. (Middlebury), and the cat by Stefan van der Walt.
